import chunk from 'lodash/chunk';
import groupBy from 'lodash/groupBy';
import map from 'lodash/map';
import uniqBy from 'lodash/uniqBy';
import { toOffsetAndLimit, type Paging } from '../../../../shared/contracts/paging';
import type { Redirect } from '../../../../shared/contracts/lookup';
import { hashPath } from '../../core/db/indexed-text';
import { pagesOnNetworkQuery } from '../../core/sync/records';
import type { Subject } from '../../core/sync/subject';
import { ROWS_PER_STATEMENT, type Database, type Query } from '../../strapi/database';
import { column, defineTable, encodeRow, type RowOf } from '../../strapi/table';
import { DOCUMENT_SOURCE } from './bindings';

export const REDIRECTS_TABLE = defineTable({
  name: 'atproto_redirects',
  contentType: 'redirect',
  columns: {
    publication: column.shortString(),
    path: column.text(),
    pathHash: column.shortString(),
    subject: column.string(),
    slot: column.shortString(),
  },
  unique: { path: ['publication', 'path_hash'] },
  perPublication: { identity: ['path_hash'] },
  onTransfer: (row) => row,
});

export type FormerPath = Omit<RowOf<typeof REDIRECTS_TABLE>, 'pathHash'>;

/** A page that is no entry's has no subject and no slot. */
type TakenPath = Pick<FormerPath, 'path'> & Partial<Pick<FormerPath, 'subject' | 'slot'>>;

/**
 * Stores the paths that articles used to have. A row names its article and no target, which is read
 * from the article's sync state. So a redirect always leads straight to the current path, and can
 * form neither a chain nor a loop.
 */
export class RedirectTable {
  constructor(private readonly db: Database) {}

  /** A path belongs to the article that has had it last. */
  async add(paths: FormerPath[]): Promise<void> {
    const rows = uniqBy(
      paths.map((item) => encodeRow(REDIRECTS_TABLE, { ...item, pathHash: hashPath(item.path) })),
      'path_hash',
    );
    await this.db.writeGivingWay(REDIRECTS_TABLE, rows, (query, some) =>
      query
        .insert(some)
        .onConflict(['publication', 'path_hash'])
        .merge(['path', 'subject', 'slot']),
    );
  }

  /**
   * Ends the redirects from paths that other pages have taken. An article's own redirect stays, since
   * the worker may report a path that an editor has just left, and `list` hides it while the path is
   * in use. Rows are deleted by id, so that MySQL locks no gap in an editor's transaction.
   */
  async removeTaken(publication: string, taken: TakenPath[]): Promise<void> {
    for (const some of chunk(taken, ROWS_PER_STATEMENT)) {
      const takers = groupBy(some, ({ path }) => hashPath(path));
      const rows = await this.db.select<RowOf<typeof REDIRECTS_TABLE> & { id: number }>(
        REDIRECTS_TABLE,
        (query) =>
          query
            .select('id', 'subject', 'slot', { pathHash: 'path_hash' })
            .where({ publication })
            .whereIn('path_hash', Object.keys(takers)),
      );
      const ended = rows.filter(({ pathHash, subject, slot }) =>
        takers[pathHash]?.some((taker) => taker.subject !== subject || taker.slot !== slot),
      );
      if (ended.length === 0) continue;
      await this.db.run(REDIRECTS_TABLE, (query) => query.whereIn('id', map(ended, 'id')).delete());
    }
  }

  async renameSlot({ publication, subject: prefix, slot }: Subject & { slot: string }, to: string) {
    await this.db.run(REDIRECTS_TABLE, (query) =>
      query
        .where({ publication, slot })
        .where('subject', 'like', `${prefix}%`)
        .update({ slot: to }),
    );
  }

  /** Lists the redirects to articles that are on the network, the oldest first. */
  async list(publication: string, { path, ...paging }: Paging & { path?: string }) {
    const pages = () => pagesOnNetworkQuery(this.db, DOCUMENT_SOURCE, publication);
    const own = (name: string) => `${REDIRECTS_TABLE.name}.${name}`;
    const narrow = (query: Query) => {
      if (path !== undefined) query.where(own('path_hash'), hashPath(path));
      return query
        .join(pages().as('target'), {
          'target.subject': own('subject'),
          'target.slot': own('slot'),
        })
        .where(own('publication'), publication)
        .whereNotExists(pages().whereRaw('path_hash = ??', [own('path_hash')]));
    };

    const { offset, limit } = toOffsetAndLimit(paging);
    const results = await this.db.select<Redirect>(REDIRECTS_TABLE, (query) =>
      narrow(query)
        .select({ from: own('path'), to: 'target.path' })
        .orderBy(own('id'))
        .offset(offset)
        .limit(limit),
    );
    const [row] = await this.db.select<{ total: unknown }>(REDIRECTS_TABLE, (query) =>
      narrow(query).count({ total: '*' }),
    );
    return { results, total: Number(row?.total) };
  }
}
