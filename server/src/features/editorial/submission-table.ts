import { randomBytes } from 'node:crypto';
import mapValues from 'lodash/mapValues';
import type {
  Decision,
  Submission,
  SubmissionStatus,
} from '../../../../shared/contracts/editorial';
import type { RowRange } from '../../../../shared/contracts/paging';
import { CodedError } from '../../../../shared/messages/format';
import { msg } from '../../../../shared/messages/message';
import { hashKey } from '../../convert/hash';
import { hashPath } from '../../core/db/indexed-text';
import type { Database, Query } from '../../strapi/database';
import { column, defineTable, encodeRow, toColumn, type RowOf } from '../../strapi/table';
import { articleQuery, type ArchivedArticle } from './archive-table';
import type { GuestKey } from './guest-table';

/** A version that only its writer and the editors have. Its record is among the archived files. */
export interface PrivateDraft {
  /** It is the CID of the record without the dates that publishing will set. */
  cid: string;
  title: string | null;
  path: string | null;
  /** Whether the `publishedAt` of the record is to stay when it is published. */
  keepsDate: boolean;
}

/** What goes with the editors' acceptance of a private draft. */
export interface Approval {
  by: string | null;
  notBefore: string | null;
  /** The writer's display name, which they could otherwise change between approval and publishing. */
  authorName: string | null;
  /** The writer has begun to publish the draft, as the record with this CID and this date. */
  publishing?: { cid: string; at: string };
}

/** A row holds the latest version of a guest's document, and the editors' decisions on it. */
export const SUBMISSIONS_TABLE = defineTable({
  name: 'atproto_submissions',
  contentType: 'submission',
  columns: {
    /** Counts the changes to the row, for optimistic locking. */
    revision: column.integer(),
    publication: column.shortString(),
    /** A hash of `uri`, which can be longer than a database will index. */
    key: column.shortString(),
    /** Archived versions refer to this random id, since `strapi import` changes a row's `id`. */
    archive: column.shortString(),
    did: column.string(),
    uri: column.text(),
    /** The status is null if the author has deleted the document and no version is accepted. */
    status: column.shortString<SubmissionStatus>().nullable(),

    /** The CID of the author's latest version. It is null once they have deleted the document. */
    cid: column.string().nullable(),
    /** The latest version as JSON, if it is valid. */
    record: column.text().nullable(),
    /** The document's `site`. It is null until a version has been read. */
    site: column.text().nullable(),
    title: column.text().nullable(),
    path: column.text().nullable(),
    /** Says why the latest version is invalid. */
    reason: column.message().nullable(),
    /** The time at which the check that found the latest version began. */
    seenAt: column.timestamp(),

    /** A private draft is newer than the repo's version, and goes when that one changes. */
    draft: column.json<PrivateDraft | null>(),
    /** The decision on the latest version, be that the draft or the repo's. Storage version 1 has none. */
    decision: column.shortString<Decision>().nullable(),
    note: column.text().nullable(),
    approval: column.json<Approval | null>(),
    /** The last version that editors decided on and readers do not get. The next is compared with it. */
    reviewedCid: column.string().nullable(),

    rejectedCid: column.string().nullable(),
    acceptedCid: column.string().nullable(),
    acceptedAt: column.string().nullable(),
    /** The accepted version's date. It is set only while readers get that version. */
    liveDate: column.timestamp().nullable(),
    livePath: column.text().nullable(),
    livePathHash: column.shortString().nullable(),

    entryType: column.string().nullable(),
    entryId: column.shortString().nullable(),
    entryLocale: column.shortString().nullable(),
    /** The entry's version. It is a placeholder during a write, and null after a takedown. */
    entryCid: column.string().nullable(),
    entryNote: column.message().nullable(),
    /** Until this time, some process has the lock for writing the entry. */
    busyUntil: column.timestamp(),
  },
  unique: { key: ['publication', 'key'], path: ['publication', 'live_path_hash'] },
  indexes: {
    did: ['publication', 'did'],
    entry: ['entry_id'],
    archive: ['archive'],
    live: ['publication', 'live_date'],
  },
  perPublication: { identity: ['key'] },
});

