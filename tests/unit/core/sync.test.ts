import { isValidTid } from '@atproto/syntax';
import fc from 'fast-check';
import { hashInputs } from '../../../server/src/core/sync/input-digest';
import { DEFAULT_INTERVALS } from '../../../server/src/core/sync/intervals';
import { digestOf, mergeInto } from '../../../server/src/core/sync/owned-fields';
import { recordKeyAt, timeOfKey } from '../../../server/src/core/sync/record-key';
import { BatchSizer } from '../../../server/src/core/sync/request-size';
import { retryDelay } from '../../../server/src/core/sync/timing';

describe('a record key', () => {
  const date = (min, max) =>
    fc.date({ min: new Date(min), max: new Date(max), noInvalidDate: true });

  it('is a TID for any date', () => {
    const property = fc.property(date('0001-01-01', '9999-12-31'), (time) =>
      isValidTid(recordKeyAt(time.toISOString())),
    );
    fc.assert(property, { seed: 1 });
  });

  it('holds its date, and sorts by it', () => {
    const time = date('1970-01-01', '2200-01-01');
    const property = fc.property(time, time, (a, b) => {
      fc.pre(a < b);
      const [first, second] = [a, b].map((item) => recordKeyAt(item.toISOString()));
      return first < second && timeOfKey(first) === a.getTime();
    });
    fc.assert(property, { seed: 1 });
  });
});

it('backs off from a second to five minutes, with jitter', () => {
  const delay = (failures, random) => retryDelay(DEFAULT_INTERVALS, failures, random);
  expect([1, 2, 3, 10, 5000].map((failures) => delay(failures, 0))).toEqual([
    1000, 2000, 4000, 300_000, 300_000,
  ]);
  expect([1, 3, 5000].map((failures) => delay(failures, 1))).toEqual([1000, 2000, 150_000]);
});

describe('a batch', () => {
  const writes = (count, bytes) => Array(count).fill({ bytes });

  it('ends at 200 writes or a megabyte, but is never empty', () => {
    const sizer = new BatchSizer();
    expect(sizer.take(writes(300, 10), 500)).toHaveLength(200);
    expect(sizer.take(writes(300, 100_000), 200)).toHaveLength(9);
    expect(sizer.take(writes(2, 5_000_000), 200)).toHaveLength(1);
  });

  it('is half the size of one that was refused', () => {
    const sizer = new BatchSizer();
    sizer.shrinkBelow(writes(41, 10_000));
    expect(sizer.take(writes(41, 10_000), 200)).toHaveLength(20);
  });
});

describe('owned fields', () => {
  const owned = ['title', 'tags', 'updatedAt', 'preferences.ours'];
  const ours = { value: { title: 'New', updatedAt: '2', preferences: { ours: true } }, owned };

  it("replace ours, drop those we no longer have, and keep everyone else's", () => {
    const remote = { title: 'Old', tags: ['a'], path: '/a', theirs: 1, preferences: { theirs: 2 } };
    expect(mergeInto(remote, ours, ['path'])).toEqual({
      title: 'New',
      updatedAt: '2',
      theirs: 1,
      preferences: { ours: true, theirs: 2 },
    });
  });

  it('have not changed when only updatedAt has', async () => {
    const older = { ...ours.value, updatedAt: '1' };
    expect(mergeInto(older, ours, owned)).toBeUndefined();
    expect(digestOf({ value: older, owned })).toBe(digestOf(ours));
    expect(digestOf({ value: { ...older, title: 'Old' }, owned })).not.toBe(digestOf(ours));
  });
});

it('gives inputs one digest whatever the order of their keys, but not of their items', () => {
  const digest = hashInputs({ cover: { id: 1, url: '/a' }, topics: ['a', 'b'] });
  expect(hashInputs({ topics: ['a', 'b'], cover: { url: '/a', id: 1 } })).toBe(digest);
  expect(hashInputs({ cover: { id: 1, url: '/a' }, topics: ['b', 'a'] })).not.toBe(digest);
});
