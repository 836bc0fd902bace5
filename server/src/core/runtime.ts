import once from 'lodash/once';
import pull from 'lodash/pull';
import type { Settings } from '../../../shared/settings/schema';
import { Database } from '../strapi/database';
import { readDeploymentAddress } from '../strapi/deployment-address';
import { Entries } from '../strapi/entries';
import { Events } from '../strapi/events';
import { MediaLibrary } from '../strapi/media-library';
import {
  createLog,
  getAdminName,
  getService,
  ownAddressOf,
  readAppSecrets,
  readPluginConfig,
  type Strapi,
} from '../strapi/server';
import { Accounts } from './accounts/accounts';
import { Deployment } from './accounts/deployment';
import { AccountTable, SecretTable } from './accounts/tables';
import { Assets } from './assets/assets';
import { AssetTable } from './assets/tables';
import { Conversions } from './conversion/conversions';
import type { Clock, Core } from './core';
import type { Feature } from './feature';
import { Network } from './network';
import { reviewAddresses } from './operations/guards/address-guard';
import { GuardTable } from './operations/guards/guard-table';
import { getTrustedUrls, type PanelSettings } from './settings/account-setups';
import { prepareSettings } from './settings/apply-settings';
import { isOutdated, PanelSettingsTable } from './settings/panel-settings-table';
import { readSettings, type LoadedSettings } from './settings/read-settings';
import { ExclusionTable } from './sync/exclusions';
import { DEFAULT_INTERVALS } from './sync/intervals';
import { Outbox } from './sync/outbox';
import { SyncRecords } from './sync/records';
import { ScopeConfigs } from './sync/scope-configs';
import { SyncScopes } from './sync/scopes';
import { WorkerSupervisor } from './sync/worker-pool';

/**
 * What lasts for as long as a Strapi does: the workers, and the Core for the latest settings. The
 * panel's settings are one row with a revision. Each request and each editor's action compares that
 * revision with its Core's, so a save on any instance leads to a new Core on all of them.
 */
export class Runtime {
  readonly workers: WorkerSupervisor;
  readonly clock: Clock;
  /** The boot fills this in. While it names any of Strapi's internals, nothing is written. */
  readonly missingInternals: string[] = [];
  /** The Core as it was last loaded, which in a server is at most a second ago. */
  cachedCore: Core;
  /** It is false until Strapi has made the plugin's tables. Until then only the config file counts. */
  isOpen = false;

  private readonly conversions: Conversions;
  private readonly stopped = new AbortController();
  private readonly accountsFromElsewhere = new Set<string>();
  private readonly additions: { list: string; item: unknown }[] = [];

  /** Throws a `SettingsError` if the config file has an error. */
  constructor(
    private readonly strapi: Strapi,
    private readonly features: readonly Feature[],
  ) {
    this.clock = { now: () => this.cachedCore.db.time(), intervals: { ...DEFAULT_INTERVALS } };
    this.conversions = new Conversions(this.clock.intervals);
    this.cachedCore = this.createCore(this.readSettings());
    this.workers = new WorkerSupervisor(this);
  }

  /** Gets one of the plugin's services from Strapi, so that an app's extension of it applies to the panel too. */
  service<Service>(name: string): Service {
    return getService<Service>(this.strapi, name);
  }

  /** The name of the admin whose request is being served, if there is one. */
  get adminName(): string | null {
    return getAdminName(this.strapi);
  }

  async open(): Promise<void> {
    this.isOpen = true;
    await this.current();
  }

  /** Callers share no loading, because on SQLite one that is in a transaction would wait for ever. */
  async current(): Promise<Core> {
    const table = new PanelSettingsTable(this.cachedCore.db);
    const { revision } = this.cachedCore.settings.panel;
    if (!this.isOpen || (await table.revision()) <= revision) return this.cachedCore;

    const next = await this.buildCoreFor(await table.load());
    if (next.settings.panel.revision > this.cachedCore.settings.panel.revision)
      this.cachedCore = next;
    return this.cachedCore;
  }

  /** Unlike `current`, this also takes the older settings of a restored backup, so no transaction may call it. */
  async reload(): Promise<void> {
    if (await isOutdated(this.cachedCore))
      this.cachedCore = await this.buildCoreFor(
        await new PanelSettingsTable(this.cachedCore.db).load(),
      );
  }

  /** Builds the Core that `panel` would lead to, and stores nothing. */
  async buildCoreFor(panel: PanelSettings): Promise<Core> {
    const core = this.createCore(this.readSettings(panel));
    for (const feature of this.features) await feature.onSettingsLoaded?.(core);
    return core;
  }

  /** Adds an item to a list in the config file's settings, during the boot. It rejects if that gives an error. */
  async addSetting(list: keyof Settings, item: unknown): Promise<void> {
    const addition = { list, item };
    this.additions.push(addition);
    try {
      const core = await this.buildCoreFor(this.cachedCore.settings.panel);
      core.scopes.bindings();
      // Before the tables exist, the plugin's own bootstrap is still to come, and does all this.
      if (this.isOpen) {
        for (const feature of this.features) await feature.checkSettings?.(core);
        await reviewAddresses(core, { isInUse: false });
        await prepareSettings(core);
      }
      this.cachedCore = core;
    } catch (error) {
      pull(this.additions, addition);
      throw error;
    }
  }

  async stop(): Promise<void> {
    // A reconciliation that waits for a long conversion would hold the workers up.
    await Promise.all([this.workers.stop(), this.conversions.stop()]);
    this.stopped.abort();
  }

  /** `signal` ends the requests of the new Core. */
  createCore(settings: LoadedSettings, signal = this.stopped.signal): Core {
    const { strapi, features, clock, missingInternals, accountsFromElsewhere } = this;
    const { intervals } = clock;
    const log = createLog(strapi);
    const db = new Database(strapi.db);
    const library = new MediaLibrary(strapi);
    const records = new SyncRecords(db);
    const common = { settings, accounts: new AccountTable(db), shutdown: signal };
    const deployment = new Deployment({
      ...common,
      guards: new GuardTable(db),
      address: once(() => readDeploymentAddress(strapi)),
      missingInternals,
      accountsFromElsewhere,
    });
    const tables = features.flatMap((feature) => feature.tables ?? []);

    const core: Core = {
      settings,
      db,
      outbox: new Outbox(db, intervals),
      records,
      scopes: new SyncScopes({
        ...common,
        deployment,
        states: records,
        configs: new ScopeConfigs(
          db,
          tables.filter(({ perPublication }) => perPublication),
        ),
        sources: once(() => features.flatMap((feature) => feature.sources?.(core) ?? [])),
        whenConnected: (account) => this.workers.whenConnected(account),
      }),
      accounts: new Accounts({
        ...common,
        deployment,
        secrets: new SecretTable(db),
        appSecrets: readAppSecrets(strapi),
      }),
      entries: new Entries(strapi, db, new ExclusionTable(db)),
      assets: new Assets({
        ...common,
        library,
        intervals,
        table: new AssetTable(db),
        trustedUrls: getTrustedUrls(settings),
      }),
      conversions: this.conversions,
      network: new Network({ settings, db }, signal, () => ownAddressOf(strapi, library.publicUrl)),
      events: new Events(strapi, log.error),
      clock,
      log,
      features,
    };
    return core;
  }

  private readSettings(panel?: PanelSettings): LoadedSettings {
    const file = { ...readPluginConfig(this.strapi) };
    for (const { list, item } of this.additions) file[list] = [file[list] ?? [], [item]].flat();
    return readSettings(file, process.env, panel);
  }
}
