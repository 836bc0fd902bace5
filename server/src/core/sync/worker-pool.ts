import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import filter from 'lodash/filter';
import map from 'lodash/map';
import { formatMessage } from '../../../../shared/messages/format';
import type { Message } from '../../../../shared/messages/message';
import { toRecordOwner } from '../../../../shared/record-owner';
import { AccountTable, type AccountRow } from '../accounts/tables';
import type { Core } from '../core';
import { repeat } from '../jobs';
import { reviewAddresses } from '../operations/guards/address-guard';
import { GuardTable } from '../operations/guards/guard-table';
import { guardAccount } from '../operations/guards/guards';
import { ReconcileTimer } from '../operations/reconcile';
import { finishRuns } from '../operations/runs';
import type { Runtime } from '../runtime';
import { applySettings, KeyRenames } from '../settings/apply-settings';
import { isOutdated } from '../settings/panel-settings-table';
import { AccountSyncState } from './account-state';
import { publicationsOf } from './bindings';
import { Lease } from './lease';
import type { SyncState } from './records';
import { RequestLimit } from './request-size';
import { Alarm } from './timing';
import { Worker } from './worker';
import { requestSearch, workerSources } from './worker-sources';

/** Runs a pool of workers, and replaces it when the settings change, just as a restart would. */
export class WorkerSupervisor {
  private readonly alarm = new Alarm();
  private current?: { pool: WorkerPool; revision: number };
  private running?: Promise<void>;
  private isStopping = false;
  private readonly awaitingHandover: (() => void)[] = [];

  constructor(private readonly runtime: Runtime) {}

  start(options: { isServer: boolean }): void {
    this.running ??= this.run(options);
  }

  get hasStarted(): boolean {
    return !!this.running;
  }

  wake(): void {
    if (this.isBehind) this.alarm.ring();
    this.current?.pool.wake();
  }

  hurry(): void {
    this.wake();
    this.current?.pool.hurry();
  }

  async whenConnected(account: string): Promise<void> {
    if (this.isBehind && !this.isStopping) {
      this.alarm.ring();
      await new Promise<void>((resolve) => this.awaitingHandover.push(resolve));
    }
    await this.current?.pool.whenConnected(account);
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    this.alarm.ring();
    await this.running;
  }

  private get isBehind(): boolean {
    return (
      !!this.current && this.current.revision !== this.runtime.cachedCore.settings.panel.revision
    );
  }

  private async run(options: { isServer: boolean }): Promise<void> {
    while (!this.isStopping) {
      const { settings, log } = this.runtime.cachedCore;
      const shutdown = new AbortController();
      // The workers get a Core of their own, so that stopping them ends nobody else's requests.
      const pool = new WorkerPool(this.runtime.createCore(settings, shutdown.signal), shutdown);
      this.current = { pool, revision: settings.panel.revision };
      pool.start(options);
      for (const resolve of this.awaitingHandover.splice(0)) resolve();

      while (!this.isStopping && !this.isBehind) {
        await this.alarm.sleep(this.runtime.cachedCore.clock.intervals.pollMs);
        if (this.isStopping) break;
        await this.runtime.reload().catch((error: unknown) => log.error(String(error)));
      }
      await pool.stop();
    }
    for (const resolve of this.awaitingHandover.splice(0)) resolve();
  }
}

const CONNECT_WAIT_MS = 5_000;

/** Runs one worker for each account that can sign in, and in a server the features' jobs. */
export class WorkerPool {
  private readonly workers = new Map<string, Worker>();
  private readonly reconcileTimers: ReconcileTimer[] = [];
  private readonly stopping = new AbortController();
  private connectTimeout?: Promise<void>;
  private starting?: Promise<void>;
  private jobs: Promise<void>[] = [];

  constructor(
    private readonly core: Core,
    private readonly shutdown: AbortController,
  ) {}

  /** A server also has the repo searched, and reconciles on a timer. A command only sends. */
  start({ isServer }: { isServer: boolean }): void {
    const { core } = this;
    const { settings, log } = core;
    this.connectTimeout = sleep(CONNECT_WAIT_MS, undefined, { ref: false });
    const blocker = core.accounts.deployment.startupBlocker();
    if (blocker) log.warn(formatMessage(blocker));
    for (const { name, error } of blocker ? [] : settings.accountSetups) {
      if (!error) this.workers.set(name, this.createWorker(name, isServer));
      else log.warn(`Nothing is sent for the account "${name}". ${formatMessage(error)}`);
    }

    const { signal } = this.stopping;
    // Every job waits on this signal, and Node would warn of a leak at the eleventh.
    setMaxListeners(0, signal);
    const review = () => reviewAddresses(core, { isInUse: isServer });
    if (isServer) {
      const failure = 'The deployment’s address could not be checked';
      this.jobs = [
        ...core.features.flatMap(({ jobs = [] }) =>
          jobs.map((job) => job(core, signal, () => this.wake())),
        ),
        // An import or a transfer can replace the tables under a running server.
        repeat({ everyMs: core.clock.intervals.pollMs, signal, log, failure }, review),
      ];
    }

    // Another instance may hold the lease, and it cannot know that the database has been restored.
    const served = settings.publications.filter(
      ({ account }) => isServer && this.workers.has(account),
    );
    this.starting = review()
      .then(() => requestSearch(core, map(served, 'key')))
      .catch((error: unknown) => log.error(String(error)))
      .then(() => this.workers.forEach((worker) => worker.start()));
  }

