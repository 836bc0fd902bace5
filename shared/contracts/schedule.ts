// The `schedule` service and its routes.

export const HOLD_KINDS = ['entry', 'post', 'record'] as const;
export type HoldKind = (typeof HOLD_KINDS)[number];

export const HOLD_STATUSES = [
  /** It waits to be released by hand. */
  'draft',
  /** It waits for its time or its webhook. */
  'scheduled',
  'publishing',
  'published',
  'failed',
  'cancelled',
] as const;
export type HoldStatus = (typeof HOLD_STATUSES)[number];

/** With neither `at` nor `trigger`, a write is held until it is released by hand. */
export interface Timing {
  at?: string | Date | null;
  /** For an `at` that names no offset. UTC unless given. */
  timezone?: string;
  trigger?: 'webhook' | null;
}

export interface PostContent {
  text: string;
  /** The site's default locale unless given. */
  langs?: string[];
}

export interface RecordContent {
  /** `{ $blob: name }` anywhere in it stands for one of `blobs`. */
  record?: Record<string, unknown>;
  /** `data` is bytes, or base64. */
  blobs?: Record<string, { data: Uint8Array | string; mimeType: string }>;
}

export type RecordAction = 'create' | 'put' | 'delete';

/** `publication` may be left out if there is only one. An entry is then held everywhere. */
export type HoldOptions = Timing & { publication?: string } & (
    | { kind: 'entry'; contentType: string; documentId: string }
    | ({ kind: 'post' } & PostContent)
    | ({ kind: 'record'; action?: RecordAction; collection: string; rkey?: string } & RecordContent)
  );

/** `at` and `trigger` replace each other. Null for either leaves it to be released by hand. */
export type HoldChanges = { id: string } & Timing & Partial<PostContent> & RecordContent;

export interface HoldFilter {
  kind?: HoldKind;
  status?: HoldStatus | HoldStatus[];
  publication?: string;
  documentId?: string;
  /** The id of the recurring post that made them. */
  recurring?: string;
  page?: number;
  pageSize?: number;
}

interface Held {
  id: string;
  status: HoldStatus;
  /** Null for an entry that is held everywhere. */
  publication: string | null;
  /** Of an entry, that of its first document. */
  uri: string;
  /** Null while the content can still change, and for a delete. */
  cid: string | null;
  /** ISO, like the other times. */
  at: string | null;
  trigger: 'webhook' | null;
  /** Only in the answer that made it. */
  triggerUrl?: string;
  createdAt: string;
  releasedAt: string | null;
  /** Why it has failed, is taking long, or has ended without sending anything. */
  reason: string | null;
  warnings: string[];
}

export type HeldWrite = Held &
  (
    | { kind: 'entry'; contentType: string; documentId: string }
    | ({ kind: 'post'; recurring: string | null } & Required<PostContent>)
    | {
        kind: 'record';
        action: RecordAction;
        collection: string;
        rkey: string;
        record: Record<string, unknown> | null;
      }
  );

/** Its dates and times are on the wall clock of `timezone`. */
export interface Recurrence {
  /** RFC 5545, such as `FREQ=WEEKLY;BYDAY=MO,FR`. */
  rrule: string;
  /** `2027-01-04T09:00`. It gives the time of day, unless the rule does. */
  start: string;
  /** `Europe/Berlin`, or `+05:30`. */
  timezone: string;
  timeChanges?: TimeChange[];
  exceptions?: Exception[];
}

export interface TimeChange {
  /** `2027-03-01` */
  from: string;
  /** `10:30` */
  time: string;
}

/** Skips one occurrence, or moves it to another `date` or `time`, or gives it another `text`. */
export interface Exception {
  /** The `key` of the occurrence. Its date will do if the rule gives only one that day. */
  on: string;
  skip?: boolean;
  date?: string;
  time?: string;
  text?: string;
}

export interface Occurrence {
  /** The wall-clock time that the rule itself gives it, as `2027-01-04T09:00`. */
  key: string;
  /** ISO. */
  at: string;
  /** From an exception. */
  text?: string;
}

export type OccurrencesOptions = Recurrence & { count?: number };

/** It has `text` or `contentUrl`. */
export type RecurringOptions = Recurrence &
  Partial<PostContent> & { publication?: string; contentUrl?: string };

/** A list that is given replaces the one before. So do `text` and `contentUrl` each other. */
export type RecurringChanges = { id: string } & Partial<Omit<RecurringOptions, 'publication'>>;

export const RECURRING_STATUSES = ['active', 'paused', 'ended', 'cancelled'] as const;
export type RecurringStatus = (typeof RECURRING_STATUSES)[number];

export interface RecurringFilter {
  status?: RecurringStatus | RecurringStatus[];
  publication?: string;
  page?: number;
  pageSize?: number;
}

export interface RecurringPost extends Required<Recurrence> {
  id: string;
  status: RecurringStatus;
  publication: string;
  text: string | null;
  contentUrl: string | null;
  langs: string[];
  /** The rule in English. */
  description: string;
  /** Up to five. */
  next: Occurrence[];
  /** How many posts it has released. */
  fireCount: number;
  /** Why its latest occurrence has no post. */
  reason: string | null;
  warnings: string[];
  createdAt: string;
}
