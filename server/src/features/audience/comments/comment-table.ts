import map from 'lodash/map';
import type { CommentStatus } from '../../../../../shared/contracts/audience';
import type { Comment } from '../../../../../shared/contracts/comments';
import type { RowRange } from '../../../../../shared/contracts/paging';
import type { StrongRef } from '../../../../../shared/post';
import { hashKey } from '../../../convert/hash';
import { whereContains } from '../../../core/db/indexed-text';
import { inChunks, type Database, type Query } from '../../../strapi/database';
import { column, defineTable, encodeRow, type RowOf } from '../../../strapi/table';
import { HiddenCommentTable } from '../../bluesky';
import type { ArticleKey } from '../article-table';
import { RuleTable } from '../rule-table';

/** All that is kept of what a reader has written. */
export interface CommentContent extends Omit<Comment, 'replies' | 'hasMore'> {
  /** The AT-URI of the post or the comment that a reply is to. A quote has none. */
  parent: string | null;
  /** An answer names this post as the root of its thread. */
  root: StrongRef;
}

/**
 * Has the copy of each reply and quote. One that leaves the network keeps a row with its two hashes
 * and no content, so that it is neither new nor unapproved if it comes back.
 */
export const COMMENTS_TABLE = defineTable({
  name: 'atproto_comments',
  contentType: 'comment',
  columns: {
    publication: column.shortString(),
    /** The `key` of the article's row. */
    article: column.shortString(),
    /** The hash of the AT-URI of the article's post. */
    post: column.shortString(),
    /** The hash of the comment's AT-URI. */
    key: column.shortString(),
    cid: column.string(),
    kind: column.shortString<'reply' | 'quote'>(),
    content: column.json<CommentContent | null>(),
    /** The hash of the author's DID. */
    author: column.shortString().nullable(),
    searchText: column.text().nullable(),
    writtenAt: column.timestamp(),
    /** It is for this `cid` only. */
    isApproved: column.boolean(),
    /** Moderation lets it through, and all the comments above it. Only counts go by this. */
    isVisible: column.boolean(),
    /** `atproto.comment` has yet to be sent. */
    isNew: column.boolean(),
    isHiddenOnBluesky: column.boolean(),
    /** The post's threadgate has yet to follow `isHiddenOnBluesky`. A worker has read a `taken` one. */
    gateEdit: column.shortString<'queued' | 'taken'>().nullable(),
  },
  unique: { key: ['publication', 'article', 'key'] },
  indexes: {
    uri: ['key'],
    post: ['post'],
    author: ['author'],
    latest: ['publication', 'written_at'],
  },
  perPublication: { identity: ['article', 'key'] },
});

export type CommentRow = RowOf<typeof COMMENTS_TABLE> & { id: number };
/** A comment that is on the network, with what editors have decided about it. */
export type LiveComment = CommentRow & {
  content: CommentContent;
  isHidden: boolean;
  isBlocked: boolean;
};

export interface CommentQuery {
  publications: string[];
  /** These publications show only what has been approved. */
  approving: string[];
  status?: CommentStatus;
  article?: string;
  did?: string;
  searchText?: string;
}

export class CommentTable {
  constructor(private readonly db: Database) {}

  /** Lists the comments that have gone too. */
  listRows({ publication, key }: ArticleKey): Promise<CommentRow[]> {
    return this.db.select(COMMENTS_TABLE, (query) => query.where({ publication, article: key }));
  }

  /** Lists an article's comments, the oldest first. */
  listByArticle({ publication, key }: ArticleKey): Promise<LiveComment[]> {
    return this.selectLive((query) =>
      query.where({ publication, article: key }).orderBy('written_at').orderBy('id'),
    );
  }

  /** A comment has several rows if its post belongs to several articles. */
  listByKeys(publications: string[], keys: string[]): Promise<LiveComment[]> {
    return this.selectLive((query) =>
      query.whereIn('publication', publications).whereIn('key', keys).orderBy('id'),
    );
  }

  async list(filter: CommentQuery, { offset, limit }: RowRange): Promise<LiveComment[]> {
    return this.selectLive((query) =>
      this.whereMatching(query, filter)
        .orderBy('written_at', 'desc')
        .orderBy('id', 'desc')
        .offset(offset)
        .limit(limit),
    );
  }

  async count(filter: CommentQuery): Promise<number> {
    const [row] = await this.db.select<{ total: unknown }>(COMMENTS_TABLE, (query) =>
      this.whereMatching(query, filter).whereNotNull('author').count({ total: '*' }),
    );
    return Number(row?.total);
  }

