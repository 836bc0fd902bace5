import mapValues from 'lodash/mapValues';
import type { AudienceCounts } from '../../../../shared/contracts/audience';
import { pagesByKey, ROWS_PER_STATEMENT, type Database, type Query } from '../../strapi/database';
import { column, defineTable, encodeRow, type RowOf } from '../../strapi/table';
import { DAY_MS } from './publications';

const COUNT_COLUMNS = {
  recommends: column.integer(),
  replies: column.integer(),
  quotes: column.integer(),
  likes: column.integer(),
  reposts: column.integer(),
};

export const NO_COUNTS = mapValues(COUNT_COLUMNS, () => 0);

/** Has a row for each article that has a post or a recommend. */
export const ARTICLES_TABLE = defineTable({
  name: 'atproto_audience_articles',
  contentType: 'audience-article',
  columns: {
    publication: column.shortString(),
    /** The hash of `uri`. */
    key: column.shortString(),
    /** The AT-URI of the article's document. */
    uri: column.text(),
    title: column.text().nullable(),
    path: column.text().nullable(),
    /** The article was first found to be off the site at this time. */
    goneAt: column.timestamp().nullable(),
    postUri: column.text().nullable(),
    /** It is null while the AppView does not have the post. */
    postCid: column.string().nullable(),
    /** The date of the post or of its latest comment. The older it is, the less often both are read. */
    activeAt: column.timestamp(),
    /** The copy of the comments is from a read that began at this time. */
    readAt: column.timestamp().nullable(),
    /** It is null for an article without a post. */
    dueAt: column.timestamp().nullable(),
    /** The post has yet to be read, or has more comments than could be. */
    isPartial: column.boolean(),
    ...COUNT_COLUMNS,
  },
  unique: { key: ['publication', 'key'] },
  indexes: { due: ['due_at'] },
  perPublication: { identity: ['key'] },
});

/** Has the sums for each publication, so that no visitor's request has to add them up. */
export const TOTALS_TABLE = defineTable({
  name: 'atproto_audience_totals',
  contentType: 'audience-total',
  columns: {
    publication: column.shortString(),
    subscribers: column.integer(),
    ...COUNT_COLUMNS,
    isPartial: column.boolean(),
  },
  unique: { publication: ['publication'] },
  perPublication: { identity: [] },
});

export type Article = RowOf<typeof ARTICLES_TABLE> & { id: number };
export type ArticleKey = Pick<Article, 'publication' | 'key'>;
/** `day` is the start of a day in UTC, in Unix milliseconds. */
export type DayCount = Record<'day' | 'total', number>;
type Totals = AudienceCounts & { isPartial: boolean };

export class ArticleTable {
  constructor(private readonly db: Database) {}

  async find({ publication, key }: ArticleKey): Promise<Article | undefined> {
    return (await this.select((query) => query.where({ publication, key })))[0];
  }

  findAll(publications: string[], keys: string[]): Promise<Article[]> {
    return this.select((query) => query.whereIn('publication', publications).whereIn('key', keys));
  }

  /** Without `publications`, it yields every article. */
  pages(publications?: string[]): AsyncGenerator<Article[]> {
    return pagesByKey<Article, 'id'>('id', 0, (after) => this.listAfter(after, publications));
  }

  listAfter(id: number, publications?: string[], limit = ROWS_PER_STATEMENT): Promise<Article[]> {
    return this.select((query) => {
      if (publications) query.whereIn('publication', publications);
      return query.where('id', '>', id).orderBy('id').limit(limit);
    });
  }

  listDue(publications: string[], first: 'freshest' | 'longest due', limit: number) {
    return this.select((query) => {
      query.whereIn('publication', publications).where('due_at', '<=', Date.now()).limit(limit);
      return first === 'freshest' ? query.orderBy('active_at', 'desc') : query.orderBy('due_at');
    });
  }

