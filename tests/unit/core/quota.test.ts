import { parseRetryTime } from '../../../server/src/atproto/xrpc';
import { estimate, Quota } from '../../../server/src/core/sync/quota';

const [HOUR, DAY] = [3600, 86_400];
const inSeconds = (seconds) => Math.floor(Date.now() / 1000) + seconds;

function reply(limit, seconds, remaining) {
  const headers = {
    'ratelimit-limit': limit,
    'ratelimit-policy': `${limit};w=${seconds}`,
    'ratelimit-remaining': remaining,
    'ratelimit-reset': inSeconds(seconds),
  };
  return new Response(null, { headers });
}

function quotaAfter(...replies) {
  const quota = new Quota();
  for (const response of replies) quota.observe('write', response);
  return new Quota(JSON.stringify(quota.state));
}

it('does not pace a PDS that sends no headers, or has stopped sending them', () => {
  expect(quotaAfter(new Response()).spare('write')).toBe(Infinity);
  expect(quotaAfter(reply(5000, HOUR, 0), new Response()).spare('write')).toBe(Infinity);
});

it('keeps a tenth back', () => {
  expect(quotaAfter(reply(5000, HOUR, 800)).spare('write')).toBe(300);
  expect(quotaAfter(reply(5000, HOUR, 502)).hasRoom).toBe(false);
});

it("remembers the day's limit while replies name another", () => {
  const quota = quotaAfter(reply(35_000, DAY, 2900), reply(3000, 300, 2800));
  expect(quota.hasRoom).toBe(false);
  expect(Math.round((quota.resumesAt - Date.now()) / 1000 / HOUR)).toBe(24);
});

it.each([
  ['100,000 articles on a PDS without limits', [], { write: 300_000, upload: 0 }, 0],
  ['1,500 articles within the first hour', [reply(3000, 300, 2990)], { write: 4500, upload: 0 }, 0],
  ['10,000 articles', [reply(3000, 300, 2990)], { write: 30_000, upload: 0 }, 6],
  ['100,000 articles', [reply(3000, 300, 2990)], { write: 300_000, upload: 0 }, 9 * 24 + 3],
  ['1,000 covers', [reply(3000, 300, 2990)], { write: 3000, upload: 1000 }, 24],
  ["another PDS's own limit", [reply(100, HOUR, 100)], { write: 900, upload: 0 }, 9],
])('estimates %s', (_, replies, cost, hours) => {
  expect(Math.round(estimate(quotaAfter(...replies), cost).seconds / HOUR)).toBe(hours);
});

it('gives the text its own time, and the covers that miss it a second write', () => {
  const quota = quotaAfter(reply(3000, 300, 2990));
  const archive = estimate(quota, { write: 300_000, upload: 100_000 });
  expect(Math.round(archive.textSeconds / HOUR)).toBe(9 * 24 + 3);
  expect(Math.floor(archive.seconds / DAY)).toBe(111);
  expect(archive.lateUploads).toBe(100_000 - 10 * 900);
  expect(estimate(quota, { write: 1500, upload: 500 }).lateUploads).toBe(0);

  // Here the writes set the pace, so that the second ones lengthen the whole.
  const slow = quotaAfter(reply(100, DAY, 100));
  slow.observe('upload', reply(10, DAY, 10));
  const { textSeconds, seconds, lateUploads } = estimate(slow, { write: 900, upload: 99 });
  expect([textSeconds, seconds].map((time) => Math.round(time / DAY))).toEqual([9, 10]);
  expect(lateUploads).toBe(9);
});

it.each([
  [() => ({ 'ratelimit-reset': inSeconds(60) }), 1],
  [() => ({ 'ratelimit-reset': 120 }), 2],
  [() => ({ 'retry-after': 180 }), 3],
  [
    () => ({
      'ratelimit-reset': inSeconds(-540),
      date: new Date(Date.now() - 600_000).toUTCString(),
    }),
    1,
  ],
  [() => ({ 'ratelimit-reset': inSeconds(9 * DAY) }), 24 * 60],
])('waits as long as a 429 asks in case %#', (headers, minutes) => {
  expect(Math.round((parseRetryTime(new Headers(headers())) - Date.now()) / 60_000)).toBe(minutes);
});

it('lets records go on when the uploads are used up, and keeps a share of those for editors', () => {
  const quota = new Quota();
  quota.observe('upload', reply(1000, HOUR, 100));
  expect([quota.hasRoom, quota.resumesAt]).toEqual([true, undefined]);
  expect(quota.uploadWaitMs({ isBulk: true })).toBeGreaterThan(0);
  expect(quota.uploadWaitMs({ isBulk: false })).toBe(0);
});
