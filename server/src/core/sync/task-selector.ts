import groupBy from 'lodash/groupBy';
import intersectionBy from 'lodash/intersectionBy';
import partition from 'lodash/partition';
import pick from 'lodash/pick';
import uniq from 'lodash/uniq';
import uniqBy from 'lodash/uniqBy';
import type { AccountSyncState } from './account-state';
import { isBulk, type Mark, type Outbox, type ReadySource, type Task } from './outbox';
import { POINTS } from './quota';
import type { SyncState } from './records';
import { MAX_OPERATIONS } from './request-size';
import { PARKED } from './runs';
import type { WorkerSource } from './source';
import { Priority, subjectKey, subjectOf, type Subject } from './subject';

/** Unchanged entries cost no quota, so a round takes at least this many even when little quota is left. */
const FEWEST_BULK_TASKS = 50;

export interface SelectOptions {
  /** These are the keys of the scopes to work for. */
  publications: string[];
  /** Failed tasks of either kind are left alone while their backoff lasts. */
  withRetries: Record<'urgent' | 'bulk', boolean>;
}

/** Asks each source that has marks which scopes it can answer for now. */
export async function findReadySources(
  sources: WorkerSource[],
  outbox: Outbox,
  publications: string[],
): Promise<ReadySource[]> {
  const waiting = await outbox.sources();
  const readySources: ReadySource[] = [];
  for (const source of sources.filter(({ name }) => waiting.includes(name))) {
    const ready = await source.readyFor(publications);
    const editorsOnly = (await source.editorsOnlyFor?.(ready)) ?? [];
    readySources.push({ source: source.name, publications: ready, editorsOnly });
  }
  return readySources;
}

/** Chooses each round's tasks, by what the sources are ready for and what the quota allows. */
export class TaskSelector {
  private roundSize = MAX_OPERATIONS;

  constructor(
    private readonly deps: {
      sources: WorkerSource[];
      outbox: Outbox;
      accountState: AccountSyncState;
    },
  ) {}

  async next({ publications, withRetries }: SelectOptions, except?: Task[]): Promise<Task[]> {
    const { sources, outbox, accountState } = this.deps;
    const readySources = await findReadySources(sources, outbox, publications);
    if (readySources.length === 0) return [];
    const { quota } = accountState;
    const affordable = quota.spare('write') / POINTS.create;
    const wanted = Math.max(FEWEST_BULK_TASKS, Math.floor(affordable));
    const maxBulk = quota.hasRoom ? Math.min(wanted, this.roundSize) : 0;
    const marks = await nextMarks(outbox, readySources, { withRetries, maxBulk, except });
    const [first] = marks;
    if (!first) return [];
    for (const mark of uniqBy(marks, 'run'))
      if (mark.run && !(await this.mayTakeFromRun(mark)) && mark === first) return [];

    const waitMs = first.priority === Priority.uploads && quota.uploadWaitMs({ isBulk: true });
    if (waitMs) {
      await outbox.postponeUploads(publications, waitMs);
      return [];
    }
    // A run may have been paused since its marks were read.
    return (await tasksFor(outbox, marks))
      .filter(({ markIds }) => markIds.length > 0)
      .map((task) => ({ ...task, ...pick(first, 'attempts', 'maxBatch') }));
  }

  /**
   * Chooses the tasks to follow `current`. There are none, unless all can be built without knowing
   * how `current` ends.
   */
  async after(current: Task[], selectOptions: SelectOptions): Promise<Task[]> {
    const next = await this.next(selectOptions, current);
    const isIndependent =
      next.every(({ priority }) => priority === current[0]?.priority) &&
      intersectionBy(next, current, subjectKey).length === 0;
    return isIndependent ? next : [];
  }

  /**
   * Sizes the next bulk round a little over what the last had room for, since more would be loaded
   * for nothing.
   */
  learn({ offered, taken }: { offered: number; taken: number }): void {
    this.roundSize = taken < offered ? Math.ceil(taken * 1.1) : MAX_OPERATIONS;
  }

