import { isValidTid } from '@atproto/syntax';
import isEqual from 'lodash/isEqual';
import keyBy from 'lodash/keyBy';
import pick from 'lodash/pick';
import { pagesByKey, ROWS_PER_STATEMENT, type Database, type Query } from '../../strapi/database';
import { encodeRow, toColumns, type RowOf } from '../../strapi/table';
import { hashPath, toSearchText } from '../db/indexed-text';
import { recordKeyAt, timeOfKey } from './record-key';
import { StateList, StateReports } from './record-reports';
import { subjectKey, subjectOf, whereSubjects, type DatedSubject, type Subject } from './subject';
import { findStates, SYNC_STATES_TABLE } from './tables';

/** What is known of one record. Its row lasts for as long as the subject does, even while there is no record. */
export type SyncState = Omit<RowOf<typeof SYNC_STATES_TABLE>, 'pathHash' | 'searchText'> & {
  id: number;
};

/** What a source knows of a slot before the slot has a record key. */
export interface Reservation
  extends
    Subject,
    Pick<SyncState, 'slot' | 'collection' | 'firstLiveAt' | 'path'>,
    Partial<Pick<SyncState, 'title' | 'firstPath'>> {
  /** The record key is made from this time. */
  keyTime: string;
}

/** What its source last said about a record. */
export type RecordNotes = Pick<
  SyncState,
  'label' | 'warnings' | 'wordCount' | 'readingTime' | 'shortenedBy' | 'teaserOf' | 'authorDids'
>;

export type Correction = Partial<
  Pick<
    SyncState,
    'cid' | 'drift' | 'digest' | 'inputDigest' | 'improvement' | 'shortenedBy' | 'postUri'
  >
>;

/** A draft that has been given its record key ahead has this as its `firstLiveAt`. */
export const NEVER_LIVE = '';

export function slotKey(slot: Subject & { slot: string }): string {
  return `${subjectKey(slot)} ${slot.slot}`;
}

/** Whether the PDS holds the record, or may hold it because a write is in flight. */
export function mayBeOnNetwork({ cid, inFlight }: SyncState): boolean {
  return !!cid || inFlight;
}

/** A record key holds its article's date. */
export function toDatedSubject(state: Subject & { rkey: string }): DatedSubject {
  return { ...subjectOf(state), date: isValidTid(state.rkey) ? timeOfKey(state.rkey) : undefined };
}

const KEY_ATTEMPTS = 8;

/** Stores the sync state of each record: its key, and what the PDS holds there. */
export class SyncRecords {
  readonly reports: StateReports;
  readonly list: StateList;

  constructor(private readonly db: Database) {
    this.reports = new StateReports(db);
    this.list = new StateList(db);
  }

  /** Reads only what tells whether a write has taken effect. A state that has been deleted is left out. */
  progressOf(ids: number[]): Promise<Pick<SyncState, 'id' | 'cid' | 'inFlight'>[]> {
    return this.db.select(SYNC_STATES_TABLE, (query) =>
      query.select('id', 'cid', 'in_flight').whereIn('id', ids),
    );
  }

  async of(subjects: Subject[]): Promise<SyncState[]> {
    return subjects.length > 0
      ? findStates(this.db, (query) => whereSubjects(query, subjects))
      : [];
  }

  atPath(publication: string, path: string): Promise<SyncState[]> {
    return findStates(this.db, (query) => query.where({ publication, path_hash: hashPath(path) }));
  }

  atKeys(publications: string[], collection: string, rkeys: string[]): Promise<SyncState[]> {
    return findStates(this.db, (query) =>
      query.whereIn('publication', publications).where({ collection }).whereIn('rkey', rkeys),
    );
  }

  /** Resolves to at most one state of a record that the scope has on the network. */
  someOnNetwork(publication: string): Promise<SyncState[]> {
    return findStates(this.db, (query) =>
      query.where({ publication }).whereNotNull('cid').limit(1),
    );
  }

  /** Whether the source has, or may have, a record of the collection on the network. */
  async hasInCollection(publication: string, source: string, collection: string): Promise<boolean> {
    const states = await findStates(this.db, (query) =>
      query
        .where({ publication, collection, source })
        .where((any) => any.whereNotNull('cid').orWhere({ in_flight: true }))
        .limit(1),
    );
    return states.length > 0;
  }

  inFlight(): Promise<SyncState[]> {
    return findStates(this.db, (query) => query.where({ in_flight: true }));
  }

  /** Yields the states of a scope's records on the network, a page at a time. */
  pages(publication: string, afterId = 0): AsyncGenerator<SyncState[]> {
    return pagesByKey<SyncState, 'id'>('id', afterId, (after) =>
      findStates(this.db, (query) =>
        query
          .where('id', '>', after)
          .where({ publication })
          .whereNotNull('cid')
          .limit(ROWS_PER_STATEMENT),
      ),
    );
  }

