import { randomInt } from 'node:crypto';
import { s32decode, s32encode } from '@atproto/common-web';
import clamp from 'lodash/clamp';

const LATEST_MS = Math.floor(Number.MAX_SAFE_INTEGER / 1000) - 1;

/** A TID for `time`, so that keys sort by date. Dates collide, so the low bits are random. */
export function recordKeyAt(time: string): string {
  const microseconds = clamp(Date.parse(time), 0, LATEST_MS) * 1000 + randomInt(1000);
  // `TID.fromTime` does not pad, and so refuses dates before September 2005.
  return s32encode(microseconds).padStart(11, '2') + s32encode(randomInt(1024)).padStart(2, '2');
}

/** The time that a key was made from, in Unix milliseconds. */
export function timeOfKey(rkey: string): number {
  return Math.floor(s32decode(rkey.slice(0, 11)) / 1000);
}
