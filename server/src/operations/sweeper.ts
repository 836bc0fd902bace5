import type { PublishingContext } from '../publishing/context';
import { repeat, reporter } from '../sync/repeat';

const INTERVAL_MS = 60_000;

/** Revokes guests' sessions as they run out, and clears away sign-ins that were never finished. */
export function sweepSessions(context: PublishingContext, signal: AbortSignal): Promise<void> {
  const sweep = async () => (await context.connections.oauth()).sessions.sweep();
  const report = reporter('Old sign-ins could not be cleared', context.log.error, signal);
  return repeat(sweep, { everyMs: INTERVAL_MS, signal, report });
}
