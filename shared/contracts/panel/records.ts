// The records table, and the state of entries where editors work.

import type { EntryHold } from './schedule';

export const RECORD_STATUSES = ['synced', 'pending', 'failed', 'absent'] as const;
export type RecordStatus = (typeof RECORD_STATUSES)[number];

export interface RecordFilter {
  search?: string;
  status?: RecordStatus | 'warned';
  publication?: string;
  contentType?: string;
}

export interface RecordRow {
  id: number;
  publication: string;
  contentType: string;
  documentId: string;
  locale: string | null;
  status: RecordStatus;
  /** ISO. Null until it has been looked at. */
  settledAt: string | null;
  /** Null for an entry that the user may not read. */
  details: (RecordDetails & { title: string | null; path: string | null }) | null;
}

export interface RecordDetails {
  /** Null, like `recordUrl`, unless the record is on the network. */
  uri: string | null;
  /** Where its PDS shows it. */
  recordUrl: string | null;
  reason: string | null;
  warnings: string[];
}

export type EntryState =
  | Exclude<RecordStatus, 'absent'>
  /** Its record is about to be removed. */
  | 'removing'
  | 'draft'
  /** It is published, and waits for its hold to be released. */
  | 'held'
  /** Its hold was cancelled, so it waits to be published again. */
  | 'withheld'
  | 'excluded'
  /** It was imported from a guest, whose record it has. */
  | 'guest'
  /** The mapping's filters or locales leave it out. */
  | 'filtered'
  /** It waits for a resync. */
  | 'unsent'
  /** Its mapping has been purged, or is broken. */
  | 'off';

/** Why nothing of a publication is being sent. */
export interface Obstacle {
  kind: 'unconfigured' | 'paused' | 'retrying' | 'stalled' | 'settings';
  /** For those who may see the plugin's pages. */
  detail: string | null;
}

export interface EntryStatus {
  documentId: string;
  isExcluded: boolean;
  mayExclude: boolean;
  mayResync: boolean;
  /** Whoever `mayExclude` may change it. */
  hold: EntryHold | null;
  /** One for each of `publications`. */
  records: (RecordDetails & { publication: string; state: EntryState })[];
}

export interface EntryStatuses {
  enableAutoSync: boolean;
  /** Empty if the content type is not mapped. */
  publications: { key: string; name: string; obstacle: Obstacle | null }[];
  /** Less those that the user may not read. */
  entries: EntryStatus[];
}
