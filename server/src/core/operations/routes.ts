import map from 'lodash/map';
import { z } from 'zod';
import { MAX_PAGE_SIZE } from '../../../../shared/contracts/paging';
import type { EntryState } from '../../../../shared/contracts/panel/records';
import type { SyncService } from '../../../../shared/contracts/sync-service';
import { msg } from '../../../../shared/messages/message';
import { toEntriesReply } from '../../../../shared/record-owner';
import type { Core } from '../core';
import { forbidden, notFound } from '../errors';
import { identifyingText, nothing } from '../http/input';
import { adminRoute, type AdminRequest } from '../http/routes';
import { NOT_EVERY_LOCALE } from '../http/visibility';
import { subjectIn } from '../sync/bindings';
import { findLeftovers } from '../sync/leftovers';
import { mayBeOnNetwork } from '../sync/records';
import { Priority } from '../sync/subject';
import { getEntryStatuses, type EntryStatusQuery } from './entry-status';
import { previewGuard } from './guards/guard-preview';
import { queueImprovements } from './improvements';
import { planResync, queueResync } from './resync';
import { resyncOptions } from './service';
import { getReport } from './status';

/** The service's methods validate their own options. */
const serviceOptions = z.looseObject({});
const guardInput = z.strictObject({ guard: z.string() });
const confirmInput = guardInput.extend({ sendPosts: z.boolean().optional() });
const resyncInput = resyncOptions.extend({
  idempotencyKey: z
    .string()
    .regex(/^[\w-]{8,64}$/)
    .optional(),
});
const improveInput = z.strictObject({ onlyHiddenText: z.boolean().optional() });
const runInput = z.strictObject({
  run: z.coerce.number(),
  control: z.enum(['pause', 'resume', 'cancel']),
});
const entriesInput = z.strictObject({
  contentType: identifyingText,
  locale: identifyingText.optional(),
  // The ids are joined by commas, since Strapi's query parser turns a long list into an object.
  documentIds: z
    .string()
    .transform((joined) => joined.split(',').filter(Boolean))
    .pipe(z.array(identifyingText).max(MAX_PAGE_SIZE)),
});
const exclusionInput = entriesInput
  .omit({ documentIds: true })
  .extend({ documentId: identifyingText, isExcluded: z.boolean() });

export const operationRoutes = [
  adminRoute('GET /status', 'read', nothing, ({ core, visibility }) => getReport(core, visibility)),
  adminRoute('POST /resync', 'resync', resyncInput, resync),
  adminRoute(
    'POST /reconcile',
    'resync',
    serviceOptions,
    async ({ runtime, visibility }, input) => {
      const result = await runtime.service<SyncService>('sync').reconcile(input);
      const isVisible = await visibility(result.differences);
      return { ...result, differences: result.differences.filter(isVisible) };
    },
  ),
  adminRoute('POST /improve', 'resync', improveInput, ({ core }, input) =>
    queueImprovements(core, input),
  ),
  adminRoute('POST /purge', 'configure', serviceOptions, ({ runtime }, input) =>
    runtime.service<SyncService>('sync').purge(input),
  ),
  adminRoute('POST /runs/:run/:control', 'resync', runInput, ({ runtime }, { run, control }) =>
    runtime.service<SyncService>('sync')[control]({ run }),
  ),
  adminRoute('POST /confirm', 'configure', confirmInput, ({ runtime }, input) =>
    runtime.service<SyncService>('sync').confirm(input),
  ),
  adminRoute('POST /confirm/preview', 'configure', guardInput, ({ core, visibility }, { guard }) =>
    previewGuard(core, guard, visibility),
  ),
];

export const entryRoutes = [
  adminRoute('GET /entries', 'entry', entriesInput, async (request, query) =>
    toEntriesReply(await getEntryStatuses(request, query)),
  ),
  adminRoute('POST /entries/resync', 'entry', entriesInput, resyncEntries),
  adminRoute('PUT /entries/exclusion', 'entry', exclusionInput, setExclusion),
];

async function resync(
  { core, runtime, visibility }: AdminRequest,
  { dryRun, idempotencyKey, ...options }: z.output<typeof resyncInput>,
) {
  if (dryRun) {
    const plan = await planResync(core, options);
    const isVisible = await visibility([
      ...plan.reasons,
      ...plan.warnings.flatMap(({ examples }) => examples),
    ]);
    const warnings = plan.warnings.map((group) => ({
      ...group,
      examples: group.examples.filter(isVisible),
    }));
    return { ...plan, reasons: plan.reasons.filter(isVisible), warnings };
  }
  const queued = await queueResync(core, options, idempotencyKey);
  runtime.workers.hurry();
  return queued;
}

const SENDABLE: EntryState[] = ['synced', 'pending', 'failed', 'removing', 'unsent', 'paused'];

/** `queued` counts the entries that the admin may resync and that have something to send. */
async function resyncEntries(
  request: AdminRequest,
  query: EntryStatusQuery,
): Promise<{ queued: number }> {
  const { entries } = await getEntryStatuses(request, query);
  const allowed = entries.filter(({ mayResync }) => mayResync);
  if (allowed.length === 0) throw forbidden(msg('operations.mayNotResync'));
  await markEntries(request.core, query.contentType, map(allowed, 'documentId'), { force: true });
  const queued = allowed.filter(({ records }) =>
    records.some(({ state }) => SENDABLE.includes(state)),
  );
  return { queued: queued.length };
}

/** Keeps an entry off the network, in every locale, or lets it back on. */
async function setExclusion(
  request: AdminRequest,
  { contentType, documentId, locale, isExcluded }: z.output<typeof exclusionInput>,
): Promise<void> {
  const { core } = request;
  const { entries, settings, features } = core;
  const query = { contentType, documentIds: [documentId], locale };
  const [status] = (await getEntryStatuses(request, query)).entries;
  const lock =
    status && features.map((feature) => feature.explainLockedEntry?.(status)).find(Boolean);
  if (lock) throw forbidden(lock);
  if (!status?.mayExclude) throw forbidden(NOT_EVERY_LOCALE);
  const model = entries.getModel(contentType);
  if (model && !(await entries.exists({ model }, documentId)))
    throw notFound(msg('operations.entryNotFound', { contentType, documentId }));

  await entries.exclusions.set(contentType, documentId, isExcluded, async () => {
    // An exclusion takes effect at once, even while automatic sync is off.
    if (!isExcluded && !settings.enableAutoSync) return;
    const priority = isExcluded ? Priority.removal : Priority.live;
    await markEntries(core, contentType, [documentId], { priority });
  });
}

async function markEntries(
  core: Core,
  contentType: string,
  ids: string[],
  options?: { force?: true; priority?: number },
) {
  const subjects = core.scopes
    .bindings(contentType)
    .flatMap((binding) => ids.map((id) => subjectIn(binding, id)));
  const leftovers = (await findLeftovers(core, contentType, ids)).filter(mayBeOnNetwork);
  await core.outbox.mark([...subjects, ...leftovers], { priority: Priority.live, ...options });
}
