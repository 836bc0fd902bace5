// `GET /atproto/status`

import type { Guard } from './guards';
import type { Run } from './runs';
import type { SyncCounts, SyncStatus } from './sync';

export interface AccountStatus {
  name: string;
  state: 'unconfigured' | 'connecting' | 'connected' | 'retrying' | 'paused';
  reason: string | null;
  handle: string | null;
  did: string | null;
  pds: string | null;
  /** Null unless it is connected with OAuth. */
  oauth: {
    /** It was connected at a local address, and lasts two weeks at most. */
    isShortLived: boolean;
    scopes: string[];
    /** What is needed by now, and takes connecting again. */
    missingScopes: string[];
  } | null;
  /** Empty until the PDS has reported a limit. */
  quota: QuotaStatus[];
}

export interface QuotaStatus {
  /** Writes are counted in points: 3 for a create, 2 for an update and 1 for a removal. */
  kind: 'write' | 'upload';
  limit: number;
  remaining: number;
  /** Null while none of it is used. */
  resetAt: string | null;
}

export interface Verification {
  isVerified: boolean;
  /** How many articles' pages were fetched. */
  pages: number;
  checkedAt: string;
}

export interface SiteCheck extends Verification {
  checks: Check[];
  /** Null until the account is connected. */
  handle: HandleCheck | null;
}

/** Whether the site's domain is, or could be, the account's handle. Verification does not need it. */
export interface HandleCheck extends Omit<Check, 'level'> {
  level: 'ok' | 'info' | 'warning';
}

export interface PublicationStatus extends SyncCounts {
  key: string;
  name: string;
  url: string;
  account: string;
  uri: string | null;
  /** How the publication's own record stands. */
  state: 'pending' | 'synced' | 'failed' | 'purged';
  reason: string | null;
  /** Documents on the network. One whose latest version has failed is among them. */
  records: number;
  contentTypes: { uid: string; displayName: string }[];
  /** The last check of the site, if there has been one at this URL. */
  verification: Verification | null;
}

/** A publication that has been deleted, but whose own record is still on the network. */
export interface FormerPublication {
  key: string;
  name: string;
  url: string;
  uri: string;
  /** Its documents that are on the network too. */
  records: number;
  isBeingRemoved: boolean;
  /** False if Strapi can no longer write to the account that has its records. */
  hasAccess: boolean;
}

export interface MappingStatus {
  publication: string;
  contentType: string;
  displayName: string;
  isSingleType: boolean;
  state: 'enabled' | 'disabled' | 'broken' | 'removed' | 'purged';
  /** Why it is broken. */
  reason: string | null;
  /** Documents on the network. */
  records: number;
  /** By how many the live entries, each locale counted, outnumber those. */
  unsent: number;
  backfilled: boolean;
}

/** One line of `strapi-atproto doctor`, or of a check of the site. */
export interface Check {
  level: 'ok' | 'warning' | 'problem';
  text: string;
  /** What to paste to put it right. */
  snippet?: string;
}

export interface Overview extends SyncStatus {
  enableAutoSync: boolean;
  accounts: AccountStatus[];
  publications: PublicationStatus[];
  formerPublications: FormerPublication[];
  mappings: MappingStatus[];
  /** Documents and mappers' records on the network, in whichever version. */
  records: number;
  /** Those of `records` that are mappers'. */
  mapperRecords: number;
  /** Those that have failed, and whose earlier version is still public. */
  failedButPublic: number;
  /** The latest few posts that an editor has deleted, and that are still public. */
  undeletedPosts: { id: number; url: string }[];
  /** The AT-URIs of a few records that editors have taken down, and that a former mapper has left public. */
  undeletedRecords: string[];
  runs: Run[];
  guards: Guard[];
  /** Why the latest few failed documents failed. */
  failures: string[];
  /** What is amiss with the latest few records that were sent all the same. */
  warnings: string[];
}
