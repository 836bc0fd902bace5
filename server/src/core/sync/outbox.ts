import map from 'lodash/map';
import range from 'lodash/range';
import type { RunKind } from '../../../../shared/contracts/runs';
import { inChunks, ROWS_PER_STATEMENT, type Database, type Query } from '../../strapi/database';
import { toColumns, type RowOf } from '../../strapi/table';
import type { Intervals } from './intervals';
import { MAX_OPERATIONS } from './request-size';
import { PARKED, RunMarks, Runs, type RunOutcome } from './runs';
import {
  Priority,
  subjectKey,
  subjectOf,
  whereSubjects,
  type DatedSubject,
  type Subject,
} from './subject';
import { MARKS_TABLE, RUNS_TABLE } from './tables';
import { retryDelay } from './timing';

export type Mark = RowOf<typeof MARKS_TABLE> & { id: number };
type MarkOptions = Omit<Mark, 'id' | keyof Subject>;

/** A task is one subject for the worker to sync, together with all of its marks. */
export interface Task extends Subject, Omit<MarkOptions, 'dueAt' | 'queuedAt'> {
  queuedAt: number;
  markIds: number[];
  /** The task counts towards the figures of these runs. */
  runs: number[];
  /**
   * If a paused run has marked the subject too, this is that run's kind. The run's share of the
   * work waits.
   */
  pausedRun: RunKind | null;
}

export interface ReadySource {
  source: string;
  publications: string[];
  /** In these scopes bulk work waits, unless it is a purge. */
  editorsOnly: string[];
}

/**
 * Whether a person has asked for this very subject, and so expects its images and handles to be
 * fetched anew.
 */
export function isDirect({ priority, force }: Task): boolean {
  return force || priority <= Priority.live;
}

/** Whether an editor or a run has asked for the subject, as against a change to something that it shows. */
export function isRequested(task: Task): boolean {
  return isDirect(task) || task.runs.length > 0;
}

/** Whether the task is bulk work, which may not use the share of the quota that is kept for editors. */
export function isBulk({ priority }: Pick<Task, 'priority'>): boolean {
  return priority > Priority.followUp;
}

interface DueOptions {
  areRetries: boolean;
  /** Only the marks from the first of these priorities to the second count. */
  priorities: [number, number];
  /** The marks with these ids are passed over. */
  except: number[];
}

export interface Recheck extends Pick<Mark, 'priority' | 'sortKey'> {
  subject: Subject;
  afterMs: number;
}

const FIRST_TRY = { force: false, dueAt: 0, attempts: 0, maxBatch: MAX_OPERATIONS, run: null };
const SPLIT_WAYS = 4;
const LAST_DATE = Date.UTC(10_000, 0);

/**
 * The queue of work for the PDS. A mark in it says only "look at this subject again", and has no
 * payload. So ten edits cost one write, their order cannot matter, and a retry is always safe.
 *
 * An editor's mark is only ever inserted and deleted. The worker deletes the ids that it has read,
 * so a mark that arrives during a send is not cleared with it, and an editor's transaction never
 * waits for a lock on one.
 */
export class Outbox {
  readonly runs: Runs;
  readonly runMarks: RunMarks;

  constructor(
    private readonly db: Database,
    private readonly intervals: Intervals,
  ) {
    this.runs = new Runs(db);
    this.runMarks = new RunMarks(db);
  }

  async mark(
    subjects: DatedSubject[],
    options: Partial<MarkOptions> & Pick<MarkOptions, 'priority'>,
  ): Promise<void> {
    const all = { ...FIRST_TRY, queuedAt: options.dueAt ?? Date.now(), ...options };
    await this.insert(
      subjects.map((item) => ({ ...subjectOf(item), sortKey: toSortKey(item), ...all })),
    );
  }

  /**
   * Has the worker read the records of `subjects` from the PDS after a while. Until then they do
   * not count as pending.
   */
  readBackLater(subjects: Subject[], afterMs: number): Promise<void> {
    return this.mark(subjects, {
      priority: Priority.live,
      force: true,
      dueAt: Date.now() + afterMs,
    });
  }

  cancelReadBacks(subjects: Subject[]): Promise<void> {
    return this.cancelTimed(subjects, { force: true });
  }

