import type {
  Improvement,
  RecordFilter,
  RecordStatus,
} from '../../../../shared/contracts/panel/records';
import type { RowRange } from '../../../../shared/contracts/paging';
import type { Database, Query } from '../../strapi/database';
import { toSearchText, whereContains } from '../db/indexed-text';
import { whereUnsent } from './outbox';
import type { SyncState } from './records';
import { Priority, type Subject } from './subject';
import { findStates, MARKS_TABLE, SYNC_STATES_TABLE } from './tables';

/** Counts and samples the sync states, for reports and the panel. */
export class StateReports {
  constructor(private readonly db: Database) {}

  /**
   * A record that a search has found changed does not count as synced, nor one that a person is
   * retrying as failed.
   */
  count(source: string, publication: string, status: SyncState['status']): Promise<number> {
    return this.countUnder({ source, publication, subject: '' }, (all) => {
      all.where({ status });
      if (status === 'synced') all.whereNull('drift');
      if (status === 'failed') all.whereNotExists(directMarksOfState(this.db));
    });
  }

  /** Counts the failed records whose earlier version is on the network. */
  countFailedButPublic(source: string, publication: string): Promise<number> {
    return this.countUnder({ source, publication, subject: '' }, (all) =>
      all
        .where({ status: 'failed' })
        .whereNotNull('cid')
        .whereNotExists(directMarksOfState(this.db)),
    );
  }

  /** Counts the records on the network by their `improvement`, among the subjects that start with `prefix`. */
  async improvements({
    subject: prefix,
    ...scope
  }: Subject): Promise<Partial<Record<Improvement, number>>> {
    const rows = await this.db.select<{ improvement: string; total: unknown }>(
      SYNC_STATES_TABLE,
      (query) =>
        whereImprovable(query.where(scope).where('subject', 'like', `${prefix}%`))
          .select('improvement')
          .groupBy('improvement')
          .count({ total: '*' }),
    );
    return Object.fromEntries(rows.map(({ improvement, total }) => [improvement, Number(total)]));
  }

  latestFailures(source: string, publications: string[], limit: number): Promise<SyncState[]> {
    return findStates(this.db, (query) =>
      query
        .where({ source, status: 'failed' })
        .whereIn('publication', publications)
        .orderBy('settled_at', 'desc')
        .limit(limit),
    );
  }

  /**
   * Lists the AT-URIs of the records, under any key but `except`, whose removal has failed or is
   * waiting.
   */
  async stuckRemovals(source: string, except: string[], limit: number): Promise<string[]> {
    const states = await findStates(this.db, (query) =>
      query
        .where({ source })
        .whereNotIn('publication', except)
        .whereNotNull('cid')
        .where((any) => any.where({ status: 'failed' }).orWhereExists(directMarksOfState(this.db)))
        .limit(limit),
    );
    return states.flatMap(({ uri }) => uri ?? []);
  }

  latestWarned(publications: string[], limit: number): Promise<SyncState[]> {
    return findStates(this.db, (query) =>
      query
        .whereNotNull('warnings')
        .whereIn('publication', publications)
        .orderBy('settled_at', 'desc')
        .limit(limit),
    );
  }

  /** Lists the records on the network that have a path, the last written first. */
  latestPages(source: string, publication: string, limit: number): Promise<SyncState[]> {
    return findStates(this.db, (query) =>
      query
        .where({ source, status: 'synced', publication })
        .whereNotNull('path')
        .orderBy('settled_at', 'desc')
        .limit(limit),
    );
  }

  /**
   * Lists the records on the network that share their path with another, for the first `limit` such
   * paths.
   */
  async sharingPaths(publication: string, limit: number): Promise<SyncState[]> {
    const isLive = (query: Query) => query.where({ publication }).whereNotNull('cid');
    const shared = await this.db.select<{ pathHash: string }>(SYNC_STATES_TABLE, (query) =>
      isLive(query)
        .select('path_hash')
        .whereNotNull('path_hash')
        .groupBy('path_hash')
        .havingRaw('count(*) > 1')
        .orderBy('path_hash')
        .limit(limit),
    );
    const hashes = shared.map(({ pathHash }) => pathHash);
    return findStates(this.db, (query) => isLive(query).whereIn('path_hash', hashes));
  }

