// Arguments and results of the `sync` service.

export interface SyncCounts {
  /** How many entries and publications wait to be sent. */
  pending: number;
  /** How many documents and mappers' records are up to date on the PDS. */
  synced: number;
  /** How many records have failed, and wait for a person to fix them. */
  failed: number;
}

/** `paused` waits for a person. `stalled` has work that has waited longer than `alerts.afterMinutes`. */
export type Health = 'ok' | 'stalled' | 'paused';

export interface SyncStatus extends SyncCounts {
  paused: boolean;
  health: Health;
  /** How long the oldest pending work has waited, not counting paused runs. Zero means none. */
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

/** A record belongs to a publication or a mapper. One field has its key, and the other is null. */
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

/** The records that have one kind of warning. */
export interface WarningGroup {
  /** It names the kind for programs, such as `shortcode`. Later releases may add kinds. */
  kind: string;
  title: string;
  /** How many records have such a warning. */
  count: number;
  /** What to do about it. */
  advice: string;
  /** The first five records. `url` is the entry's page in the admin panel. */
  examples: (Omit<ResyncProblem, 'reason'> & { message: string; url: string })[];
}

export interface ResyncPlan {
  creates: number;
  updates: number;
  removals: number;
  unchanged: number;
  problems: number;
  /** The first hundred problems. */
  reasons: ResyncProblem[];
  /** The warnings of all records, the most frequent kind first. */
  warnings: WarningGroup[];
  /** How long the writes would take under the PDS's quota, as far as that is known. */
  estimatedSeconds: number;
  /** How long until every article is there, even if its cover is still to come. */
  estimatedTextSeconds: number;
  /** The covers that wait for the limit on uploads. Each costs a second write, which `estimatedSeconds` counts. */
  lateCovers: number;
  /** It is false if the plan relies on what was last known of the repo. */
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
  /** The AT-URI is null until the entry has been published and the account's DID is known. */
  uri: string | null;
  url: string | null;
  /** The count is null when the mapping names no content and no text. */
  wordCount: number | null;
  /** The reading time is in whole minutes. */
  readingTime: number | null;
  record: Record<string, unknown>;
}

export interface Preview {
  records: PreviewedRecord[];
  /** Warnings for an editor, which include why a record is missing from `records`. */
  warnings: string[];
}
