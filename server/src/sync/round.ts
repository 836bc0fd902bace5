import difference from 'lodash/difference';
import differenceBy from 'lodash/differenceBy';
import isEqual from 'lodash/isEqual';
import keyBy from 'lodash/keyBy';
import sortBy from 'lodash/sortBy';
import uniqBy from 'lodash/uniqBy';
import { bytesOf } from '../mapping/record';
import {
  AccountError,
  RateLimitError,
  StalePlanError,
  RetryError,
  causeOf,
} from '../network/errors';
import { LeaseLostError } from './lease';
import { observe, uriOf, type Observation } from './observe';
import type { Outbox, Task } from './outbox';
import { plan } from './plan';
import { Sender, type PlannedWrite, type SenderDependencies } from './sender';
import type { Source } from './source';
import type { SyncState } from './states';
import { subjectKey, type Subject } from './subject';
import { survey, type Item } from './survey';

export interface RoundDependencies extends SenderDependencies {
  sources: Source[];
  outbox: Outbox;
}

/** The round failed in a way that one of its own tasks may have caused. They have been deferred. */
export class BatchError extends RetryError {
  override name = 'BatchError';
}

/** How long a request that we gave up on may still be on its way to the repo. */
const STRAGGLER_MS = 60_000;
/** For an operation's `$type`, beyond the write's own JSON. */
const OPERATION_BYTES = 40;

/** Makes the repo match what the sources want for `tasks`, and clears their marks. */
export async function runRound(offered: Task[], deps: RoundDependencies): Promise<void> {
  const { outbox } = deps;
  const maxBatch = Math.min(...offered.map((task) => task.maxBatch));

  const { tasks, sender } = await prepare(offered, deps).catch(async (error: unknown) => {
    if (!mayBeOwnFault(error)) throw error;
    await outbox.defer(offered);
    if (error instanceof RetryError) throw new BatchError(error.message);
    throw new BatchError(`Entries could not be prepared: ${causeOf(error)}`, { cause: error });
  });

  try {
    await sender.send(maxBatch);
  } catch (error) {
    const { unsent, interrupted } = sender;
    const unfinished = new Set(tasksOf([...unsent], tasks));
    await outbox.clear(tasks.filter((task) => !unfinished.has(task)));
    if (interrupted.length === 0 || !mayBeOwnFault(error)) throw error;

    const reason = (error as Error).message;
    await sender.explain(reason);
    const failed = tasksOf(interrupted, tasks);
    // They are in flight again, and a second look would count as a first try.
    await outbox.cancelSecondLooks(failed);
    await outbox.defer(failed, interrupted.length);
    throw new BatchError(reason);
  }
  await outbox.clear(tasks);
}

async function prepare(offered: Task[], deps: RoundDependencies) {
  const { items, postponed } = await gather(offered, deps);
  const tasks = differenceBy(offered, postponed, subjectKey);
  const observation = await observe(items, deps.repo);
  await watchForStragglers(observation, deps.outbox);

  const writes: PlannedWrite[] = [];
  const changed: SyncState[] = [];
  // Writes that failed before go last, so that they cannot keep their siblings from ever going.
  const stored = keyBy(items, 'state.id');
  for (const item of sortBy(observation.items, 'state.inFlight')) {
    const { after, write } = await plan(item);
    const before = { ...item.state, inFlight: false };
    if (write) {
      const label = item.wanted?.label ?? uriOf(deps.repo.did, before);
      const elasticity = item.wanted?.elasticity;
      writes.push({
        write,
        bytes: bytesOf(write) + OPERATION_BYTES,
        label,
        elasticity,
        before,
        after,
      });
    }
    for (const warning of difference(after.warnings, before.warnings)) deps.onNotice(warning);

    const now = write ? before : after;
    if (isEqual(now, stored[now.id]?.state)) continue;
    changed.push({ ...now, settledAt: Date.now() });
    if (!write && now.lastError) deps.onNotice(now.lastError);
  }

  if (changed.length > 0) await deps.lease.confirm();
  await deps.states.save(changed);
  return { tasks, sender: new Sender(writes, observation.commit, deps) };
}

/** What each task's source wants, paired with the sync state, with every key reserved. */
async function gather(tasks: Task[], { sources, states, outbox, repo }: RoundDependencies) {
  const items: Item[] = [];
  const postponed: Subject[] = [];
  for (const source of sources) {
    const own = tasks.filter((task) => task.source === source.name);
    if (own.length === 0) continue;

    const known = await states.of(own);
    const { answers, postponed: unreached = [] } = await source.resolve(own, known, repo);
    postponed.push(...unreached);
    await outbox.recheck(
      answers.flatMap(({ subject, recheckInMs: afterMs }) => (afterMs ? { subject, afterMs } : [])),
    );

    const wanted = answers.flatMap((answer) => answer.wanted);
    const forced = new Set(own.filter((task) => task.force).map(subjectKey));

    for (const { state, ...finding } of await survey(
      answers,
      await states.reserve(wanted, known),
    )) {
      if (!state) throw new Error(`No key could be reserved for ${finding.wanted?.label}.`);
      items.push({ ...finding, state, source, force: forced.has(subjectKey(state)) });
    }
  }
  return { items, postponed };
}

/** A write that has not landed may yet, after we have planned without it. So look again later. */
async function watchForStragglers({ items }: Observation, outbox: Outbox): Promise<void> {
  const missing = items
    .map(({ state }) => state)
    .filter((state) => state.inFlight && state.cid !== state.sentCid);
  await outbox.lookAgain(uniqBy(missing, subjectKey), STRAGGLER_MS);
}

function mayBeOwnFault(error: unknown): boolean {
  const others = [AccountError, RateLimitError, StalePlanError, LeaseLostError];
  return !others.some((kind) => error instanceof kind);
}

function tasksOf(writes: PlannedWrite[], tasks: Task[]): Task[] {
  const subjects = new Set(writes.map(({ before }) => subjectKey(before)));
  return tasks.filter((task) => subjects.has(subjectKey(task)));
}
