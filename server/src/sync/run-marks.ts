import type { Database, Query } from '../storage/database';
import { TABLES } from '../storage/tables';

/** Added to the priority of a paused run's marks, which takes them out of the range that is read. */
export const PARKED = 100;

/** The marks of runs, in bulk. An editor's mark has no run, so none of this can touch one. */
export class RunMarks {
  constructor(private readonly db: Database) {}

  /** Parks the marks of every paused run. */
  async park(): Promise<void> {
    const paused = await this.db.select<{ id: number }>(TABLES.runs, (query) =>
      query.select('id').where({ state: 'paused' }),
    );
    for (const { id } of paused) {
      await this.change(id, (query) =>
        query.where('priority', '<', PARKED).increment('priority', PARKED),
      );
    }
  }

  unpark(run: number): Promise<void> {
    return this.change(run, (query) =>
      query.where('priority', '>=', PARKED).decrement('priority', PARKED),
    );
  }

  drop(run: number): Promise<void> {
    return this.change(run, (query) => query.delete());
  }

  async hasAny(run: number, publications: string[]): Promise<boolean> {
    const marks = await this.db.select(TABLES.marks, (query) =>
      query.select('id').where({ run }).whereIn('publication', publications).limit(1),
    );
    return marks.length > 0;
  }

  /** How many are left, by publication. */
  async left(run: number): Promise<Map<string, number>> {
    const rows = await this.db.select<{ publication: string; total: unknown }>(
      TABLES.marks,
      (query) =>
        query.select('publication').count({ total: '*' }).where({ run }).groupBy('publication'),
    );
    return new Map(rows.map(({ publication, total }) => [publication, Number(total)]));
  }

  private async change(run: number, build: (query: Query) => PromiseLike<unknown>): Promise<void> {
    await this.db.writeGivingWay(TABLES.marks, [run], (query) => build(query.where({ run })));
  }
}
