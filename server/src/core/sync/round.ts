import difference from 'lodash/difference';
import differenceBy from 'lodash/differenceBy';
import differenceWith from 'lodash/differenceWith';
import groupBy from 'lodash/groupBy';
import isEqual from 'lodash/isEqual';
import keyBy from 'lodash/keyBy';
import once from 'lodash/once';
import sortBy from 'lodash/sortBy';
import uniqBy from 'lodash/uniqBy';
import { detailOf, formatMessage } from '../../../../shared/messages/format';
import { msg, type Message } from '../../../../shared/messages/message';
import {
  AccountError,
  getRootCause,
  GuardError,
  RateLimitError,
  RetryError,
  StalePlanError,
} from '../../atproto/errors';
import type { RemoteRecord, Repo } from '../../atproto/repo';
import { ConversionUnfinishedError } from '../../convert/errors';
import { computeCid, jsonByteLength, type JsonRecord } from '../../convert/mapping/record';
import type { AccountSyncState } from './account-state';
import { LeaseLostError } from './lease';
import { isBulk, isRequested, type Outbox, type Task } from './outbox';
import {
  diff,
  expectation,
  plan,
  withImprovementDue,
  type SlotToSync,
  type SlotWithRemote,
} from './plan';
import type { Quota } from './quota';
import { isSameMessage } from './record-errors';
import { recordKeyAt, uriOf } from './record-key';
import type { SyncRecords, SyncState } from './records';
import { OPERATION_BYTES } from './request-size';
import type { RunOutcome } from './runs';
import { Sender, type PlannedWrite, type RecordChange, type SenderDependencies } from './sender';
import type { WorkerSource } from './source';
import { Priority, subjectKey, type Subject } from './subject';
import { waitsForRun } from './task-selector';
import { createYielder } from './timing';

export type RoundDependencies = SenderDependencies &
  BuildDependencies & {
    /** Lets the features mark what had to wait for these tasks. After a crash it is called again. */
    onRecordsWritten: (done: Task[]) => Promise<void>;
    /** Resolves to the reason why this deployment may not write for the account, if there is one. */
    blocker: () => Promise<Message | undefined>;
  };

/**
 * The round has failed in a way that one of its own tasks may have caused, and those have been
 * deferred.
 */
export class BatchError extends RetryError {
  override name = 'BatchError';
}

/** A request that we have given up on may still reach the repo for this long. */
const LATE_WRITE_MS = 60_000;

interface Hooks {
  /** This is the result of `buildDesired`, if the worker has run that ahead. */
  prebuilt?: Desired;
  /** It is called as the first request leaves, with the tasks that this round will finish. */
  onSending?: (tasks: Task[]) => void;
}

/** A round that has had its last reply. */
export interface SentRound {
  tasks: Task[];
  /** Stores that reply, and clears the marks of the tasks that are done. Calling it again does no more. */
  finish: () => Promise<void>;
}

/**
 * Makes the repo match what the sources want for `offered`. A round has four steps: `buildDesired` asks the sources, `fetchRemote` reads the keys
 * whose contents matter, `plan` decides on each write, and a `Sender` sends the writes in batches.
 */
