import chunk from 'lodash/chunk';
import differenceBy from 'lodash/differenceBy';
import set from 'lodash/set';
import uniqBy from 'lodash/uniqBy';
import { FILE } from '../../convert/mapping/model';
import type { DependencyPath } from '../../convert/mapping/query';
import { PUBLISHED } from '../../convert/mapping/selection';
import { ROWS_PER_STATEMENT } from '../../strapi/database';
import type { Core } from '../core';
import { PUBLICATION_SOURCE, publicationSubject, subjectIn, type Binding } from './bindings';
import type { SyncState } from './records';
import { Priority, subjectKey, subjectOf, type Subject } from './subject';

const knownTypes = new WeakMap<Core, Set<string>>();

/** Lists the content types whose rows show in other entries' records, such as topics and media files. */
export function dependencyTypes(core: Core): Set<string> {
  const types = knownTypes.get(core) ?? findTypes(core);
  knownTypes.set(core, types);
  return types;
}

function findTypes(core: Core): Set<string> {
  const { settings } = core;
  const types = core.scopes
    .bindings()
    .flatMap(({ mapping }) => mapping.dependencies.flatMap(destinationOf));
  const namesFiles =
    settings.publications.some(({ icon }) => icon) ||
    core.scopes.bindings().some(({ fileUrlField, hasBodyFiles }) => fileUrlField ?? hasBodyFiles);
  return new Set(namesFiles ? [...types, FILE] : types);
}

/**
 * Finds the subjects whose records show the rows of `uid` that match `where`. With `andSelf`, the
 * rows' own subjects count too.
 */
export async function findDependents(
  core: Core,
  uid: string,
  where: object,
  { andSelf = false } = {},
): Promise<Subject[]> {
  const ids = await core.entries.references.ids(uid, where);
  if (ids.length === 0) return [];

  const found: Subject[][] = uid === FILE ? [await publicationsShowing(core, ids)] : [];
  for (const binding of core.scopes.bindings()) {
    const { dependencies, model } = binding.mapping;
    const leading = dependencies.filter((route) => destinationOf(route).includes(uid));
    if (andSelf && model.uid === uid) leading.push([]);
    for (const route of leading) {
      found.push(
        await knownAmong(core, binding, await core.entries.references.origins(route, ids)),
      );
    }
  }
  for (const binding of uid === FILE ? core.scopes.bindings() : []) {
    found.push(await knownAmong(core, binding, await coveredByUrl(core, binding, ids)));
  }
  for (const source of uid === FILE ? core.scopes.entrySources() : []) {
    found.push((await source.findNamingFiles?.(ids)) ?? []);
  }
  return found.flat();
}

export async function markDependents(core: Core, subjects: Subject[]) {
  const due = subjects.filter(
    ({ source }) => core.settings.enableAutoSync || source === PUBLICATION_SOURCE,
  );
  await markChanged(core, uniqBy(due, subjectKey), Priority.related);
}

/** Marks subjects as bulk work, except that text which must now be kept back goes as an editor's removal would. */
export async function markChanged(core: Core, subjects: Subject[], priority: number) {
  const urgent = uniqBy(await findOverexposed(core, subjects), subjectKey);
  await core.outbox.mark(urgent, { priority: Priority.live });
  await core.outbox.mark(differenceBy(subjects, urgent, subjectKey), { priority });
}

export async function findOverexposed(core: Core, subjects: Subject[]): Promise<SyncState[]> {
  const found: SyncState[][] = [];
  for (const source of core.scopes.entrySources())
    found.push((await source.findOverexposed?.(subjects)) ?? []);
  return found.flat();
}

function destinationOf(route: DependencyPath): string[] {
  return route.slice(-1).map(({ target }) => target);
}

/** Finds the rows that name one of these files by its URL in a text field. */
async function coveredByUrl(core: Core, binding: Binding, ids: number[]) {
  const { references } = core.entries;
  const field = binding.fileUrlField;
  if (!field) return [];
  const urls = await references.column<string>(FILE, 'url', { id: ids });
  // A URL that is signed, or from before an import, has only the hash in common with the file's.
  const hashes = await references.column<string>(FILE, 'hash', { id: ids });
  const path = field.steps.map(({ name }) => name);
  const $or = [...urls, ...hashes].map((part) => set({}, path, { $contains: part }));
  return references.ids(binding.mapping.model.uid, { $or });
}

/** Keeps the entries that have a sync state. One that has never been sent waits for a resync. */
async function knownAmong(core: Core, binding: Binding, origins: number[]): Promise<Subject[]> {
  const { uid, draftAndPublish } = binding.mapping.model;
  const documentIds = await core.entries.references.documentIds(
    uid,
    origins,
    draftAndPublish ? PUBLISHED : {},
  );

  const known: Subject[] = [];
  for (const some of chunk(documentIds, ROWS_PER_STATEMENT)) {
    known.push(...(await core.records.of(some.map((id) => subjectIn(binding, id)))).map(subjectOf));
  }
  return known;
}

async function publicationsShowing(core: Core, ids: number[]) {
  const subjects: Subject[] = [];
  for (const { key, icon } of core.settings.publications) {
    const file = icon ? await core.assets.library.find(icon) : undefined;
    if (file && ids.includes(file.id)) subjects.push(publicationSubject(key));
  }
  return subjects;
}
