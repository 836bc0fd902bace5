'use strict';

// `npm run bench`, or with the names of some of the parts at the end of this file.

const { spawnSync } = require('node:child_process');
const path = require('node:path');
const { ROOT } = require('../sandbox/child');
const { installCurrentStack } = require('../sandbox/current/stack');
const { startNetwork } = require('../sandbox/network');
const { backfill, readyMade, sequoia } = require('./backfill');
const { bulkJobs, topicTimes } = require('./bulk');
const { lookupQueries } = require('./lookups');
const { arrivals, publishTimes } = require('./publishing');
const { median, percentile, ratioRow, row, spread } = require('./report');
const { eventRate } = require('./stream');
const { visitorTimes } = require('./visitors');

/** Runs the steps in turn, `times` over, and resolves to the results of each turn. */
async function alternate(times, ...steps) {
  const turns = [];
  for (let turn = 0; turn < times; turn += 1) {
    const results = [];
    for (const step of steps) results.push(await step(...results));
    turns.push(results);
  }
  return turns;
}

async function againstReadyMade(network, { format, name, times, atMost }) {
  const turns = await alternate(
    times,
    () => backfill(network, 1000, format),
    ({ records }) => readyMade(network, records),
  );
  const pairs = turns.map(([{ seconds }, floor]) => [seconds, floor]);
  ratioRow(`1,000 articles of ${name}, against ready-made records`, pairs, 's', { atMost });
  const cpu = turns.map(([{ cpuSeconds, reconciled }]) => [reconciled.cpuSeconds, cpuSeconds]);
  ratioRow("Their reconciliation, against the backfill's CPU", cpu, 's', { atMost: 0.2 });
}

const listTimes = (times) =>
  Object.entries(times)
    .map(([name, ms]) => `${name} ${ms.toFixed(0)} ms`)
    .join(', ');

const PARTS = {
  backfill: (network) =>
    againstReadyMade(network, { format: 'markdown', name: 'Markdown', times: 5, atMost: 1.35 }),

  async sequoia(network, stack) {
    const turns = await alternate(
      2,
      () => sequoia(network, stack, 1000),
      () => backfill(network, 1000),
    );
    const pairs = turns.map(([peer, { seconds }]) => [peer, seconds]);
    ratioRow('sequoia-cli, against the plugin', pairs, 's', { atLeast: 24 });
  },

  async scale(network) {
    const turns = await alternate(
      2,
      () => backfill(network, 10_000),
      () => backfill(network, 1000),
    );
    const pairsOf = (name) => turns.map((runs) => runs.map((run) => run[name]));
    ratioRow('Ten times the articles, time', pairsOf('seconds'), 's', { atMost: 12 });
    ratioRow('Ten times the articles, peak memory', pairsOf('peakMb'), 'MB', { atMost: 1.3 });
  },

  html: (network) =>
    againstReadyMade(network, { format: 'wordpress', name: 'WordPress HTML', times: 3, atMost: 2 }),

  async visitors(network) {
    const turns = (await alternate(3, () => visitorTimes(network))).flat();
    const slowest = (name) => turns.map((times) => percentile(times[name], 0.99));
    const idle = slowest('idle');
    for (const name of Object.keys(turns[0]).slice(1)) {
      const over = slowest(name).map((ms, turn) => ms - idle[turn]);
      row(
        `Visitors' 99th percentile during a ${name}`,
        `${spread(over, 0)} ms over idle, which is ${spread(idle, 0)} ms`,
        'at most 30',
        median(over) <= 30,
      );
    }
  },

  async bulk(network) {
    const { holds, table } = await bulkJobs(network);
    const longest = (times) => Math.max(...Object.values(times));
    row('Longest hold of the event loop', listTimes(holds), 'under 100', longest(holds) < 100);
    row('The records table with 100,000 rows', listTimes(table), 'under 150', longest(table) < 150);
  },

  async topic(network) {
    const name = 'Saving a topic of 20,000 articles, against Strapi without the plugin';
    ratioRow(name, await topicTimes(network), 'ms', { atMost: 1.5 });
  },

  async lookups(network) {
    const { document, guests } = await lookupQueries(network);
    row("Queries for a document's lookup", document, 'at most 3', document <= 3);
    row('Queries for a page of guest documents', guests, 'at most 5', guests <= 5);
  },

  async publish(network) {
    const turns = await publishTimes(network);
    const pairs = turns.map(({ withPlugin, without }) => [median(withPlugin), median(without)]);
    ratioRow('Median publish(), against Strapi without the plugin', pairs, 'ms', { atMost: 1.1 });
  },

  async arrival(network) {
    const samples = await arrivals(network);
    const [ms, ownMs] = ['ms', 'ownMs'].map((name) =>
      percentile(
        samples.map((sample) => sample[name]),
        0.95,
      ),
    );
    const figure = `${ownMs} ms without round trips, ${ms} ms with`;
    row('Publish to record, 95th percentile', figure, 'under 250', ownMs < 250);
  },

  async stream(network) {
    for (const kind of ['jetstream', 'firehose']) {
      const turns = (await alternate(3, () => eventRate(network, kind))).flat();
      const rates = turns.map(({ perSecond }) => perSecond);
      const figure = `${spread(rates, 0)}, of ${turns[0].bytes.toFixed(0)} bytes each`;
      row(
        `Events of a ${kind} for a second of one core`,
        figure,
        'at least 10,000',
        median(rates) >= 10_000,
      );
    }
  },
};
const ON_POSTGRES = ['html', 'visitors'];

async function main() {
  const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
  const unknown = chosen.find((name) => !Object.hasOwn(PARTS, name));
  if (unknown)
    throw new Error(
      `There is no part "${unknown}". The parts are: ${Object.keys(PARTS).join(', ')}.`,
    );
  const later = process.env.SANDBOX_DATABASE_URL
    ? []
    : chosen.filter((name) => ON_POSTGRES.includes(name));

  const stack = installCurrentStack();
  for (const name of chosen.filter((part) => !later.includes(part))) {
    const network = await startNetwork({ stack });
    Object.assign(network.proxy, { delayMs: 40, keepsBodies: false });
    await PARTS[name](network, stack).finally(() => network.stop());
  }

  if (later.length === 0) return;
  const args = ['postgres', process.execPath, __filename, ...later];
  const { status } = spawnSync(path.join(ROOT, '.ci/with-database'), args, { stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}

main().catch((error) => {
  console.error(error);
  process.exit(1);
});
