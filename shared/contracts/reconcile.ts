import type { Queued } from './runs';
import type { RecordOwner } from './sync';

export interface ReconcileOptions {
  /** A publication's key. */
  publication?: string;
  dryRun?: boolean;
}

export type DifferenceKind =
  /** The record was deleted on the PDS. */
  | 'missing'
  /** The record was edited on the PDS. */
  | 'changed'
  /** The entry changed without our knowing. */
  | 'outdated'
  /** The entry has never been sent. */
  | 'unsynced'
  /** The entry is no longer live, but has a record. */
  | 'removals'
  /** The record belongs to no enabled mapping. Only a person removes it. */
  | 'orphans';

export interface Difference extends RecordOwner {
  kind: DifferenceKind;
  /** Null, like the next two, for a publication's own record and for a record of no entry. */
  contentType: string | null;
  documentId: string | null;
  locale: string | null;
  uri: string | null;
  label: string | null;
}

export interface Reconciliation extends Record<DifferenceKind, number>, Queued {
  /** Entries that were not compared, because they wait to be sent anyway. */
  waiting: number;
  /** The first 200 of each kind. */
  differences: Difference[];
}

export interface PurgeOptions {
  /** At least one of these two is needed. Without `contentType`, the publication's own record goes too. */
  publication?: string;
  contentType?: string;
  dryRun?: boolean;
}

export interface Purge extends Queued {
  /** Documents, and mappers' records. */
  removals: number;
  /** Documents of the publication that stay, because no entry is known to have made them. */
  unknown: number;
}

export interface RemoveOrphansOptions {
  /** A publication's key. It may be left out if there is only one. */
  publication?: string;
  /** The records' AT-URIs, as a reconciliation lists them. */
  uris: string[];
  dryRun?: boolean;
}

export interface OrphanRemoval extends Queued {
  removals: number;
  /** Those of `uris` that are orphans, and so are removed. */
  orphans: { uri: string; label: string | null }[];
  /** The others, which stay: an entry has them or would adopt them, or they are not the publication's. */
  skipped: string[];
}
