import type { Queued } from './runs';
import type { RecordOwner } from './sync';

export interface ReconcileOptions {
  /** A publication's key. */
  publication?: string;
  dryRun?: boolean;
  /** Converts every entry again, to find what a transform or a renderer now does differently. */
  thorough?: boolean;
}

export type DifferenceKind =
  /** The record was deleted on the PDS. */
  | 'missing'
  /** The record was edited on the PDS. */
  | 'changed'
  /** The entry changed without the plugin noticing. */
  | 'outdated'
  /** The entry has never been sent. */
  | 'unsynced'
  /** The entry is no longer live, but has a record. */
  | 'removals'
  /** The record belongs to no enabled mapping. Only a person removes it. */
  | 'orphans';

export interface Difference extends RecordOwner {
  kind: DifferenceKind;
  /** `contentType`, `documentId` and `locale` are null for a record that belongs to no entry. */
  contentType: string | null;
  documentId: string | null;
  locale: string | null;
  uri: string | null;
  label: string | null;
}

export interface Reconciliation extends Record<DifferenceKind, number>, Queued {
  /** Entries that were not compared, because they wait to be sent anyway. */
  waiting: number;
  /** The first 200 differences of each kind. */
  differences: Difference[];
}

export interface PurgeOptions {
  /**
   * `publication` or `contentType` is required. Without `contentType`, the publication's own record
   * is removed too.
   */
  publication?: string;
  contentType?: string;
  dryRun?: boolean;
}

export interface Purge extends Queued {
  /** How many documents and mappers' records are removed. */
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
  /** The records in `uris` that are orphans, and so are removed. */
  orphans: { uri: string; label: string | null }[];
  /**
   * The URIs that stay, because an entry has or would adopt their record, or because it is not the
   * publication's.
   */
  skipped: string[];
}
