// A leftover is a record whose mapping, publication or mapper has been switched off or deleted.
// It is never updated, but it still goes when an editor takes its entry down.

import groupBy from 'lodash/groupBy';
import map from 'lodash/map';
import type { GetModel } from '../mapping/model';
import type { ExclusionTable } from '../storage/exclusions';
import { Priority } from '../sync/outbox';
import type { Answer } from '../sync/source';
import { mayBeOnNetwork, type SyncState } from '../sync/states';
import { subjectKey, type Subject } from '../sync/subject';
import type { PublishingContext } from './context';
import type { Entries } from './entries';
import { entryOf, entrySubject, outletOf, outletsOf } from './targets';

/** The keys of the publications and mappers, present or past, that do not send `contentType`. */
export async function keysWithoutOutlet(context: PublishingContext, contentType: string) {
  const sending = map(outletsOf(context, contentType), 'publication.key');
  return map(await context.configs.all(), 'key').filter((key) => !sending.includes(key));
}

/** The states that entries have under those keys. */
export async function findLeftovers(
  context: PublishingContext,
  contentType: string,
  documentIds: string[],
): Promise<SyncState[]> {
  const keys = await keysWithoutOutlet(context, contentType);
  return context.states.of(
    keys.flatMap((key) => documentIds.map((id) => entrySubject(key, contentType, id))),
  );
}

/** For an entry that has been unpublished or deleted. */
export async function markLeftovers(
  context: PublishingContext,
  contentType: string,
  documentId: string,
): Promise<void> {
  if (!context.settings.enableAutoSync) return;
  const states = (await findLeftovers(context, contentType, [documentId])).filter(mayBeOnNetwork);
  await context.outbox.mark(states, { priority: Priority.live });
}

/** The same for every entry, when a locale is deleted. */
export async function markLeftoversIn(
  context: PublishingContext,
  contentType: string,
  locale: string,
): Promise<void> {
  if (!context.settings.enableAutoSync) return;
  for (const key of await keysWithoutOutlet(context, contentType)) {
    const { source, subject: prefix } = entrySubject(key, contentType, '');
    for await (const page of context.states.subjectPages(source, key, prefix)) {
      const states = (await context.states.of(page)).filter(
        (state) => state.slot === locale && mayBeOnNetwork(state),
      );
      await context.outbox.mark(states, { priority: Priority.related });
    }
  }
}

/** For subjects that nothing sends: each keeps the records of its published locales, and no others. */
export async function answerForLeftovers(
  deps: { entries: Entries; exclusions: ExclusionTable; getModel: GetModel },
  subjects: Subject[],
  states: SyncState[],
): Promise<Answer[]> {
  const answers: Answer[] = [];
  const known = groupBy(states, subjectKey);
  const byType = groupBy(subjects, (subject) => entryOf(subject).contentType);

  for (const [contentType, own] of Object.entries(byType)) {
    // No editor has asked for the records of a content type that has been deleted to go.
    const model = deps.getModel(contentType);
    if (!model) continue;
    const ids = own.map((subject) => entryOf(subject).documentId);
    const excluded = await deps.exclusions.among(contentType, ids);
    const published = groupBy(await deps.entries.published(model, ids), 'documentId');

    for (const subject of own) {
      const { documentId } = entryOf(subject);
      const rows = excluded.includes(documentId) ? [] : (published[documentId] ?? []);
      const kept = (known[subjectKey(subject)] ?? []).filter(
        ({ slot, cid, inFlight }) =>
          // A first send that was cut off cannot be completed without its mapping.
          (cid ?? !inFlight) &&
          // Localization may have been switched on or off since the record was written.
          rows.some(({ locale }) => !slot || !locale || locale === slot),
      );
      answers.push({ subject, wanted: [], kept: map(kept, 'slot') });
    }
  }
  return answers;
}

/** A failure means nothing once its entry is no longer sent. A removal that failed is tried again. */
export async function clearLeftoverFailures(context: PublishingContext): Promise<void> {
  const { configs, reports, states, outbox, settings } = context;
  for (const { key } of await configs.all()) {
    const { source } = entrySubject(key, '', '');
    for (const contentType of await reports.prefixes(source, key, { status: 'failed' })) {
      const scope = entrySubject(key, contentType, '');
      if (outletOf(context, scope)) continue;
      const onNetwork = await states.clearFailures(scope);
      if (settings.enableAutoSync) await outbox.mark(onNetwork, { priority: Priority.related });
    }
  }
}
