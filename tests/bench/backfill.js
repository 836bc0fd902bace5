'use strict';

const assert = require('node:assert');
const fs = require('node:fs');
const path = require('node:path');
const { makeFolder, runScript } = require('../sandbox/child');
const { articles } = require('./articles');
const { newAccount, publication, withSite } = require('./site');

const DOCUMENT = 'site.standard.document';

/** Runs inside Strapi, from the call of a method of `sync` to the end of its run. CPU and memory include the worker threads. */
async function timeRun(strapi, method, options) {
  const sync = strapi.plugin('strapi-plugin-atproto').service('sync');
  const [start, cpuBefore] = [performance.now(), process.cpuUsage()];
  let peakBytes = 0;

  const { run } = await sync[method](options);
  while (run && (await sync.runs())[0].state !== 'done') {
    await require('node:timers/promises').setTimeout(50);
    peakBytes = Math.max(peakBytes, process.memoryUsage.rss());
  }

  const { user, system } = process.cpuUsage(cpuBefore);
  const seconds = (performance.now() - start) / 1000;
  return { seconds, cpuSeconds: (user + system) / 1e6, peakMb: peakBytes / 1e6 };
}

/** Backfills a new site, and then reconciles it. */
function backfill(network, count, format) {
  return withSite(network, { archive: articles(count, { format }) }, async ({ app, account }) => {
    const first = await app.run(timeRun, 'resync', {});
    const writes = () => network.proxy.callsTo('applyWrites').length;
    const before = writes();
    const reconciled = await app.run(timeRun, 'reconcile', {});
    assert.equal(writes(), before);

    const records = await account.documents();
    assert.equal(records.length, count);
    assert(records.every(({ value }) => value.content));
    return { ...first, reconciled, records };
  });
}

/** The least that any publisher could take: finished records, in batches as full as the PDS takes. */
async function readyMade(network, records) {
  const account = await newAccount(network);
  const batches = [[]];
  let bytes = 0;
  for (const { rkey, value } of records) {
    const write = {
      $type: 'com.atproto.repo.applyWrites#create',
      collection: DOCUMENT,
      rkey,
      value,
    };
    const size = Buffer.byteLength(JSON.stringify(write)) + 1;
    if (batches.at(-1).length === 200 || (bytes += size) > 999_000) {
      batches.push([]);
      bytes = size;
    }
    batches.at(-1).push(write);
  }
  const bodies = batches.map((writes) => JSON.stringify({ repo: account.did, writes }));
  const headers = {
    authorization: `Bearer ${account.agent.session.accessJwt}`,
    'content-type': 'application/json',
  };

  const start = performance.now();
  for (const body of bodies) {
    const response = await fetch(`${network.url}/xrpc/com.atproto.repo.applyWrites`, {
      method: 'POST',
      headers,
      body,
    });
    assert(response.ok, await response.text());
  }
  return (performance.now() - start) / 1000;
}

async function sequoia(network, stack, count) {
  const account = await newAccount(network);
  const { name, url } = publication;
  const { data } = await account.put('3kaaaaaaaaaa2', {
    $type: 'site.standard.publication',
    name,
    url,
  });

  const cwd = makeFolder('sequoia');
  fs.mkdirSync(path.join(cwd, 'posts'));
  for (const { title, slug, summary, keywords, date, body } of articles(count)) {
    const head = `title: "${title}"\ndescription: "${summary}"\npublishDate: ${date}\ntags: [${keywords}]`;
    fs.writeFileSync(path.join(cwd, 'posts', `${slug}.md`), `---\n${head}\n---\n${body}`);
  }
  const config = {
    siteUrl: url,
    contentDir: 'posts',
    publicationUri: data.uri,
    pdsUrl: network.url,
  };
  fs.writeFileSync(path.join(cwd, 'sequoia.json'), JSON.stringify(config));

  const bin = fs.realpathSync(path.join(stack.folder, 'node_modules/.bin/sequoia'));
  const env = {
    HOME: cwd,
    PDS_URL: network.url,
    ATP_IDENTIFIER: account.handle,
    ATP_APP_PASSWORD: account.appPassword,
  };
  const start = performance.now();
  const { stdout } = await runScript([bin, 'publish'], {
    cwd,
    env,
    dns: network.dns.address,
    node: stack.node,
  }).result;
  const seconds = (performance.now() - start) / 1000;

  fs.rmSync(cwd, { recursive: true });
  assert.equal((await account.documents()).length, count, stdout.slice(-1000));
  return seconds;
}

module.exports = { backfill, readyMade, sequoia, timeRun };
