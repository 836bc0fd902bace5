import type { Catalog } from '../lexicons/catalog';
import type { GetModel } from '../mapping/model';
import type { Signer } from '../mapping/record';
import type { OwnAddress } from '../network/oauth/client-metadata';
import type { MediaLibrary } from '../resources/media-library';
import type { Resources } from '../resources/resources';
import type { Home } from '../settings/home';
import type { LoadedSettings } from '../settings/read-settings';
import type { AccountTable } from '../storage/accounts';
import type { AlertTable } from '../storage/alerts';
import type { AnnouncementTable } from '../storage/announcements';
import type { Archives } from '../storage/archives';
import type { ExclusionTable } from '../storage/exclusions';
import type { FollowTable, StreamTable } from '../storage/follows';
import type { GuardTable } from '../storage/guards';
import type { GuestTable } from '../storage/guests';
import type { HeldBlobTable } from '../storage/held-blobs';
import type { HiddenCommentTable } from '../storage/hidden-comments';
import type { HoldTable } from '../storage/holds';
import type { PanelSettingsTable } from '../storage/panel-settings';
import type { PublicationConfigTable } from '../storage/publication-configs';
import type { ReceiptTable } from '../storage/receipts';
import type { RecurringPostTable } from '../storage/recurring-posts';
import type { SiteChangeTable } from '../storage/site-changes';
import type { StrayTable } from '../storage/strays';
import type { SubmissionTable } from '../storage/submissions';
import type { Intervals } from '../sync/intervals';
import type { Outbox } from '../sync/outbox';
import type { Runs } from '../sync/runs';
import type { StateList } from '../sync/state-list';
import type { StateReports } from '../sync/state-reports';
import type { StateTable } from '../sync/state-table';
import type { Connections } from './connections';
import type { Deployment } from './deployment';
import type { Directory } from './directory';
import type { DocumentSource } from './document-source';
import type { Entries } from './entries';
import type { EntryWriter } from './entry-writer';
import type { Events } from './events';
import type { Feature } from './feature';
import type { References } from './references';
import type { Sight } from './sight';
import type { MapperOutlet, Target } from './targets';

export type Log = Record<'info' | 'warn' | 'error', (message: string) => void>;

export interface Email {
  to: string[];
  subject: string;
  text: string;
}

/** What the schedule goes by: the database's, so that a fast instance releases nothing early. */
export interface Clock {
  /** Unix milliseconds. */
  now: () => Promise<number>;
}

/** What publishing, and the operations on it, work with. */
export interface PublishingContext {
  settings: LoadedSettings;
  /** A function, because schemas are only complete once every plugin has registered. */
  targets: () => Target[];
  mappers: () => MapperOutlet[];
  lexicons: Catalog;
  /** Set if there is a `signingKey`. */
  signer?: Signer;
  getModel: GetModel;
  log: Log;
  entries: Entries;
  references: References;
  library: MediaLibrary;
  resources: Resources;
  documents: DocumentSource;
  directory: Directory;
  deployment: Deployment;
  outbox: Outbox;
  states: StateTable;
  accounts: AccountTable;
  alerts: AlertTable;
  configs: PublicationConfigTable;
  reports: StateReports;
  stateList: StateList;
  runs: Runs;
  guards: GuardTable;
  panelSettings: PanelSettingsTable;
  exclusions: ExclusionTable;
  strays: StrayTable;
  siteChanges: SiteChangeTable;
  guests: GuestTable;
  submissions: SubmissionTable;
  archives: Archives;
  announcements: AnnouncementTable;
  hiddenComments: HiddenCommentTable;
  receipts: ReceiptTable;
  follows: FollowTable;
  streams: StreamTable;
  holds: HoldTable;
  heldBlobs: HeldBlobTable;
  recurringPosts: RecurringPostTable;
  clock: Clock;
  intervals: Intervals;
  features: Feature<PublishingContext>[];
  entryWriter: EntryWriter;
  connections: Connections;
  events: Events;
  sendEmail: (email: Email) => Promise<void>;
  transaction: <Result>(work: () => Promise<Result>) => Promise<Result>;
  defaultLocale: () => Promise<string>;
  ownAddress: () => OwnAddress;
  home: () => Home;
  shutdown: AbortSignal;
  /** Of whoever the work is for. */
  sight: Sight;
}
