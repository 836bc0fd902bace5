// The records table, and the state of entries where editors work.

import type { MappingStatus } from '../status';
import type { ResyncPlan } from '../sync';
import type { EntryHold } from './schedule';

export const RECORD_STATUSES = ['synced', 'pending', 'failed', 'absent'] as const;
export type RecordStatus = (typeof RECORD_STATUSES)[number];

export interface RecordFilter {
  search?: string;
  status?: RecordStatus | 'warned' | 'improvable';
  publication?: string;
  contentType?: string;
}

/** What writing a record of an earlier release again would do: take out hidden text, or only read better. */
export type Improvement = 'hidden-text' | 'formatting';

export interface RecordRow {
  id: number;
  publication: string;
  contentType: string;
  documentId: string;
  locale: string | null;
  /** The table is filtered by `status`. `state` is more detailed. */
  status: RecordStatus;
  state: EntryState;
  isPublic: boolean;
  improvement: Improvement | null;
  /** The record's entry, or that locale of it, no longer exists. */
  isDeleted: boolean;
  /** Why the publication's records cannot be changed just now, or null if they can. */
  obstacle: SyncBlocker | null;
  /** When the record was last processed, in ISO 8601, or null if it has not been yet. */
  settledAt: string | null;
  /** The details are null for an entry that the user may not read. */
  details: (RecordDetails & { title: string | null; path: string | null }) | null;
}

export interface RecordDetails {
  /** `uri` and `recordUrl` are null unless the record is on the network. */
  uri: string | null;
  /** The URL at which the PDS serves the record. */
  recordUrl: string | null;
  /** The entry's record in an account that the site has left. Only that account can remove it. */
  formerUri: string | null;
  /** The record should not be there. Its `state` says whether its removal is under way. */
  awaitsRemoval: boolean;
  /** It is present if the record has only the opening of a paid article. */
  isTeaser?: true;
  reason: string | null;
  warnings: string[];
}

export type RecordWrite = 'create' | 'update' | 'remove';

/** In all but `synced`, `draft` and `filtered`, an earlier version may still be public. */
export type EntryState =
  | Exclude<RecordStatus, 'absent'>
  /** The entry's record is about to be removed. */
  | 'removing'
  /** The entry is part of a run that has been paused. */
  | 'paused'
  | 'draft'
  /** The published version waits for its hold to be released. */
  | 'held'
  /** The entry's hold was cancelled, so it waits to be published again. */
  | 'withheld'
  | 'excluded'
  /** The entry was imported from a guest's article, so the guest's record stands for it. */
  | 'guest'
  /** A mapper made the entry from a record on the network, and has nothing to send for it. */
  | 'received'
  /** The mapping's filters or locales leave the entry out. */
  | 'filtered'
  /** The entry waits for a resync. */
  | 'unsent'
  /** The entry's mapping does not send. The publication's `mappingState` says why. */
  | 'off';

/** Why nothing of a publication is being sent. With `noAccess`, Strapi cannot write to its account. */
export interface SyncBlocker {
  kind: 'unconfigured' | 'paused' | 'retrying' | 'stalled' | 'settings' | 'noAccess';
  /** Only users who may see the plugin's pages get the detail. */
  detail: string | null;
}

export interface EntryRecord extends RecordDetails {
  publication: string;
  state: EntryState;
  /** The write that is queued for the record. */
  next: RecordWrite | null;
  /** For the draft of a single entry, the state that publishing it would lead to. */
  ifPublished: EntryState | null;
  /** The URL of the article's Bluesky post, which stays when the article is removed. */
  postUrl: string | null;
}

export interface EntryStatus {
  documentId: string;
  isExcluded: boolean;
  mayExclude: boolean;
  mayResync: boolean;
  /** A user who `mayExclude` the entry may also change its hold. */
  hold: EntryHold | null;
  /** It is set if the entry was imported from a guest's article. */
  guest: { publication: string; isAccepted: boolean } | null;
  /** There is one record for each of `publications`. */
  records: EntryRecord[];
}

/** A publication or a mapper that sends a content type, or still has records of its entries. */
export interface EntryPublication {
  key: string;
  name: string;
  obstacle: SyncBlocker | null;
  /** `receiving` is a mapper that only makes entries of records. */
  mappingState: MappingStatus['state'] | 'receiving';
  /** Whether its filters or locales may leave an entry out. */
  hasConditions: boolean;
  /** Whether a new article gets a Bluesky post. */
  announces: boolean;
}

export interface EntryStatuses {
  enableAutoSync: boolean;
  /** Without drafts, saving an entry publishes it. */
  hasDrafts: boolean;
  /** The list is empty if the content type is not mapped, and the entries have no records. */
  publications: EntryPublication[];
  /** Entries that the user may not read are left out. */
  entries: EntryStatus[];
}

/** The reply of `GET /entries`. Mappers are listed apart from `publications` and `records`. */
export interface EntriesReply extends EntryStatuses {
  mappers: EntryPublication[];
  entries: (EntryStatus & { mapperRecords: EntryRecord[] })[];
}

/** A dry run, as the panel and the command line show it. */
export interface ExplainedPlan extends ResyncPlan {
  /** The locales of entries that are not sent, by the reason. For one `documentId`, only `held` counts. */
  leftOut: { drafts: number; filtered: number; excluded: number; held: number };
}
