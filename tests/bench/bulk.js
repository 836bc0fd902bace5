'use strict';

// What a large archive costs the people around it, on SQLite.

const assert = require('node:assert');
const { setTimeout: sleep } = require('node:timers/promises');
const { waitFor } = require('../sandbox/wait-for');
const { articles } = require('./articles');
const { timeRun } = require('./backfill');
const { median } = require('./report');
const { ARTICLE, publication, withFields, withSite } = require('./site');

const TOPIC = 'api::topic.topic';
const ENTRIES = 20_000;
const TABLE_ROWS = 100_000;
const SITE = {
  archive: articles(ENTRIES, { format: 'short' }),
  fields: { tags: ['keywords', 'topics'] },
};

/** Resolves to the longest time, in milliseconds, for which Strapi's event loop was held during `work`. */
async function longestHold(app, work) {
  await app.run(async () => {
    globalThis.delay = require('node:perf_hooks').monitorEventLoopDelay({ resolution: 1 });
    globalThis.delay.enable();
    await require('node:timers/promises').setTimeout(20);
  });
  await work();
  return app.run(async () => {
    await require('node:timers/promises').setTimeout(20);
    globalThis.delay.disable();
    return globalThis.delay.max / 1e6;
  });
}

/** Runs inside Strapi. */
async function addTopicToAll(strapi, uid) {
  const topic = await strapi
    .documents(uid)
    .create({ data: { name: 'Tides' }, status: 'published' });
  const link = 'insert into articles_topics_lnk (article_id, topic_id) select id, ? from articles';
  await strapi.db.connection.raw(link, [topic.id]);
  return topic;
}

/** Runs inside Strapi. It copies the sync states, whose entries then count as deleted. */
async function multiplyStates(strapi, times) {
  const knex = strapi.db.connection;
  const own = ['id', 'subject', 'rkey'];
  const columns = Object.keys(await knex('atproto_sync_states').columnInfo());
  const same = columns.filter((name) => !own.includes(name)).join();
  const [{ last }] = await knex('atproto_sync_states').max({ last: 'id' });
  for (let copy = 1; copy < times; copy += 1) {
    await knex.raw(`insert into atproto_sync_states (subject, rkey, ${same})
      select subject || ${copy}, rkey || ${copy}, ${same} from atproto_sync_states
      where source = 'document' and id <= ${last}`);
  }
}

/** The median time of each of the records table's requests. */
async function timeRecordsTable(app, token) {
  const queries = [
    '',
    `page=${TABLE_ROWS / 20}`,
    'status=failed',
    'status=pending',
    'search=e',
    'search=nowhere',
  ];
  const times = {};
  for (const query of queries) {
    const samples = [];
    for (let repeat = 0; repeat < 5; repeat += 1) {
      const start = performance.now();
      const { status, body } = await app.request(`/atproto/records?${query}`, { token });
      samples.push(performance.now() - start);
      assert.equal(status, 200);
      if (!query) assert.equal(body.pagination.total, TABLE_ROWS);
    }
    times[query || 'first page'] = median(samples);
  }
  return times;
}

function bulkJobs(network) {
  return withSite(network, SITE, async ({ app }) => {
    const token = await app.registerAdmin();
    const topic = await app.run(addTopicToAll, TOPIC);
    const queued = () => waitFor(async () => (await app.sync.status()).pending > ENTRIES * 0.8);
    const holds = {};

    holds.backfill = await longestHold(app, () => app.run(timeRun, 'resync', {}));
    holds.reconciliation = await longestHold(app, () => app.sync.reconcile());
    // The save itself is Strapi's own work, which holds the event loop with or without the plugin.
    await app.run(timeRename, TOPIC, topic, 'Sea');
    holds['renamed topic'] = await longestHold(app, queued);
    await dropQueue(app);

    // A change in the config file is applied as one in the panel is, by the next worker.
    await app.restart({
      config: { ...app.setup.config, publications: [withFields({ tags: 'keywords' })] },
      listen: false,
    });
    holds['changed settings'] = await longestHold(app, async () => {
      await app.service('internal').startWorkers();
      await queued();
    });
    await dropQueue(app);
    await app.restart();

    holds['purge, paused, resumed and cancelled'] = await longestHold(app, async () => {
      await app.sync.purge({ publication: publication.key, contentType: ARTICLE });
      for (const control of ['pause', 'resume', 'cancel']) await app.sync[control]();
    });
    await app.run(timeRun, 'resync', {});
    await app.run(multiplyStates, TABLE_ROWS / ENTRIES);
    return { holds, table: await timeRecordsTable(app, token) };
  });
}

/** Runs inside Strapi. */
async function timeRename(strapi, uid, { documentId }, name) {
  const start = performance.now();
  await strapi.documents(uid).update({ documentId, data: { name }, status: 'published' });
  return performance.now() - start;
}

/** Waits until a change has queued the archive, and then drops that work. */
async function dropQueue(app) {
  await waitFor(async () => (await app.sync.status()).pending > ENTRIES * 0.8);
  await waitFor(async () => {
    await app.run((strapi) => strapi.db.connection('atproto_marks').delete());
    await sleep(500);
    return (await app.sync.status()).pending === 0;
  });
}

/** Milliseconds for saving a topic of every article, with the plugin and without. The first turn warms both up. */
function topicTimes(network) {
  return withSite(network, { ...SITE, hasPlugin: false }, (plain) =>
    withSite(network, SITE, async ({ app }) => {
      const plainTopic = await plain.app.run(addTopicToAll, TOPIC);
      const topic = await app.run(addTopicToAll, TOPIC);
      await app.run(timeRun, 'resync', {});
      const pairs = [];
      for (let turn = 0; turn <= 5; turn += 1) {
        const without = await plain.app.run(timeRename, TOPIC, plainTopic, `Sea ${turn}`);
        pairs.push([await app.run(timeRename, TOPIC, topic, `Sea ${turn}`), without]);
        await dropQueue(app);
      }
      return pairs.slice(1);
    }),
  );
}

module.exports = { bulkJobs, topicTimes };
