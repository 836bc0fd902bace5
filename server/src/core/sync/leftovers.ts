// A leftover is a record whose binding or scope has been switched off or deleted. It is never
// updated, but it is still removed when an editor takes its entry down.

import groupBy from 'lodash/groupBy';
import keyBy from 'lodash/keyBy';
import map from 'lodash/map';
import partition from 'lodash/partition';
import type { Core } from '../core';
import { entryOf, isIn, type Binding } from './bindings';
import { isBulk, type Task } from './outbox';
import { mayBeOnNetwork, type SyncState } from './records';
import { isPurged } from './scope-configs';
import type { Answer } from './source';
import { Priority, subjectKey, type Subject } from './subject';

/** Lists the keys of the scopes, present or past, that do not send `contentType`. */
export async function keysWithoutBinding(core: Core, contentType: string) {
  const sending = map(core.scopes.bindings(contentType), ({ scope }) => scope.key);
  return map(await core.scopes.configs.all(), 'key').filter((key) => !sending.includes(key));
}

/** Finds the sync states that these entries have in scopes which no longer send them. */
export async function findLeftovers(
  core: Core,
  contentType: string,
  documentIds: string[],
): Promise<SyncState[]> {
  const keys = await keysWithoutBinding(core, contentType);
  return core.records.of(
    keys.flatMap((key) => documentIds.map((id) => core.scopes.entrySubject(key, contentType, id))),
  );
}

/**
 * Marks the leftovers of an unpublished or deleted entry, even with automatic sync off, since no
 * resync reaches them.
 */
export async function markLeftovers(
  core: Core,
  contentType: string,
  documentId: string,
): Promise<void> {
  const states = (await findLeftovers(core, contentType, [documentId])).filter(mayBeOnNetwork);
  await core.outbox.mark(states, { priority: Priority.removal });
}

/** Marks every leftover in a locale that has been deleted. */
export async function markLeftoversIn(
  core: Core,
  contentType: string,
  locale: string,
): Promise<void> {
  for (const key of await keysWithoutBinding(core, contentType)) {
    const { source, subject: prefix } = core.scopes.entrySubject(key, contentType, '');
    for await (const page of core.records.subjectPages(source, key, prefix)) {
      const states = (await core.records.of(page)).filter(
        (state) => state.slot === locale && mayBeOnNetwork(state),
      );
      await core.outbox.mark(states, { priority: Priority.removal });
    }
  }
}

/** Clears the failures of entries that are no longer sent. A removal that has failed is tried again. */
export async function clearLeftoverFailures(core: Core): Promise<void> {
  const { outbox } = core;
  for (const { key } of await core.scopes.configs.all()) {
    const { source } = core.scopes.entrySubject(key, '', '');
    for (const contentType of await core.records.reports.prefixes(source, key, {
      status: 'failed',
    })) {
      const scope = core.scopes.entrySubject(key, contentType, '');
      if (core.scopes.findBinding(scope)) continue;
      const onNetwork = await core.records.clearFailures(scope);
      await outbox.mark(onNetwork, { priority: Priority.removal });
    }
  }
}

/** Splits subjects into the answers for those that are purged or have no binding, and the rest, which their source must answer. */
export async function answerUnsent(
  core: Core,
  subjects: Subject[],
  states: SyncState[],
  { bindings, evenIfPurged }: { bindings: Binding[]; evenIfPurged?: boolean },
): Promise<{ answers: Answer[]; rest: Subject[] }> {
  const configs = keyBy(evenIfPurged ? [] : await core.scopes.configs.all(), 'key');
  const [purged, others] = partition(subjects, (subject) =>
    isPurged(configs[subject.publication], entryOf(subject).contentType),
  );
  const [rest, leftovers] = partition(others, (subject) =>
    bindings.some((binding) => isIn(binding, subject)),
  );
  const answers = [
    ...purged.map((subject) => ({ subject, wanted: [] })),
    ...(await answerForLeftovers(core, leftovers, states)),
  ];
  return { answers, rest };
}

/**
 * A subject that has no binding keeps the records of its published locales. Bulk work removes none,
 * since no guard counts the removals of a content type that has no binding.
 */
async function answerForLeftovers(
  { entries }: Pick<Core, 'entries'>,
  subjects: (Subject & Partial<Pick<Task, 'priority'>>)[],
  states: SyncState[],
): Promise<Answer[]> {
  const answers: Answer[] = [];
  const known = groupBy(states, subjectKey);
  const byType = groupBy(subjects, (subject) => entryOf(subject).contentType);

  for (const [contentType, own] of Object.entries(byType)) {
    // The records of a deleted content type stay, since no editor has asked for them to go.
    const model = entries.getModel(contentType);
    if (!model) continue;
    const ids = own.map((subject) => entryOf(subject).documentId);
    const excluded = await entries.exclusions.among(contentType, ids);
    const published = groupBy(await entries.published(model, ids), 'documentId');

    for (const subject of own) {
      const { documentId } = entryOf(subject);
      const rows = excluded.includes(documentId) ? [] : (published[documentId] ?? []);
      const isAsked = !isBulk({ priority: subject.priority ?? Priority.live });
      const kept = (known[subjectKey(subject)] ?? []).filter(
        ({ slot, cid, inFlight }) =>
          // A first send that was cut off cannot be completed without its mapping.
          (cid ?? !inFlight) &&
          // Localization may have been switched on or off since the record was written.
          (!isAsked || rows.some(({ locale }) => !slot || !locale || locale === slot)),
      );
      answers.push({ subject, wanted: [], kept: map(kept, 'slot') });
    }
  }
  return answers;
}
