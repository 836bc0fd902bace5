// Tracks the PDS's rate limits from its `RateLimit-*` headers. A reply names only the limit that is
// closest to used up, so each limit that has been seen is remembered until its reset.

import filter from 'lodash/filter';
import sumBy from 'lodash/sumBy';
import uniqBy from 'lodash/uniqBy';
import type { Write } from '../../atproto/repo';
import { parseResetTime } from '../../atproto/xrpc';

export type Cost = Record<'write' | 'upload', number>;

export interface Window {
  kind: keyof Cost;
  limit: number;
  /** The window's length is zero if the PDS does not state it. */
  seconds: number;
  remaining: number;
  /** The time is in Unix milliseconds. */
  resetAt: number;
}

export interface QuotaState {
  windows: Window[];
  /** A 429 has asked us to wait until this time. */
  blockedUntil: number;
}

export const POINTS: Record<Write['action'], number> = { create: 3, update: 2, delete: 1 };
/** Bulk work leaves this share of each limit to editors. */
const RESERVE = 0.1;

export class Quota {
  private windows: Window[] = [];
  private blockedUntil = 0;
  /** This time is not stored, since a restart costs only one more refused upload. */
  private uploadsBlockedUntil = 0;

  constructor(stored?: string | null) {
    this.restore(stored);
  }

  get state(): QuotaState {
    return { windows: this.windows, blockedUntil: this.blockedUntil };
  }

  get isBlocked(): boolean {
    return Date.now() < this.blockedUntil;
  }

  /**
   * Whether bulk work may go on. The upload limit has no say, because a record can go ahead of its
   * files.
   */
  get hasRoom(): boolean {
    return this.spare('write') >= POINTS.create;
  }

  /** If bulk work has to wait for the quota, it goes on at this time. */
  get resumesAt(): number | undefined {
    const time = Math.max(this.blockedUntil, ...this.resetsOfSpent('write'));
    return time > Date.now() ? time : undefined;
  }

  /** A wait for the quota last ended at this time, which is zero if there has been no wait. */
  get renewedAt(): number {
    const times = [this.blockedUntil, ...this.windows.map(({ resetAt }) => resetAt)];
    return Math.max(0, ...times.filter((time) => time <= Date.now()));
  }

  /**
   * Says how long an upload has to wait. Bulk work must leave the editors' share alone, and so may
   * wait longer.
   */
  uploadWaitMs({ isBulk }: { isBulk: boolean }): number {
    const resets = isBulk ? this.resetsOfSpent('upload') : [];
    return Math.max(0, Math.max(this.uploadsBlockedUntil, ...resets) - Date.now());
  }

  restore(stored?: string | null): void {
    const { windows = [], blockedUntil = 0 } = JSON.parse(stored ?? '{}') as Partial<QuotaState>;
    Object.assign(this, { windows, blockedUntil });
  }

  /** Says how much bulk work may spend now, which is infinite for a PDS that sends no headers. */
  spare(kind: Window['kind']): number {
    const own = this.windows.filter((window) => window.kind === kind);
    return Math.min(...own.map((window) => spareIn(window, Date.now())));
  }

  block(until: number): void {
    this.blockedUntil = until;
  }

  blockUploads(until: number): void {
    this.uploadsBlockedUntil = until;
  }

  /** Counts a request against the limits that its reply may not name. */
  spend(kind: Window['kind'], amount: number): void {
    for (const window of this.windows) {
      if (window.kind === kind) Object.assign(window, afterSpending(window, amount, Date.now()));
    }
  }

  observe(kind: Window['kind'], { ok, headers }: Response): void {
    const reported = readWindow(kind, headers);
    if (!reported) {
      if (ok) this.windows = this.windows.filter((window) => window.kind !== kind);
      return;
    }
    const others = this.windows.filter(
      (window) => window.kind !== kind || window.seconds !== reported.seconds,
    );
    for (const window of others) {
      if (window.kind === kind) window.remaining = Math.max(window.remaining, reported.remaining);
    }
    this.windows = [...others, reported];
  }

  private resetsOfSpent(kind: Window['kind']): number[] {
    return this.windows
      .filter((window) => window.kind === kind && spareIn(window, Date.now()) < leastUse(window))
      .map(({ resetAt }) => resetAt);
  }
}

function spareIn(window: Window, now: number): number {
  const { limit, remaining, resetAt } = window;
  const reserve = Math.ceil(limit * RESERVE);
  // However small the limit, a new window lets something through.
  return now >= resetAt ? Math.max(limit - reserve, leastUse(window)) : remaining - reserve;
}

