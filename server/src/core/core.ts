import type { Database } from '../strapi/database';
import type { Entries } from '../strapi/entries';
import type { Events } from '../strapi/events';
import type { Log } from '../strapi/server';
import type { Accounts } from './accounts/accounts';
import type { Assets } from './assets/assets';
import type { Conversions } from './conversion/conversions';
import type { Feature } from './feature';
import type { Network } from './network';
import type { LoadedSettings } from './settings/read-settings';
import type { Intervals } from './sync/intervals';
import type { Outbox } from './sync/outbox';
import type { SyncRecords } from './sync/records';
import type { SyncScopes } from './sync/scopes';

/**
 * The services that the core offers, for one set of settings. Those do not change once
 * `onSettingsLoaded` has run, so work under way sees the same throughout. A save in the panel leads
 * to a new Core.
 */
export interface Core {
  settings: LoadedSettings;
  /** Runs queries on the caller's own tables, and transactions. */
  db: Database;
  /** Queues subjects for the workers, one by one or as a run. */
  outbox: Outbox;
  /** Knows each record's key, and what the PDS holds there. */
  records: SyncRecords;
  /** Knows what records are filed under, and which content types each of those sends. */
  scopes: SyncScopes;
  /** Signs in to the accounts, and reads their repos. */
  accounts: Accounts;
  /** Reads and writes Strapi's entries. */
  entries: Entries;
  /** Turns images, long texts and handles into blobs and DIDs. */
  assets: Assets;
  /** Converts content, off the main thread and within limits. */
  conversions: Conversions;
  /** Reaches other people's repos, and lexicons. */
  network: Network;
  events: Events;
  clock: Clock;
  log: Log;
  /** The installed features, for calling their hooks. */
  features: readonly Feature[];
}

export interface Clock {
  /** Reads the database's clock in Unix milliseconds, so that all instances agree on what is due. */
  now: () => Promise<number>;
  intervals: Intervals;
}
