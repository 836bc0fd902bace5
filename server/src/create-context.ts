import type { Core } from '@strapi/strapi';
import once from 'lodash/once';
import { blueskyFeature } from './bluesky/feature';
import { editorialFeature } from './editorial/feature';
import { followingFeature } from './following/feature';
import { Catalog } from './lexicons/catalog';
import { resolveLexicon } from './lexicons/resolve';
import { orphanFeature } from './operations/orphan-source';
import { Connections } from './publishing/connections';
import type { Clock, Email, Log, PublishingContext } from './publishing/context';
import { Deployment } from './publishing/deployment';
import { Directory } from './publishing/directory';
import { DocumentSource } from './publishing/document-source';
import { Entries } from './publishing/entries';
import { EntryWriter } from './publishing/entry-writer';
import { Events } from './publishing/events';
import { lexiconFeature } from './publishing/lexicon-feature';
import { References } from './publishing/references';
import { FULL_SIGHT } from './publishing/sight';
import { strangersOf } from './publishing/strangers';
import { MediaLibrary } from './resources/media-library';
import { Resources } from './resources/resources';
import { scheduleFeature } from './schedule/feature';
import { trustedUrlsOf } from './settings/account-setups';
import { compileMappers } from './settings/compile-mappers';
import { compileTargets } from './settings/compile-targets';
import { homeOf } from './settings/home';
import { localesOf } from './settings/locales';
import { modelsOf } from './settings/models';
import { ownAddressOf } from './settings/own-address';
import type { LoadedSettings } from './settings/read-settings';
import { createSigner } from './signatures/signer';
import { AccountTable } from './storage/accounts';
import { AlertTable } from './storage/alerts';
import { AnnouncementTable } from './storage/announcements';
import { Archives } from './storage/archives';
import { Database } from './storage/database';
import { ExclusionTable } from './storage/exclusions';
import { FollowTable, StreamTable } from './storage/follows';
import { GuardTable } from './storage/guards';
import { GuestTable } from './storage/guests';
import { HeldBlobTable } from './storage/held-blobs';
import { HiddenCommentTable } from './storage/hidden-comments';
import { HoldTable } from './storage/holds';
import { LexiconTable } from './storage/lexicons';
import { PanelSettingsTable } from './storage/panel-settings';
import { PublicationConfigTable } from './storage/publication-configs';
import { ReceiptTable } from './storage/receipts';
import { RecurringPostTable } from './storage/recurring-posts';
import { ResourceTable } from './storage/resources';
import { SecretTable } from './storage/secrets';
import { SiteChangeTable } from './storage/site-changes';
import { StrayTable } from './storage/strays';
import { SubmissionTable } from './storage/submissions';
import type { Intervals } from './sync/intervals';
import { Outbox } from './sync/outbox';
import { Runs } from './sync/runs';
import { StateList } from './sync/state-list';
import { StateReports } from './sync/state-reports';
import { StateTable } from './sync/state-table';

interface Options {
  settings: LoadedSettings;
  /** Ends the context's requests. */
  shutdown: AbortSignal;
  introduced: (account: string) => Promise<void>;
  clock: Clock;
  intervals: Intervals;
  missingInternals: readonly string[];
  accountsFromElsewhere: Set<string>;
}

interface EmailService {
  send(email: Email): Promise<void>;
}

/** The plugin's parts, put together for one set of settings. */
export function createContext(strapi: Core.Strapi, options: Options): PublishingContext {
  const { settings, shutdown, introduced, clock, intervals } = options;
  const log = logOf(strapi);
  const db = new Database(strapi.db);
  const exclusions = new ExclusionTable(db);
  const base = {
    outbox: new Outbox(db, intervals),
    states: new StateTable(db),
    reports: new StateReports(db),
    stateList: new StateList(db),
    runs: new Runs(db),
    accounts: new AccountTable(db),
    alerts: new AlertTable(db),
    configs: new PublicationConfigTable(db),
    panelSettings: new PanelSettingsTable(db),
    guards: new GuardTable(db),
    strays: new StrayTable(db),
    siteChanges: new SiteChangeTable(db),
    guests: new GuestTable(db),
    submissions: new SubmissionTable(db),
    archives: new Archives(db),
    announcements: new AnnouncementTable(db),
    hiddenComments: new HiddenCommentTable(db),
    receipts: new ReceiptTable(db),
    follows: new FollowTable(db),
    streams: new StreamTable(db),
    holds: new HoldTable(db),
    heldBlobs: new HeldBlobTable(db),
    recurringPosts: new RecurringPostTable(db),
    clock,
    intervals,
    exclusions,
    settings,
    shutdown,
    signer: settings.signingKey ? createSigner(settings.signingKey) : undefined,
    targets: once(() => compileTargets(strapi, settings)),
    mappers: once(() => compileMappers(strapi, settings)),
    getModel: modelsOf(strapi),
    entries: new Entries(strapi, db, exclusions),
    library: new MediaLibrary(strapi),
    home: once(() => homeOf(strapi)),
  };
  const deployment = new Deployment({ ...options, ...base });
  const resources = new Resources({
    ...base,
    table: new ResourceTable(db),
    trustedUrls: trustedUrlsOf(settings),
  });
  const directory = new Directory({ ...base, deployment, introduced });

  return {
    ...base,
    log,
    resources,
    directory,
    deployment,
    lexicons: new Catalog({
      configured: settings.lexicons,
      pins: new LexiconTable(db),
      resolve: async (id) => resolveLexicon(id, await strangersOf(base)),
    }),
    features: [
      editorialFeature,
      blueskyFeature,
      followingFeature,
      lexiconFeature,
      scheduleFeature,
      orphanFeature,
    ],
    entryWriter: new EntryWriter(strapi),
    references: new References(strapi.db),
    connections: new Connections({
      ...base,
      deployment,
      secrets: new SecretTable(db),
      appSecrets: secretsOf(strapi),
    }),
    documents: new DocumentSource({ ...base, directory, resources }),
    events: new Events(strapi, log.error),
    sendEmail: (email) => strapi.plugin('email').service<EmailService>('email').send(email),
    transaction: (work) => db.transaction(work),
    defaultLocale: () => localesOf(strapi).getDefaultLocale(),
    ownAddress: () => ownAddressOf(strapi, base.library.publicUrl),
    sight: FULL_SIGHT,
  };
}

function logOf({ log }: Core.Strapi): Log {
  const at = (level: keyof Log) => (message: string) => void log[level](`[atproto] ${message}`);
  return { info: at('info'), warn: at('warn'), error: at('error') };
}

function secretsOf({ config }: Core.Strapi): unknown[] {
  return ['server.app.keys', 'admin.auth.secret', 'admin.secrets.encryptionKey'].map((key) =>
    config.get(key),
  );
}