function afterSpending(window: Window, amount: number, now: number): Window {
  if (now < window.resetAt) return { ...window, remaining: window.remaining - amount };
  return { ...window, remaining: window.limit - amount, resetAt: now + window.seconds * 1000 };
}

function leastUse({ kind }: Window): number {
  return kind === 'write' ? POINTS.create : 1;
}

function readWindow(kind: Window['kind'], headers: Headers): Window | undefined {
  const numberIn = (name: string) => Number.parseInt(headers.get(name) ?? '');
  const [limit, remaining] = [numberIn('ratelimit-limit'), numberIn('ratelimit-remaining')];
  const resetAt = parseResetTime(headers);
  if (!(limit > 0 && remaining >= 0 && resetAt)) return undefined;
  const seconds = Number(/;\s*w=(\d+)/.exec(headers.get('ratelimit-policy') ?? '')?.[1] ?? 0);
  return { kind, limit, seconds, remaining, resetAt };
}

const HOUR = 3_600;
const DAY = 24 * HOUR;

/**
 * This is the reference PDS's limit on requests. Its headers show no other limit until that one is
 * nearly spent.
 */
const REQUESTS = { limit: 3_000, seconds: 300 };
const HIDDEN: Pick<Window, 'kind' | 'limit' | 'seconds'>[] = [
  { kind: 'write', limit: 5_000, seconds: HOUR },
  { kind: 'write', limit: 35_000, seconds: DAY },
  { kind: 'upload', limit: 1_000, seconds: DAY },
];
/** These round speeds are assumed for work that no limit holds up. */
const PER_SECOND: Cost = { write: 600, upload: 5 };

export interface Estimate {
  /** By then every record is on the network, even if some lack their files. */
  textSeconds: number;
  seconds: number;
  /** These files come after their records, each at the cost of a second write. */
  lateUploads: number;
}

/** Estimates how long bulk work takes, given its `cost` in points and uploads. */
export function estimate(quota: Quota, cost: Cost, now = Date.now()): Estimate {
  if (cost.write + cost.upload === 0) return { textSeconds: 0, seconds: 0, lateUploads: 0 };
  const windows = assumedWindows(quota.state.windows);
  const start = Math.max(now, quota.state.blockedUntil);
  const stepsOf = (kind: keyof Cost, amount: number) =>
    simulate(filter(windows, { kind }), amount, start);
  const secondsFor = (kind: keyof Cost, amount: number) =>
    ((stepsOf(kind, amount).at(-1)?.time ?? start) - now) / 1000 + amount / PER_SECOND[kind];

  const writeSeconds = secondsFor('write', cost.write);
  const late = stepsOf('upload', cost.upload).filter(
    ({ time }) => time > now + writeSeconds * 1000,
  );
  const lateUploads = sumBy(late, 'amount');
  const textSeconds = Math.max(writeSeconds, (cost.upload - lateUploads) / PER_SECOND.upload);
  const seconds = Math.max(
    secondsFor('write', cost.write + lateUploads * POINTS.update),
    secondsFor('upload', cost.upload),
  );
  return { textSeconds: Math.ceil(textSeconds), seconds: Math.ceil(seconds), lateUploads };
}

function assumedWindows(seen: Window[]): Window[] {
  const countsRequests = ({ limit, seconds }: Window) =>
    limit === REQUESTS.limit && seconds === REQUESTS.seconds;
  if (!seen.some(countsRequests)) return seen;
  const hidden = HIDDEN.map((window) => ({ ...window, remaining: window.limit, resetAt: 0 }));
  const all = [...seen.filter((window) => !countsRequests(window)), ...hidden];
  return uniqBy(all, ({ kind, limit }) => `${kind} ${limit}`);
}

/** Simulates the pacing, and returns when each part of `total` can be spent. */
function simulate(first: Window[], total: number, start: number) {
  const steps: { time: number; amount: number }[] = [];
  let [windows, left, time] = [first, total, start];
  while (left > 0) {
    const spent = windows.filter((window) => spareIn(window, time) < leastUse(window));
    time = Math.max(time, ...spent.map(({ resetAt }) => resetAt));
    const amount = Math.min(left, ...windows.map((window) => spareIn(window, time)));
    windows = windows.map((window) => afterSpending(window, amount, time));
    steps.push({ time, amount });
    left -= amount;
  }
  return steps;
}