export async function runRound(
  offered: Task[],
  deps: RoundDependencies,
  hooks: Hooks = {},
): Promise<SentRound> {
  const { outbox } = deps;
  const start = async () => {
    const { tasks, items } = hooks.prebuilt ?? (await buildDesired(offered, deps));
    // An import may have replaced the entries since the round began.
    const blocker = await deps.blocker();
    if (blocker) throw new GuardError(blocker);
    return { tasks, ...(await prepare(items, tasks, deps)) };
  };
  const { tasks, sender, unwritten } = await start().catch(async (error: unknown) => {
    if (!mayBeCausedByTask(error)) throw error;
    await outbox.defer(offered);
    if (error instanceof RetryError) throw new BatchError(error.detail);
    throw new BatchError(msg('sync.notPrepared', { cause: getRootCause(error) }), {
      cause: error,
    });
  });

  const clearFinished = async () => {
    const done = difference(tasks, tasksOf([...sender.unsent], tasks));
    await deps.onRecordsWritten(done);
    const results = groupBy([...unwritten, ...sender.finished], subjectKey);
    await outbox.finish(done, (task) => outcomeOf(results[subjectKey(task)]));
  };
  try {
    await sender.send({
      maxOperations: Math.min(...offered.map((task) => task.maxBatch)),
      usesSpareQuotaOnly: offered.every(isBulk),
      onSending: () => hooks.onSending?.(tasks),
    });
  } catch (error) {
    await clearFinished();
    const { interrupted } = sender;
    if (interrupted.length === 0 || !mayBeCausedByTask(error)) throw error;

    const reason = detailOf(error);
    await sender.explain(reason);
    const failed = tasksOf(interrupted, tasks);
    // These writes are in flight again, and the mark of an earlier read-back would count as a first
    // try.
    await outbox.cancelReadBacks(failed);
    await outbox.defer(failed, interrupted.length);
    throw new BatchError(reason);
  }
  const finish = async () => {
    await sender.finish();
    await clearFinished();
    if (offered.some(isBulk)) await deps.accountState.noteProgress();
  };
  return { tasks, finish: once(finish) };
}

/** `results` are the states of a subject's records that have been written or have failed. */
function outcomeOf(results: SyncState[] = []): RunOutcome {
  if (results.length === 0) return 'skipped';
  return results.some(({ status }) => status === 'failed') ? 'failed' : 'sent';
}

/**
 * Plans each item's write, and stores the states that need none. `unwritten` has the records that
 * fail without a write, or whose earlier write has landed.
 */
async function prepare(items: SlotToSync[], tasks: Task[], deps: RoundDependencies) {
  const fetched = await fetchRemote(items, deps.repo);
  await readBackLateWrites(fetched, deps.outbox);

  const writes: PlannedWrite[] = [];
  const changed: SyncState[] = [];
  const outcomes: SyncState[] = [];
  const unwritten: SyncState[] = [];
  const discovered: RecordChange[] = [];
  const stored = keyBy(items, 'state.id');
  const tasksBySubject = keyBy(tasks, subjectKey);
  const yieldToEventLoop = createYielder();
  // Writes that have failed before go last, so that they cannot keep the subject's other records
  // from ever going.
  for (const item of sortBy(fetched.items, 'state.inFlight')) {
    await yieldToEventLoop();
    const { after, write } = await plan(item);
    const before = { ...item.state, inFlight: false };
    const task = tasksBySubject[subjectKey(before)] ?? { priority: Priority.live, run: null };
    const oldPath = item.remote?.value.path;
    if (write) {
      const { label = uriOf(deps.repo.did, before), sizeRange } = item.wanted ?? {};
      const bytes = ('value' in write ? jsonByteLength(write.value) : 0) + OPERATION_BYTES;
      const paths = [oldPath, 'value' in write ? write.value.path : undefined];
      const change = { state: before, task, paths };
      writes.push({ write, bytes, label, sizeRange, before, after, change });
    }

    if (!write && (after.status === 'failed' || item.state.inFlight)) unwritten.push(after);

    const now = write ? before : after;
    const was = stored[now.id]?.state;
    if (was && isSameState(now, was)) continue;
    changed.push({ ...now, settledAt: Date.now() });
    if (write) continue;
    if (was && was.cid !== after.cid) {
      // If someone else has deleted the record, only its state still has the path.
      const path = item.remote || was.inFlight ? oldPath : was.path;
      discovered.push({ state: was, task, paths: [path] });
    }
    for (const warning of differenceWith(after.warnings, before.warnings, isSameMessage))
      deps.onWarning(warning);
    // The news is an adoption, a write that has turned out to have landed, or a new reason to fail.
    const isNews =
      after.status === 'failed'
        ? !isSameMessage(after.lastError, was?.lastError)
        : after.status !== was?.status;
    if (isNews && (after.uri || after.status === 'failed')) outcomes.push(after);
  }

  if (changed.length > 0) await deps.lease.confirm();
  await deps.beforeRecordsChange(discovered);
  await deps.states.save(changed);
  for (const state of outcomes) deps.onOutcome(state);
  return { sender: new Sender(writes, fetched.commit, deps), unwritten };
}

