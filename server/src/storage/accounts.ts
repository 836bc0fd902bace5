import { toColumns, type Database } from './database';
import { TABLES } from './tables';

export interface AccountRow {
  name: string;
  did: string | null;
  handle: string | null;
  pds: string | null;
  /** Sealed by a `SecretBox`. */
  session: string | null;
  /** As the writing instance last found it, for every instance to show. */
  state: 'connecting' | 'connected' | 'retrying' | 'paused' | null;
  reason: string | null;
  /** Null until the PDS has refused a record as too large. */
  maxRequestBytes: number | null;
  /** JSON: the PDS's rate limits, as last reported. */
  quota: string | null;
  /** The repo's commit, for as long as only we have written since it was last searched. */
  knownCommit: string | null;
  /** JSON: the addresses of the Strapi that first signed in. */
  home: string | null;
  /** Of the settings that its latest writer has. */
  settingsHash: string | null;
}

export class AccountTable {
  constructor(private readonly db: Database) {}

  async ensure(name: string): Promise<void> {
    if (await this.find(name)) return;
    await this.db.run(TABLES.accounts, (query) =>
      query.insert({ name }).onConflict('name').ignore(),
    );
  }

  async find(name: string): Promise<AccountRow | undefined> {
    const [row] = await this.db.select<AccountRow>(TABLES.accounts, (query) =>
      query.where({ name }),
    );
    return row;
  }

  async update(name: string, changes: Partial<AccountRow>): Promise<void> {
    await this.db.run(TABLES.accounts, (query) => query.where({ name }).update(toColumns(changes)));
  }

  /** Whether some instance is the account's writer. */
  async isLeased(name: string): Promise<boolean> {
    const rows = await this.db.select(TABLES.accounts, (query) =>
      query.select('id').where({ name }).where('lease_until', '>=', this.db.now()),
    );
    return rows.length > 0;
  }

  /** Takes or extends the lease, unless another holder's is still running. */
  async claimLease(name: string, holder: string, durationMs: number): Promise<boolean> {
    const changed = await this.db.run(TABLES.accounts, (query) =>
      query
        .where({ name })
        .where((free) =>
          free
            .where({ lease_holder: holder })
            .orWhereNull('lease_until')
            .orWhere('lease_until', '<', this.db.now()),
        )
        .update({ lease_holder: holder, lease_until: this.db.now(durationMs) }),
    );
    return changed === 1;
  }

  /** Extends the lease only if nobody else has held it in the meantime. */
  async extendLease(name: string, holder: string, durationMs: number): Promise<boolean> {
    const changed = await this.db.run(TABLES.accounts, (query) =>
      query.where({ name, lease_holder: holder }).update({ lease_until: this.db.now(durationMs) }),
    );
    return changed === 1;
  }

  async releaseLease(name: string, holder: string): Promise<void> {
    await this.db.run(TABLES.accounts, (query) =>
      query.where({ name, lease_holder: holder }).update({ lease_holder: null, lease_until: null }),
    );
  }
}
