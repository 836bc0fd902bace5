'use strict';

const assert = require('node:assert');
const { once } = require('node:events');
const { setTimeout: sleep } = require('node:timers/promises');
const { runScript } = require('../sandbox/child');
const { articles } = require('./articles');
const { timeRun } = require('./backfill');
const { withSite } = require('./site');

const SAMPLE_MS = 6_000;

/** Resolves to the milliseconds that each visitor waited while `work` ran. */
async function visitDuring(app, work) {
  const args = [require.resolve('./visitors-process'), app.url];
  const { child, result } = runScript(args, { dns: app.network.dns.address });
  await once(child.stderr, 'readable');
  await work();
  child.stdin.end();
  const { code, stdout, stderr } = await result;
  assert.equal(code, 0, stderr);
  return JSON.parse(stdout);
}

/** What visitors wait on an idle site, during its backfill, and during reconciliations that follow each other. */
function visitorTimes(network) {
  const archive = articles(1000, { format: 'wordpress' });
  return withSite(network, { archive }, async ({ app }) => {
    const reconcile = (options) => async () => {
      for (const end = Date.now() + SAMPLE_MS; Date.now() < end;)
        await app.run(timeRun, 'reconcile', options);
    };
    await visitDuring(app, () => sleep(SAMPLE_MS / 3));
    return {
      idle: await visitDuring(app, () => sleep(SAMPLE_MS)),
      backfill: await visitDuring(app, () => app.run(timeRun, 'resync', {})),
      reconciliation: await visitDuring(app, reconcile({})),
      'thorough reconciliation': await visitDuring(app, reconcile({ thorough: true })),
    };
  });
}

module.exports = { visitorTimes };
