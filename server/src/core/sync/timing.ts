import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import clamp from 'lodash/clamp';
import type { Intervals } from './intervals';

const LONGEST_MS = 5 * 60_000;

/**
 * Returns the wait after `failures` in a row. It doubles from `retryMs` up to five minutes, with
 * jitter.
 */
export function retryDelay(
  { retryMs }: Intervals,
  failures: number,
  random = Math.random(),
): number {
  const doubled = retryMs * 2 ** (failures - 1);
  return Math.round(Math.max(retryMs, Math.min(doubled, LONGEST_MS) * (1 - random / 2)));
}

/**
 * Returns the wait for failures that nobody counts. Waiting as long as they have lasted doubles the
 * wait each time.
 */
export function retryDelaySince(since: number, shortestMs: number, longestMs: number): number {
  return clamp(Date.now() - since, shortestMs, longestMs);
}

/** Counts failures in a row, and says how long to wait before the next try. */
export class Backoff {
  private failures = 0;
  private readyAt = 0;
  private imposedUntil = 0;

  constructor(private readonly intervals: Intervals) {}

  get remainingMs(): number {
    return Math.max(0, this.readyAt - Date.now(), this.imposedUntil - Date.now());
  }

  get isFailing(): boolean {
    return this.failures > 0;
  }

  /** `notBefore` is a time that the other side has asked us to wait for, which `reset` does not lift. */
  fail(notBefore = 0): void {
    this.failures += 1;
    this.readyAt = Date.now() + retryDelay(this.intervals, this.failures);
    this.imposedUntil = notBefore;
  }

  reset(): void {
    this.failures = 0;
    this.readyAt = 0;
  }
}

/**
 * A sleep that can be cut short. The sleeper goes on in its own async context, so ringing from
 * inside an editor's transaction does not draw the worker into it.
 */
export class Alarm {
  private hasRung = false;
  private wake?: () => void;

  ring(): void {
    this.hasRung = true;
    this.wake?.();
  }

  /** Returns at once if the alarm rang since the last sleep. */
  async sleep(ms: number): Promise<void> {
    if (!this.hasRung) {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        timer = setTimeout(resolve, ms).unref();
      });
      clearTimeout(timer);
    }
    this.hasRung = false;
  }
}

const STRETCH_MS = 1;

/**
 * Returns a function for a long loop to await at each turn, so that Strapi can serve requests in
 * between. A request takes many turns of the event loop, so work that `canWait` leaves it some in a row.
 */
export function createYielder({ canWait = false } = {}): () => Promise<void> {
  let since = performance.now();
  return async () => {
    if (performance.now() - since < STRETCH_MS) return;
    await (canWait ? sleep(2 * STRETCH_MS) : nextTurn());
    since = performance.now();
  };
}