  /** Yields the records with that `improvement`, among the subjects that start with `prefix`, a page at a time. */
  withImprovement({ subject: prefix, ...scope }: Subject, improvement: SyncState['improvement']) {
    return pagesByKey<SyncState, 'id'>('id', 0, (after) =>
      findStates(this.db, (query) =>
        query
          .where('id', '>', after)
          .where({ ...scope, improvement })
          .where('subject', 'like', `${prefix}%`)
          .whereNotNull('cid')
          .limit(ROWS_PER_STATEMENT),
      ),
    );
  }

  /** Yields the subjects that have states and start with `prefix`, a page at a time. */
  subjectPages(source: string, publication: string, prefix: string) {
    return pagesByKey<DatedSubject, 'subject'>('subject', '', (after) =>
      this.findSubjects((query) =>
        query
          .where({ source, publication })
          .where('subject', 'like', `${prefix}%`)
          .where('subject', '>', after)
          // With the order of the index, SQLite groups only the rows of this page.
          .orderBy(['publication', 'source', 'subject'])
          .limit(ROWS_PER_STATEMENT),
      ),
    );
  }

  /** Keeps the subjects that have a state. */
  knownAmong(subjects: Subject[]): Promise<DatedSubject[]> {
    return this.findSubjects((query) => whereSubjects(query, subjects));
  }

  /** Gives each slot a record key, unless it has one, and keeps its path current. */
  async reserve(slots: Reservation[], known: SyncState[]): Promise<SyncState[]> {
    let states = keyBy(known, slotKey);

    // An insert is ignored when another process was faster, or when the new key is taken.
    for (let attempt = 0; attempt < KEY_ATTEMPTS; attempt += 1) {
      const missing = slots.filter((slot) => !states[slotKey(slot)]);
      if (missing.length === 0) break;
      await this.db.writeGivingWay(SYNC_STATES_TABLE, missing.map(toNewRow), (query, rows) =>
        query.insert(rows).onConflict().ignore(),
      );
      states = { ...states, ...keyBy(await this.of(missing), slotKey) };
    }

    for (const slot of slots) {
      const state = states[slotKey(slot)];
      if (state?.firstLiveAt === NEVER_LIVE)
        states[slotKey(slot)] = await this.setFirstLive(state, slot);
      if (state && slot.path !== state.path) await this.changePath(state, slot.path);
    }
    return Object.values(states);
  }

  /**
   * Stores the outcome of syncing, and leaves alone the columns that an editor's transaction
   * writes. Given the states as they are `stored`, it also leaves out the columns that have not
   * changed.
   */
  async save(states: SyncState[], stored?: SyncState[]): Promise<void> {
    const rows = toOutcomeRows(states, stored);
    const columns = Object.keys(rows[0] ?? {}).filter((column) => column !== 'id');
    await this.db.writeGivingWay(SYNC_STATES_TABLE, rows, (query, some) =>
      query.insert(some).onConflict('id').merge(columns),
    );
  }

  /** Stores what a search saw, unless the record has been written since `state` was read. */
  async correct(state: SyncState, changes: Correction) {
    await this.db.run(SYNC_STATES_TABLE, (query) =>
      query
        .where({ id: state.id, cid: state.cid, settled_at: state.settledAt })
        .update(toColumns(changes)),
    );
  }

  /** Notes where a publication's records are, before it moves to another account. */
  async noteFormerUris(publication: string): Promise<void> {
    await this.db.run(SYNC_STATES_TABLE, (query) =>
      query
        .where({ publication })
        .whereNotNull('cid')
        .update({ former_uri: this.db.raw('uri') }),
    );
  }

  async forgetFormerUri({ id }: SyncState): Promise<void> {
    await this.db.run(SYNC_STATES_TABLE, (query) =>
      query.where({ id }).update({ former_uri: null }),
    );
  }

  /**
   * Clears the failures of the subjects that start with `prefix`, and resolves to those that have a
   * record.
   */
  async clearFailures({ subject: prefix, ...scope }: Subject): Promise<Subject[]> {
    const failed = (query: Query) =>
      query.where({ ...scope, status: 'failed' }).where('subject', 'like', `${prefix}%`);
    const onNetwork = await this.db.select<Subject>(SYNC_STATES_TABLE, (query) =>
      failed(query).whereNotNull('cid').distinct('publication', 'source', 'subject'),
    );
    const status = this.db.raw("case when cid is null then 'absent' else 'synced' end");
    await this.db.run(SYNC_STATES_TABLE, (query) =>
      failed(query).update({ status, last_error: null }),
    );
    return onNetwork;
  }

  /** Forgets what the PDS holds, for a move to another account. The record keys stay. */
  async forgetNetwork(publication: string): Promise<void> {
    const nothing = {
      uri: null,
      cid: null,
      digest: null,
      sentCid: null,
      drift: null,
      ownedFields: null,
    };
    const row = { ...nothing, status: 'absent', inFlight: false, lastError: null, warnings: null };
    await this.db.run(SYNC_STATES_TABLE, (query) =>
      query.where({ publication }).update(toColumns(row)),
    );
  }

