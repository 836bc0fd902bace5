import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Core } from '@strapi/strapi';
import chunk from 'lodash/chunk';
import { decodeRow, encodeRow, type TableDefinition } from './table';

type Knex = Core.Strapi['db']['connection'];
export type Query = ReturnType<Knex['queryBuilder']>;
/** A table that is not the plugin's own goes by its name. */
type Table = TableDefinition | string;
type OnCommit = (callback: () => void) => void;
type Build = (query: Query) => PromiseLike<unknown>;

export const ROWS_PER_STATEMENT = 200;
export const MAX_ID = 2 ** 31 - 1;
const MAX_MS_PER_TURN = 8;
const LOCK_CONFLICTS = ['55P03', '40P01', 'ER_LOCK_DEADLOCK', 'ER_LOCK_WAIT_TIMEOUT'];

/**
 * Queries the plugin's tables through Knex, since Strapi's query engine has no upsert and no bulk
 * update. Like Strapi's own queries, these join the transaction that the caller is in.
 */
export class Database {
  constructor(private readonly db: Core.Strapi['db']) {}

  get isSqlite(): boolean {
    return this.db.dialect.client === 'sqlite';
  }

  async select<Row>(table: Table, build: Build): Promise<Row[]> {
    const rows = (await this.run(table, build)) as Record<string, unknown>[];
    const columns = typeof table === 'string' ? {} : table.columns;
    return rows.map((row) => decodeRow(columns, row) as Row);
  }

  /** Resolves to Knex's own result, which for an update or a delete is the number of rows. */
  async run(table: Table, build: Build): Promise<unknown> {
    const query = this.subquery(table);
    if (!this.db.inTransaction())
      return this.isSqlite ? takeTurn(() => build(query)) : build(query);

    // A timer inherits the transaction that it was started in, even after that has ended.
    const transaction = (await this.db.transaction()).get();
    return build(transaction.isCompleted() ? query : query.transacting(transaction));
  }

  /** Resolves to the new row's id. */
  async insert(table: TableDefinition, row: object): Promise<number> {
    const isMysql = this.db.dialect.client === 'mysql';
    const [result] = (await this.run(table, (query) =>
      isMysql ? query.insert(encodeRow(table, row)) : query.insert(encodeRow(table, row), 'id'),
    )) as [number | { id: number }];
    return typeof result === 'number' ? result : result.id;
  }

  transaction<Result>(work: (onCommit: OnCommit) => Promise<Result>): Promise<Result> {
    return this.db.transaction(async ({ onCommit }: { onCommit: OnCommit }) => {
      await this.waitToWrite();
      return work(onCommit);
    }) as Promise<Result>;
  }

  /**
   * Takes SQLite's write lock, at the start of a transaction. Once a transaction has read, SQLite
   * fails its first write if another process, such as our command line, is writing. Before that, it
   * waits its turn.
   */
  async waitToWrite(): Promise<void> {
    if (!this.isSqlite) return;
    // The lock is taken through one of Strapi's own tables, so that no trouble with ours can fail
    // an editor's save.
    await this.run(this.coreStore, (query) => query.whereRaw('false').delete());
  }

  raw(sql: string) {
    return this.db.connection.raw(sql);
  }

  subquery(table: Table): Query {
    return this.db.getConnection(typeof table === 'string' ? table : table.name) as Query;
  }

  /**
   * Writes many rows that an editor's transaction may lock too. Holding some locks while waiting
   * for others could deadlock, and the database might then fail the editor's save. So this write
   * gives up first, and tries again.
   */
  async writeGivingWay<Row>(
    table: Table,
    rows: Row[],
    build: (query: Query, some: Row[]) => PromiseLike<unknown>,
  ): Promise<void> {
    const { client } = this.db.dialect;
    const isInBackground = !this.db.inTransaction();
    // MySQL has no lock timeout under a second, and fails the smaller of two transactions.
    const size = client === 'mysql' && isInBackground ? 1 : ROWS_PER_STATEMENT;

    for await (const some of inChunks(rows, size)) {
      const write = () => this.run(table, (query) => build(query, some));
      if (!isInBackground) await write();
      else if (client === 'postgres') await untilUnlocked(() => this.withLockTimeout(write));
      else await untilUnlocked(write);
    }
  }

  /** Builds the SQL for the time in Unix milliseconds, by the one clock that all instances share. */
  now(offsetMs = 0) {
    const knex = this.db.connection;
    switch (this.db.dialect.client) {
      case 'postgres':
        return knex.raw('(extract(epoch from clock_timestamp()) * 1000)::bigint + ?', [offsetMs]);
      case 'mysql':
        return knex.raw('round(unix_timestamp(now(3)) * 1000) + ?', [offsetMs]);
      default:
        return knex.raw('?', [Date.now() + offsetMs]);
    }
  }

  /** Reads the database's clock, in Unix milliseconds. */
  async time(): Promise<number> {
    const [row] = await this.select<{ time: unknown }>(this.coreStore, (query) =>
      // The count makes the result one row, whatever the table holds.
      query.select({ time: this.now() }).count().whereRaw('false'),
    );
    return Number(row?.time);
  }

  /** Builds a subquery that is always empty. */
  noRows(): Query {
    return this.subquery(this.coreStore).select('id').whereRaw('false');
  }

  private get coreStore(): string {
    return this.db.metadata.get('strapi::core-store').tableName;
  }

  /** Gives up on a lock long before PostgreSQL looks for a deadlock, which is after a second. */
  private withLockTimeout(write: () => Promise<unknown>): Promise<unknown> {
    return this.db.transaction(async ({ trx }: { trx: Knex }) => {
      await trx.raw("set local lock_timeout = '100ms'");
      return write();
    });
  }
}

let spentInTurnMs: number | undefined;

/**
 * SQLite answers without leaving the event loop's turn, so a series of queries would keep every
 * visitor waiting. Once ours have taken a while in one turn, the next of them waits for another.
 */
async function takeTurn(query: () => PromiseLike<unknown>): Promise<unknown> {
  if ((spentInTurnMs ?? 0) > MAX_MS_PER_TURN) await nextTurn();
  if (spentInTurnMs === undefined) {
    spentInTurnMs = 0;
    setImmediate(() => (spentInTurnMs = undefined));
  }
  const start = performance.now();
  const result = await query();
  if (spentInTurnMs !== undefined) spentInTurnMs += performance.now() - start;
  return result;
}

async function untilUnlocked(write: () => Promise<unknown>): Promise<unknown> {
  for (;;) {
    try {
      return await write();
    } catch (error) {
      if (!LOCK_CONFLICTS.includes(String((error as { code?: unknown }).code))) throw error;
      await sleep(50);
    }
  }
}

/**
 * Yields `items` in chunks of one statement each. This and `pagesByKey` pause between two of them,
 * for Strapi to serve its visitors, even where the statements are Strapi's own or in a transaction.
 */
export async function* inChunks<Item>(items: Item[], size = ROWS_PER_STATEMENT) {
  for (const [index, some] of chunk(items, size).entries()) {
    if (index > 0) await nextTurn();
    yield some;
  }
}

/**
 * Yields every row, a page at a time. `load` gives the page after a key, in that key's order.
 * Unlike an offset, a key keeps its place while rows come and go.
 */
export async function* pagesByKey<Row, Key extends keyof Row>(
  key: Key,
  start: Row[Key],
  load: (after: Row[Key]) => Promise<Row[]>,
): AsyncGenerator<Row[]> {
  for (let after = start; ;) {
    const page = await load(after);
    const last = page.at(-1);
    if (!last) return;
    after = last[key];
    yield page;
    await nextTurn();
  }
}
