'use strict';

const { once } = require('node:events');
const net = require('node:net');
const path = require('node:path');
const { parseArgs } = require('node:util');
const { provideAdmin } = require('../admin-build');
const { ROOT } = require('../child');
const { startMailServer } = require('../mail-server');
const { startNetwork } = require('../network');
const { startSiteServer } = require('../site-server');
const { ADMIN, StrapiApp } = require('../strapi-app');
const { settled } = require('../wait-for');
const { importArchive, publication, writeBlog } = require('./blog');
const { startBluesky } = require('./bluesky');
const { checkSite } = require('./check-site');
const { inviteGuests, withDesk } = require('./guests');
const { draft } = require('./entries');
const { openRestApi } = require('./rest-api');
const { planPosts } = require('./schedule');
const { shareWalks, walkSettings } = require('./walks');

const cleanUps = [];

async function main() {
  const { values: flags } = parseArgs({
    options: { once: { type: 'boolean' }, fresh: { type: 'boolean' } },
  });

  console.log('Starting a PLC directory and a PDS on this machine…');
  const network = await startNetwork();
  cleanUps.push(() => network.stop());
  const account = await network.createAccount('tides');

  const elsewhere = await startNetwork({ beside: network });
  cleanUps.push(() => elsewhere.stop());
  const club = await elsewhere.createAccount('ramblers');
  const bluesky = await startBluesky(account, [network, elsewhere]);
  cleanUps.push(() => bluesky.stop());

  const mail = await startMailServer(({ to, subject, text }) =>
    console.log(`\nE-mail to ${to.join(', ')}: ${subject}\n${text}`),
  );
  cleanUps.push(() => mail.stop());

  const app = await StrapiApp.create(network);
  cleanUps.push(() => app.destroy());
  openRestApi(app);
  const site = await startSiteServer(app, { replyForm: bluesky.replyForm });
  cleanUps.push(() => site.stop());
  app.configure({
    port: (await isFree(1337)) ? 1337 : 0,
    smtpPort: mail.port,
    // A reply should arrive while somebody is watching.
    intervals: { audienceMs: 3_000 },
    // In the file, which wins over whatever credentials the environment of a command holds.
    config: {
      atprotoService: network.url,
      atprotoAppPassword: account.appPassword,
      appViewUrl: bluesky.url,
      relayUrl: bluesky.relayUrl,
      allowPrivateNetwork: true,
      ...(!flags.fresh && {
        atprotoIdentifier: account.handle,
        publications: [{ ...withDesk(publication), url: site.url }],
        ...walkSettings(club, elsewhere),
      }),
    },
  });
  if (!flags.once) {
    provideAdmin(app.folder, () => console.log('Building the admin panel, which takes a minute…'));
  }

  console.log('Starting Strapi, and publishing…');
  await app.start();
  await app.registerAdmin();
  const published = await writeBlog(app);
  let writer;
  if (!flags.fresh) {
    await settled(app);
    await readBack(app, account, published);
    await shareWalks(app, account, club);
    await planPosts(app, account);
    const guests = await inviteGuests(app, elsewhere, site.url);
    writer = guests.writer;
    console.log(`${guests.waiting} guest articles, in repos on a second PDS, wait in the inbox.`);
    const discussed = `${site.url}/en/articles/limpets`;
    const counts = await bluesky.discuss(discussed, `${site.url}/en/articles/spring-tides`);
    // The one more is the guest article that was accepted.
    await checkSite(app, { pages: published + 1, discussed, counts });
  }
  if (flags.once) return;
  const archived = await importArchive(app);

  const records = `${network.url}/xrpc/com.atproto.repo.listRecords?repo=${account.handle}&collection=site.standard.document`;
  const fresh = `Nothing is set up yet. Open AT Protocol in the sidebar, and follow the checklist.
The account's handle is ${account.handle}, and the publication's URL is the site's.`;
  const running = `Publish the draft "${draft.title}", and it joins the records and the site, with a post of its own.
An archive of ${archived} notes and old articles waits for a backfill, in the panel or in another terminal:

  cd ${app.folder}
  node ${path.join(ROOT, 'strapi-atproto.js')} backfill --dry-run

To write as a guest, sign in as ${writer?.handle} with the password ${writer?.password} at
${app.url}/api/atproto/submit/${publication.key}
Their draft stays private until it is approved and they publish it. E-mails are printed here.

To subscribe and recommend on the site, use ${bluesky.visitor.handle} with the password ${bluesky.visitor.password}.
The form below an article replies from that account. All three show under Audience in the panel.`;
  console.log(`
Admin     ${app.url}/admin
Email     ${ADMIN.email}
Password  ${ADMIN.password}
Records   ${records}
Site      ${site.url}
Account   ${account.handle}, whose password for OAuth is ${account.password}

${flags.fresh ? fresh : running}

Ctrl-C stops everything and removes the demo's data.`);
  await app.closed;
  if (cleanUps.length > 0) throw new Error(`Strapi has stopped:\n${app.output.slice(-2000)}`);
}

async function readBack(app, account, expected) {
  const publications = await account.publications();
  const documents = await account.documents();
  console.log(`\nRead back from the PDS of @${account.handle}:`);
  for (const { uri, value } of [...publications, ...documents]) {
    console.log(`\n${uri}\n${JSON.stringify(value, null, 2)}`);
  }

  const proof = await app.request('/.well-known/site.standard.publication');
  console.log(`\nGET /.well-known/site.standard.publication\n${proof.body}`);

  const own = documents.filter(({ value }) => value.site === proof.body);
  if (publications.length !== 1 || publications[0].uri !== proof.body || own.length !== expected) {
    throw new Error(`Expected one verified publication with ${expected} documents.`);
  }
  for (const { value } of own.filter(({ value }) => value.coverImage)) {
    await account.blob(value.coverImage);
  }
  console.log(`\nThe publication and its ${own.length} documents are on the PDS.`);
}

async function isFree(port) {
  const server = net.createServer().listen(port, '127.0.0.1');
  return once(server, 'listening').then(
    () => once(server.close(), 'close'),
    () => false,
  );
}

let exiting;
function exit(code) {
  exiting ??= (async () => {
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
    process.exit(code);
  })();
}

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => exit(0));
main().then(
  () => exit(0),
  (error) => {
    if (!exiting) console.error(error);
    exit(1);
  },
);
