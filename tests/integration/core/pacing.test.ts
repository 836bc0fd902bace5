// Against the PDS's own limiter: 5,000 points an hour, of which a create takes three.

import { tides, useSandbox } from '../site';

const HOUR_SECONDS = 45;
const sandbox = useSandbox({ rateLimits: { hourSeconds: HOUR_SECONDS } });

it('leaves a tenth of the quota to editors, meets no 429, and goes on when it renews', async () => {
  const site = await (await sandbox.newSite()).start({ listen: false });
  await site.importArticles(1700);
  // So far the PDS has shown only its limit on requests, so the estimate takes a real hour.
  const { estimatedSeconds } = await site.app.sync.resync({ dryRun: true });
  expect(Math.round(estimatedSeconds / 60)).toBe(60);

  await site.restart({ config: { publications: [{ ...tides, announce: { enabled: true } }] } });
  await site.app.sync.resync();
  const run = await site.runWhen(({ waitingUntil, done }) => waitingUntil && done >= 1499);
  // The publication's record took three of the 4,500 points.
  expect(run).toMatchObject({ state: 'running', done: 1499 });
  expect(run.secondsLeft).toBeLessThanOrEqual(HOUR_SECONDS + 3);

  await site.publish({ title: 'Live' });
  expect(await site.documentCount()).toBe(1701);
  const calls = site.proxy.callsTo('applyWrites');
  const live = calls.findIndex(({ body }) => body.writes[0].value.title === 'Live');
  expect(calls.slice(0, live).flatMap(({ body }) => body.writes)).toHaveLength(1500);
  // Its post, and its reference to the post, do not wait with the backfill either.
  expect(calls.slice(live + 1, live + 3).map(({ body }) => body.writes)).toMatchObject([
    [{ collection: 'app.bsky.feed.post' }],
    [{ value: { title: 'Live', bskyPostRef: {} } }],
  ]);
  expect(calls[live + 2].time).toBeLessThan(Date.parse(run.waitingUntil));
  expect(calls[live + 3].time).toBeGreaterThanOrEqual(Date.parse(run.waitingUntil) - 1000);
  expect(site.proxy.calls.filter(({ status }) => status === 429)).toEqual([]);
});
