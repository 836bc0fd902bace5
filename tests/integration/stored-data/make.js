'use strict';

// Uses every feature once, and saves the database as `version-<storage version>.json`.
// Run it after `npm run build`, when the storage version has gone up. A released file never changes.

const fs = require('node:fs');
const path = require('node:path');
const { TID } = require('@atproto/common-web');
const prettier = require('prettier');
const sharp = require('sharp');
const { startAppView } = require('../../sandbox/app-view');
const { Visitor } = require('../../sandbox/consent');
const { createGuest } = require('../../sandbox/guest');
const { startJetstream } = require('../../sandbox/jetstream');
const { startMailServer } = require('../../sandbox/mail-server');
const { startNetwork } = require('../../sandbox/network');
const { createReader } = require('../../sandbox/reader');
const { StrapiApp } = require('../../sandbox/strapi-app');
const { visitPage } = require('../../sandbox/submission-page');
const { settled, waitFor } = require('../../sandbox/wait-for');
const { WALK, WALKS, walkLexicon } = require('../../sandbox/walks');

const ARTICLE = 'api::article.article';
const SITE = 'https://tides.example.com';
const PUBLIC_URL = 'https://cms.example.com';
const SECRET = 'only-for-this-fixture';
const ENTRY_TABLES = ['articles', 'walks'];
const publication = 'tides';

function settingsFor(guest, streamUrl) {
  const fields = { title: 'title', path: 'slug', content: 'body', contributors: 'keywords' };
  const mappings = [{ contentType: ARTICLE, pathPrefix: '/articles', fields }];
  return {
    publications: [
      {
        ...{ key: publication, name: 'Tide Tables', url: SITE, mappings },
        announce: { enabled: true },
        audience: { enabled: true },
        editorial: { review: 'private', notify: ['desk@example.com'] },
      },
    ],
    mappers: [
      { contentType: WALK, collection: WALKS, fields: { name: 'title' }, follow: [guest.did] },
    ],
    stream: { kind: 'jetstream', url: streamUrl },
  };
}

async function publishArticles({ app, account, guest, reader, ask }) {
  const publish = async (slug, title, more) => {
    const data = { slug, title, body: 'The sea **rises**.', ...more };
    const { documentId } = await app.documents(ARTICLE).create({ data, status: 'published' });
    await settled(app);
    return { contentType: ARTICLE, documentId, locale: 'en' };
  };
  const spring = await publish('spring-tide', 'Spring tide', { keywords: guest.handle });
  const [{ uri, cid, value: record }] = await waitFor(() =>
    account.posts().then((posts) => posts.length > 0 && posts),
  );
  await settled(app);
  const reply = await reader.reply({ uri, cid, value: record }, 'Buy now.');
  await ask('PUT /entries/comments', { ...spring, publication, uri: reply.uri, isHidden: true });

  await ask('PUT /entries/exclusion', { ...(await publish('ebb', 'Ebb')), isExcluded: true });
  await publish(null, 'No slug');

  const create = { width: 4, height: 4, channels: 3, background: 'navy' };
  const chart = await app.upload('chart.jpg', await sharp({ create }).jpeg().toBuffer());
  const body = `![A chart](${chart.url})`;
  const { documentId } = await publish('flood', 'Flood', { body });
  const data = { slug: 'flood-tide' };
  await app.documents(ARTICLE).update({ documentId, data, status: 'published' });
  await settled(app);
  return publish;
}

async function gatherAudience({ app, account, reader, guest, jetstream }) {
  const [post] = await account.posts();
  const [article, home] = post.value.embed.external.associatedRefs;
  const { uri } = await reader.reply(post, 'Why twice a month?');
  for (const { value } of [await reader.subscribe(home), await reader.recommend(article)])
    jetstream.emit(reader.did, value.$type, value);
  const audience = app.service('audience');
  await waitFor(async () => (await audience.listSubscribers()).results.length > 0);
  await audience.refresh();
  await audience.reply({ uri, text: 'New moon and full moon.' });
  await audience.erase({ actor: guest.did });
}

