'use strict';

const { setTimeout: sleep } = require('node:timers/promises');
const { settled, waitFor } = require('../sandbox/wait-for');
const { articles } = require('./articles');
const { ARTICLE, withSite } = require('./site');

const TURNS = 6;
const PER_TURN = 50;
const SAMPLES = 50;

/** Runs inside Strapi. Each article is published twice: when new, and after an edit. */
async function timePublishes(strapi, uid, list) {
  const documents = strapi.documents(uid);
  const times = [];
  for (const data of list) {
    const { documentId } = await documents.create({ data });
    for (const title of [data.title, `${data.title}, edited`]) {
      await documents.update({ documentId, data: { title } });
      const start = performance.now();
      await documents.publish({ documentId });
      times.push(performance.now() - start);
      // As between two requests. Without it the worker would never get a turn.
      await require('node:timers/promises').setImmediate();
    }
  }
  return times;
}

/** Milliseconds for each `publish()`. The two apps take turns, and the first turn warms them up. */
function publishTimes(network) {
  return withSite(network, { hasPlugin: false }, (plain) =>
    withSite(network, {}, async ({ app }) => {
      const turns = [];
      for (let turn = 0; turn <= TURNS; turn += 1) {
        const list = articles(PER_TURN, { first: turn * PER_TURN });
        const without = await plain.app.run(timePublishes, ARTICLE, list);
        const withPlugin = await app.run(timePublishes, ARTICLE, list);
        await settled(app);
        if (turn > 0) turns.push({ withPlugin, without });
      }
      return turns;
    }),
  );
}

/** From calling `publish()` to the PDS's reply, for new records and for edits. */
function arrivals(network) {
  const { proxy } = network;
  return withSite(network, {}, async ({ app }) => {
    const documents = app.documents(ARTICLE);
    const samples = [];
    for (const data of articles(SAMPLES)) {
      const { documentId } = await documents.create({ data });
      for (const title of [data.title, `${data.title}, edited`]) {
        await documents.update({ documentId, data: { title } });
        const [seen, start] = [proxy.calls.length, Date.now()];
        await documents.publish({ documentId });
        const isWrite = ({ method, applied }) => method === 'applyWrites' && applied;
        const write = await waitFor(() => proxy.calls.slice(seen).find(isWrite));
        const ms = write.answeredAt - start;
        samples.push({ ms, ownMs: ms - (proxy.calls.length - seen) * proxy.delayMs });
        await sleep(20);
      }
    }
    return samples;
  });
}

module.exports = { arrivals, publishTimes };
