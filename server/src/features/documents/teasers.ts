import groupBy from 'lodash/groupBy';
import type { Mapping } from '../../convert/mapping/mapping';
import type { Data, Entry } from '../../convert/mapping/model';
import { baseSelection } from '../../convert/mapping/selection';
import type { Access } from '../../convert/mapping/teaser';
import { widenToUnknown, type PaidBefore } from '../../convert/mapping/teaser-filters';
import type { Core } from '../../core/core';
import { entryOf, isIn, slotOf } from '../../core/sync/bindings';
import type { SyncState } from '../../core/sync/records';
import type { Subject } from '../../core/sync/subject';
import { inChunks } from '../../strapi/database';
import { documentBindings } from './bindings';

/** A sync state keeps this while its record is a teaser. */
export function getVersion({ publishedAt, updatedAt }: Entry): string {
  return publishedAt ?? updatedAt ?? 'unknown';
}

/** Whether the network has the whole text, or may have it. */
export function holdsWholeText(state?: SyncState): boolean {
  return !!state && (state.inFlight || (!!state.cid && !state.teaserOf));
}

/**
 * Works out which of `entries` are paid. An entry is free only if the database says so of the very
 * version that was loaded. One that has changed since, or whose query fails, counts as paid.
 */
export async function loadAccess(
  { entries: store, log }: Pick<Core, 'entries' | 'log'>,
  { model, teaser }: Mapping,
  entries: Entry[],
  states: SyncState[],
): Promise<(entry: Entry) => Access> {
  const when = teaser?.when;
  if (!when || Object.keys(when).length === 0) return () => (teaser ? 'paid' : 'free');

  const versions = new Map(
    states.map((state) => [slotName(entryOf(state), state.slot), state.teaserOf]),
  );
  const getPaidBefore = (entry: Entry): PaidBefore => {
    const version = versions.get(slotName(entry, slotOf(entry)));
    if (!version) return 'no';
    return version === getVersion(entry) ? 'thisVersion' : 'earlierVersion';
  };
  const access = new Map<Entry, Access>();
  const decide = async (candidates: Entry[], filters: Data, result: Access) => {
    const open = candidates.filter((entry) => !access.has(entry));
    for (const entry of await store.matching(model, open, filters)) access.set(entry, result);
  };

  try {
    await decide(entries, when, 'paid');
    for (const [paidBefore, group] of Object.entries(groupBy(entries, getPaidBefore))) {
      await decide(
        group,
        widenToUnknown(model, when, paidBefore as PaidBefore, store.getModel),
        'unknown',
      );
    }
    await decide(entries, {}, 'free');
  } catch (error) {
    log.error(
      `The teaser condition of ${model.uid} failed, so its entries count as paid: ${String(error)}`,
    );
  }
  return (entry) => access.get(entry) ?? 'unknown';
}

function slotName({ documentId }: Pick<Entry, 'documentId'>, slot: string): string {
  return `${documentId} ${slot}`;
}

/** Finds the records that hold the whole text of an entry that is now paid. */
export async function findOverexposed(core: Core, subjects: Subject[]): Promise<SyncState[]> {
  const found: SyncState[] = [];
  for (const binding of documentBindings(core).filter(({ mapping }) => mapping.teaser)) {
    const { mapping } = binding;
    const own = subjects.filter((subject) => isIn(binding, subject));
    for await (const page of inChunks(own)) {
      const states = (await core.records.of(page)).filter(holdsWholeText);
      const ids = states.map((state) => entryOf(state).documentId);
      const entries = ids.length > 0 ? await core.entries.live(mapping, ids, baseSelection()) : [];
      const getAccess = await loadAccess(core, mapping, entries, states);
      const paid = new Set(
        entries.flatMap((entry) =>
          getAccess(entry) === 'free' ? [] : slotName(entry, slotOf(entry)),
        ),
      );
      found.push(...states.filter((state) => paid.has(slotName(entryOf(state), state.slot))));
    }
  }
  return found;
}