async function acceptGuestArticle({ app, guest }) {
  const create = { width: 4, height: 4, channels: 3, background: 'teal' };
  const coverImage = await guest.upload(await sharp({ create }).png().toBuffer(), 'image/png');
  const fields = { title: 'Slack water', path: '/articles/slack-water', coverImage };
  const { uri, cid } = await guest.submit({ ...fields, markdown: 'Watch the *boats*.' });
  await app.editorial.addContributor({ publication, actor: guest.handle, role: 'columnist' });
  await app.editorial.refresh({ publication });
  await app.editorial.accept({ publication, uri, cid });
}

async function saveDraft({ app, guest }) {
  const page = visitPage(`${app.url.replace('localhost', '127.0.0.1')}/api/atproto/submit/tides`);
  await page.signIn(guest);
  const create = { width: 4, height: 4, channels: 3, background: 'olive' };
  const png = await sharp({ create }).png().toBuffer();
  const image = `data:image/png;base64,${png.toString('base64')}`;
  const { address: cover } = await page.ask('add-image', { image });
  const form = { title: 'Lugworms', markdown: 'They burrow.', cover };
  await page.ask('save-draft', {
    id: crypto.randomUUID(),
    revision: 0,
    form,
    editedAt: Date.now(),
  });
}

async function acceptSecondArticle({ app, guest }) {
  const { uri, cid } = await guest.submit({ title: 'Low water', markdown: 'Mind the *mud*.' });
  await app.editorial.refresh({ publication });
  await app.editorial.accept({ publication, uri, cid });
}

async function mapWalks({ app, guest }) {
  await app.documents(WALK).create({ data: { title: 'Dunes' }, status: 'published' });
  await guest.put(TID.nextStr(), { $type: WALKS, name: 'Marsh', createdAt: new Date().toJSON() });
  await app.service('mappers').pull();
}

async function holdWrites({ app }) {
  const schedule = app.service('schedule');
  const at = '2099-01-01T09:00:00.000Z';
  await schedule.create({ kind: 'post', publication, text: 'Happy new year', at });
  const data = { slug: 'neap-tide', title: 'Neap tide' };
  const { documentId } = await app.documents(ARTICLE).create({ data });
  await schedule.create({ kind: 'entry', contentType: ARTICLE, documentId, trigger: 'webhook' });
  await schedule.create({
    ...{ kind: 'record', publication, collection: 'com.example.tides.chart' },
    record: { file: { $blob: 'chart' } },
    blobs: { chart: { data: btoa('High water at noon'), mimeType: 'text/plain' } },
  });
  await schedule.createRecurring({
    ...{ publication, text: 'This week’s tides', rrule: 'FREQ=WEEKLY;BYDAY=MO' },
    ...{ start: '2099-01-05T09:00', timezone: 'Europe/London' },
  });
}

async function connectWithOAuth({ app, account, ask }) {
  const visitor = new Visitor();
  const request = { handle: account.handle, returnTo: `${app.url}/admin` };
  const { url } = await ask('POST /connections/main/grant', request);
  const { location } = (await visitor.request(url)).headers;
  await visitor.request(await visitor.consent(location, account));
  await waitFor(async () => {
    const [{ oauth, state }] = (await ask('GET /status')).accounts;
    return oauth && state === 'connected';
  });
}

/** A new address raises a guard, behind which a run and its marks stay. */
async function leaveWorkWaiting({ app, guest }) {
  await app.restart({ publicUrl: PUBLIC_URL });
  await waitFor(async () => (await app.sync.guards()).length > 0);
  await app.sync.resync({ contentType: ARTICLE });
  await app.sync.pause();
  // The guard also keeps the event about this from being sent.
  await acceptSecondArticle({ app, guest });
  // The alert's row is made by the first check of the health.
  await waitFor(() =>
    app.run((strapi) => strapi.db.query('plugin::strapi-plugin-atproto.alert').count()),
  );
}

