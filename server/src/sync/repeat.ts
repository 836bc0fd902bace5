import { setTimeout as sleep } from 'node:timers/promises';

/** Resolves to false as soon as `signal` says stop. It keeps no process alive. */
export function rest(ms: number, signal: AbortSignal): Promise<boolean> {
  return sleep(ms, true, { signal, ref: false }).catch(() => false);
}

/** Does `work` after each rest, until `signal` says stop. A failure only waits for the next turn. */
export async function repeat(
  work: () => Promise<void>,
  { everyMs, signal, report }: { everyMs: number; signal: AbortSignal; report: Report },
): Promise<void> {
  while (await rest(everyMs, signal)) await work().catch(report);
}

type Report = (error: unknown) => void;

/** Logs errors after `lead`, other than those that stopping causes. */
export function reporter(
  lead: string,
  log: (message: string) => void,
  signal: AbortSignal,
): Report {
  return (error) => {
    if (!signal.aborted) log(`${lead}: ${String(error)}`);
  };
}
