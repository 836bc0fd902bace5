// A new release converts content better than the one that wrote a site's records. Rewriting them all
// could take days of quota, so that waits until an entry is edited or an admin asks.
//
// After an upgrade, each record is compared once with what would be written now. If only the
// conversion accounts for the difference, its sync state takes the new digest and is flagged as
// improvable. From then on a reconciliation finds it unchanged, and yet notices any real change.

import map from 'lodash/map';
import uniqBy from 'lodash/uniqBy';
import type { Improvable } from '../../../../shared/contracts/status';
import type { Queued } from '../../../../shared/contracts/runs';
import { joinStrings, repeatsMoreOften } from '../../convert/content/quotes';
import type { Core } from '../core';
import type { Binding, SyncScope } from '../sync/bindings';
import { toInputDigest } from '../sync/input-digest';
import { diff, expectation, type SlotComparison } from '../sync/plan';
import { toDatedSubject, slotKey, type SyncState } from '../sync/records';
import { Priority, subjectKey, subjectOf, type Subject } from '../sync/subject';
import { dryRun } from '../sync/subject-pages';
import { queueRun, type RunPage } from './runs';

type Compared = SlotComparison<SyncState>;

/** Compares the records that an earlier release wrote. It writes nothing to the PDS, and costs one query once that is done. */
export async function reviewOlderRecords(core: Core, scope: SyncScope, signal?: AbortSignal) {
  for (const binding of core.scopes.bindings().filter((item) => item.scope.key === scope.key)) {
    const { source, subject } = core.scopes.entrySubject(scope.key, binding.mapping.model.uid, '');
    const place = { source, publication: scope.key, subject };
    for await (const page of core.records.withImprovement(place, null)) {
      signal?.throwIfAborted();
      await reviewPage(core, binding, uniqBy(page, subjectKey).map(subjectOf));
    }
  }
}

async function reviewPage(core: Core, binding: Binding, page: Subject[]): Promise<void> {
  const { records, scopes, settings } = core;
  // The worker is about to write these anyway. The marks are read first, as it stores its results before it clears them.
  const marked = await core.outbox.marked(page);
  const subjects = page.filter((subject) => !marked.has(subjectKey(subject)));
  const states = await records.of(subjects);
  const answers = await dryRun(core, subjects, states, { isBulk: true });
  await scopes.entrySource(binding.scope.key)?.onAnswered?.(answers, states);

  // The last reconciliation has sent whatever was edited before it.
  const config = settings.enableAutoSync ? await scopes.configs.find(binding.scope.key) : undefined;
  const compared = diff(answers, states).filter((item): item is Compared => !!item.state?.cid);
  const improvable = compared.filter((item) => onlyImproves(item, config?.reconciledAt ?? 0));
  const hiding = await findHiddenText(core, binding, improvable);

  for (const state of states.filter(({ cid, improvement }) => cid && !improvement)) {
    const item = compared.find((other) => slotKey(other.state) === slotKey(state));
    // Storage version 1 did not store `shortenedBy`.
    const shortenedBy = state.shortenedBy ?? item?.wanted?.notes?.shortenedBy ?? null;
    const inputDigest = item?.wanted?.record ? toInputDigest(item.wanted, item.digest) : null;
    if (item && improvable.includes(item)) {
      const improvement = hiding.includes(item) ? 'hidden-text' : 'formatting';
      await records.correct(state, { shortenedBy, inputDigest, improvement, digest: item.digest });
    } else {
      await records.correct(state, { shortenedBy, inputDigest, improvement: 'none' });
    }
  }
}

function onlyImproves({ state, wanted, digest }: Compared, reconciledAt: number): boolean {
  // A record that another app has added to is repaired or not by what its own fields need.
  const expected = expectation({ state: { ...state, drift: null }, wanted, digest });
  if (expected !== 'update' || state.status !== 'synced' || state.improvement) return false;
  if (wanted?.path !== state.path || (wanted.notes?.teaserOf && !state.teaserOf)) return false;
  return Date.parse(wanted.changedAt ?? '') <= Math.max(state.settledAt ?? 0, reconciledAt);
}

/** Reads the records whose entries hide some text, and keeps those that have it. */
async function findHiddenText(core: Core, { scope, collection }: Binding, items: Compared[]) {
  const suspects = items.filter(({ wanted }) => wanted?.hiddenTexts?.length);
  if (suspects.length === 0) return [];
  const repo = await core.accounts.reader(scope.account);
  const remote = await repo.read(collection, map(suspects, 'state.rkey') as string[]);
  // Each field is compared by itself, since a new description repeats some of the body.
  return suspects.filter(({ state, wanted }) =>
    Object.entries(remote.get(state.rkey)?.value ?? {}).some(([name, old]) =>
      repeatsMoreOften(
        joinStrings(old),
        joinStrings(wanted?.record?.value[name]),
        wanted?.hiddenTexts ?? [],
      ),
    ),
  );
}

export async function countImprovable(core: Core): Promise<Improvable> {
  const counts = { records: 0, withHiddenText: 0 };
  for (const place of listPlaces(core)) {
    const { formatting = 0, 'hidden-text': hidden = 0 } =
      await core.records.reports.improvements(place);
    counts.records += formatting + hidden;
    counts.withHiddenText += hidden;
  }
  return counts;
}

/** Queues the improvable records as a run, with those that hold hidden text first. */
export function queueImprovements(core: Core, { onlyHiddenText = false }): Promise<Queued> {
  const kinds = onlyHiddenText
    ? (['hidden-text'] as const)
    : (['hidden-text', 'formatting'] as const);
  async function* pages(): AsyncGenerator<RunPage> {
    for (const kind of kinds) {
      for (const place of listPlaces(core)) {
        for await (const states of core.records.withImprovement(place, kind)) {
          // A second click must not queue them again.
          const marked = await core.outbox.marked(states);
          const subjects = uniqBy(states, subjectKey).filter(
            (state) => !marked.has(subjectKey(state)),
          );
          yield {
            subjects: subjects.map(toDatedSubject),
            priority: kind === 'hidden-text' ? Priority.related : Priority.backfill,
          };
        }
      }
    }
  }
  const scopes = core.scopes.current().map(({ key }) => ({ publication: key }));
  return queueRun(core, 'reconcile', scopes, pages());
}

/** Lists the prefix of each binding's subjects. A record that has no binding is never rewritten. */
function listPlaces({ scopes }: Pick<Core, 'scopes'>): Subject[] {
  return scopes
    .bindings()
    .map(({ scope, mapping }) => scopes.entrySubject(scope.key, mapping.model.uid, ''));
}