  /** A run's marks are written and changed a page at a time, which the worker must not overtake. */
  private async mayTakeFromRun({ run: id, priority }: Mark): Promise<boolean> {
    const { runs, runMarks } = this.deps.outbox;
    const run = await runs.get(id ?? 0);
    if (run?.state === 'paused') await runMarks.park();
    if (run?.state === 'cancelled') await runMarks.drop(run.id);
    // Which articles are the newest is known only once all of them are marked.
    const isBeingQueued = run?.kind === 'backfill' && run.state === 'running' && !run.isQueued;
    return !isBeingQueued || priority < Priority.backfill;
  }
}

interface NextMarkOptions extends Pick<SelectOptions, 'withRetries'> {
  /** The quota allows this many bulk tasks. */
  maxBulk: number;
  /** These tasks are under way, so their marks are passed over. */
  except?: Task[];
}

/**
 * Takes the marks of the first priority that has any. A round never mixes priorities, nor first
 * tries with retries. Within a backfill the retries go first, and otherwise the new work does.
 */
async function nextMarks(
  outbox: Outbox,
  readySources: ReadySource[],
  { withRetries, maxBulk, except = [] }: NextMarkOptions,
): Promise<Mark[]> {
  const skipped = except.flatMap(({ markIds }) => markIds);
  const find = async (areRetries: boolean, from: number, to: number) =>
    from > to
      ? []
      : outbox.due(readySources, { areRetries, priorities: [from, to], except: skipped });

  const last = maxBulk > 0 ? PARKED - 1 : Priority.followUp;
  const fresh = await find(false, 0, last);
  const { priority: next = last } = fresh[0] ?? {};
  const lastAhead = fresh.length > 0 && next < Priority.backfill ? next - 1 : next;
  const retries = await find(
    true,
    withRetries.urgent ? 0 : Priority.followUp + 1,
    withRetries.bulk ? lastAhead : Math.min(lastAhead, Priority.followUp),
  );

  const due = retries.length > 0 ? retries : fresh;
  const [first] = due;
  if (!first) return [];
  return due
    .filter(({ priority, attempts }) => priority === first.priority && attempts === first.attempts)
    .slice(0, Math.min(first.maxBatch, isBulk(first) ? maxBulk : Infinity));
}

/**
 * Builds a task for each subject that waits to be sent, in the order of `subjects`. A task has no marks if only a paused run
 * has marked its subject.
 */
export async function tasksFor(outbox: Outbox, subjects: Subject[]): Promise<Task[]> {
  const marks = await outbox.unsent(subjects);
  const kinds = marks.some(isParked) ? await outbox.runMarks.pausedKinds() : undefined;

  const bySubject = groupBy(marks, subjectKey);
  return uniqBy(subjects, subjectKey).flatMap((subject) => {
    const all = bySubject[subjectKey(subject)] ?? [];
    const [mark] = all;
    if (!mark) return [];
    const [parked, active] = partition(all, isParked);
    // Only a person's own request overrides a pause. A changed setting or related entry does not.
    const isAsked = active.some((own) => own.run !== null || own.force || !isBulk(own));
    const same = isAsked ? all : active;
    const pausedKinds = isAsked ? [] : parked.map(({ run }) => kinds?.get(run ?? 0));
    const runs = uniq(same.flatMap(({ run }) => run ?? []));
    return {
      ...subjectOf(mark),
      ...pick(mark, 'attempts', 'maxBatch'),
      priority: Math.min(...all.map(({ priority }) => priority)),
      sortKey: Math.min(...all.map(({ sortKey }) => sortKey)),
      queuedAt: Math.min(...all.map(({ queuedAt }) => Number(queuedAt ?? Date.now()))),
      // Cancelling a run must not take an editor's change along.
      run: same.every(({ run }) => run) ? (runs[0] ?? null) : null,
      runs,
      pausedRun: pausedKinds.find((kind) => kind === 'purge') ?? pausedKinds[0] ?? null,
      force: same.some(({ force }) => force),
      markIds: same.map(({ id }) => id),
    };
  });
}

/**
 * Whether a write has to wait for a paused run. A purge keeps back any write, and another run only
 * a first send.
 */
export function waitsForRun(pausedRun: Task['pausedRun'], state?: Pick<SyncState, 'cid'>): boolean {
  return pausedRun === 'purge' || (!!pausedRun && !state?.cid);
}

function isParked({ priority }: Mark): boolean {
  return priority >= PARKED;
}
