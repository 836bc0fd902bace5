export type RunKind = 'backfill' | 'reconcile' | 'purge';
export type RunState = 'running' | 'paused' | 'done' | 'cancelled';

/** Bulk work, and how far it has come. */
export interface Run {
  id: number;
  kind: RunKind;
  state: RunState;
  /** In entries, each with all its locales. */
  total: number;
  /** Those that are sent, failed or skipped. */
  done: number;
  /** Written or removed. Like the next two, it is null for a run that version 0.1 started. */
  sent: number | null;
  failed: number | null;
  /** Nothing was written: they were up to date, held, or no longer mapped. */
  skipped: number | null;
  /** A cancel dropped them. */
  cancelled: number;
  startedAt: string;
  endedAt: string | null;
  /** An estimate. Null unless it is running. */
  secondsLeft: number | null;
  /** When the PDS's quota lets it go on, if it is waiting for that. */
  waitingUntil: string | null;
}

export interface RunOptions {
  /** A run's id. Without one, every run that has not ended. */
  run?: number;
}

export interface Queued {
  queued: number;
  /** The id of the run that follows the work, if there is one. */
  run: number | null;
}
