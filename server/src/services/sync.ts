import type { Core } from '@strapi/strapi';
import pick from 'lodash/pick';
import { z } from 'zod';
import type { Guard } from '../../../shared/contracts/guards';
import type {
  Purge,
  PurgeOptions,
  ReconcileOptions,
  Reconciliation,
} from '../../../shared/contracts/reconcile';
import type { Queued, Run, RunOptions } from '../../../shared/contracts/runs';
import type {
  Preview,
  PreviewOptions,
  ResyncOptions,
  ResyncPlan,
  SyncStatus,
} from '../../../shared/contracts/sync';
import { confirmGuard, listGuards } from '../operations/guards';
import { overview } from '../operations/overview';
import { preview } from '../operations/preview';
import { purge } from '../operations/purge';
import { reconcile } from '../operations/reconcile';
import { queueResync } from '../operations/resync';
import { planResync } from '../operations/resync-plan';
import { controlRuns, listRuns } from '../operations/runs';
import { selectPublications } from '../operations/select-targets';
import { runtimeOf, type Runtime } from '../runtime';
import { identifyingText, parseArguments } from './arguments';

export interface SyncService {
  status(): Promise<SyncStatus>;
  resync(options: ResyncOptions & { dryRun: true }): Promise<ResyncPlan>;
  resync(options?: ResyncOptions & { dryRun?: false }): Promise<Queued>;
  resync(options?: ResyncOptions): Promise<ResyncPlan | Queued>;
  reconcile(options?: ReconcileOptions): Promise<Reconciliation>;
  purge(options: PurgeOptions): Promise<Purge>;
  preview(options: PreviewOptions): Promise<Preview>;
  runs(): Promise<Run[]>;
  pause(options?: RunOptions): Promise<Run[]>;
  resume(options?: RunOptions): Promise<Run[]>;
  cancel(options?: RunOptions): Promise<Run[]>;
  guards(): Promise<Guard[]>;
  confirm(options: { guard: string }): Promise<void>;
}

// Strict, so that a misspelt `dryRun` cannot start the real thing.
const resyncOptions = z
  .strictObject({
    publication: identifyingText,
    contentType: identifyingText,
    documentId: identifyingText,
    force: z.boolean(),
    dryRun: z.boolean(),
  })
  .partial();

const previewOptions = z.strictObject({
  contentType: identifyingText,
  documentId: identifyingText,
  locale: identifyingText.nullish().transform((locale) => locale ?? undefined),
});

const reconcileOptions = resyncOptions.pick({ publication: true, dryRun: true });
const purgeOptions = resyncOptions.pick({ publication: true, contentType: true, dryRun: true });
const runOptions = z.strictObject({ run: z.int32().positive().optional() });
const confirmOptions = z.strictObject({ guard: identifyingText });

export const sync = ({ strapi }: { strapi: Core.Strapi }): SyncService => {
  /** A method that may give the writers work. They then cut a backoff short: a person has asked. */
  const command =
    <Schema extends z.ZodObject, Result>(
      schema: Schema,
      act: (runtime: Runtime, options: z.output<Schema>) => Promise<Result>,
    ) =>
    async (input: unknown = {}) => {
      const runtime = runtimeOf(strapi);
      const options = parseArguments(schema, input);
      const result = await act(runtime, options);
      if (!options.dryRun) runtime.writers.hurry();
      return result;
    };

  return {
    status: async () =>
      pick(await overview(runtimeOf(strapi)), 'pending', 'synced', 'failed', 'paused', 'reason'),
    resync: command(resyncOptions, async (runtime, options) =>
      options.dryRun ? planResync(runtime, options) : queueResync(runtime, options),
    ) as SyncService['resync'],
    reconcile: command(reconcileOptions, (runtime, { publication, dryRun }) =>
      reconcile(runtime, selectPublications(runtime, publication), { dryRun }),
    ),
    purge: command(purgeOptions, purge),
    preview: async (input) => preview(runtimeOf(strapi), parseArguments(previewOptions, input)),
    runs: () => listRuns(runtimeOf(strapi)),
    pause: command(runOptions, (runtime, { run }) => controlRuns(runtime, 'pause', run)),
    resume: command(runOptions, (runtime, { run }) => controlRuns(runtime, 'resume', run)),
    cancel: command(runOptions, (runtime, { run }) => controlRuns(runtime, 'cancel', run)),
    guards: () => listGuards(runtimeOf(strapi)),
    confirm: command(confirmOptions, (runtime, { guard }) => confirmGuard(runtime, guard)),
  };
};
