import type { Core } from '@strapi/strapi';
import once from 'lodash/once';
import { PLUGIN_ID } from '../../shared/plugin-id';
import type { Log, PublishingContext } from './publishing/context';
import { Directory } from './publishing/directory';
import { DocumentSource } from './publishing/document-source';
import { Entries } from './publishing/entries';
import { References } from './publishing/references';
import { Writers } from './publishing/writers';
import { MediaLibrary } from './resources/media-library';
import { Resources } from './resources/resources';
import { compileTargets } from './settings/compile-targets';
import { readSettings } from './settings/read-settings';
import { AccountTable } from './storage/accounts';
import { Database } from './storage/database';
import { PublicationConfigTable } from './storage/publication-configs';
import { ResourceTable } from './storage/resources';
import { Outbox } from './sync/outbox';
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

  const db = new Database(strapi.db);
  const states = new States(db);
  const accounts = new AccountTable(db);
  const entries = new Entries(strapi);
  const library = new MediaLibrary(strapi);
  const shutdown = new AbortController();
  const resources = new Resources({
    settings,
    library,
    accounts,
    table: new ResourceTable(db),
    shutdown: shutdown.signal,
  });
  const directory = new Directory({
    settings,
    states,
    accounts,
    introduced: (account) => writers.introduced(account),
  });

  const context: PublishingContext = {
    settings,
    targets,
    log: logOf(strapi),
    entries,
    references: new References(strapi.db),
    library,
    resources,
    directory,
    states,
    accounts,
    outbox: new Outbox(db),
    configs: new PublicationConfigTable(db),
    documents: new DocumentSource({
      publications,
      targets,
      entries,
      states,
      directory,
      resources,
      library,
    }),
  };
  const writers: Writers = new Writers(context, secretsOf(strapi), shutdown);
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
