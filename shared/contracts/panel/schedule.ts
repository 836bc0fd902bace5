// The Schedule page, and an entry's hold where editors work.

import type { HeldWrite, Occurrence, Recurrence } from '../schedule';

export interface ScheduleSummary {
  publications: { key: string; name: string }[];
  /** Held writes that have failed. */
  failed: number;
  /** A record can be anything in the repo, so it also takes the permission to change settings. */
  mayHoldRecords: boolean;
}

export type HoldRow = HeldWrite & {
  /** Of an entry that the user may read. */
  title: string | null;
  mayChange: boolean;
};

/** `phrase` is English, a date, or an RFC 5545 rule. */
export type TimingQuery = { phrase: string; timezone: string } | Recurrence;

export type TimingPreview =
  | { at: string; recurrence?: undefined }
  | { at?: undefined; recurrence: Required<Recurrence>; description: string; next: Occurrence[] };

/** One that has not been released yet. */
export type EntryHold = Pick<HeldWrite, 'id' | 'publication' | 'at' | 'trigger'>;

export interface EntryId {
  contentType: string;
  documentId: string;
}
