import pick from 'lodash/pick';
import type { Improvement } from '../../../../shared/contracts/panel/records';
import type { RunKind, RunState } from '../../../../shared/contracts/runs';
import type { Verification } from '../../../../shared/contracts/status';
import type { StreamStatus } from '../../../../shared/contracts/stream';
import { verbatim, type Message } from '../../../../shared/messages/message';
import type { PublicationSettings } from '../../../../shared/settings/schema';
import type { Database, Query } from '../../strapi/database';
import { column, defineTable } from '../../strapi/table';
import { LEASE_COLUMNS } from '../db/leases';
import type { SyncState } from './records';
import type { RunScope } from './runs';
import { Priority } from './subject';

const SUBJECT_COLUMNS = {
  source: column.shortString(),
  /** Despite its name, this is the key of any scope. */
  publication: column.shortString(),
  subject: column.string(),
};

export const RUNS_TABLE = defineTable({
  name: 'atproto_runs',
  contentType: 'run',
  columns: {
    kind: column.shortString<RunKind>(),
    state: column.shortString<RunState>(),
    scopes: column.json<RunScope[]>(),
    total: column.integer(),
    /** This much was done when the run was last resumed. */
    doneBefore: column.integer(),
    /** The three outcomes are null in a run that release 0.1.0 has started. */
    sent: column.integer().nullable(),
    failed: column.integer().nullable(),
    skipped: column.integer().nullable(),
    /** The form that has started the run sent this key. */
    idempotencyKey: column.shortString().nullable(),
    /** It is false while the run's marks are still being written. */
    isQueued: column.boolean(),
    startedAt: column.timestamp(),
    /** The run was last added to or resumed at this time, and its speed is measured from then. */
    touchedAt: column.timestamp(),
    endedAt: column.timestamp().nullable(),
  },
});

export const MARKS_TABLE = defineTable({
  name: 'atproto_marks',
  contentType: 'mark',
  columns: {
    ...SUBJECT_COLUMNS,
    priority: column.integer(),
    /** It orders the marks of one priority. It is the time from an article's date to the year 10000, or zero. */
    sortKey: column.timestamp(),
    /** If set, the worker reads the record from the PDS instead of trusting the sync state. */
    force: column.boolean(),
    /** Zero means at once, whatever the instances' clocks say. */
    dueAt: column.timestamp(),
    /** This is when the mark first fell due, and a retry keeps it. An instance of release 0.1.0 leaves it empty. */
    queuedAt: column.timestamp().nullable(),
    /** Sending has failed this many times. */
    attempts: column.integer(),
    /** The subject may be sent in a batch of at most this many subjects. */
    maxBatch: column.integer(),
    run: column.integer().nullable(),
  },
  indexes: {
    subject: ['publication', 'source', 'subject'],
    next: ['attempts', 'priority', 'sort_key', 'id', 'due_at'],
    run: ['run'],
    age: ['priority', 'queued_at'],
  },
  perPublication: { isQueue: true },
  // Transferred marks become bulk work, so that their removals count towards the guard on mass removals.
  onTransfer: (row, sources) =>
    !row.run &&
    sources.withTransferredMarks.includes(row.source) && {
      ...row,
      priority: Priority.backfill,
      queuedAt: Date.now(),
    },
});

