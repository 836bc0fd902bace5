import map from 'lodash/map';
import type { RowRange } from '../../../../../shared/contracts/paging';
import { hashKey } from '../../../convert/hash';
import { whereContains } from '../../../core/db/indexed-text';
import { inChunks, ROWS_PER_STATEMENT, type Database, type Query } from '../../../strapi/database';
import { column, defineTable, encodeRow, type RowOf } from '../../../strapi/table';
import type { ArticleKey } from '../article-table';

/** Has a row for each account that subscribes or recommends, and for each that may. */
export const READERS_TABLE = defineTable({
  name: 'atproto_readers',
  contentType: 'reader',
  columns: {
    /** The hash of `did`. */
    key: column.shortString(),
    did: column.string(),
    /** Only a subscriber's handle and name are kept. */
    handle: column.string().nullable(),
    displayName: column.text().nullable(),
    searchText: column.text().nullable(),
    /** The repo is read again at this time. A hint sets it to zero. */
    dueAt: column.timestamp(),
    addedAt: column.timestamp(),
    /** The last read that found the account active began at this time. */
    confirmedAt: column.timestamp().nullable(),
  },
  unique: { key: ['key'] },
  indexes: { due: ['due_at'], confirmed: ['confirmed_at'] },
});

/** Has one row for a reader and a publication or an article, however many records the reader has for it. */
export const REACTIONS_TABLE = defineTable({
  name: 'atproto_reactions',
  contentType: 'reaction',
  columns: {
    publication: column.shortString(),
    /** For a recommend it is the `key` of the article's row, and for a subscription it is empty. */
    article: column.shortString(),
    /** The `key` of the reader's row. */
    reader: column.shortString(),
    madeAt: column.timestamp(),
  },
  unique: { reader: ['reader', 'publication', 'article'] },
  indexes: { subject: ['publication', 'article', 'made_at'] },
  perPublication: { identity: ['reader', 'article'] },
});

export const SUBSCRIBED = '';

export type Reader = RowOf<typeof READERS_TABLE> & { id: number };
export type Reaction = RowOf<typeof REACTIONS_TABLE>;
export type SubscriberRow = Pick<Reader, 'id' | 'did' | 'handle' | 'displayName'> &
  Pick<Reaction, 'publication' | 'madeAt'>;

interface SubscriberQuery {
  publications: string[];
  searchText?: string;
}

export class ReaderTable {
  constructor(private readonly db: Database) {}

  async find(did: string): Promise<Reader | undefined> {
    return (await this.select((query) => query.where({ key: hashKey(did) })))[0];
  }

  listAfter(id: number, limit = ROWS_PER_STATEMENT): Promise<Pick<Reader, 'id' | 'did'>[]> {
    return this.select((query) =>
      query.select('id', 'did').where('id', '>', id).orderBy('id').limit(limit),
    );
  }

  listDue(limit: number): Promise<Reader[]> {
    return this.select((query) =>
      query.where('due_at', '<=', Date.now()).orderBy('due_at').orderBy('id').limit(limit),
    );
  }

  listUnconfirmedSince(time: number): Promise<Reader[]> {
    return this.select((query) =>
      query.whereRaw('coalesce(confirmed_at, added_at) < ?', [time]).limit(ROWS_PER_STATEMENT),
    );
  }

  /** Whether a repo that was added after `time` has yet to be read. */
  async hasUnreadSince(time: number): Promise<boolean> {
    const rows = await this.select((query) =>
      query.select('id').whereNull('confirmed_at').where('added_at', '>', time).limit(1),
    );
    return rows.length > 0;
  }

  async hasDue(): Promise<boolean> {
    return (await this.listDue(1)).length > 0;
  }

  /** Has the repos read by `dueAt` at the latest. */
  async request(dids: string[], dueAt: number): Promise<void> {
    for await (const some of inChunks(dids)) {
      const rows = some.map((did) => ({
        key: hashKey(did),
        did,
        due_at: dueAt,
        added_at: Date.now(),
      }));
      await this.db.run(READERS_TABLE, (query) => query.insert(rows).onConflict('key').ignore());
      await this.db.run(READERS_TABLE, (query) =>
        query
          .whereIn('key', map(rows, 'key'))
          .where('due_at', '>', dueAt)
          .update({ due_at: dueAt }),
      );
    }
  }