  /** Counts the records that the PDS holds or may hold, among the subjects that start with `prefix`. */
  onNetwork(source: string, publication: string, prefix = ''): Promise<number> {
    return this.countUnder({ source, publication, subject: prefix }, (any) =>
      any.whereNotNull('cid').orWhere({ in_flight: true }),
    );
  }

  /**
   * Counts only the records that the PDS was last seen to hold, among the subjects that start with
   * `prefix`.
   */
  surelyOnNetwork(source: string, publication: string, prefix: string): Promise<number> {
    return this.countUnder({ source, publication, subject: prefix }, (all) =>
      all
        .whereNotNull('cid')
        .where((any) => any.whereNull('drift').orWhereNot({ drift: 'missing' })),
    );
  }

  /**
   * Lists the distinct parts before the slash in a source's subjects. For entries, those are the
   * content types.
   */
  async prefixes(
    source: string,
    publication: string,
    only?: Pick<SyncState, 'status'>,
  ): Promise<string[]> {
    const found: string[] = [];
    for (;;) {
      const [row] = await this.db.select<{ subject: string }>(SYNC_STATES_TABLE, (query) => {
        query
          .select('subject')
          .where({ source, publication, ...only })
          .limit(1);
        for (const prefix of found) query.whereNot('subject', 'like', `${prefix}/%`);
        return query;
      });
      if (!row) return found;
      found.push(row.subject.slice(0, row.subject.indexOf('/')));
    }
  }

  private async countUnder(
    { subject: prefix, ...scope }: Subject,
    narrow: (query: Query) => unknown,
  ) {
    const [row] = await this.db.select<{ total: unknown }>(SYNC_STATES_TABLE, (query) => {
      if (prefix) query.where('subject', 'like', `${prefix}%`);
      return query.where(scope).where(narrow).count({ total: '*' });
    });
    return Number(row?.total);
  }
}

export interface StateFilter extends Pick<RecordFilter, 'status' | 'publication'> {
  source: string;
  /** The subject must start with this. */
  prefix?: string;
  /** A state must match at least one of these. */
  search?: { title: string; path: string; rkey: string };
  /**
   * If this is set, a state with no record, failure or mark is listed only while its entry is in
   * one of these tables.
   */
  absentIn?: { prefix: string; table: string }[];
  /** If this is set, the subject must have one of these prefixes, and its slot one of that prefix's locales. */
  visible?: { prefix: string; locales?: string[] }[];
}

/** These fields are enough to tell whose sync state it is. */
export type StateHead = Subject & Pick<SyncState, 'id' | 'slot'>;

/**
 * Lists sync states for the panel's tables, the latest first. A subject that has a mark counts as
 * pending.
 */
export class StateList {
  constructor(private readonly db: Database) {}

  /** The states that have never been settled come first. No index gives that order in every database, so they are read apart. */
  async page(filter: StateFilter, { offset, limit }: RowRange) {
    const [row] = await this.db.select<Record<'total' | 'settled', unknown>>(
      SYNC_STATES_TABLE,
      (query) => this.narrow(query, filter).count({ total: '*' }).count({ settled: 'settled_at' }),
    );
    const total = Number(row?.total);
    const unsettled = total - Number(row?.settled);
    if (offset >= total) return { heads: [], total };
    if (filter.status === 'improvable')
      return {
        heads: await this.heads(filter, (query) => query.offset(offset).limit(limit)),
        total,
      };

    const read = (from: number, count: number, narrow: (query: Query) => Query) =>
      count > 0 ? this.findHeads(filter, (query) => narrow(query).offset(from).limit(count)) : [];
    const first = await read(offset, Math.min(limit, unsettled - offset), (query) =>
      query.whereNull('settled_at'),
    );
    const rest = await read(Math.max(0, offset - unsettled), limit - first.length, (query) =>
      query.whereNotNull('settled_at').orderBy('settled_at', 'desc'),
    );
    return { heads: [...first, ...rest], total };
  }

