import countBy from 'lodash/countBy';
import groupBy from 'lodash/groupBy';
import map from 'lodash/map';
import type { RunKind, RunState } from '../../../../shared/contracts/runs';
import { pagesByKey, type Database, type Query } from '../../strapi/database';
import { toColumns, type RowOf } from '../../strapi/table';
import { MARKS_TABLE, RUNS_TABLE, SYNC_STATES_TABLE } from './tables';

/** A run covers one content type of a scope, or without a content type a publication's own record. */
export interface RunScope {
  publication: string;
  contentType?: string;
  /** A purge sets this if the scope had been purged before, so that cancelling the run leaves it purged. */
  wasPurged?: boolean;
}

export function covers({ scopes }: Pick<RunRow, 'scopes'>, scope: RunScope): boolean {
  return scopes.some(
    (own) => own.publication === scope.publication && own.contentType === scope.contentType,
  );
}

/** This is how a subject of a run has ended. One that needed no write is skipped. */
export type RunOutcome = 'sent' | 'failed' | 'skipped';

/** A run is bulk work that a person can follow, pause and cancel. Its marks are what is left of it. */
export type RunRow = RowOf<typeof RUNS_TABLE> & { id: number };

const OPEN: RunState[] = ['running', 'paused'];
const ENDED_RUNS_KEPT = 20;

export class Runs {
  constructor(private readonly db: Database) {}

  async start(kind: RunKind, scopes: RunScope[], idempotencyKey?: string): Promise<number> {
    const now = Date.now();
    const counts = { total: 0, doneBefore: 0, sent: 0, failed: 0, skipped: 0 };
    const id = await this.db.insert(RUNS_TABLE, {
      kind,
      state: 'running',
      scopes,
      ...counts,
      idempotencyKey: idempotencyKey ?? null,
      isQueued: false,
      startedAt: now,
      touchedAt: now,
    });
    await this.db.run(RUNS_TABLE, (query) =>
      query
        .whereNotIn('state', OPEN)
        .where('id', '<=', id - ENDED_RUNS_KEPT)
        .delete(),
    );
    return id;
  }

  /** Resolves to false if the run has ended, since an ended run never changes. */
  async update(id: number, changes: Partial<Omit<RunRow, 'scopes'>>): Promise<boolean> {
    const changed = await this.db.run(RUNS_TABLE, (query) =>
      query.where({ id }).whereIn('state', OPEN).update(toColumns(changes)),
    );
    return changed === 1;
  }

  async get(id: number): Promise<RunRow | undefined> {
    return (await this.find((query) => query.where({ id })))[0];
  }

  open(): Promise<RunRow[]> {
    return this.find((query) => query.whereIn('state', OPEN));
  }

  /** Lists the runs, the newest first. */
  all(): Promise<RunRow[]> {
    return this.find((query) => query);
  }

  private find(narrow: (query: Query) => Query): Promise<RunRow[]> {
    return this.db.select(RUNS_TABLE, (query) => narrow(query).orderBy('id', 'desc'));
  }
}

/**
 * Adding this to the priority of a paused run's marks takes them out of the range that the worker
 * reads.
 */
export const PARKED = 100;
const MARKS_PER_CHANGE = 900;

/** Changes the marks of runs in bulk. An editor's mark has no run, so nothing here can touch one. */
export class RunMarks {
  constructor(private readonly db: Database) {}

  /** Parks the marks of every paused run, and stops if it is resumed meanwhile. */
  async park(): Promise<void> {
    for (const id of (await this.pausedKinds()).keys()) {
      await this.change(
        id,
        (query) => query.where('priority', '<', PARKED).whereExists(this.pausedRun(id)),
        (query) => query.increment('priority', PARKED),
      );
    }
  }

  unpark(run: number): Promise<void> {
    return this.change(
      run,
      (query) => query.where('priority', '>=', PARKED).whereNotExists(this.pausedRun(run)),
      (query) => query.decrement('priority', PARKED),
    );
  }

  /**
   * Deletes a run's marks. A write that is in flight may have landed, so its mark stays until the
   * key has been read back.
   */
  async drop(run: number): Promise<void> {
    const inFlight = this.db.subquery(SYNC_STATES_TABLE).select('id').where({ in_flight: true });
    for (const column of ['publication', 'source', 'subject']) {
      inFlight.whereRaw('?? = ??', [
        `${SYNC_STATES_TABLE.name}.${column}`,
        `${MARKS_TABLE.name}.${column}`,
      ]);
    }
    await this.change(
      run,
      (query) => query.whereNotExists(inFlight),
      (query) => query.delete(),
    );
    await this.unpark(run);
  }

  /**
   * Adds to the figures of runs, even ended ones, since a batch that was under way at a cancel
   * still counts.
   */
  async count(results: { run: number; outcome: RunOutcome }[]): Promise<void> {
    for (const [id, own] of Object.entries(groupBy(results, 'run'))) {
      await this.db.run(RUNS_TABLE, (query) =>
        query.where({ id: Number(id) }).increment(countBy(own, 'outcome')),
      );
    }
  }

  /** Resolves to the kind of each paused run, by the run's id. */
  async pausedKinds(): Promise<Map<number, RunKind>> {
    const paused = await this.db.select<{ id: number; kind: RunKind }>(RUNS_TABLE, (query) =>
      query.select('id', 'kind').where({ state: 'paused' }),
    );
    return new Map(paused.map(({ id, kind }) => [id, kind]));
  }

  async hasAny(run: number, publications: string[]): Promise<boolean> {
    const marks = await this.db.select(MARKS_TABLE, (query) =>
      query.select('id').where({ run }).whereIn('publication', publications).limit(1),
    );
    return marks.length > 0;
  }

  /** Counts the marks that a run has left, by scope. */
  async left(run: number): Promise<Map<string, number>> {
    const rows = await this.db.select<{ publication: string; total: unknown }>(
      MARKS_TABLE,
      (query) =>
        query.select('publication').count({ total: '*' }).where({ run }).groupBy('publication'),
    );
    return new Map(rows.map(({ publication, total }) => [publication, Number(total)]));
  }

  private pausedRun(id: number): Query {
    return this.db.subquery(RUNS_TABLE).select('id').where({ id, state: 'paused' });
  }

  /** Works a page at a time, since one statement for a whole archive would hold SQLite up. */
  private async change(
    run: number,
    narrow: (query: Query) => Query,
    apply: (query: Query) => PromiseLike<unknown>,
  ): Promise<void> {
    const pages = pagesByKey<{ id: number }, 'id'>('id', 0, (after) =>
      this.db.select(MARKS_TABLE, (query) =>
        narrow(query.select('id').where({ run }).where('id', '>', after))
          .orderBy('id')
          .limit(MARKS_PER_CHANGE),
      ),
    );
    for await (const page of pages) {
      await this.db.writeGivingWay(MARKS_TABLE, [run], (query) =>
        apply(narrow(query.whereIn('id', map(page, 'id')))),
      );
    }
  }
}
