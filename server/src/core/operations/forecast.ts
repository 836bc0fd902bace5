// A forecast says what the network has of an entry, what will be sent, and if nothing, why. Every
// screen, preview and confirmation takes its answer from here. It asks the same source, and reads
// the same sync states and marks, as the worker does, so the two cannot disagree.

import { AtUri } from '@atproto/syntax';
import groupBy from 'lodash/groupBy';
import keyBy from 'lodash/keyBy';
import uniqBy from 'lodash/uniqBy';
import type {
  EntryState,
  RecordDetails,
  RecordWrite,
} from '../../../../shared/contracts/panel/records';
import { formatMessage } from '../../../../shared/messages/format';
import type { Message } from '../../../../shared/messages/message';
import { AccountTable } from '../accounts/tables';
import type { Core } from '../core';
import { loadHeldBack } from '../feature';
import { asApplied, changedTypes } from '../settings/apply-settings';
import { entryOf, slotOf, type Binding } from '../sync/bindings';
import { isRequested } from '../sync/outbox';
import { digestOf } from '../sync/owned-fields';
import {
  diff,
  expectation,
  withImprovementDue,
  type Expectation,
  type SlotComparison,
} from '../sync/plan';
import { causeOfRecordError } from '../sync/record-errors';
import { slotKey, type SyncState } from '../sync/records';
import { isPurged, type ScopeConfig } from '../sync/scope-configs';
import type { Answer } from '../sync/source';
import { Priority, subjectKey, subjectOf, type Subject } from '../sync/subject';
import { dryRun } from '../sync/subject-pages';
import { tasksFor, waitsForRun } from '../sync/task-selector';

export type LeftOut = Extract<EntryState, 'excluded' | 'off' | 'filtered' | 'draft'>;

/** The forecast for one locale of an entry, in one scope. */
export interface Forecast extends Subject, Pick<SlotComparison, 'wanted'> {
  slot: string;
  stored?: SyncState;
  /** It is true if the network has a record of it now, even an outdated one. */
  isPublic: boolean;
  /** The write that is queued. It goes out by itself, unless the scope is paused. */
  next: RecordWrite | null;
  isHeld: boolean;
  /** Says why the entry should have no record, whether or not it still has one. */
  leftOut?: LeftOut;
  /** It is true if the entry has a record that it should not have. */
  awaitsRemoval: boolean;
  state: EntryState;
  /** Says why the record has failed, or would fail. */
  reason: Message | null;
}

export interface ForecastOptions {
  /** Each subject gets one forecast for this locale, or by default one for each known locale. */
  slot?: string;
  /** Assumes a resync, a save of this Core's settings, or a publish of the draft. */
  after?: 'resync' | 'save' | 'publish';
  /** Share one set across a whole pass, so that two entries cannot adopt the same record. */
  adopted?: Set<string>;
  /** A mapping that has not been saved takes the place of the one in the settings. */
  binding?: Binding;
}

interface Facts {
  stored?: SyncState;
  /** The worker would do this if it processed the subject now. */
  expected: Expectation;
  /** It is set if the subject is queued: by an editor, in a run, as other bulk work, or in a paused run. */
  queue?: 'direct' | 'run' | 'bulk' | 'paused';
  hold?: 'held' | 'withheld';
  /** It is true if a later check is scheduled, as for a cover image that is still missing. */
  isRechecked: boolean;
  isReceived: boolean;
  /** This is the entry's state if it turns out to have no record to send. */
  leftOut: LeftOut;
}

/** A screen that only shows entries' states does not wait long for one that is slow to convert. */
const STATUS_WAIT_MS = 1_000;
const WRITES: Expectation[] = ['create', 'update', 'remove'] satisfies RecordWrite[];

