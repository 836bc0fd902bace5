// The `schedule` service and its routes.

import type { Paged } from './paging';

export interface ScheduleService {
  create(options: HoldOptions): Promise<HeldWrite>;
  find(options: { id: string }): Promise<HeldWrite>;
  list(filter?: HoldFilter): Promise<Paged<HeldWrite>>;
  update(changes: HoldChanges): Promise<HeldWrite>;
  release(options: { id: string }): Promise<HeldWrite>;
  cancel(options: { id: string }): Promise<HeldWrite>;
  createRecurring(options: RecurringOptions): Promise<RecurringPost>;
  findRecurring(options: { id: string }): Promise<RecurringPost>;
  listRecurring(filter?: RecurringFilter): Promise<Paged<RecurringPost>>;
  updateRecurring(changes: RecurringChanges): Promise<RecurringPost>;
  pauseRecurring(options: { id: string }): Promise<RecurringPost>;
  resumeRecurring(options: { id: string }): Promise<RecurringPost>;
  cancelRecurring(options: { id: string }): Promise<RecurringPost>;
  /** Lists a rule's first occurrences from its start, and stores nothing. */
  occurrences(options: OccurrencesOptions): Promise<Occurrence[]>;
}

export const HOLD_KINDS = ['entry', 'post', 'record'] as const;
export type HoldKind = (typeof HOLD_KINDS)[number];

export const HOLD_STATUSES = [
  /** The write waits to be released by hand. */
  'draft',
  /** The write waits for its time or its webhook. */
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
  /** The time zone of an `at` that names no offset. The default is UTC. */
  timezone?: string;
  trigger?: 'webhook' | null;
}

export interface PostContent {
  text: string;
  /** The post's languages. The default is the site's default locale. */
  langs?: string[];
}

/** A post has up to four images, or a link card. In a change, an empty list or null takes them away. */
export interface PostEmbed {
  images?: (ImageSource & { alt: string })[];
  /** Without a `title`, what is missing is read from the page. */
  card?: { url: string; title?: string; description?: string; image?: ImageSource } | null;
}

/** `data` is bytes, or base64. `file` is a URL, or the documentId, name or path of a file in the media library. */
export type ImageSource = { data: Uint8Array | string } | { file: string };

export interface RecordContent {
  /** `{ $blob: name }` anywhere in the record stands for one of `blobs`. */
  record?: Record<string, unknown>;
  /** `data` is bytes, or base64. */
  blobs?: Record<string, { data: Uint8Array | string; mimeType: string }>;
}

export type RecordAction = 'create' | 'put' | 'delete';

/** `publication` may be left out if there is only one. An entry is then held everywhere. */
export type HoldOptions = Timing & { publication?: string } & (
    | { kind: 'entry'; contentType: string; documentId: string }
    | ({ kind: 'post' } & PostContent & PostEmbed)
    | ({ kind: 'record'; action?: RecordAction; collection: string; rkey?: string } & RecordContent)
  );

/** `at` and `trigger` replace each other. Null for either means a release by hand. */
export type HoldChanges = { id: string } & Timing &
  Partial<PostContent> &
  PostEmbed &
  RecordContent;

export interface HoldFilter {
  kind?: HoldKind;
  status?: HoldStatus | HoldStatus[];
  publication?: string;
  documentId?: string;
  /** Lists only the writes that the recurring post with this id has made. */
  recurring?: string;
  page?: number;
  pageSize?: number;
}

interface Held {
  id: string;
  status: HoldStatus;
  /** It is null for an entry that is held in every publication. */
  publication: string | null;
  /** The record's AT-URI. For an entry, it is that of the entry's first document. */
  uri: string;
  /** The CID is null while the content can still change, and for a delete. */
  cid: string | null;
  /** When the write is due. Like the other times, it is in ISO 8601. */
  at: string | null;
  trigger: 'webhook' | null;
  /** The trigger's URL is only in the response of the call that created it. */
  triggerUrl?: string;
  createdAt: string;
  releasedAt: string | null;
  /** Why the write has failed, is taking long, or has ended without sending anything. */
  reason: string | null;
  warnings: string[];
}

export type HeldWrite = Held &
  (
    | { kind: 'entry'; contentType: string; documentId: string }
    | ({
        kind: 'post';
        recurring: string | null;
        images?: { alt: string }[];
        card?: { url: string; title: string; description: string };
      } & Required<PostContent>)
    | {
        kind: 'record';
        action: RecordAction;
        collection: string;
        rkey: string;
        record: Record<string, unknown> | null;
      }
  );

/** The dates and times of a recurrence are on the wall clock of its `timezone`. */
export interface Recurrence {
  /** An RFC 5545 rule, such as `FREQ=WEEKLY;BYDAY=MO,FR`. */
  rrule: string;
  /** The start, such as `2027-01-04T09:00`. It gives the time of day, unless the rule does. */
  start: string;
  /** An IANA name such as `Europe/Berlin`, or an offset such as `+05:30`. */
  timezone: string;
  timeChanges?: TimeChange[];
  exceptions?: Exception[];
}

export interface TimeChange {
  /** The first day with the new time, such as `2027-03-01`. */
  from: string;
  /** The new time of day, such as `10:30`. */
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
  /** When the occurrence is due, in ISO 8601. */
  at: string;
  /** The text that an exception gives this occurrence. */
  text?: string;
}

export type OccurrencesOptions = Recurrence & { count?: number };

/** A recurring post needs either `text` or `contentUrl`. */
export type RecurringOptions = Recurrence &
  Partial<PostContent> & { publication?: string; contentUrl?: string };

/** A list that is given replaces the stored one. `text` and `contentUrl` replace each other. */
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
  /** The next occurrences, five at most. */
  next: Occurrence[];
  /** How many posts it has released. */
  fireCount: number;
  /** Why its latest occurrence has no post. */
  reason: string | null;
  warnings: string[];
  createdAt: string;
}
