import differenceBy from 'lodash/differenceBy';
import { DOCUMENT } from '../../../../shared/collections';
import { cutToFit, TITLE_LIMIT, type TextLimit } from '../../../../shared/text-limit';
import { stripMarkup } from '../../convert/content/short-text';
import { ContentError } from '../../convert/errors';
import { earliestLiveTime } from '../../convert/mapping/dates';
import { getAddress, type Address } from '../../convert/mapping/document';
import { getFieldValues } from '../../convert/mapping/field';
import type { Entry } from '../../convert/mapping/model';
import type { Core } from '../../core/core';
import type { EntryChange } from '../../core/feature';
import { slotOf, subjectIn } from '../../core/sync/bindings';
import { markChanged } from '../../core/sync/dependents';
import { NEVER_LIVE, type Reservation, type SyncState } from '../../core/sync/records';
import { documentBindings, type DocumentBinding } from './bindings';
import { listDocumentHooks, type PublishedLocale } from './hooks';
import { isImported } from './imported-ids';
import { followPaths, type PathChange } from './redirects';

/** Holds an entry's published locales at one moment, including those that a binding's filters leave out. */
type Snapshot = Map<DocumentBinding, Entry[]>;

/** What capture needs to know of an entry as it was before an editor's action. */
interface SnapshotBefore {
  states: SyncState[];
  /** It covers only the bindings that a hook watches, or that have no sync state for the entry. */
  before: Snapshot;
}

/** Runs in the editor's transaction, before the entry is saved. */
export async function snapshotBefore(
  core: Pick<Core, 'settings' | 'entries' | 'records' | 'features'>,
  { contentType, documentId }: EntryChange,
): Promise<SnapshotBefore> {
  const bindings = documentBindings(core, contentType);
  const states = await core.records.of(bindings.map((binding) => subjectIn(binding, documentId)));
  const needSnapshot = bindings.filter(
    ({ publication }) =>
      listDocumentHooks(core).some(({ publishing }) => publishing?.isWatched(publication)) ||
      !states.some((state) => state.publication === publication.key && hasBeenLive(state)),
  );
  return { states, before: await takeSnapshot(core, needSnapshot, documentId) };
}

/**
 * Runs in the editor's transaction after the save, and marks the entry in the outbox.
 *
 * The worker builds the record later, from the entry as it is by then. Two facts cannot wait for
 * that, so they are reserved here in each locale's sync state: when the locale first went live,
 * which Strapi forgets at the next publish, and its record key, which a site's build may ask for at
 * once. An entry that was live before the plugin first saw it also keeps its path from before the
 * action, since another tool may have written a record there for it to adopt.
 *
 * It resolves to whether the entry has live locales besides the one that was saved.
 */
export async function captureChange(
  core: Core,
  { contentType, documentId, locale: savedLocale, priority }: EntryChange,
  snapshot?: SnapshotBefore,
): Promise<boolean> {
  const bindings = documentBindings(core, contentType);
  const subjects = bindings.map((binding) => subjectIn(binding, documentId));
  const { states, before } = snapshot ?? { states: await core.records.of(subjects) };
  const after = await takeSnapshot(core, bindings, documentId);
  const seenStates = states.filter(hasBeenLive);

  const published: PublishedLocale[] = [];
  const pathChanges: PathChange[] = [];
  const reservations = [...after].flatMap(([binding, liveNow]) => {
    const seen = seenStates.filter(({ publication }) => publication === binding.publication.key);
    const liveBefore = before?.get(binding) ?? [];
    const previous = (seen.length > 0 ? [] : liveBefore).map((entry) => {
      const reservation = toReservation(entry, binding);
      return { ...reservation, firstPath: reservation.path };
    });
    const current = liveNow.map((entry) => {
      const state = seen.find(({ slot }) => slot === slotOf(entry));
      const known = state ?? previous.find(({ slot }) => slot === slotOf(entry));
      const reservation = toReservation(entry, binding, known);
      pathChanges.push({ now: reservation, before: known });
      published.push({
        binding,
        entry,
        publishedAt: reservation.address.publishedAt,
        wasSeen: !!known,
        wasLive: before ? liveBefore.some(({ locale }) => locale === entry.locale) : !!known,
        isOnNetwork: !!state?.cid,
      });
      return { ...reservation, firstPath: known?.firstPath };
    });
    return [...current, ...differenceBy(previous, current, 'slot')];
  });

  await core.records.reserve(reservations, states);
  await followPaths(core, pathChanges);
  for (const { publishing } of listDocumentHooks(core)) {
    for (const locale of published) await publishing?.onPublished(core, locale);
  }
  if (core.settings.enableAutoSync) await markChanged(core, subjects, priority);
  return published.some(({ entry }) => entry.locale !== savedLocale);
}

/** What is already stored of a locale. A locale that the plugin sees for the first time has none. */
export type StoredAddress = Pick<Reservation, 'firstLiveAt' | 'path'>;

/** Works out the date and the path of a locale's document. If the path has an error, the stored one stays. */
export function toReservation(
  entry: Entry,
  binding: DocumentBinding,
  stored?: StoredAddress,
): Reservation & { address: Address } {
  const { mapping, publication } = binding;
  const firstLiveAt = stored?.firstLiveAt || earliestLiveTime(entry, mapping.model);
  const address = getAddress(entry, mapping, {
    firstLiveAt,
    publication,
    isExact: isImported(entry.documentId),
  });
  return {
    ...subjectIn(binding, entry.documentId),
    slot: slotOf(entry),
    collection: DOCUMENT,
    title: getDocumentTitle(entry, binding, TITLE_LIMIT) || null,
    firstLiveAt,
    keyTime: address.publishedAt,
    path: (address.error ? stored?.path : address.path) ?? null,
    address,
  };
}

export function getDocumentTitle(
  entry: Entry,
  { mapping }: DocumentBinding,
  limit: TextLimit,
): string {
  const [title] = getFieldValues(entry, mapping.title);
  return typeof title === 'string'
    ? cutToFit(toPlainTitle(title).trim().toWellFormed(), limit)
    : '';
}

/** A title that cannot be read fails its record later, and must still name it. */
function toPlainTitle(title: string): string {
  try {
    return stripMarkup(title.slice(0, 2 * TITLE_LIMIT.bytes));
  } catch (error) {
    if (error instanceof ContentError) return '';
    throw error;
  }
}

function hasBeenLive({ firstLiveAt }: SyncState): boolean {
  return firstLiveAt !== NEVER_LIVE;
}

async function takeSnapshot(
  { entries }: Pick<Core, 'entries'>,
  bindings: DocumentBinding[],
  documentId: string,
): Promise<Snapshot> {
  const snapshot: Snapshot = new Map();
  for (const binding of bindings) {
    snapshot.set(binding, await entries.addresses(binding.mapping, documentId));
  }
  return snapshot;
}