/** Takes at most one page of `subjects`. It stores nothing, and sends no request to the PDS. */
export async function forecast(
  core: Core,
  subjects: Subject[],
  { slot, after, binding, adopted = new Set<string>() }: ForecastOptions = {},
): Promise<Forecast[]> {
  if (subjects.length === 0) return [];
  const configs = keyBy(await core.scopes.configs.all(), 'key');
  // The marks are read first, because the worker stores its results before it clears them.
  const getQueue = await readQueue(core, subjects, configs, after);
  const rechecked = new Set((await core.outbox.timed(subjects)).map(subjectKey));
  const states = await core.records.of(subjects);

  const isSent = (subject: Subject) => !!(binding ?? core.scopes.findBinding(subject));
  const assumed = {
    adopted,
    binding,
    evenIfPurged: after === 'resync',
    asIfPublished: after === 'publish',
    skipsUnchanged: !after && !binding,
    waitMs: after ? undefined : STATUS_WAIT_MS,
    isBulk: after === 'resync' || after === 'save',
  };
  const answers = await dryRun(core, subjects, states, assumed);
  const heldAnswers = answers.filter(({ subject, kept }) => kept?.length && isSent(subject));
  const held = heldAnswers.map(({ subject }) => subject);
  const holds = await loadHeldBack(core, held);
  // A hold on an entry that has not changed keeps nothing back.
  const released = await dryRun(core, held, states, { ...assumed, evenIfHeld: true });

  const findings = findingsBySlot(
    [...answers.filter((one) => !heldAnswers.includes(one)), ...released],
    states,
  );
  const heldSlots = new Set(heldAnswers.flatMap(keptSlotKeys));
  const received = new Set(
    answers.flatMap(({ subject, isReceived }) => (isReceived ? subjectKey(subject) : [])),
  );
  const stored = keyBy(states, slotKey);
  const knownSubjects = new Set(states.map(subjectKey));
  const known = [...states, ...Object.values(findings).flatMap(({ wanted }) => wanted ?? [])];
  const slots =
    slot === undefined ? uniqBy(known, slotKey) : subjects.map((one) => ({ ...one, slot }));
  const getEntryFacts = await readEntries(
    core,
    slots.filter((one) => !findings[slotKey(one)]?.wanted),
  );

  return slots.map((one) => {
    const key = slotKey(one);
    const [state, finding] = [stored[key], findings[key]];
    const { contentType } = entryOf(one);
    const { isExcluded, isPublished } = getEntryFacts(one);
    const isOffByPurge = after !== 'resync' && isPurged(configs[one.publication], contentType);
    const isLeftover = !isOffByPurge && !isSent(one);
    const unsentState = isPublished || after === 'publish' ? 'filtered' : 'draft';
    const queue = getQueue(one, state, knownSubjects.has(subjectKey(one)));
    const compared =
      finding && (queue === 'direct' || queue === 'run' ? withImprovementDue(finding) : finding);
    const facts: Facts = {
      stored: state,
      expected: compared ? expectation(withStoredOwnedFields(compared)) : 'nothing',
      // Only an editor's mark removes a leftover.
      queue: isLeftover && queue !== 'direct' ? undefined : queue,
      hold: heldSlots.has(key) ? (holds.isHeld(one) ? 'held' : 'withheld') : undefined,
      isRechecked: rechecked.has(subjectKey(one)),
      isReceived: received.has(subjectKey(one)),
      leftOut: isExcluded ? 'excluded' : isOffByPurge || isLeftover ? 'off' : unsentState,
    };

    const isQueued = !facts.hold && isMoving(facts.queue);
    return {
      ...subjectOf(one),
      slot: one.slot,
      stored: state,
      wanted: finding?.wanted,
      isPublic: !!state?.cid && state.drift !== 'missing',
      next: isQueued && WRITES.includes(facts.expected) ? (facts.expected as RecordWrite) : null,
      isHeld: !!facts.hold,
      leftOut: finding?.wanted || facts.isReceived ? undefined : facts.leftOut,
      awaitsRemoval: facts.expected === 'remove',
      state: toEntryState(facts),
      reason: finding?.wanted?.error ?? state?.lastError ?? null,
    };
  });
}

export async function* forecastPages(
  core: Core,
  pages: AsyncIterable<{ subjects: Subject[] }> | { subjects: Subject[] }[],
  after: ForecastOptions['after'],
): AsyncGenerator<Forecast> {
  const adopted = new Set<string>();
  for await (const { subjects } of pages) yield* await forecast(core, subjects, { after, adopted });
}

function isMoving(queue: Facts['queue']): boolean {
  return !!queue && queue !== 'paused';
}

function toEntryState(facts: Facts): EntryState {
  const { stored, expected, queue, hold, isRechecked } = facts;
  const isQueued = isMoving(queue);
  const hasFailed = stored?.status === 'failed' && !isQueued;

  if (facts.isReceived) return 'received';
  if (hold) return expected === 'unchanged' ? 'synced' : hold;
  if (expected === 'problem') return queue || hasFailed ? 'failed' : 'unsent';
  if (expected === 'nothing') return facts.leftOut;
  if (expected === 'unchanged' && !hasFailed) return queue === 'direct' ? 'pending' : 'synced';
  if (isQueued) return expected === 'remove' ? 'removing' : 'pending';
  if (queue === 'paused') return 'paused';
  if (hasFailed) return 'failed';
  return expected === 'update' && isRechecked && stored?.warnings.length ? 'synced' : 'unsent';
}

