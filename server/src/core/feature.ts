import type { Context, Middleware } from 'koa';
import type { GuardKind } from '../../../shared/contracts/guards';
import type { EntryStatus, EntryStatuses } from '../../../shared/contracts/panel/records';
import type { PublicationDetails, SettingsView } from '../../../shared/contracts/panel/settings';
import type { Overview } from '../../../shared/contracts/status';
import type { Message } from '../../../shared/messages/message';
import type { ValidationIssue } from '../../../shared/settings/parse';
import type { PublicationSettings } from '../../../shared/settings/schema';
import type { SignInResult } from '../atproto/oauth/sign-ins';
import type { Entry } from '../convert/mapping/model';
import type { ApiField } from '../strapi/api-field';
import type { Database, Query } from '../strapi/database';
import type { TableDefinition } from '../strapi/table';
import type { Core } from './core';
import type { HttpRoute } from './http/routes';
import type { EntryVisibility } from './http/visibility';
import type { DoctorCheck } from './operations/doctor';
import type { Runtime } from './runtime';
import type { Lease } from './sync/lease';
import type { RecordChange } from './sync/sender';
import type { RecordSource } from './sync/source';
import type { Subject } from './sync/subject';

/** What a folder in `features/` adds to the plugin. Only `name` is required. */
export interface Feature extends SyncHooks, SettingsHooks, OperationHooks, AdminHooks {
  name: string;
  tables?: TableDefinition[];
  /** A source's records get resync, reconcile, purge, counts, events and OAuth scopes from the core. */
  sources?(core: Core): RecordSource[];
  routes?: HttpRoute[];
  /** These are keyed by the service's name in Strapi. Several features may add methods to one service. */
  services?: Record<string, (runtime: Runtime) => object>;
  jobs?: Job[];
  /** Koa middleware, for a path that cannot have the plugin's prefix. */
  middleware?(runtime: Runtime): Middleware;
  /** A field that entries get in REST and GraphQL. */
  apiField?(runtime: Runtime): ApiField;
}

/** Runs in each server until `signal` aborts. It never rejects, and calls `wake` after it has queued work. */
export type Job = (core: Core, signal: AbortSignal, wake: () => void) => Promise<void>;

/** These hooks lie on the way from an editor's action to the PDS. */
interface SyncHooks {
  /** Runs in the editor's transaction before an existing entry is saved. Its result goes to `onEntryChanged`. */
  beforeEntryChanged?(core: Core, change: EntryChange): Promise<unknown>;
  /**
   * Runs in the editor's transaction after the save, and marks the feature's subjects. It resolves
   * to true if it must run again once i18n has copied shared fields to the entry's other locales.
   */
  onEntryChanged?(core: Core, change: EntryChange, before?: unknown): Promise<boolean | void>;
  /** Keeps entries' records as they are for now. The plugin does not load if two features have it. */
  heldBack?: {
    load(core: Core, subjects: Pick<Subject, 'subject'>[]): Promise<HeldBack>;
    /** Builds a subquery that has a row if the `publication` and `subject` of `table` are held. */
    query(db: Database, table: string): Query;
  };
  /** Runs in the transaction that ends the hold on `subjects`, before they are marked. */
  onReleased?(core: Core, subjects: Subject[]): Promise<void>;
  /** Runs before a batch is sent, and before an adopted record is stored. */
  beforeRecordsChange?(core: Core, changes: RecordChange[]): Promise<void>;
  /** Receives the subjects that a round has finished, before their marks are cleared. A crash repeats it. */
  onRecordsWritten?(core: Core, subjects: Subject[]): Promise<void>;
  /** Starts work beside an account's worker. The function that it returns runs before the lease is released. */
  onWorkerStarted?(core: Core, worker: WorkerInfo): () => Promise<void>;
  /** Hears from the stream which repos may have changed. It gets no records, and gets the DIDs of every feature. */
  stream?: {
    interest(
      core: Core,
    ):
      | Promise<{ dids: string[]; collections: string[] }>
      | { dids: string[]; collections: string[] };
    onRepoChanged(core: Core, dids: string[]): Promise<void>;
  };
}

