import type { Core } from '@strapi/strapi';
import pick from 'lodash/pick';
import { z } from 'zod';
import type {
  Preview,
  PreviewOptions,
  ResyncOptions,
  ResyncPlan,
  ResyncQueued,
  SyncStatus,
} from '../../../shared/contracts/sync';
import { overview } from '../publishing/overview';
import { preview } from '../publishing/preview';
import { planResync, queueResync } from '../publishing/resync';
import { runtimeOf } from '../runtime';
import { identifyingText, parseArguments } from './arguments';

export interface SyncService {
  status(): Promise<SyncStatus>;
  resync(options: ResyncOptions & { dryRun: true }): Promise<ResyncPlan>;
  resync(options?: ResyncOptions & { dryRun?: false }): Promise<ResyncQueued>;
  resync(options?: ResyncOptions): Promise<ResyncPlan | ResyncQueued>;
  preview(options: PreviewOptions): Promise<Preview>;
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

export const sync = ({ strapi }: { strapi: Core.Strapi }): SyncService => {
  async function resync(input: ResyncOptions = {}) {
    const options = parseArguments(resyncOptions, input);
    const runtime = runtimeOf(strapi);
    if (options.dryRun) return planResync(runtime, options);

    const result = await queueResync(runtime, options);
    runtime.writers.hurry();
    return result;
  }

  return {
    status: async () =>
      pick(await overview(runtimeOf(strapi)), 'pending', 'synced', 'failed', 'paused', 'reason'),
    resync: resync as SyncService['resync'],
    preview: async (input) => preview(runtimeOf(strapi), parseArguments(previewOptions, input)),
  };
};