type StoredSubmission = RowOf<typeof SUBMISSIONS_TABLE> & { id: number };

/** A row is loaded without its `record`, which can have a megabyte. */
export type SubmissionRow = Omit<StoredSubmission, 'record' | 'livePathHash'>;
export type SubmissionChanges = Partial<Omit<StoredSubmission, 'livePathHash'>>;

/** A submission that readers get, with its accepted version. */
type LiveSubmission = SubmissionRow & { article: ArchivedArticle };

export interface SubmissionFilter {
  publications: string[];
  statuses?: SubmissionStatus[];
  isWaiting?: boolean;
}

const LOADED_COLUMNS = ['id', ...Object.keys(SUBMISSIONS_TABLE.columns)]
  .filter((property) => property !== 'record' && property !== 'livePathHash')
  .map((property) => toColumn(property));
const MAX_ATTEMPTS = 20;

export class SubmissionTable {
  constructor(private readonly db: Database) {}

  find(publication: string, uri: string): Promise<SubmissionRow | undefined> {
    return this.findBy({ publication, key: hashKey(uri) });
  }

  async findBy(where: Partial<Pick<SubmissionRow, 'id' | 'publication' | 'key' | 'archive'>>) {
    return (await this.select((query) => query.where(where)))[0];
  }

  /** Loads the latest version as JSON, unless it is invalid or the row has a newer one by now. */
  async readRecord({ id, cid }: SubmissionRow): Promise<string | undefined> {
    const [row] = await this.db.select<Pick<StoredSubmission, 'record'>>(
      SUBMISSIONS_TABLE,
      (query) => query.select('record').where({ id, cid }),
    );
    return row?.record ?? undefined;
  }

  listByAuthor({ publication, did }: GuestKey): Promise<SubmissionRow[]> {
    return this.select((query) => query.where({ publication, did }).orderBy('id'));
  }

  listByEntries(contentType: string, documentIds: string[]): Promise<SubmissionRow[]> {
    return this.select((query) =>
      query.where({ entry_type: contentType }).whereIn('entry_id', documentIds),
    );
  }

  /** Finds the submission whose entry has, or would have, this documentId. */
  async findById(publication: string, id: string): Promise<SubmissionRow | undefined> {
    return (
      await this.select((query) => query.where({ publication }).where('key', 'like', `${id}%`))
    )[0];
  }

  countMatching(filter: SubmissionFilter): Promise<number> {
    return this.count((query) => whereMatching(query, filter));
  }

  async list(filter: SubmissionFilter, range: RowRange) {
    const narrow = (query: Query) => whereMatching(query, filter);
    const rows = await this.select((query) => toPage(narrow(query), 'seen_at', range));
    return { rows, total: await this.count(narrow) };
  }

  /** Lists the submissions that readers get, the newest first. */
  async listLive(
    { publications, path }: { publications: string[]; path?: string },
    range: RowRange,
  ) {
    const narrow = (query: Query) => {
      if (path !== undefined) query.where({ live_path_hash: hashPath(path) });
      return query.whereIn('publication', publications).whereNotNull('live_date');
    };
    // The page is chosen first, so that no article outside it is read.
    const ids = toPage(
      narrow(this.db.subquery(SUBMISSIONS_TABLE).select('id')),
      'live_date',
      range,
    );
    const rows = await this.selectLive((query) =>
      latestFirst(query, 'live_date').whereIn('id', (page) =>
        page.select('id').from(ids.as('page')),
      ),
    );
    return { rows, total: await this.count(narrow) };
  }