interface SettingsHooks {
  /** May switch off those of the panel's settings that no longer fit the app, before anything uses them. */
  onSettingsLoaded?(core: Core): Promise<void>;
  /** Throws a `SettingsError` for an error in the config file, which stops the boot, and logs warnings. */
  checkSettings?(core: Core): Promise<void> | void;
  /** Checks a publication that an admin wants to save. */
  checkPublication?(
    next: Omit<PublicationDetails, 'key'>,
    stored?: PublicationSettings,
  ): ValidationIssue[];
  /** Runs after the records of a content type have moved to another slot, as its localization was switched. */
  onSlotRenamed?(core: Core, from: Subject & { slot: string }, to: string): Promise<void>;
  /** Runs when publications move to another account. `isCopy` says that their data came from another deployment. */
  onAccountChanged?(
    core: Core,
    publications: string[],
    options: { isCopy: boolean },
  ): Promise<void>;
  /** Lists the OAuth scopes that an account needs now, besides the `collections` of the feature's sources. */
  oauthScopes?(core: Core, account: string): Promise<string[]> | string[];
  /** The OAuth client declares these whatever the settings are, since a PDS caches the declaration. */
  declaredOAuthScopes?: string[];
  /** Answers the OAuth callback for a sign-in that the feature began. */
  onSignIn?(core: Core, ctx: Context, result: SignInResult): Promise<void>;
}

interface OperationHooks {
  /** Adds a kind of guard. */
  guards?: {
    kind: GuardKind;
    /** `name` is that of the account or the scope that the guard stops. */
    list(core: Core): Promise<{ name: string; reason: Message }[]>;
    confirm(core: Core, name: string): Promise<void>;
  };
  /** Lists the queued writes that cannot be taken back, which a copy of the database must not send. */
  queuedPosts?(core: Core, publications: string[]): Promise<QueuedPost[]>;
  /** Whether a restored backup has work that fell due since, and may have been done already. */
  hasOverdueWork?(core: Core): Promise<boolean>;
  /** Adds to the checks of `strapi-atproto doctor`. */
  diagnose?(core: Core): Promise<DoctorCheck[]>;
}

/** The `extend` hooks fill in the feature's part of a reply that the core has begun. */
interface AdminHooks {
  /** Lists the fields of a content type that the feature's messages quote, which an admin must be able to read. */
  titleFields?(core: Core, contentType: string): string[];
  extendReport?(core: Core, report: Overview, visibility: EntryVisibility): Promise<void>;
  /** Says why an editor may not keep this entry off the network or let it back on, if the feature forbids that. */
  explainLockedEntry?(status: EntryStatus): Message | undefined;
  extendSettingsView?(core: Core, view: SettingsView): void;
  extendEntryStatuses?(
    core: Core,
    statuses: EntryStatuses,
    entries: { contentType: string; slot: string },
  ): Promise<void>;
}

export interface EntryChange {
  contentType: string;
  documentId: string;
  isDeleted: boolean;
  /** The marks for the entry's own records get this priority. */
  priority: number;
  /** The locale that the action wrote. It is known only after the save. */
  locale?: string | null;
}

export interface WorkerInfo {
  account: string;
  lease: Lease;
  /** It is false in a command, which has to finish its work before it exits. */
  isServer: boolean;
  signal: AbortSignal;
}

/** A write that cannot be taken back, and has yet to be sent. */
export interface QueuedPost {
  key: string;
  /** Set if it is about an entry's record, whose label then names it. */
  about?: Subject & { slot: string };
  name?: string;
  drop: () => Promise<void>;
}

type EntryPlace = Pick<Subject, 'publication' | 'subject'>;

/** Says which entries must not be sent yet. */
export interface HeldBack {
  isHeld(place: EntryPlace): boolean;
  /** Whether the last hold was cancelled, which keeps back what was published before then. */
  wasCancelled(place: EntryPlace): boolean;
  /** Whether the record of this live locale is to stay as it is, for either reason. */
  keeps(place: EntryPlace, entry: Entry): boolean;
}

const NOTHING_HELD: HeldBack = {
  isHeld: () => false,
  wasCancelled: () => false,
  keeps: () => false,
};

/** Call it after reading the entries, so that a hold which was made before a publish is never missed. */
export async function loadHeldBack(
  core: Core,
  subjects: Pick<Subject, 'subject'>[],
): Promise<HeldBack> {
  return (
    (await core.features.find(({ heldBack }) => heldBack)?.heldBack?.load(core, subjects)) ??
    NOTHING_HELD
  );
}

/** Builds a subquery that has a row if the `publication` and `subject` of `table` are held. */
export function heldBackQuery(
  { db, features }: Pick<Core, 'db' | 'features'>,
  table: string,
): Query {
  return features.find(({ heldBack }) => heldBack)?.heldBack?.query(db, table) ?? db.noRows();
}

/** Calls a hook of each feature in turn, and joins the lists that they return. */
export async function collect<Item>(
  { features }: Pick<Core, 'features'>,
  call: (feature: Feature) => Promise<Item[]> | Item[] | undefined,
): Promise<Item[]> {
  const items: Item[][] = [];
  for (const feature of features) items.push((await call(feature)) ?? []);
  return items.flat();
}
