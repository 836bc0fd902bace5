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
  contentTypes: { uid: string; displayName: string }[];
}

export interface MappingStatus {
  publication: string;
  contentType: string;
  state: 'enabled' | 'disabled' | 'removed' | 'purged';
  /** Documents on the network. */
  records: number;
  /** By how many the live entries, each locale counted, outnumber those. */
  unsent: number;
  backfilled: boolean;
}

/** One line of `strapi-atproto doctor`. */
export interface Check {
  level: 'ok' | 'warning' | 'problem';
  text: string;
}

export interface Overview extends SyncStatus {
  enableAutoSync: boolean;
  accounts: AccountStatus[];
  publications: PublicationStatus[];
  mappings: MappingStatus[];
  runs: Run[];
  guards: Guard[];
  /** Why the latest few failed documents failed. */
  failures: string[];
  /** What is amiss with the latest few records that were sent all the same. */
  warnings: string[];
}
