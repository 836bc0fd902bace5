import difference from 'lodash/difference';
import differenceBy from 'lodash/differenceBy';
import set from 'lodash/set';
import uniqBy from 'lodash/uniqBy';
import { FILE } from '../../convert/mapping/model';
import type { DependencyPath } from '../../convert/mapping/query';
import { PUBLISHED } from '../../convert/mapping/selection';
import { inChunks } from '../../strapi/database';
import type { Core } from '../core';
import {
  entryName,
  entryOf,
  PUBLICATION_SOURCE,
  publicationSubject,
  subjectIn,
  type Binding,
} from './bindings';
import type { SyncState } from './records';
import type { WorkerSource } from './source';
import { Priority, subjectKey, type Subject } from './subject';

const DEPENDENTS_SOURCE = 'dependents';
const MAX_MARKED_AT_ONCE = 500;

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

/** Holds, for each binding, the ids of its rows that show some other rows. */
export type Origins = Map<Binding, number[]>;

/** Finds the rows that show the published versions of a document. It takes few queries, however many they are. */
export async function findOriginsOf(core: Core, uid: string, documentId: string) {
  if (!dependencyTypes(core).has(uid)) return new Map<Binding, number[]>();
  return findOrigins(core, uid, await findPublishedIds(core, uid, documentId));
}

/**
 * Marks the entries that show a document, and those that did so `before` it was saved. Resolves to
 * whether there are any. An editor waits for this, so where many entries show the document, one mark
 * stands for them, and the worker puts theirs in its place.
 */
export async function markShowing(core: Core, uid: string, documentId: string, before?: Origins) {
  if (!dependencyTypes(core).has(uid)) return false;
  const ids = await findPublishedIds(core, uid, documentId);
  const found: Subject[][] = [uid === FILE ? await findNamingFiles(core, ids) : []];
  let hasMany = false;

  for (const [binding, origins] of await findOrigins(core, uid, ids)) {
    const isMany = origins.length > MAX_MARKED_AT_ONCE;
    // Once the relation is gone, nothing would lead the worker to these.
    const former = difference(before?.get(binding), origins);
    found.push(await knownAmong(core, binding, isMany ? former : [...former, ...origins]));
    if (!isMany || !core.settings.enableAutoSync) continue;
    hasMany = true;
    const subject = entryName(uid, documentId);
    const priority = Priority.followUp;
    const publication = binding.scope.key;
    await core.outbox.mark([{ source: DEPENDENTS_SOURCE, publication, subject }], { priority });
  }
  await markDependents(core, found.flat());
  return hasMany || found.some(({ length }) => length > 0);
}

/** This source has no records. Its marks are those by which `markShowing` leaves work to the worker. */
export function dependentsSource(core: Core): WorkerSource {
  return {
    name: DEPENDENTS_SOURCE,
    readyFor: (keys) => Promise.resolve(keys),
    recognizes: () => Promise.resolve(false),
    async resolve(tasks) {
      for (const task of tasks) {
        const { contentType, documentId } = entryOf(task);
        for (const [binding, origins] of await findOriginsOf(core, contentType, documentId)) {
          if (binding.scope.key !== task.publication) continue;
          for await (const some of inChunks(origins))
            await markDependents(core, await knownAmong(core, binding, some));
        }
      }
      return { answers: [] };
    },
  };
}

/**
 * Finds the subjects whose records show the rows of `uid` that match `where`, before those are
 * deleted. With `andSelf`, the rows' own subjects count too.
 */
export async function findDependents(core: Core, uid: string, where: object, andSelf: boolean) {
  const ids = await core.entries.references.ids(uid, where);
  const found: Subject[][] = [uid === FILE ? await findNamingFiles(core, ids) : []];
  for (const [binding, origins] of await findOrigins(core, uid, ids)) {
    const own = andSelf && binding.mapping.model.uid === uid ? ids : [];
    found.push(await knownAmong(core, binding, [...origins, ...own]));
  }
  return found.flat();
}

export async function markDependents(core: Core, subjects: Subject[]) {
  const due = subjects.filter(
    ({ source }) => core.settings.enableAutoSync || source === PUBLICATION_SOURCE,
  );
  await markChanged(core, uniqBy(due, subjectKey), Priority.related);
}

/** Marks subjects, and those whose text must now be kept back as urgently as a removal. */
export async function markChanged(core: Core, subjects: Subject[], priority: number) {
  const urgent = uniqBy(await findOverexposed(core, subjects), subjectKey);
  await core.outbox.mark(urgent, { priority: Priority.removal });
  await core.outbox.mark(differenceBy(subjects, urgent, subjectKey), { priority });
}

export async function findOverexposed(core: Core, subjects: Subject[]): Promise<SyncState[]> {
  const found: SyncState[][] = [];
  for (const source of core.scopes.entrySources())
    found.push((await source.findOverexposed?.(subjects)) ?? []);
  return found.flat();
}

function findPublishedIds({ entries }: Core, uid: string, documentId: string): Promise<number[]> {
  const hasDrafts = entries.getModel(uid)?.draftAndPublish;
  return entries.references.ids(uid, { documentId, ...(hasDrafts && PUBLISHED) });
}

async function findOrigins(core: Core, uid: string, ids: number[]): Promise<Origins> {
  const origins: Origins = new Map();
  for (const binding of core.scopes.bindings()) {
    const found: number[][] = [];
    for (const route of binding.mapping.dependencies) {
      if (destinationOf(route).includes(uid))
        found.push(await core.entries.references.origins(route, ids));
    }
    origins.set(binding, found.flat());
  }
  return origins;
}

/** Finds the subjects that show these files without a relation to them. */
async function findNamingFiles(core: Core, ids: number[]): Promise<Subject[]> {
  if (ids.length === 0) return [];
  const found = [await publicationsShowing(core, ids)];
  for (const binding of core.scopes.bindings())
    found.push(await knownAmong(core, binding, await coveredByUrl(core, binding, ids)));
  for (const source of core.scopes.entrySources())
    found.push((await source.findNamingFiles?.(ids)) ?? []);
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
  for await (const some of inChunks(documentIds))
    known.push(...(await core.records.knownAmong(some.map((id) => subjectIn(binding, id)))));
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
