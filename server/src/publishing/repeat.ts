import { setTimeout as sleep } from 'node:timers/promises';
import type { Log } from './context';

interface Terms {
  everyMs: number;
  signal: AbortSignal;
  log: Log;
  /** What to log before an error. */
  failure: string;
}

/** Does `work` after each pause until `signal` says stop. It never rejects. */
export async function repeat(
  { everyMs, signal, log, failure }: Terms,
  work: () => Promise<unknown>,
): Promise<void> {
  let last = '';
  while (await sleep(everyMs, true, { signal, ref: false }).catch(() => false)) {
    const news = await work().then(
      () => '',
      (error: unknown) => `${failure}: ${String(error)}`,
    );
    if (news && news !== last && !signal.aborted) log.error(news);
    last = news;
  }
}