  /** Has the worker ask the sources again after a while, in place of any earlier such request. */
  async recheck(requests: Recheck[]): Promise<void> {
    if (requests.length === 0) return;
    await this.cancelTimed(
      requests.map(({ subject }) => subject),
      { force: false },
    );
    await this.insert(
      requests.map(({ subject, afterMs, ...order }) => ({
        ...subjectOf(subject),
        ...FIRST_TRY,
        ...order,
        dueAt: Date.now() + afterMs,
        queuedAt: Date.now() + afterMs,
      })),
    );
  }

  /** Puts off the due marks of records that lack their files, without asking their sources again. */
  async postponeUploads(publications: string[], afterMs: number): Promise<void> {
    const now = Date.now();
    const changes = { due_at: now + afterMs, queued_at: now + afterMs, attempts: 0 };
    for (;;) {
      const page = await this.find((query) =>
        query
          .select('id')
          .where({ priority: Priority.uploads })
          .where('queued_at', '<=', now)
          .whereIn('publication', publications)
          .orderBy('queued_at')
          .limit(ROWS_PER_STATEMENT),
      );
      if (page.length === 0) return;
      await this.db.run(MARKS_TABLE, (query) =>
        query.whereIn('id', map(page, 'id')).update(changes),
      );
    }
  }

  /** Finds the first marks that are due, the most urgent first. */
  async due(
    readySources: ReadySource[],
    { areRetries, priorities, except }: DueOptions,
  ): Promise<Mark[]> {
    // There is seldom a retry, and SQLite would read the whole queue to find none for the sources.
    if (areRetries && !(await this.hasRetries())) return [];
    return this.find((query) => {
      if (areRetries) query.where('attempts', '>', 0).orderBy(['priority', 'id']);
      else query.where({ attempts: 0 }).orderBy(['priority', 'sort_key', 'id']);
      return this.whereSources(query, readySources)
        .whereBetween('priority', priorities)
        .where('due_at', '<=', Date.now())
        .whereNotIn('id', except)
        .limit(MAX_OPERATIONS);
    });
  }

  /** Finds all the marks that syncing `subjects` now would clear. */
  unsent(subjects: Subject[]): Promise<Mark[]> {
    return this.find((query) => whereUnsent(whereSubjects(query, subjects)));
  }

  /** Finds the marks of `subjects` that fall due later, as for a cover that is still to come. */
  timed(subjects: Subject[]): Promise<Mark[]> {
    return this.find((query) =>
      whereSubjects(query, subjects).where({ attempts: 0 }).where('due_at', '>', Date.now()),
    );
  }

  /** Lists the names of the sources that have marks. */
  async sources(): Promise<string[]> {
    return (await this.find((query) => query.distinct('source'))).map(({ source }) => source);
  }

  /** Deletes the marks of `tasks`, and counts each task for its runs in the same transaction. */
  async finish(tasks: Task[], outcomeOf: (task: Task) => RunOutcome): Promise<void> {
    const results = tasks.flatMap((task) =>
      task.runs.map((run) => ({ run, outcome: outcomeOf(task) })),
    );
    if (results.length === 0) return this.clear(tasks);
    await this.db.transaction(async () => {
      await this.runMarks.count(results);
      await this.clear(tasks);
    });
  }

  /**
   * Puts failed tasks back for later, in smaller batches, so that a bad record ends up alone and
   * holds up no other.
   */
  async defer(tasks: Task[], batchSize = tasks.length): Promise<void> {
    const attempts = Math.max(0, ...tasks.map((task) => task.attempts)) + 1;
    const dueAt = Date.now() + retryDelay(this.intervals, attempts);
    const maxBatch = Math.ceil(batchSize / SPLIT_WAYS);
    await this.insert(
      tasks.flatMap(({ priority, sortKey, force, runs, queuedAt, ...task }) =>
        // A task that an editor has marked too gets a mark without a run, which cancelling a run
        // cannot drop.
        (task.run ? runs : [null, ...runs]).map((run) => ({
          ...subjectOf(task),
          ...{ priority, sortKey, run, force, attempts, dueAt, queuedAt, maxBatch },
        })),
      ),
    );
    await this.clear(tasks);
    if (tasks.some(({ runs }) => runs.length > 0)) await this.runMarks.park();
  }

  /** Resolves to the keys of the subjects that wait to be sent. With `byEditors`, only edits count. */
  async marked(subjects: Subject[], { byEditors = false } = {}): Promise<Set<string>> {
    if (subjects.length === 0) return new Set();
    const marks = await this.find((query) => {
      if (byEditors) query.where('priority', '<=', Priority.related).whereNull('run');
      return whereUnsent(whereSubjects(query, subjects)).distinct(
        'source',
        'publication',
        'subject',
      );
    });
    return new Set(marks.map(subjectKey));
  }