  listFreshest(publications: string[], limit: number): Promise<Article[]> {
    return this.select((query) =>
      query
        .whereIn('publication', publications)
        .whereNotNull('due_at')
        .orderBy('active_at', 'desc')
        .limit(limit),
    );
  }

  /** Counts the rows of `times` by the day of their `happened_at`, except those whose `article` is off the site. */
  async countByDay(publication: string, times: Query): Promise<DayCount[]> {
    const gone = this.db
      .subquery(ARTICLES_TABLE)
      .select('key')
      .where({ publication })
      .whereNotNull('gone_at');
    const start = `happened_at - happened_at % ${DAY_MS}`;
    const rows = await this.db.select<Record<keyof DayCount, unknown>>(ARTICLES_TABLE, (query) =>
      query
        .from(times.as('times'))
        .select(this.db.raw(`${start} as day`))
        .count({ total: '*' })
        .whereNotIn('article', gone)
        .groupByRaw(start),
    );
    return rows.map(({ day, total }) => ({ day: Number(day), total: Number(total) }));
  }

  listTop(publication: string, limit: number): Promise<Article[]> {
    const sum = Object.keys(COUNT_COLUMNS).join(' + ');
    return this.select((query) =>
      query
        .where({ publication, gone_at: null })
        .whereRaw(`${sum} > 0`)
        .orderByRaw(`${sum} desc, id desc`)
        .limit(limit),
    );
  }

  async insert(row: Omit<Article, 'id'>): Promise<void> {
    await this.db.run(ARTICLES_TABLE, (query) =>
      query.insert(encodeRow(ARTICLES_TABLE, row)).onConflict(['publication', 'key']).ignore(),
    );
  }

  async update({ publication, key }: ArticleKey, changes: Partial<Article>): Promise<void> {
    await this.db.run(ARTICLES_TABLE, (query) =>
      query.where({ publication, key }).update(encodeRow(ARTICLES_TABLE, changes)),
    );
  }

  /** Holds the row until the caller's transaction ends, and resolves to it as it is now. */
  async lock({ publication, key }: ArticleKey): Promise<Article | undefined> {
    const [row] = await this.select((query) => {
      query.where({ publication, key });
      return this.db.isSqlite ? query : query.forUpdate();
    });
    return row;
  }

  /** Has the post read by `time` at the latest. */
  async requestRead({ publication, key }: ArticleKey, time: number): Promise<void> {
    await this.db.run(ARTICLES_TABLE, (query) =>
      query.where({ publication, key }).where('due_at', '>', time).update({ due_at: time }),
    );
  }

  async delete({ id }: Article): Promise<void> {
    await this.db.run(ARTICLES_TABLE, (query) => query.where({ id }).delete());
  }

  async findTotals(publication: string): Promise<Totals> {
    const [row] = await this.db.select<Totals>(TOTALS_TABLE, (query) =>
      query.where({ publication }),
    );
    return row ?? { ...NO_COUNTS, subscribers: 0, isPartial: true };
  }

  /** `subscribers` is a subquery that counts them. One statement adds up, so that no older sum can overwrite a newer. */
  async updateTotals(publication: string, subscribers: Query): Promise<void> {
    const live = () => this.db.subquery(ARTICLES_TABLE).where({ publication, gone_at: null });
    const sums = mapValues(COUNT_COLUMNS, (_, name) =>
      live().select(this.db.raw(`coalesce(sum(${name}), 0)`)),
    );
    const partial = live().where({ is_partial: true }).select(this.db.raw('count(*) > 0'));
    const empty = { publication, ...NO_COUNTS, subscribers: 0, is_partial: false };
    await this.db.run(TOTALS_TABLE, (query) =>
      query.insert(empty).onConflict('publication').ignore(),
    );
    await this.db.run(TOTALS_TABLE, (query) =>
      query.where({ publication }).update({ ...sums, subscribers, is_partial: partial }),
    );
  }

  private select(narrow: (query: Query) => Query): Promise<Article[]> {
    return this.db.select(ARTICLES_TABLE, narrow);
  }
}
