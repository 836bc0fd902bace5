import type { Core } from '@strapi/strapi';
import once from 'lodash/once';
import { PLUGIN_ID } from '../../shared/plugin-id';
import { Writers } from './operations/writers';
import { Connections } from './publishing/connections';
import type { Log, PublishingContext } from './publishing/context';
import { Directory } from './publishing/directory';
import { DocumentSource } from './publishing/document-source';
import { Entries } from './publishing/entries';
import { Events } from './publishing/events';
import { References } from './publishing/references';
import { MediaLibrary } from './resources/media-library';
import { Resources } from './resources/resources';
import { compileTargets } from './settings/compile-targets';
import { homeOf } from './settings/home';
import { readSettings } from './settings/read-settings';
import { AccountTable } from './storage/accounts';
import { Database } from './storage/database';
import { GuardTable } from './storage/guards';
import { PublicationConfigTable } from './storage/publication-configs';
import { ResourceTable } from './storage/resources';
import { StrayTable } from './storage/strays';
import { Outbox } from './sync/outbox';
import { Runs } from './sync/runs';
import { StateReports } from './sync/state-reports';
import { States } from './sync/states';

export interface Runtime extends PublishingContext {
  writers: Writers;
}

const runtimes = new WeakMap<Core.Strapi, Runtime>();

/** The plugin's parts, put together once for each Strapi. Throws if the settings have a mistake. */
export function runtimeOf(strapi: Core.Strapi): Runtime {
  const runtime = runtimes.get(strapi) ?? createRuntime(strapi);
  runtimes.set(strapi, runtime);
  return runtime;
}

/** Undefined when the boot stopped at the settings. */
export function existingRuntimeOf(strapi: Core.Strapi): Runtime | undefined {
  return runtimes.get(strapi);
}

function createRuntime(strapi: Core.Strapi): Runtime {
  const settings = readSettings(strapi.config.get(`plugin::${PLUGIN_ID}`, {}), process.env);
  const { publications } = settings;
  const targets = once(() => compileTargets(strapi, settings));

  const log = logOf(strapi);
  const shutdown = new AbortController();

  const db = new Database(strapi.db);
  const stored = {
    outbox: new Outbox(db),
    states: new States(db),
    reports: new StateReports(db),
    runs: new Runs(db),
    accounts: new AccountTable(db),
    configs: new PublicationConfigTable(db),
    guards: new GuardTable(db),
    strays: new StrayTable(db),
  };
  const base = {
    ...stored,
    settings,
    targets,
    entries: new Entries(strapi),
    library: new MediaLibrary(strapi),
  };
  const online = { ...base, shutdown: shutdown.signal };
  const resources = new Resources({ ...online, table: new ResourceTable(db) });
  const directory = new Directory({
    ...base,
    introduced: (account) => writers.introduced(account),
  });

  const context: PublishingContext = {
    ...base,
    log,
    resources,
    directory,
    references: new References(strapi.db),
    connections: new Connections({ ...online, appSecrets: secretsOf(strapi) }),
    documents: new DocumentSource({ ...base, publications, directory, resources }),
    events: new Events(strapi, log.error),
    home: once(() => homeOf(strapi)),
  };
  const writers: Writers = new Writers(context, shutdown);
  return { ...context, writers };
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