  /** Finds the submissions that readers get at `path`, or as one of `entries`. */
  findLive(
    publications: string[],
    { path, entries }: { path?: string; entries: { contentType: string; documentId: string }[] },
  ): Promise<LiveSubmission[]> {
    return this.selectLive((query) =>
      query.whereIn('publication', publications).where((any) => {
        if (path !== undefined) any.where({ live_path_hash: hashPath(path) });
        for (const { contentType, documentId } of entries)
          any.orWhere((all) => all.where({ entry_type: contentType, entry_id: documentId }));
      }),
    );
  }

  async findLiveAt(publication: string, path: string): Promise<SubmissionRow | undefined> {
    const where = { publication, live_path_hash: hashPath(path) };
    return (await this.select((query) => query.where(where).whereNotNull('live_date')))[0];
  }

  listLiveAfter(publication: string, id: number): Promise<SubmissionRow[]> {
    return this.select((query) =>
      query
        .where({ publication })
        .where('id', '>', id)
        .whereNotNull('live_date')
        .orderBy('id')
        .limit(100),
    );
  }

  async listLivePathHashes(publication: string, limit: number): Promise<string[]> {
    const rows = await this.db.select<{ livePathHash: string }>(SUBMISSIONS_TABLE, (query) =>
      query
        .select('live_path_hash')
        .where({ publication })
        .whereNotNull('live_path_hash')
        .limit(limit),
    );
    return rows.map(({ livePathHash }) => livePathHash);
  }

  async countByStatus(publications: string[]): Promise<Partial<Record<SubmissionStatus, number>>> {
    const rows = await this.db.select<{ status: string; total: unknown }>(
      SUBMISSIONS_TABLE,
      (query) =>
        query
          .select('status')
          .count({ total: '*' })
          .whereIn('publication', publications)
          .whereNotNull('status')
          .groupBy('status'),
    );
    return Object.fromEntries(rows.map(({ status, total }) => [status, Number(total)]));
  }

  /** Finds or creates the row for `uri`. A new row has no status, so no list shows it yet. */
  async ensure({ publication, did }: GuestKey, uri: string): Promise<SubmissionRow> {
    const row = {
      publication,
      did,
      uri,
      key: hashKey(uri),
      revision: 0,
      seen_at: 0,
      busy_until: 0,
    };
    const archive = randomBytes(16).toString('hex');
    await this.db.run(SUBMISSIONS_TABLE, (query) =>
      query
        .insert({ ...row, archive })
        .onConflict(['publication', 'key'])
        .ignore(),
    );
    return (await this.find(publication, uri)) as SubmissionRow;
  }

  /**
   * Updates a row with optimistic locking. `getChanges` receives the row as it is now, and may
   * return nothing to leave it alone. The update applies only if the row's revision is still the
   * one that was read. If another process got there first, the row is read and `getChanges` is
   * called again. `onChanged` runs in the transaction of the update that succeeds.
   */
  async change(
    { id }: Pick<SubmissionRow, 'id'>,
    getChanges: (current: SubmissionRow) => SubmissionChanges | undefined,
    onChanged?: (after: SubmissionRow, before: SubmissionRow) => Promise<void>,
  ): Promise<SubmissionRow> {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt += 1) {
      const before = await this.findBy({ id });
      if (!before) break;
      const wanted = getChanges(before);
      if (!wanted) return before;

      const { record, ...changes } = wanted;
      const after = { ...before, ...changes, revision: before.revision + 1 };
      after.status = deriveStatus(after);
      const stored = { ...after, record, livePathHash: hashPath(after.livePath) };
      const isApplied = await this.db.transaction(async () => {
        const count = await this.db.run(SUBMISSIONS_TABLE, (query) =>
          query
            .where({ id, revision: before.revision })
            .update(encodeRow(SUBMISSIONS_TABLE, stored)),
        );
        if (Number(count) > 0) await onChanged?.(after, before);
        return Number(count) > 0;
      });
      if (isApplied) return after;
    }
    throw new CodedError(msg('editorial.keepsChanging'));
  }

  private async count(narrow: (query: Query) => Query): Promise<number> {
    const [row] = await this.db.select<{ total: unknown }>(SUBMISSIONS_TABLE, (query) =>
      narrow(query).count({ total: '*' }),
    );
    return Number(row?.total);
  }

  private async selectLive(narrow: (query: Query) => Query): Promise<LiveSubmission[]> {
    const version = { submission: 'archive', cid: 'accepted_cid' };
    const article = articleQuery(
      this.db,
      mapValues(version, (name) => `${SUBMISSIONS_TABLE.name}.${name}`),
    );
    const rows = await this.db.select<SubmissionRow & { article: string | null }>(
      SUBMISSIONS_TABLE,
      (query) => narrow(query).select(...LOADED_COLUMNS, article.as('article')),
    );
    // With this condition in the query, SQLite would walk the index of all live articles.
    return rows.flatMap((row) =>
      row.article && row.liveDate !== null
        ? { ...row, article: JSON.parse(row.article) as ArchivedArticle }
        : [],
    );
  }

  private select(narrow: (query: Query) => Query): Promise<SubmissionRow[]> {
    return this.db.select(SUBMISSIONS_TABLE, (query) => narrow(query).select(LOADED_COLUMNS));
  }
}