async function readQueue(
  core: Core,
  subjects: Subject[],
  configs: Record<string, ScopeConfig>,
  after: ForecastOptions['after'],
): Promise<(subject: Subject, state: SyncState | undefined, isKnown: boolean) => Facts['queue']> {
  const { enableAutoSync, publications } = core.settings;
  if (after === 'resync') return () => 'run';
  if (after === 'publish') return () => (enableAutoSync ? 'direct' : undefined);

  // Shortly after a save, the worker marks each entry of a changed mapping that has a sync state.
  const unapplied = publications.flatMap((publication) =>
    changedTypes(
      configs[publication.key]?.settings?.mappings ?? [],
      enableAutoSync ? asApplied(core, publication).mappings : [],
    ).map((contentType) => `${publication.key} ${contentType}`),
  );
  const tasks = keyBy(await tasksFor(core.outbox, subjects), subjectKey);

  return (subject, state, isKnown) => {
    const task = tasks[subjectKey(subject)];
    if (task?.markIds.length && !waitsForRun(task.pausedRun, state))
      return task.priority <= Priority.live ? 'direct' : isRequested(task) ? 'run' : 'bulk';

    const isAffected =
      after === 'save' ||
      (isKnown && unapplied.includes(`${subject.publication} ${entryOf(subject).contentType}`));
    if (isAffected && !waitsForRun(task?.pausedRun ?? null, state)) return 'bulk';
    return task && 'paused';
  };
}

/** Reads whether each locale is excluded or published, to tell why it has no record to send. */
async function readEntries(
  { entries }: Pick<Core, 'entries'>,
  slots: (Subject & { slot: string })[],
) {
  const excluded = new Set<string>();
  const published = new Set<string>();
  const byType = groupBy(slots.map(entryOf), 'contentType');

  for (const [contentType, own] of Object.entries(byType)) {
    const model = entries.getModel(contentType);
    const ids = own.map(({ documentId }) => documentId);
    for (const id of await entries.exclusions.among(contentType, ids))
      excluded.add(`${contentType}/${id}`);
    for (const entry of model ? await entries.published(model, ids) : [])
      published.add(`${contentType}/${entry.documentId} ${slotOf(entry)}`);
  }
  return ({ subject, slot }: Subject & { slot: string }) => ({
    isExcluded: excluded.has(subject),
    isPublished: published.has(`${subject} ${slot}`),
  });
}

function findingsBySlot(answers: Answer[], states: SyncState[]): Record<string, SlotComparison> {
  return keyBy(diff(answers, states), ({ state, wanted }) => {
    const slot = wanted ?? state;
    return slot ? slotKey(slot) : '';
  });
}

function keptSlotKeys({ subject, kept = [] }: Answer): string[] {
  return kept.map((slot) => slotKey({ ...subject, slot }));
}

/** Mapping or unmapping an empty field makes the worker read the record, but not write it. */
function withStoredOwnedFields(finding: SlotComparison): SlotComparison {
  const { state, wanted, digest } = finding;
  if (!state?.cid || !wanted?.record || digest === state.digest) return finding;
  return { ...finding, digest: digestOf({ ...wanted.record, owned: state.ownedFields }) };
}

const NOT_TRIED: EntryState[] = ['held', 'withheld', 'unsent'];

/** Returns a function that gives a record's URLs, error and warnings for the admin API. */
export async function createRecordDescriber({ db, settings }: Pick<Core, 'db' | 'settings'>) {
  const accounts = new AccountTable(db);
  const rows = await Promise.all(settings.accountSetups.map(({ name }) => accounts.find(name)));

  function getRecordUrl(uri: string): string | null {
    const { host: repo, collection, rkey } = new AtUri(uri);
    const pds = rows.find((row) => row?.did === repo)?.pds;
    const query = new URLSearchParams({ repo, collection, rkey }).toString();
    return pds ? `${pds}/xrpc/com.atproto.repo.getRecord?${query}` : null;
  }

  return (item: Forecast): RecordDetails => {
    const { stored, isPublic, state, awaitsRemoval } = item;
    const uri = (isPublic && stored?.uri) || null;
    return {
      uri,
      recordUrl: uri && getRecordUrl(uri),
      formerUri: stored?.formerUri ?? null,
      awaitsRemoval,
      ...(uri && stored?.teaserOf && { isTeaser: true }),
      reason: NOT_TRIED.includes(state) ? formatErrorCause(item) : formatMessage(item.reason),
      warnings: stored?.warnings.map((warning) => formatMessage(warning)) ?? [],
    };
  };
}

/** Gives only the error's cause, since an untried version must not be reported as "not sent". */
export function formatErrorCause({ wanted }: Forecast): string | null {
  return wanted?.error ? formatMessage(causeOfRecordError(wanted.error)) : null;
}
