import omit from 'lodash/omit';
import { z } from 'zod';
import type { ResyncOptions } from '../../../../shared/contracts/sync';
import type { SyncService } from '../../../../shared/contracts/sync-service';
import { withCommand } from '../../../../shared/guard-command';
import { AccountTable } from '../accounts/tables';
import type { Core } from '../core';
import { identifyingText, parseArguments } from '../http/input';
import { ALL_VISIBLE } from '../http/visibility';
import type { Runtime } from '../runtime';
import { settingsHashOf } from '../settings/apply-settings';
import type { Intervals } from '../sync/intervals';
import { selectScopes } from '../sync/select';
import { hasSendableWork, hasUrgentWork } from '../sync/worker-sources';
import { diagnose } from './doctor';
import { previewGuard } from './guards/guard-preview';
import { confirmGuard, createGuardFinder, listGuards } from './guards/guards';
import { purge } from './purge';
import { reconcile } from './reconcile';
import { planResync, queueResync } from './resync';
import { controlRuns, listRuns } from './runs';
import { getReport, getSummary } from './status';

// The schemas are strict, so that a misspelt `dryRun` cannot start real writes.
export const resyncOptions = z
  .strictObject({
    publication: identifyingText,
    contentType: identifyingText,
    documentId: identifyingText,
    force: z.boolean(),
    dryRun: z.boolean(),
  })
  .partial();

export const reconcileOptions = resyncOptions
  .pick({ publication: true, dryRun: true })
  .extend({ thorough: z.boolean().optional() });
const purgeOptions = resyncOptions.pick({ publication: true, contentType: true, dryRun: true });
const runOptions = z.strictObject({ run: z.int32().positive().optional() });
const confirmOptions = z.strictObject({
  guard: identifyingText,
  sendPosts: z.boolean().optional(),
});

/**
 * Makes a service method that may queue work. The workers then cut their backoff short, since a
 * person has asked.
 */
export function command<Schema extends z.ZodObject, Result>(
  runtime: Runtime,
  schema: Schema,
  act: (core: Core, options: z.output<Schema>) => Promise<Result>,
) {
  return async (input: unknown = {}) => {
    const options = parseArguments(schema, input);
    const result = await act(await runtime.current(), options);
    if (!options.dryRun) runtime.workers.hurry();
    return result;
  };
}

/** Features add the service's other methods. */
export const syncService = (runtime: Runtime): Omit<SyncService, 'preview' | 'removeOrphans'> => ({
  status: async () =>
    omit(await getSummary(await runtime.current()), 'enableAutoSync', 'accounts', 'publications'),
  resync: command(runtime, resyncOptions, async (core, options) =>
    options.dryRun ? omit(await planResync(core, options), 'leftOut') : queueResync(core, options),
  ) as SyncService['resync'],
  reconcile: command(runtime, reconcileOptions, (core, { publication, ...options }) =>
    reconcile(core, selectScopes(core, publication), options),
  ),
  purge: command(runtime, purgeOptions, purge),

  runs: async () => listRuns(await runtime.current()),
  pause: command(runtime, runOptions, (core, { run }) => controlRuns(core, 'pause', run)),
  resume: command(runtime, runOptions, (core, { run }) => controlRuns(core, 'resume', run)),
  cancel: command(runtime, runOptions, (core, { run }) => controlRuns(core, 'cancel', run)),
  guards: async () => listGuards(await runtime.current()),
  confirm: command(runtime, confirmOptions, confirmGuard),
});

/** This service is no public API. It serves tests, and the command line's separate bundle. */
export const internalService = (runtime: Runtime) => ({
  report: async () => getReport(await runtime.current(), ALL_VISIBLE),
  overview: async () => getSummary(await runtime.current()),
  diagnose: async () => diagnose(await runtime.current()),
  /** Gives the status's reason, with the command that confirms each guard in it. */
  async explainStatus() {
    const core = await runtime.current();
    const findGuardId = await createGuardFinder(core);
    const status = await getSummary(core, (reason) => {
      const id = findGuardId(reason);
      return id ? withCommand({ id, reason }) : reason;
    });
    return status.reason;
  },
  hasUrgentWork: async () => hasUrgentWork(await runtime.current()),
  hasSendableWork: async () => hasSendableWork(await runtime.current()),
  planResync: async (options: ResyncOptions) =>
    planResync(await runtime.current(), parseArguments(resyncOptions, options)),
  previewGuard: async (id: string) => previewGuard(await runtime.current(), id, ALL_VISIBLE),
  setClock(now: () => Promise<number>) {
    runtime.clock.now = now;
  },

  /** Call it before the workers start, since some of them read an interval only once. */
  setIntervals(changes: Partial<Intervals>) {
    Object.assign(runtime.clock.intervals, changes);
  },

  /** Checks whether a running worker has other settings than this process. */
  async hasOtherWorkerSettings() {
    const core = await runtime.current();
    const accounts = new AccountTable(core.db);
    for (const { name } of core.settings.accountSetups) {
      const stored = (await accounts.find(name))?.settingsHash;
      const differs = stored && stored !== settingsHashOf(core, name);
      if (differs && (await accounts.isLeased(name))) return true;
    }
    return false;
  },

  /** Resolves once the accounts' states are fresh. The workers stand by while a server writes. */
  async startWorkers() {
    const { settings } = await runtime.current();
    const { workers } = runtime;
    workers.start({ isServer: false });
    await Promise.all(settings.accountSetups.map(({ name }) => workers.whenConnected(name)));
  },
});
