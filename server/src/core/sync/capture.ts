import type {
  ActionInterceptor,
  ActionTransaction,
  EntryAction,
} from '../../strapi/capture/entry-actions';
import type { RowListener } from '../../strapi/capture/row-events';
import type { Core } from '../core';
import type { EntryChange, Feature } from '../feature';
import { reviewAddresses } from '../operations/guards/address-guard';
import type { Runtime } from '../runtime';
import { subjectIn } from './bindings';
import {
  dependencyTypes,
  findDependents,
  findOriginsOf,
  markDependents,
  markShowing,
  type Origins,
} from './dependents';
import { markLeftovers, markLeftoversIn } from './leftovers';
import { Priority, type Subject } from './subject';

/** What the features, and the entries that show this one, looked like before a save. */
interface Before {
  byFeature: Map<Feature, unknown>;
  origins: Origins;
}

/** Turns editors' actions into marks, each in the transaction of the action itself. No action fails because of that. */
export function captureEntryActions(runtime: Runtime): ActionInterceptor {
  let hasReviewedAddress = false;

  return async (action) => {
    const core = await findConcernedCore(runtime, action);
    if (!core) return undefined;

    return async (transaction) => {
      // A script can queue work in a copy of the database on which no server has ever run.
      if (!hasReviewedAddress && runtime.isOpen && !action.isInServer) {
        hasReviewedAddress = true;
        const { error } = await transaction.contain(() => reviewAddresses(core, { isInUse: true }));
        if (error) {
          hasReviewedAddress = false;
          core.log.error(`This database's address could not be checked: ${String(error)}`);
        }
      }
      await saveAndMark(runtime, core, action, transaction);
    };
  };
}

async function findConcernedCore(runtime: Runtime, action: EntryAction): Promise<Core | undefined> {
  const core = await runtime.current().catch((error: unknown) => {
    runtime.cachedCore.log.error(`The latest settings could not be read: ${String(error)}`);
    return runtime.cachedCore;
  });
  try {
    const { contentType } = action;
    const isShown =
      core.scopes.bindings(contentType).length > 0 || dependencyTypes(core).has(contentType);
    // A type that is no longer mapped may have records left on the network.
    return isShown || (isWithdrawal(action) && runtime.isOpen) ? core : undefined;
  } catch {
    // Another plugin may save an entry during a boot that an error in our settings is about to stop.
    return undefined;
  }
}

async function saveAndMark(
  runtime: Runtime,
  core: Core,
  action: EntryAction,
  transaction: ActionTransaction,
): Promise<void> {
  const { contentType, documentId: existingId } = action;
  const priority = isWithdrawal(action) ? Priority.removal : Priority.live;
  const common = { contentType, isDeleted: action.name === 'delete', priority };
  const before = existingId
    ? await transaction.contain(() => lookBefore(core, { ...common, documentId: existingId }))
    : undefined;

  const { documentId = existingId, locale } = await transaction.save();
  if (!documentId) return;
  const change = { ...common, documentId, locale };
  transaction.onCommit(() => runtime.workers.wake());

  // Without knowing what was live before, an old article could be taken for a new one.
  const { error } = before?.error
    ? before
    : await transaction.contain(async () => {
        const affectsOtherLocales = await markChange(core, change, before?.result);
        if (isWithdrawal(action)) await markLeftovers(core, contentType, documentId);
        if (affectsOtherLocales && action.isLocalized)
          transaction.afterLocalesSynced(() => markAgain(runtime, change));
      });
  if (!error) return;

  const fallback = await transaction.contain(async () => {
    const subjects = core.scopes
      .bindings(contentType)
      .map((binding) => subjectIn(binding, documentId));
    if (core.settings.enableAutoSync) await core.outbox.mark(subjects, { priority });
    if (isWithdrawal(action)) await markLeftovers(core, contentType, documentId);
  });
  const remedy = fallback.error
    ? 'It is sent by the next reconciliation.'
    : core.settings.enableAutoSync
      ? 'It is queued, but gets no post.'
      : 'Automatic sync is off, so it is sent by the next resync.';
  core.log.error(
    `${contentType} ${documentId} was saved, but its change was not fully noted. ${remedy} ${error.stack}`,
  );
}

async function lookBefore(core: Core, change: EntryChange): Promise<Before> {
  const byFeature = new Map<Feature, unknown>();
  for (const feature of core.features)
    byFeature.set(feature, await feature.beforeEntryChanged?.(core, change));
  return { byFeature, origins: await findOriginsOf(core, change.contentType, change.documentId) };
}

/** Resolves to whether a change to the entry's other locales would change a record too. */
async function markChange(core: Core, change: EntryChange, before?: Before): Promise<boolean> {
  let affectsOtherLocales = false;
  for (const feature of core.features) {
    if (await feature.onEntryChanged?.(core, change, before?.byFeature.get(feature)))
      affectsOtherLocales = true;
  }
  const isShown = await markShowing(core, change.contentType, change.documentId, before?.origins);
  return affectsOtherLocales || isShown;
}

async function markAgain(
  { cachedCore: core, workers }: Runtime,
  change: EntryChange,
): Promise<void> {
  try {
    await core.db.transaction(async (onCommit) => {
      await markChange(core, { ...change, isDeleted: false });
      onCommit(() => workers.wake());
    });
  } catch (error) {
    // The editor's change is saved by now, and must not be reported as failed.
    core.log.error(`The other locales of ${change.documentId} need a resync: ${String(error)}`);
  }
}

function isWithdrawal({ name }: EntryAction): boolean {
  return name === 'unpublish' || name === 'delete';
}

/** Marks the entries that show a changed file or user, and those whose locale is deleted. */
export function captureRowChanges(runtime: Runtime): RowListener<Subject[]> {
  const isShown = (uid: string) => dependencyTypes(runtime.cachedCore).has(uid);

  return {
    async afterWrite(uid, id) {
      if (!isShown(uid)) return;
      const { cachedCore: core, workers } = runtime;
      for (const documentId of await core.entries.references.documentIds(uid, [id], {}))
        if (await markShowing(core, uid, documentId)) workers.wake();
    },
    async beforeDelete(uid, where, locale) {
      const andSelf = locale !== undefined;
      const isConcerned =
        isShown(uid) || (andSelf && runtime.cachedCore.scopes.bindings(uid).length > 0);
      return isConcerned ? findDependents(runtime.cachedCore, uid, where, andSelf) : undefined;
    },
    async afterDelete(uid, subjects = [], locale) {
      await markDependents(runtime.cachedCore, subjects);
      if (subjects.length > 0) runtime.workers.wake();
      if (locale !== undefined) await markLeftoversIn(runtime.cachedCore, uid, locale);
    },
    onError: (uid, error) =>
      runtime.cachedCore.log.error(`What shows a changed ${uid} needs a resync: ${String(error)}`),
  };
}