  heads(filter: StateFilter, narrow = (query: Query) => query): Promise<StateHead[]> {
    return this.findHeads(filter, (query) => {
      if (filter.status === 'improvable') query.orderByRaw("improvement = 'hidden-text' desc");
      return narrow(query).orderByRaw('settled_at is null desc, settled_at desc');
    });
  }

  /** Loads the states in the order of `ids`. */
  async withIds(ids: number[]): Promise<SyncState[]> {
    const states = await findStates(this.db, (query) => query.whereIn('id', ids));
    return ids.flatMap((id) => states.find((state) => state.id === id) ?? []);
  }

  private findHeads(filter: StateFilter, order: (query: Query) => Query): Promise<StateHead[]> {
    return this.db.select<StateHead>(SYNC_STATES_TABLE, (query) =>
      order(this.narrow(query, filter))
        .select('id', 'source', 'publication', 'subject', 'slot')
        .orderBy('id', 'desc'),
    );
  }

  private narrow(query: Query, filter: StateFilter) {
    const { source, publication, prefix, status, search, absentIn, visible } = filter;
    query.where({ source, ...(publication && { publication }) });
    if (prefix) query.where('subject', 'like', `${prefix}%`);
    if (status === 'warned') query.whereNotNull('warnings');
    else if (status === 'improvable') whereImprovable(query);
    else if (status) this.whereStatus(query, status);
    if (absentIn) this.whereMeaningful(query, absentIn);
    if (search) whereMatches(query, search);
    return visible ? whereVisible(query, visible) : query;
  }

  private whereStatus(query: Query, status: RecordStatus): void {
    const [marks, direct] = [unsentMarksOfState(this.db), directMarksOfState(this.db)];
    if (status !== 'pending') {
      query.where({ status }).whereNotExists(status === 'failed' ? direct : marks);
      return;
    }
    marks.where((any) =>
      any
        .where('priority', '<=', Priority.live)
        .orWhereNot(`${SYNC_STATES_TABLE.name}.status`, 'failed'),
    );
    query.where((any) => any.where({ status }).orWhereExists(marks));
  }

  private whereMeaningful(query: Query, tables: NonNullable<StateFilter['absentIn']>): void {
    query.where((any) => {
      any.whereNot({ status: 'absent' }).orWhereNotNull('former_uri');
      any.orWhereExists(unsentMarksOfState(this.db));
      for (const { prefix, table } of tables) {
        const entry = this.db
          .subquery(`${table} as e`)
          .select('e.id')
          .whereRaw(`e.document_id = substr(??, ${prefix.length + 1})`, [
            `${SYNC_STATES_TABLE.name}.subject`,
          ]);
        any.orWhere((all) => all.where('subject', 'like', `${prefix}%`).whereExists(entry));
      }
    });
  }
}

function whereMatches(query: Query, search: NonNullable<StateFilter['search']>): Query {
  return query.where((any) => {
    any.where((one) => whereContains(one, 'search_text', toSearchText(search.title)));
    any.orWhere((one) => whereContains(one, 'path', search.path));
    any.orWhere({ rkey: search.rkey });
  });
}

function whereVisible(query: Query, visible: NonNullable<StateFilter['visible']>): Query {
  return query.where((any) => {
    any.whereRaw('false');
    for (const { prefix, locales } of visible) {
      any.orWhere((all) => {
        all.where('subject', 'like', `${prefix}%`);
        if (locales) all.whereIn('slot', ['', ...locales]);
      });
    }
  });
}

function whereImprovable(query: Query): Query {
  return query.whereIn('improvement', ['hidden-text', 'formatting']).whereNotNull('cid');
}

/**
 * Builds a subquery for the marks by which a person has asked for a state's subject. A run's marks
 * do not count.
 */
function directMarksOfState(db: Database): Query {
  return unsentMarksOfState(db).where('priority', '<=', Priority.live);
}

/** Builds a subquery for the unsent marks of the sync state in the outer query. */
export function unsentMarksOfState(db: Database): Query {
  const marks = whereUnsent(db.subquery(MARKS_TABLE).select('id'));
  for (const column of ['publication', 'source', 'subject']) {
    marks.whereRaw('?? = ??', [
      `${MARKS_TABLE.name}.${column}`,
      `${SYNC_STATES_TABLE.name}.${column}`,
    ]);
  }
  return marks;
}