export const SYNC_STATES_TABLE = defineTable({
  name: 'atproto_sync_states',
  contentType: 'sync-state',
  columns: {
    ...SUBJECT_COLUMNS,
    /** This tells a subject's records apart. For an entry it is the locale. */
    slot: column.shortString(),
    collection: column.string(),
    rkey: column.string(),
    firstLiveAt: column.string(),
    /** The site shows the record at this path. */
    path: column.text().nullable(),
    pathHash: column.shortString().nullable(),
    /** This was the path before the first change that we saw, so another tool's record would be there. */
    firstPath: column.text().nullable(),
    /** It is set if a search of the repo has found that the key does not hold what this state says. */
    drift: column.shortString<'changed' | 'missing'>().nullable(),
    status: column.shortString<'absent' | 'pending' | 'synced' | 'failed'>(),
    lastError: column.message().nullable(),
    /** It is null until the key has been used on the network. */
    uri: column.text().nullable(),
    /** This is the record in an account that the site has left, which we can no longer change or remove. */
    formerUri: column.text().nullable(),
    /** This is the CID of the whole record, as the PDS was last known to hold it. */
    cid: column.string().nullable(),
    /** This hash of only our own fields tells, without asking the PDS, whether they have changed. */
    digest: column.string().nullable(),
    ownedFields: column.custom<string[]>({
      decode: (stored) => (stored ? (stored as string).split(' ') : []),
      encode: (fields) => fields.join(' '),
    }),
    sentCid: column.string().nullable(),
    /** It is set before a write is sent. While it is, only the PDS knows what the key holds. */
    inFlight: column.boolean(),
    /** The outcome of a round was last stored at this time. */
    settledAt: column.timestamp().nullable(),
    /** Messages call the record by this name. */
    label: column.text().nullable(),
    /** People search by the title, which stays after the record has gone. */
    title: column.text().nullable(),
    searchText: column.text().nullable(),
    warnings: column.custom<Message[]>({
      // Storage version 1 has a list of English texts.
      decode: (stored) =>
        (JSON.parse((stored as string | null) ?? '[]') as (Message | string)[]).map((item) =>
          typeof item === 'string' ? verbatim(item) : item,
        ),
      encode: (warnings) => (warnings.length > 0 ? JSON.stringify(warnings) : null),
    }),
    wordCount: column.integer().nullable(),
    readingTime: column.integer().nullable(),
    /** This JSON has the values by which a transform has held some of the text back. */
    shortenedBy: column.text().nullable(),
    /** While the record has only the opening of a paid text, this is the version of its entry. */
    teaserOf: column.shortString().nullable(),
    /**
     * This says what rewriting a record of an earlier release would gain, and is null until that has
     * been looked at. While there is a gain, `digest` is that of the record as it would be rewritten.
     */
    improvement: column.shortString<Improvement | 'none'>().nullable(),
    /** The DIDs of the record's contributors are joined by spaces. */
    authorDids: column.text().nullable(),
    /** The record names this post in its `bskyPostRef`, whichever app has put that there. */
    postUri: column.text().nullable(),
    /** This hash of all that the record was made from lets a reconciliation skip the conversion. See `input-digest.ts`. */
    inputDigest: column.shortString().nullable(),
  },
  unique: {
    slot: ['publication', 'source', 'subject', 'slot'],
    rkey: ['publication', 'collection', 'rkey'],
  },
  indexes: {
    path: ['path_hash'],
    status: ['source', 'status', 'publication'],
    latest: ['source', 'settled_at', 'id', 'status'],
  },
  perPublication: { identity: ['source', 'subject', 'slot'] },
  // What the source of a transfer knows of the network may be about another account, or out of date.
  onTransfer: (row, sources) =>
    sources.ofEntries.includes(row.source) && {
      ...pick(row, 'source', 'publication', 'subject', 'slot', 'collection', 'rkey', 'firstLiveAt'),
      ...pick(
        row,
        'path',
        'pathHash',
        'firstPath',
        'title',
        'searchText',
        'shortenedBy',
        'teaserOf',
      ),
      status: 'absent',
    },
});

export const SCOPE_CONFIGS_TABLE = defineTable({
  name: 'atproto_publication_configs',
  contentType: 'publication-config',
  columns: {
    key: column.shortString(),
    /** A publication's settings as they were last applied tell what has changed since. */
    settings: column.json<PublicationSettings>().nullable(),
    /** The publication had this URL when the repo was last searched for its records. */
    searchedUrl: column.text().nullable(),
    /** A backfill has been through these content types. */
    backfilled: column.json<string[]>(() => []),
    /** These content types stay off the network until a resync. */
    purged: column.json<string[]>(() => []),
    /** Each token stands for something that a person has agreed to, which then raises no guard. */
    confirmed: column.json<string[]>(() => []),
    /** An instance that has not been restarted yet still files its marks under one of these. */
    formerKeys: column.json<string[]>(() => []),
    reconciledAt: column.timestamp().nullable(),
    /** This is the last check of the site, and what it covered. Release 0.1.0 stored only the `url` of that. */
    verification: column
      .json<Verification & { url: string; uri?: string | null; paths?: Record<string, string> }>()
      .nullable(),
    /** The publication's own collections are under this namespace, which is fixed once one has a record. */
    authority: column.string().nullable(),
    /** For a standalone scope this stands in for `settings`, and for a publication it is the signing key. */
    fingerprint: column.shortString().nullable(),
  },
  unique: { key: ['key'] },
});

export const STREAMS_TABLE = defineTable({
  name: 'atproto_streams',
  contentType: 'stream',
  columns: {
    name: column.shortString(),
    ...LEASE_COLUMNS,
    url: column.text(),
    /** This is the cursor. The features have been told of everything before it. */
    position: column.shortString().nullable(),
    positionAt: column.timestamp().nullable(),
    state: column.shortString<StreamStatus['state']>(),
    reason: column.message().nullable(),
  },
  unique: { name: ['name'] },
});

export const EXCLUSIONS_TABLE = defineTable({
  name: 'atproto_exclusions',
  contentType: 'exclusion',
  columns: { contentType: column.string(), entry: column.string() },
  unique: { entry: ['content_type', 'entry'] },
  onTransfer: (row) => row,
});

export function findStates(db: Database, narrow: (query: Query) => Query): Promise<SyncState[]> {
  return db.select<SyncState>(SYNC_STATES_TABLE, (query) => narrow(query).orderBy('id'));
}