  async requestAll(): Promise<void> {
    const now = Date.now();
    await this.db.run(READERS_TABLE, (query) =>
      query.where('due_at', '>', now).update({ due_at: now }),
    );
  }

  /** Holds the row until the caller's transaction ends, and resolves to it as it is now. */
  async lock(did: string): Promise<Reader | undefined> {
    const [row] = await this.select((query) => {
      query.where({ key: hashKey(did) });
      return this.db.isSqlite ? query : query.forUpdate();
    });
    return row;
  }

  async update(did: string, changes: Partial<Reader>): Promise<void> {
    await this.db.run(READERS_TABLE, (query) =>
      query.where({ key: hashKey(did) }).update(encodeRow(READERS_TABLE, changes)),
    );
  }

  async delete(did: string): Promise<void> {
    await this.db.run(READERS_TABLE, (query) => query.where({ key: hashKey(did) }).delete());
  }

  private select(narrow: (query: Query) => Query): Promise<Reader[]> {
    return this.db.select(READERS_TABLE, narrow);
  }
}

export class ReactionTable {
  constructor(private readonly db: Database) {}

  listByReader(did: string): Promise<(Reaction & { id: number })[]> {
    return this.db.select(REACTIONS_TABLE, (query) => query.where({ reader: hashKey(did) }));
  }

  async insert(reactions: Reaction[]): Promise<void> {
    for await (const some of inChunks(reactions)) {
      await this.db.run(REACTIONS_TABLE, (query) =>
        query.insert(some.map((row) => encodeRow(REACTIONS_TABLE, row))),
      );
    }
  }

  async delete(reactions: { id: number }[]): Promise<void> {
    for await (const ids of inChunks(map(reactions, 'id')))
      await this.db.run(REACTIONS_TABLE, (query) => query.whereIn('id', ids).delete());
  }

  async deleteByArticle({ publication, key }: ArticleKey): Promise<void> {
    await this.db.run(REACTIONS_TABLE, (query) =>
      query.where({ publication, article: key }).delete(),
    );
  }

  async countRecommends({ publication, key }: ArticleKey): Promise<number> {
    const [row] = await this.db.select<{ total: unknown }>(REACTIONS_TABLE, (query) =>
      query.where({ publication, article: key }).count({ total: '*' }),
    );
    return Number(row?.total);
  }

  subscriberCountQuery(publication: string): Query {
    return this.db.subquery(REACTIONS_TABLE).where({ publication, article: SUBSCRIBED }).count();
  }

  /** Builds a subquery of the subscriptions or the recommends, with their `article` and `happened_at`. */
  times(publication: string, kind: 'subscribers' | 'recommends'): Query {
    return this.db
      .subquery(REACTIONS_TABLE)
      .select('article', { happened_at: 'made_at' })
      .where({ publication })
      .where('article', kind === 'subscribers' ? '=' : '<>', SUBSCRIBED);
  }

  async listSubscribers(filter: SubscriberQuery, { offset, limit }: RowRange) {
    const rows = await this.selectSubscribers(filter, (query) =>
      query.orderBy('made_at', 'desc').orderBy('id', 'desc').offset(offset).limit(limit),
    );
    const [count] = await this.db.select<{ total: unknown }>(REACTIONS_TABLE, (query) =>
      this.whereSubscribers(query, filter).count({ total: '*' }),
    );
    return { rows, total: Number(count?.total) };
  }

  listSubscribersAfter(filter: SubscriberQuery, id: number, limit: number) {
    return this.selectSubscribers(filter, (query) =>
      query.where(`${REACTIONS_TABLE.name}.id`, '>', id).orderBy('id').limit(limit),
    );
  }

  private selectSubscribers(filter: SubscriberQuery, narrow: (query: Query) => Query) {
    const columns = ['publication', 'made_at', 'did', 'handle', 'display_name'];
    return this.db.select<SubscriberRow>(REACTIONS_TABLE, (query) =>
      narrow(this.whereSubscribers(query, filter)).select(
        { id: `${REACTIONS_TABLE.name}.id` },
        ...columns,
      ),
    );
  }

  private whereSubscribers(query: Query, { publications, searchText }: SubscriberQuery): Query {
    query
      .join(this.db.subquery(READERS_TABLE).as('readers'), 'readers.key', 'reader')
      .whereIn('publication', publications)
      .where({ article: SUBSCRIBED });
    return searchText ? whereContains(query, 'search_text', searchText) : query;
  }
}
