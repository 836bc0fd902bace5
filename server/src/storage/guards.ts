import type { GuardKind } from '../../../shared/contracts/guards';
import type { Database } from './database';
import { TABLES } from './tables';

/** Something that looks like a mistake, and holds writes back until a person decides. */
export interface GuardRow {
  kind: GuardKind;
  /** An account's name, or for `removals` a publication's key. */
  name: string;
  reason: string;
  /** What confirming it agrees to. */
  detail: string | null;
}

export class GuardTable {
  constructor(private readonly db: Database) {}

  all(): Promise<GuardRow[]> {
    return this.db.select<GuardRow>(TABLES.guards, (query) =>
      query.select('kind', 'name', 'reason', 'detail').orderBy('id'),
    );
  }

  async has(kinds: GuardKind[], name: string): Promise<boolean> {
    return (await this.all()).some((guard) => guard.name === name && kinds.includes(guard.kind));
  }

  async raise(guard: GuardRow): Promise<void> {
    await this.db.run(TABLES.guards, (query) =>
      query.insert(guard).onConflict(['kind', 'name']).merge(['reason', 'detail']),
    );
  }

  async lift(kind: GuardKind, name: string): Promise<void> {
    await this.db.run(TABLES.guards, (query) => query.where({ kind, name }).delete());
  }
}