  /** Builds a subquery of the visible replies, with their `article` and `happened_at`. */
  replyTimes(publication: string): Query {
    return this.db
      .subquery(COMMENTS_TABLE)
      .select('article', { happened_at: 'written_at' })
      .where({ publication, kind: 'reply', is_visible: true });
  }

  /** Lists the articles that have comments on a post, or by an author. */
  async listArticles(where: { postUri: string } | { did: string }): Promise<ArticleKey[]> {
    const condition =
      'did' in where ? { author: hashKey(where.did) } : { post: hashKey(where.postUri) };
    const rows = await this.db.select<CommentRow>(COMMENTS_TABLE, (query) =>
      query.distinct('publication', 'article').where(condition),
    );
    return rows.map(({ publication, article }) => ({ publication, key: article }));
  }

  /** Lists the replies to a post that are hidden on Bluesky, or are about to be hidden or shown there. */
  listGated(publication: string, postUri: string): Promise<CommentRow[]> {
    return this.db.select(COMMENTS_TABLE, (query) =>
      query
        .where({ publication, post: hashKey(postUri) })
        .where((any) => any.where({ is_hidden_on_bluesky: true }).orWhereNotNull('gate_edit')),
    );
  }

  async isInOtherRow({ id, key }: CommentRow): Promise<boolean> {
    const rows = await this.db.select(COMMENTS_TABLE, (query) =>
      query.select('id').where({ key }).where('id', '<', id).limit(1),
    );
    return rows.length > 0;
  }

  async insert(rows: Omit<CommentRow, 'id'>[]): Promise<void> {
    for await (const some of inChunks(rows, 50)) {
      await this.db.run(COMMENTS_TABLE, (query) =>
        query.insert(some.map((row) => encodeRow(COMMENTS_TABLE, row))),
      );
    }
  }

  /** Resolves to how many of the rows had the values in `expected`. */
  async update(
    rows: Pick<CommentRow, 'id'>[],
    changes: Partial<CommentRow>,
    expected: Partial<CommentRow> = {},
  ): Promise<number> {
    let changed = 0;
    for await (const ids of inChunks(map(rows, 'id'))) {
      const result = await this.db.run(COMMENTS_TABLE, (query) =>
        query
          .whereIn('id', ids)
          .where(encodeRow(COMMENTS_TABLE, expected))
          .update(encodeRow(COMMENTS_TABLE, changes)),
      );
      changed += Number(result);
    }
    return changed;
  }

  /** Deletes what the comments say and who wrote them. */
  async clear(rows: CommentRow[]): Promise<void> {
    const nothing = { content: null, author: null, searchText: null, gateEdit: null };
    await this.update(rows, { ...nothing, isVisible: false, isNew: false });
  }

  async deleteByArticle({ publication, key }: ArticleKey): Promise<void> {
    await this.db.run(COMMENTS_TABLE, (query) =>
      query.where({ publication, article: key }).delete(),
    );
  }

  private whereMatching(query: Query, filter: CommentQuery): Query {
    const { publications, approving, status, article, did, searchText } = filter;
    query.whereIn('publication', publications);
    if (article) query.where({ article });
    if (did) query.where({ author: hashKey(did) });
    if (searchText) whereContains(query, 'search_text', searchText);
    if (!status) return query;

    const { hidden, blocked } = this.decisionQueries();
    if (status === 'blocked') return query.whereExists(blocked);
    query.whereNotExists(blocked);
    if (status === 'hidden') return query.whereExists(hidden);
    const isPending = (all: Query) =>
      void all.whereIn('publication', approving).where({ is_approved: false });
    query.whereNotExists(hidden);
    return status === 'pending' ? query.where(isPending) : query.whereNot(isPending);
  }

  private decisionQueries() {
    const { name } = COMMENTS_TABLE;
    return {
      hidden: new HiddenCommentTable(this.db).query(`${name}.post`, `${name}.key`),
      blocked: new RuleTable(this.db).blockQuery(name),
    };
  }

  private async selectLive(narrow: (query: Query) => Query): Promise<LiveComment[]> {
    const { hidden, blocked } = this.decisionQueries();
    const rows = await this.db.select<LiveComment>(COMMENTS_TABLE, (query) =>
      narrow(query)
        .whereNotNull('author')
        .select('*', hidden.as('is_hidden'), blocked.as('is_blocked')),
    );
    return rows.map((row) => ({ ...row, isHidden: !!row.isHidden, isBlocked: !!row.isBlocked }));
  }
}