  wake(): void {
    for (const worker of this.workers.values()) worker.wake();
  }

  hurry(): void {
    for (const worker of this.workers.values()) worker.hurry();
  }

  async whenConnected(account: string): Promise<void> {
    await Promise.race([this.workers.get(account)?.whenConnected(), this.connectTimeout]);
  }

  /**
   * Lets the requests under way finish, if they do so soon. The next worker reads the others' keys
   * back.
   */
  async stop(): Promise<void> {
    const timer = setTimeout(
      () => this.shutdown.abort(),
      this.core.clock.intervals.shutdownGraceMs,
    );
    this.stopping.abort();
    await this.starting;
    await Promise.all([...this.workers.values()].map((worker) => worker.stop()));
    clearTimeout(timer);
    this.shutdown.abort();
    await Promise.all([
      ...this.reconcileTimers.map((reconcileTimer) => reconcileTimer.finished()),
      ...this.jobs,
    ]);
  }

  private createWorker(name: string, isServer: boolean): Worker {
    const { core } = this;
    const { log } = core;
    const accounts = new AccountTable(core.db);
    const guards = new GuardTable(core.db);
    const { intervals } = core.clock;
    const keys = map(publicationsOf(core.settings, name), 'key');
    const report = this.createStateReporter(name);
    const accountState = new AccountSyncState(name, accounts);
    const sessions = core.accounts.passwordSessions(name);
    const renames = new KeyRenames(core, name);
    const reconcileTimer = new ReconcileTimer(core, name, this.stopping.signal);
    this.reconcileTimers.push(reconcileTimer);
    const lease = new Lease(name, accounts, intervals);
    const info = { account: name, lease, isServer, signal: this.stopping.signal };
    const finishers = core.features.flatMap(
      (feature) => feature.onWorkerStarted?.(core, info) ?? [],
    );

    return new Worker({
      sources: workerSources(core, name),
      outbox: core.outbox,
      states: core.records,
      accountState,
      intervals,
      lease,
      requestLimit: new RequestLimit(name, accounts),
      forgetBlobs: (cids) => core.assets.forgetBlobs(name, cids),
      takeOver: async () => {
        await report('connecting');
        // Connecting raises this guard again if it still applies.
        await guards.lift('account', name);
        // A sign-in that a rate limit refuses costs nothing, so each new worker may try one.
        if ((await sessions.findSignInError())?.resetAt) await sessions.clearSignInError();
        await applySettings(core, name);
        // A process may have died while it was resuming a run.
        for (const { id } of await core.outbox.runs.open()) await core.outbox.runMarks.unpark(id);
        await requestSearch(core, keys);
      },
      connect: async () => {
        const repo = await core.accounts.signIn(name, (fetch) => accountState.watch(fetch));
        await guardAccount(core, name, repo.did);
        const former = filter(await core.scopes.formerStandalone(), { account: name });
        const standalone = map([...core.scopes.standalone(name), ...former], 'key');
        return {
          repo,
          publications: [...(await core.scopes.keysIn(name, repo.did)), ...standalone],
        };
      },
      isOutdated: () => isOutdated(core),
      blocker: async () => (await core.accounts.deployment.blocker(name)) ?? renames.blocker(),
      isGuarded: async () =>
        (await guards.has(['account'], name)) || !!(await sessions.findSignInError()),
      onTick: async () => {
        await finishRuns(core);
        await renames.moveRowsFromOldKey();
        if (isServer && !this.stopping.signal.aborted) reconcileTimer.tick();
      },
      onRecordsWritten: async (done) => {
        for (const feature of core.features) await feature.onRecordsWritten?.(core, done);
      },
      beforeRecordsChange: async (changes) => {
        for (const feature of core.features) await feature.beforeRecordsChange?.(core, changes);
      },
      beforeRelease: async () => {
        for (const finish of finishers) await finish();
      },
      report,
      onOutcome: (state) => this.emitOutcome(state),
      onWarning: (warning) => log.warn(formatMessage(warning)),
      onUnexpected: (error) => log.error((error as Error).stack ?? String(error)),
    });
  }

  private emitOutcome(state: SyncState): void {
    const { events, log } = this.core;
    const { uri, cid, status } = state;
    const lastError = formatMessage(state.lastError);
    if (status === 'failed') log.warn(lastError ?? '');
    const source = this.core.scopes.sources().find(({ name }) => name === state.source);
    if (!source || source.writesOnce || source.isSilent) return;
    if (status !== 'failed')
      return events.emit('atproto.synced', { ...this.core.scopes.describeSlot(state), uri, cid });
    events.emit('atproto.failed', {
      ...this.core.scopes.describeSlot(state),
      uri,
      reason: lastError ?? '',
    });
  }

  /** Returns a function that stores and logs an account's state when it changes. */
  private createStateReporter(account: string) {
    const { log, events } = this.core;
    let last = '';
    return async (state: AccountRow['state'], detail?: Message) => {
      const reason = formatMessage(detail);
      const news = `The account "${account}" is ${state}. ${reason ?? ''}`.trim();
      if (news === last) return;
      await new AccountTable(this.core.db).update(account, { state, reason: detail ?? null });
      last = news;
      if (state !== 'connecting') log[reason ? 'warn' : 'info'](news);
      if (state === 'paused')
        events.emit('atproto.paused', {
          account,
          ...toRecordOwner(null),
          reason: reason ?? '',
        });
    };
  }
}
