// What the Other lexicons pages ask for and are given.

import type { MapperStatus, MappersStatus } from '../mappers';

export interface Author {
  did: string;
  /** Null until the repo has been read, and if the handle does not lead back to the DID. */
  handle: string | null;
}

export interface MapperView extends MapperStatus {
  /** Each is a dotted path. `record` may also be `$uri`, `$cid` or `$did`. */
  fields: { entry: string; record: string }[];
  /** The entry's field that gives the record's key. */
  rkey: string | null;
  functions: ('toRecord' | 'toEntry' | 'accepts')[];
  follows: (MapperStatus['follows'][number] & Author)[];
}

export interface MappersView extends MappersStatus {
  mappers: MapperView[];
  pollEveryMinutes: number;
}

export const SENT_FILTERS = ['synced', 'pending', 'failed', 'warned'] as const;
export const RECEIVED_FILTERS = ['received', 'skipped', 'conflict', 'warned'] as const;

export type SentFilter = (typeof SENT_FILTERS)[number];
export type ReceivedFilter = (typeof RECEIVED_FILTERS)[number];

export interface MappedDetails {
  /** Null if the record has no entry, or that has been deleted. */
  entry: { documentId: string; locale: string | null; title: string | null } | null;
  uri: string | null;
  /** Why it failed or was skipped, its conflict, and its warnings. */
  messages: string[];
}

interface MappedRow {
  changedAt: string | null;
  /** Null if the admin may not read the entry's title. */
  details: MappedDetails | null;
}

export interface SentRow extends MappedRow {
  /** Of its sync state. */
  id: number;
  status: 'absent' | 'pending' | 'synced' | 'failed';
}

export interface ReceivedRow extends MappedRow {
  /** A hash of the AT-URI. */
  id: string;
  status: 'received' | 'skipped' | 'conflict' | 'deleted';
  author: Author;
}