  /** Without a `slot`, it forgets all the subject's records. */
  async forget(subject: Subject, slot?: string): Promise<void> {
    await this.db.run(SYNC_STATES_TABLE, (query) =>
      whereSubjects(query, [subject])
        .where(slot === undefined ? {} : { slot })
        .delete(),
    );
  }

  /** Renames a slot of the subjects that start with `prefix`. Resolves to whether any had it. */
  async renameSlot({ subject: prefix, slot, ...scope }: Subject & { slot: string }, to: string) {
    const inSlot = (query: Query, name: string) =>
      query.where({ ...scope, slot: name }).where('subject', 'like', `${prefix}%`);
    const changed = await this.db.run(SYNC_STATES_TABLE, (query) => {
      // MySQL lets an update read its own table only through a derived table.
      const taken = inSlot(query.clone(), to).distinct('subject').as('taken');
      return inSlot(query, slot)
        .whereNotIn('subject', (outer) => outer.select('subject').from(taken))
        .update({ slot: to });
    });
    return Number(changed) > 0;
  }

  private async findSubjects(narrow: (query: Query) => Query): Promise<DatedSubject[]> {
    const columns = ['publication', 'source', 'subject'];
    const rows = await this.db.select<Subject & { rkey: string }>(SYNC_STATES_TABLE, (query) =>
      narrow(query).select(columns).max({ rkey: 'rkey' }).groupBy(columns),
    );
    return rows.map(toDatedSubject);
  }

  private async setFirstLive(state: SyncState, slot: Reservation): Promise<SyncState> {
    const changes = { firstLiveAt: slot.firstLiveAt, ...titleColumns(slot) };
    await this.db.run(SYNC_STATES_TABLE, (query) =>
      query.where({ id: state.id, first_live_at: NEVER_LIVE }).update(toColumns(changes)),
    );
    return { ...state, ...changes };
  }

  /**
   * Changes the path only if it is still the one that was read, so that a slow worker cannot undo
   * an editor's change.
   */
  private async changePath(state: SyncState, path: string | null): Promise<void> {
    await this.db.run(SYNC_STATES_TABLE, (query) =>
      query
        // Comparing the hash would make MySQL lock gaps in its index, and two editors would
        // deadlock.
        .where({ id: state.id, path: state.path })
        .update({ path, path_hash: hashPath(path) }),
    );
  }
}

/** Builds a subquery that has a row if a sync state has the record key in `rkeyColumn` of the outer query. */
export function stateAtKeyQuery(
  db: Database,
  place: { publication: string; collection: string },
  rkeyColumn: string,
): Query {
  return db
    .subquery(SYNC_STATES_TABLE)
    .select('id')
    .where(place)
    .whereRaw('?? = ??', [`${SYNC_STATES_TABLE.name}.rkey`, rkeyColumn]);
}

/** Builds a subquery for the `subject`, `slot` and `path` of a publication's pages that have a record. */
export function pagesOnNetworkQuery(db: Database, source: string, publication: string): Query {
  return db
    .subquery(SYNC_STATES_TABLE)
    .select('subject', 'slot', 'path')
    .where({ source, publication })
    .whereNotNull('cid')
    .whereNotNull('path');
}

// Syncing may change these properties of a state.

const OUTCOME_PROPERTIES = [
  'rkey',
  'status',
  'lastError',
  'uri',
  'cid',
  'digest',
  'ownedFields',
  'sentCid',
  'inFlight',
  'drift',
  'firstLiveAt',
  'settledAt',
  'label',
  'title',
  'warnings',
  'wordCount',
  'readingTime',
  'shortenedBy',
  'teaserOf',
  'improvement',
  'authorDids',
  'postUri',
  'inputDigest',
] as const;

function titleColumns({ title = null }: Pick<Reservation, 'title'>) {
  return { title, searchText: title && toSearchText(title) };
}

function toNewRow(slot: Reservation) {
  return toColumns({
    ...subjectOf(slot),
    ...pick(slot, 'slot', 'collection', 'firstLiveAt', 'path'),
    ...titleColumns(slot),
    firstPath: slot.firstPath ?? null,
    pathHash: hashPath(slot.path),
    rkey: recordKeyAt(slot.keyTime),
    status: 'absent',
  });
}

/** Builds the rows to store, with only the columns in which some state differs from how it is `stored`. */
function toOutcomeRows(states: SyncState[], stored?: SyncState[]): object[] {
  const properties = OUTCOME_PROPERTIES.filter((property) =>
    states.some((state, index) => !isEqual(state[property], stored?.[index]?.[property])),
  );
  if (properties.length === 0) return [];

  return states.map((state) =>
    encodeRow(SYNC_STATES_TABLE, {
      ...pick(state, 'id', ...properties),
      ...(properties.includes('title') && titleColumns(state)),
    }),
  );
}