function whereMatching(query: Query, { publications, statuses, isWaiting }: SubmissionFilter) {
  if (statuses) query.whereIn('status', statuses);
  if (isWaiting) query.whereIn('status', ['pending', 'changed']).whereNull('decision');
  return query.whereIn('publication', publications).whereNotNull('status');
}

function latestFirst(query: Query, dateColumn: string): Query {
  return query.orderBy(dateColumn, 'desc').orderBy('id', 'desc');
}

function toPage(query: Query, dateColumn: string, { offset, limit }: RowRange): Query {
  return latestFirst(query, dateColumn).offset(offset).limit(limit);
}

/** Returns the CID of the writer's latest version, or null if they have withdrawn all. */
export function getLatestCid({ draft, cid }: SubmissionRow): string | null {
  return draft?.cid ?? cid;
}

/** Describes the latest version or, after a deletion, the last one that was decided on. */
export function getLatestVersion(row: SubmissionRow): Submission['latest'] {
  const cid = getLatestCid(row) ?? row.acceptedCid ?? row.rejectedCid ?? '';
  return { cid, decision: getDecision(row, cid), note: row.note };
}

export function getDecision(row: SubmissionRow, cid: string): Decision | null {
  if (cid === row.acceptedCid) return 'accepted';
  if (cid === getLatestCid(row) && row.decision) return row.decision;
  return cid === row.rejectedCid ? 'rejected' : null;
}

/** Gives the title, the path and the fault of the latest version. A draft is stored only if it is valid. */
export function describeLatest(row: SubmissionRow) {
  const { title, path } = row.draft ?? row;
  const draft = row.draft && { notBefore: row.approval?.notBefore ?? null };
  return { title, path, draft, reason: row.draft ? null : row.reason };
}

/** Returns the CID of the version that readers get, or null if they get none. */
export function getLiveCid({ liveDate, acceptedCid }: SubmissionRow): string | null {
  return liveDate === null ? null : acceptedCid;
}

function deriveStatus({ cid, draft, decision, acceptedCid, rejectedCid, reason }: SubmissionRow) {
  if (draft && decision === 'rejected') return acceptedCid ? 'accepted' : 'rejected';
  if (draft) return acceptedCid ? 'changed' : 'pending';
  if (!cid) return acceptedCid ? 'orphaned' : null;
  if (acceptedCid) return [acceptedCid, rejectedCid].includes(cid) ? 'accepted' : 'changed';
  if (cid === rejectedCid) return 'rejected';
  return reason ? 'invalid' : 'pending';
}