/**
 * An in-flight write that has not landed may still land after we have planned without it, so its
 * key is read again later.
 */
async function readBackLateWrites({ items }: Fetched, outbox: Outbox): Promise<void> {
  const missing = items
    .map(({ state }) => state)
    .filter((state) => state.inFlight && state.cid !== state.sentCid);
  await outbox.readBackLater(uniqBy(missing, subjectKey), LATE_WRITE_MS);
}

function mayBeCausedByTask(error: unknown): boolean {
  const others = [
    AccountError,
    RateLimitError,
    StalePlanError,
    LeaseLostError,
    ConversionUnfinishedError,
  ];
  return !others.some((kind) => error instanceof kind);
}

function tasksOf(writes: PlannedWrite[], tasks: Task[]): Task[] {
  const subjects = new Set(writes.map(({ before }) => subjectKey(before)));
  return tasks.filter((task) => subjects.has(subjectKey(task)));
}

function isSameState(one: SyncState, other: SyncState): boolean {
  const inWords = (state: SyncState) => ({
    ...state,
    lastError: formatMessage(state.lastError),
    warnings: state.warnings.map((item) => formatMessage(item)),
  });
  return isEqual(inWords(one), inWords(other));
}

export interface BuildDependencies {
  repo: Repo;
  sources: WorkerSource[];
  outbox: Outbox;
  states: SyncRecords;
  accountState: AccountSyncState;
}

export interface Desired {
  /** These are the offered tasks that the sources had time for. */
  tasks: Task[];
  items: (SlotToSync & Pick<SlotWithRemote, 'sign'>)[];
}

/**
 * Asks the sources which records the tasks should have, reserves their keys, and pairs them with
 * their sync states.
 */
export async function buildDesired(offered: Task[], deps: BuildDependencies): Promise<Desired> {
  const { sources, states, outbox, repo, accountState } = deps;
  const items: Desired['items'] = [];
  const postponed: Subject[] = [];
  const yieldToEventLoop = createYielder();

  for (const source of sources) {
    const own = offered.filter((task) => task.source === source.name);
    if (own.length === 0) continue;

    const known = await states.of(own);
    const { answers, postponed: unreached = [] } = await source.resolve(
      own,
      known,
      repo,
      accountState.quota,
    );
    postponed.push(...unreached);
    const tasks = keyBy(own, subjectKey);
    await outbox.recheck(
      answers.flatMap(({ subject, recheckInMs: afterMs }) => {
        const task = tasks[subjectKey(subject)];
        if (!task || !afterMs) return [];
        const priority = getRecheckPriority(task, accountState.quota);
        return { subject, afterMs, priority, sortKey: task.sortKey };
      }),
    );

    const reserved = await states.reserve(
      answers.flatMap((answer) => answer.wanted ?? []),
      known,
    );
    for (const { state, ...finding } of diff(answers, reserved)) {
      if (!state) throw new Error(`No key could be reserved for ${finding.wanted?.label}.`);
      const task = tasks[subjectKey(state)];
      const { force = false, pausedRun = null } = task ?? {};
      if (waitsForRun(pausedRun, state)) continue;

      const signer = finding.wanted?.record?.signer;
      const sign = signer && ((value: JsonRecord) => signer.sign(value, repo.did));
      const record = state.cid || sign ? undefined : finding.wanted?.record;
      const cid = record && (await computeCid(record.value));
      const item = { ...finding, state, source, cid, sign, force };
      items.push(task && isRequested(task) ? withImprovementDue(item) : item);
      await yieldToEventLoop();
    }
  }
  return { tasks: differenceBy(offered, postponed, subjectKey), items };
}

