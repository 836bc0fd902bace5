// `GET /atproto/status`

import type { Guard } from './guards';
import type { Run } from './runs';
import type { SyncCounts, SyncStatus } from './sync';

export interface AccountStatus {
  name: string;
  state: 'unconfigured' | 'connecting' | 'connected' | 'retrying' | 'paused';
  reason: string | null;
  /** This is the id of the guard that `reason` comes from, if it comes from one. */
  guard?: string;
  handle: string | null;
  did: string | null;
  pds: string | null;
  /** It is null unless the account is connected with OAuth. */
  oauth: {
    /** The session was made at a loopback address, and lasts two weeks at most. */
    isShortLived: boolean;
    scopes: string[];
    /** The scopes that the settings now need, and that take connecting again. */
    missingScopes: string[];
  } | null;
  /** The list is empty until the PDS has reported a rate limit. */
  quota: QuotaStatus[];
}

export interface QuotaStatus {
  /** Writes are counted in points: 3 for a create, 2 for an update and 1 for a removal. */
  kind: 'write' | 'upload';
  limit: number;
  remaining: number;
  /** It is null while none of the quota is used. */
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
  /** It is null until the account is connected. */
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
  /** The sync state of the publication's own record. */
  state: 'pending' | 'synced' | 'failed' | 'purged';
  reason: string | null;
  /** How many documents are on the network, including those whose latest version has failed. */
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
  /** How many of its documents are still on the network. */
  records: number;
  isBeingRemoved: boolean;
  /** It is false if Strapi can no longer write to the account that has the records. */
  hasAccess: boolean;
}

export interface MappingStatus {
  publication: string;
  contentType: string;
  displayName: string;
  isSingleType: boolean;
  state: 'enabled' | 'disabled' | 'broken' | 'removed' | 'purged';
  /** Why the mapping is broken. */
  reason: string | null;
  /** How many of the mapping's documents are on the network. */
  records: number;
  /** How many more live entries there are than `records`, counting each locale. */
  unsent: number;
  backfilled: boolean;
}

/** One line of `strapi-atproto doctor`, or of a check of the site. */
export interface Check {
  level: 'ok' | 'warning' | 'problem';
  text: string;
  /** Code or configuration to paste in order to fix it. */
  snippet?: string;
}

/** The records that an earlier release wrote, and that would be better if they were written again. */
export interface Improvable {
  records: number;
  /** How many of them have text that their page hides. */
  withHiddenText: number;
}

export interface Overview extends SyncStatus {
  enableAutoSync: boolean;
  accounts: AccountStatus[];
  publications: PublicationStatus[];
  formerPublications: FormerPublication[];
  mappings: MappingStatus[];
  /** How many documents and mappers' records are on the network, in whichever version. */
  records: number;
  /** How many of `records` belong to mappers. */
  mapperRecords: number;
  /** How many records have failed while their earlier version is still public. */
  failedButPublic: number;
  /** The latest few posts that an editor has deleted, and that are still public. */
  undeletedPosts: { id: number; url: string }[];
  /** The AT-URIs of a few records that editors have taken down, and that a former mapper has left public. */
  undeletedRecords: string[];
  improvable: Improvable;
  runs: Run[];
  guards: Guard[];
  /** Why the latest few failed documents failed. */
  failures: string[];
  /** The warnings of the latest few records that were sent despite them. */
  warnings: string[];
}