async function useEverything(network, app, { appView, jetstream, mail }) {
  const account = await network.createAccount('tides');
  const guest = await createGuest(network, 'harbour', SITE);
  const reader = await createReader(network, 'sandpiper');
  await guest.put(WALKS, { $type: 'com.atproto.lexicon.schema', ...walkLexicon });
  network.dns.records.set('_lexicon.tides.example.com', `did=${guest.did}`);
  await account.put(TID.nextStr(), {
    ...{ $type: 'site.standard.document', site: SITE, title: 'By another tool', path: '/old' },
    publishedAt: '2020-01-01T00:00:00.000Z',
  });

  const settings = settingsFor(guest, jetstream.url);
  await app.start({
    secret: SECRET,
    smtpPort: mail.port,
    config: { ...settings, allowPrivateNetwork: true, appViewUrl: appView.url },
    env: {
      ATPROTO_SERVICE: network.url,
      ATPROTO_IDENTIFIER: account.handle,
      ATPROTO_APP_PASSWORD: account.appPassword,
    },
  });
  const token = await app.registerAdmin();
  async function ask(route, json) {
    const [method, address] = route.split(' ');
    const { status, body } = await app.request(`/atproto${address}`, { method, json, token });
    if (status !== 200) throw new Error(`${route} answered ${JSON.stringify(body)}`);
    return body;
  }

  await ask('POST /publications', { settings: { name: 'Logbook', url: `${SITE}/logbook` } });
  const steps = [
    publishArticles,
    gatherAudience,
    acceptGuestArticle,
    saveDraft,
    mapWalks,
    holdWrites,
    connectWithOAuth,
  ];
  for (const step of [...steps, leaveWorkWaiting]) {
    await settled(app);
    await step({ app, account, guest, reader, jetstream, ask });
  }
  const documents = (await account.documents()).map(({ uri, cid, value }) => ({
    uri,
    cid,
    title: value.title,
  }));
  return { settings, documents };
}

async function dump(app) {
  await app.restart({ listen: false });
  return app.run(
    async (strapi, script, others) => {
      const keys = ['plugin_strapi-plugin-atproto_storage_version'];
      const store = await strapi.db
        .connection('strapi_core_store_settings')
        .select('key', 'value', 'type')
        .whereIn('key', keys);
      return { store, tables: await require(script).dumpTables(strapi, others) };
    },
    require.resolve('./tables'),
    ENTRY_TABLES,
  );
}

async function save(fixture, folder) {
  const empty = Object.keys(fixture.tables).filter((name) => !fixture.tables[name].rows.length);
  if (empty.length > 0) throw new Error(`Add a step that fills ${empty.join(', ')}.`);
  // Nothing of this machine stays: not its folders, and no port that something else may have later.
  const json = JSON.stringify(fixture, null, 2)
    .replaceAll(folder + path.sep, '')
    .replace(/ws:\/\/127\.0\.0\.1:\d+/g, 'wss://stream.example.com')
    .replace(/http:\/\/(localhost|127\.0\.0\.1):\d+/g, 'https://server.example.com');
  const file = path.join(__dirname, `version-${fixture.store[0].value}.json`);
  const style = { ...(await prettier.resolveConfig(file)), filepath: file };
  fs.writeFileSync(file, await prettier.format(json, style), { flag: 'wx' });
}

async function main() {
  const network = await startNetwork();
  const standIns = {
    appView: await startAppView([network]),
    jetstream: await startJetstream(),
    mail: await startMailServer(),
  };
  const app = await StrapiApp.create(network);
  try {
    const made = await useEverything(network, app, standIns);
    await save(
      { secret: SECRET, publicUrl: PUBLIC_URL, ...made, ...(await dump(app)) },
      app.folder,
    );
  } finally {
    await app.destroy();
    for (const server of [...Object.values(standIns), network]) await server.stop();
  }
}

void main();