function getRecheckPriority(task: Task, quota: Quota): number {
  if (!isBulk(task)) return Priority.followUp;
  const awaitsUploads = quota.uploadWaitMs({ isBulk: true }) > 0;
  return Math.max(task.priority, awaitsUploads ? Priority.uploads : 0);
}

export interface Fetched {
  items: (SlotToSync & SlotWithRemote)[];
  /**
   * The repo was at this commit before the reads. A write that relies on them must apply to no
   * other commit.
   */
  commit?: string;
}

const NOTHING_KNOWN = { cid: null, digest: null };

/** Reads the keys whose contents matter or are in doubt, and corrects their states. */
async function fetchRemote(found: SlotToSync[], repo: Repo): Promise<Fetched> {
  const items: SlotToSync[] = [];
  for (const item of found) items.push(await assignKey(item, repo));

  const toRead = items.filter(needsReading);
  if (toRead.length === 0) return { items };

  const commit = await repo.latestCommit();
  const read = new Map<SlotToSync, SlotToSync & SlotWithRemote>();
  for (const [collection, some] of Object.entries(groupBy(toRead, 'state.collection'))) {
    const records = await repo.read(
      collection,
      some.map(({ state }) => state.rkey),
    );
    for (const item of some) {
      const seen = { ...item, state: { ...item.state, drift: null } };
      read.set(item, await applyRemote(seen, records.get(item.state.rkey), repo.did));
    }
  }
  return { commit, items: items.map((item) => read.get(item) ?? item) };
}

async function assignKey(item: SlotToSync, repo: Repo): Promise<SlotToSync> {
  const { source, state, wanted, adoption } = item;
  if (adoption) {
    const { rkey, cid, firstLiveAt } = adoption;
    const adopted = {
      ...state,
      rkey,
      cid,
      digest: null,
      firstLiveAt: firstLiveAt ?? state.firstLiveAt,
    };
    return { ...item, force: true, state: { ...adopted, uri: uriOf(repo.did, adopted) } };
  }

  const isNew = wanted?.record && !state.uri;
  const rkey =
    (isNew && wanted.rkey) || (wanted && !state.uri && (await source.findExisting?.(wanted, repo)));
  if (!rkey) return item;
  const adopted = { ...state, rkey };
  return { ...item, force: true, state: { ...adopted, uri: uriOf(repo.did, adopted) } };
}

/**
 * An update replaces the whole record, and deleting an empty key is an error, so both need the key
 * read first.
 */
function needsReading(item: SlotToSync): boolean {
  const { state, force } = item;
  return (
    state.inFlight ||
    !!state.drift ||
    (force && !!state.uri) ||
    ['update', 'remove'].includes(expectation(item))
  );
}

async function applyRemote(
  item: SlotToSync,
  remote: RemoteRecord | undefined,
  did: string,
): Promise<SlotToSync & SlotWithRemote> {
  const { source, state, wanted } = item;
  if (!remote) return { ...item, remote: null, state: { ...state, ...NOTHING_KNOWN } };
  if (remote.cid === state.cid) return { ...item, remote };

  if (remote.cid === state.sentCid || (await source.recognizes(remote, state))) {
    return {
      ...item,
      remote,
      state: { ...state, uri: uriOf(did, state), cid: remote.cid, digest: null },
    };
  }

  // Someone else's record is at our key. That record stays, and ours gets a new key.
  const rkey = recordKeyAt(wanted?.keyTime ?? state.firstLiveAt);
  return { ...item, remote: null, state: { ...state, ...NOTHING_KNOWN, rkey, uri: null } };
}
