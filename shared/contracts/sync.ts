// Arguments and results of the `sync` service.

export interface SyncCounts {
  /** Entries and publications that wait to be sent. */
  pending: number;
  /** Documents and mappers' records that the PDS holds as they should be. */
  synced: number;
  /** Those that wait for a person. */
  failed: number;
}

/** `paused` waits for a person. `stalled` has work that has waited longer than `alerts.afterMinutes`. */
export type Health = 'ok' | 'stalled' | 'paused';

export interface SyncStatus extends SyncCounts {
  paused: boolean;
  health: Health;
  /** How long the oldest of what is pending has waited, paused runs aside. Zero if nothing has. */
  oldestPendingSeconds: number;
  /** Why an account is paused, why it is being retried, or why it has stalled. */
  reason?: string;
}

export interface ResyncOptions {
  /** A publication's key. */
  publication?: string;
  contentType?: string;
  documentId?: string;
  /** Compare with what the PDS holds, not with what was last sent. */
  force?: boolean;
  dryRun?: boolean;
}

/** A record is a publication's or a mapper's. Each is named by its key, and the other is null. */
export interface RecordOwner {
  publication: string | null;
  mapper: string | null;
}

export interface ResyncProblem extends RecordOwner {
  contentType: string;
  documentId: string;
  locale: string | null;
  reason: string;
}

export interface ResyncPlan {
  creates: number;
  updates: number;
  removals: number;
  unchanged: number;
  problems: number;
  /** The first hundred problems. */
  reasons: ResyncProblem[];
  /** Under the PDS's quota, as far as that is known. */
  estimatedSeconds: number;
  /** False if the plan goes by what was last known of the repo. */
  repoSearched: boolean;
}

export interface PreviewOptions {
  contentType: string;
  documentId: string;
  locale?: string;
}

export interface PreviewedRecord {
  publication: string;
  locale: string | null;
  /** Null until the entry has been published and the account's DID is known. */
  uri: string | null;
  url: string | null;
  /** Null when the mapping names no content and no text. */
  wordCount: number | null;
  /** In whole minutes. */
  readingTime: number | null;
  record: Record<string, unknown>;
}

export interface Preview {
  records: PreviewedRecord[];
  /** Sentences for an editor, among them why a record is missing from `records`. */
  warnings: string[];
}