  /** Whether the ready sources have marks that wait to be sent. The marks of paused runs do not count. */
  async hasUnsent(
    readySources: ReadySource[],
    { withBulk }: { withBulk: boolean },
  ): Promise<boolean> {
    if (readySources.length === 0) return false;
    const marks = await this.find((query) =>
      whereUnsent(this.whereSources(query, readySources))
        .where('priority', '<=', withBulk ? PARKED - 1 : Priority.followUp)
        .limit(1),
    );
    return marks.length > 0;
  }

  /** Whether some of a publication's marks, up to `priority`, wait to be sent. */
  async hasUnsentInPublication(
    priority: number,
    options: { publication: string; sources: string[]; maxAttempts: number; queuedAfter?: number },
  ): Promise<boolean> {
    const { publication, sources, maxAttempts, queuedAfter = 0 } = options;
    const marks = await this.find((query) =>
      whereUnsent(query.select('id').where({ publication }).whereIn('source', sources))
        .whereIn('attempts', range(maxAttempts + 1))
        .where('priority', '<=', priority)
        .where('queued_at', '>=', queuedAfter)
        .limit(1),
    );
    return marks.length > 0;
  }

  /** Resolves to the time at which the oldest mark of this priority fell due. */
  async oldest(publications: string[], priority: number): Promise<number | undefined> {
    const [mark] = await this.find((query) =>
      query
        .select('queued_at')
        .where({ priority })
        .where('queued_at', '<=', Date.now())
        .whereIn('publication', publications)
        .orderBy('queued_at')
        .limit(1),
    );
    return mark?.queuedAt ?? undefined;
  }

  async isMarked(subject: Subject): Promise<boolean> {
    return (await this.marked([subject])).size > 0;
  }

  /** Counts a scope's subjects that wait to be sent, by source. */
  async count(publication: string): Promise<Record<string, number>> {
    const rows = await this.db.select<{ source: string; total: unknown }>(MARKS_TABLE, (query) =>
      whereUnsent(query.where({ publication }))
        .select('source')
        .groupBy('source')
        .countDistinct({ total: 'subject' }),
    );
    return Object.fromEntries(rows.map(({ source, total }) => [source, Number(total)]));
  }

  private async hasRetries(): Promise<boolean> {
    const marks = await this.find((query) => query.select('id').where('attempts', '>', 0).limit(1));
    return marks.length > 0;
  }

  private clear(tasks: Task[]): Promise<void> {
    return this.delete(tasks.flatMap((task) => task.markIds));
  }

  private whereSources(query: Query, readySources: ReadySource[]): Query {
    const purges = () => this.db.subquery(RUNS_TABLE).select('id').where({ kind: 'purge' });
    return query.where((any) => {
      for (const { source, publications, editorsOnly } of readySources) {
        any.orWhere((all) => {
          all.where({ source }).whereIn('publication', publications);
          if (editorsOnly.length === 0) return;
          all.where((either) =>
            either
              .whereNotIn('publication', editorsOnly)
              .orWhere('priority', '<=', Priority.live)
              .orWhereIn('run', purges()),
          );
        });
      }
    });
  }

  private async cancelTimed(
    subjects: Subject[],
    options: Pick<MarkOptions, 'force'>,
  ): Promise<void> {
    const marks = (await this.timed(subjects)).filter(({ force }) => force === options.force);
    await this.delete(marks.map(({ id }) => id));
  }

  private async insert(marks: Omit<Mark, 'id'>[]): Promise<void> {
    for await (const some of inChunks(marks)) {
      await this.db.run(MARKS_TABLE, (query) => query.insert(some.map(toColumns)));
    }
  }

  private async delete(ids: number[]): Promise<void> {
    for await (const some of inChunks(ids)) {
      await this.db.run(MARKS_TABLE, (query) => query.whereIn('id', some).delete());
    }
  }

  private find(narrow: (query: Query) => Query): Promise<Mark[]> {
    return this.db.select<Mark>(MARKS_TABLE, narrow);
  }
}

function toSortKey({ date }: DatedSubject): number {
  return date ? LAST_DATE - date : 0;
}

/** Narrows a query to the marks that are due, or that only wait for a retry. */
export function whereUnsent(query: Query): Query {
  return query.where((any) => any.where('due_at', '<=', Date.now()).orWhere('attempts', '>', 0));
}
