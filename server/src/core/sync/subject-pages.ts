// These page through the subjects that bulk work has to look at, without loading a whole
// collection.

import map from 'lodash/map';
import uniq from 'lodash/uniq';
import type { PublicationSettings } from '../../../../shared/settings/schema';
import { earliestLiveTime, readDateField } from '../../convert/mapping/dates';
import { MappingError } from '../../convert/mapping/errors';
import type { Entry } from '../../convert/mapping/model';
import { baseSelection, selectField } from '../../convert/mapping/selection';
import type { Core } from '../core';
import type { RunPage } from '../operations/runs';
import { entryOf, subjectIn, type Binding } from './bindings';
import type { SyncState } from './records';
import type { Answer, DryRunOptions } from './source';
import { Priority, type Subject } from './subject';

export function knownSubjects(core: Core, publication: string, contentType: string) {
  return core.records.subjectPages(
    core.scopes.sourceOf(publication),
    publication,
    `${contentType}/`,
  );
}

/** Yields the entries that have a sync state, a page at a time, together with their live locales. */
async function* knownEntries(core: Core, { scope, mapping }: Binding) {
  for await (const subjects of knownSubjects(core, scope.key, mapping.model.uid)) {
    const ids = subjects.map((subject) => entryOf(subject).documentId);
    yield { subjects, live: await core.entries.live(mapping, ids, baseSelection()) };
  }
}

/**
 * Yields each entry that is live or has a sync state, once. Removals come first, so that they wait
 * for no backfill.
 */
export async function* entryPages(core: Core, bindings: Binding[]): AsyncGenerator<RunPage> {
  for (const binding of bindings) {
    for await (const { subjects, live } of knownEntries(core, binding)) {
      const ids = new Set(live.map(({ documentId }) => documentId));
      const gone = subjects.filter((subject) => !ids.has(entryOf(subject).documentId));
      yield { subjects: gone, priority: Priority.related };
    }
  }
  for (const binding of bindings) {
    const selection = baseSelection();
    if (binding.dateField) selectField(selection, binding.dateField);
    for await (const page of core.entries.livePages(binding.mapping, selection)) {
      const subjects = page.map((entry) => ({
        ...subjectIn(binding, entry.documentId),
        date: getDate(entry, binding),
      }));
      yield { subjects, priority: Priority.backfill };
    }
  }
}

/** An entry whose date cannot be read has none here, and fails when its turn comes. */
function getDate(entry: Entry, { dateField, mapping }: Binding): number | undefined {
  try {
    return Date.parse(readDateField(entry, dateField) ?? earliestLiveTime(entry, mapping.model));
  } catch (error) {
    if (error instanceof MappingError) return undefined;
    throw error;
  }
}

/** Yields the subjects that a publication's attached sources have had records for, a page at a time. */
export async function* attachedSubjects(
  core: Core,
  publication: string,
): AsyncGenerator<Subject[]> {
  for (const { name } of core.scopes.attachedSources())
    yield* core.records.subjectPages(name, publication, '');
}

/** Yields the subjects that a publication's attached sources want a record for, a page at a time. */
export async function* listedSubjects(core: Core, publication: string): AsyncGenerator<Subject[]> {
  for (const source of core.scopes.attachedSources()) {
    for await (const page of source.subjects?.(publication) ?? [])
      yield page.map((subject) => ({ source: source.name, publication, subject }));
  }
}

export async function markAttachedSubjects(core: Core, publication: string): Promise<void> {
  for await (const subjects of attachedSubjects(core, publication))
    await core.outbox.mark(subjects, { priority: Priority.related });
}

/** Asks the entry sources what they would answer for `subjects`, as far as that is known without the PDS. */
export async function dryRun(
  core: Core,
  subjects: Subject[],
  states: SyncState[],
  options: DryRunOptions,
): Promise<Answer[]> {
  const answers: Answer[] = [];
  for (const source of core.scopes.entrySources()) {
    const own = subjects.filter((subject) => subject.source === source.name);
    if (own.length > 0) answers.push(...(await source.dryRun(own, states, options)));
  }
  return answers;
}

/** Lists the content types that a publication maps, or still has sync states of. */
export async function contentTypesOf(
  core: Core,
  { key, mappings }: PublicationSettings,
): Promise<string[]> {
  const stored = await core.records.reports.prefixes(core.scopes.sourceOf(key), key);
  return uniq([...map(mappings, 'contentType'), ...stored]);
}
