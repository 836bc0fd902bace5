import groupBy from 'lodash/groupBy';
import pick from 'lodash/pick';
import uniqBy from 'lodash/uniqBy';
import { Priority, isBulk, type Outbox, type Scope, type Task } from './outbox';
import { subjectKey, subjectOf } from './subject';

interface Appetite {
  withRetries: boolean;
  /** How many bulk tasks there is quota for. */
  maxBulk: number;
  /** Tasks under way, whose subjects are passed over. */
  besides?: Task[];
}

/** New urgent work, or else retries in turn, or else backfill. Never a mix. */
export async function nextTasks(
  outbox: Outbox,
  scopes: Scope[],
  { withRetries, maxBulk, besides = [] }: Appetite,
): Promise<Task[]> {
  const eligible = { withBulk: maxBulk > 0, besides: besides.flatMap(({ markIds }) => markIds) };
  const fresh = await outbox.due(scopes, { ...eligible, areRetries: false });
  const isUrgent = fresh.some(({ priority }) => priority < Priority.backfill);
  const retries =
    withRetries && !isUrgent ? await outbox.due(scopes, { ...eligible, areRetries: true }) : [];
  const due = retries.length > 0 ? retries : fresh;
  const [first] = due;
  if (!first) return [];

  const alike = due
    .filter(({ priority, attempts }) => priority === first.priority && attempts === first.attempts)
    .slice(0, Math.min(first.maxBatch, isBulk(first) ? maxBulk : Infinity));
  const marks = await outbox.unsent(alike);

  const bySubject = groupBy(marks, subjectKey);
  return uniqBy(marks, subjectKey).map((mark) => {
    const same = bySubject[subjectKey(mark)] ?? [];
    return {
      ...subjectOf(mark),
      ...pick(first, 'attempts', 'maxBatch'),
      priority: Math.min(...same.map(({ priority }) => priority)),
      queuedAt: Math.min(...same.map(({ queuedAt }) => Number(queuedAt ?? Date.now()))),
      // Cancelling a run must not take an editor's change along.
      run: same.every(({ run }) => run) ? mark.run : null,
      force: same.some(({ force }) => force),
      markIds: same.map(({ id }) => id),
    };
  });
}
