import difference from 'lodash/difference';
import differenceBy from 'lodash/differenceBy';
import intersection from 'lodash/intersection';
import intersectionBy from 'lodash/intersectionBy';
import map from 'lodash/map';
import partition from 'lodash/partition';
import type { RemoteRecord, Repo } from '../../../atproto/repo';
import type { Core } from '../../core';
import { entryOf, isIn, slotOf } from '../../sync/bindings';
import { findOverexposed } from '../../sync/dependents';
import { isBulk, type Task } from '../../sync/outbox';
import { diff } from '../../sync/plan';
import type { Quota } from '../../sync/quota';
import type { SyncState } from '../../sync/records';
import { isPurged } from '../../sync/scope-configs';
import type { Answer, Resolution, WorkerSource } from '../../sync/source';
import { Priority, subjectKey, type Subject } from '../../sync/subject';
import { GuardTable } from './guard-table';
import { areNullsConfirmed, findRemovals, guardRemovals } from './removal-guard';

/** Counting the removals reads every entry, so bulk work does not do it for each batch. */
const RECOUNT_MS = 60_000;

/**
 * Applies a scope's guards to the source of its entries' records. While a guard is active, only the
 * removals that editors have asked for are sent, with the cuts of texts that have become paid, and everything else waits. However an entry came
 * to be marked, a NULL field does not remove its record until the removal guard has counted the
 * other entries.
 */
export class GuardedSource implements WorkerSource {
  readonly name: string;
  private readonly countedAt = new Map<string, number>();

  constructor(
    private readonly core: Core,
    private readonly source: WorkerSource,
  ) {
    this.name = source.name;
  }

  readyFor(keys: string[]): Promise<string[]> {
    return this.source.readyFor(keys);
  }

  /** A publication that is no longer in the settings can only be purged, which no guard stops. */
  async editorsOnlyFor(keys: string[]): Promise<string[]> {
    const current = intersection(keys, map(this.core.scopes.current(), 'key'));
    return map(await new GuardTable(this.core.db).pausing(current), 'name');
  }

  async resolve(tasks: Task[], states: SyncState[], repo: Repo, quota: Quota): Promise<Resolution> {
    const paused = await this.editorsOnlyFor([...new Set(map(tasks, 'publication'))]);
    const [guarded, free] = partition(tasks, ({ publication }) => paused.includes(publication));
    const { gone, answers: partial } = await this.selectRemovals(guarded);
    const exposed = await findOverexposed(this.core, map(partial, 'subject'));
    const cut = intersectionBy(guarded, exposed, subjectKey);
    const resolution = await this.source.resolve([...free, ...gone, ...cut], states, repo, quota);
    const { postponed = [] } = resolution;
    const answers = differenceBy(resolution.answers, partial, ({ subject }) => subjectKey(subject));

    const stopped = await this.guardNullRemovals(free, answers, states);
    const [waiting, ready] = partition(answers, ({ subject }) => stopped.has(subject.publication));
    return {
      answers: [...partial.map((answer) => withCuts(answer, resolution, exposed)), ...ready],
      postponed: [...postponed, ...map(waiting, 'subject')],
    };
  }

  recognizes(remote: RemoteRecord, state: SyncState): Promise<boolean> {
    return this.source.recognizes(remote, state);
  }

  /** An entry that still has a live locale keeps those records, and is marked again for later. */
  private async selectRemovals(tasks: Task[]): Promise<{ gone: Task[]; answers: Answer[] }> {
    const { entries, outbox, scopes } = this.core;
    const gone: Task[] = [];
    const answers: Answer[] = [];
    for (const task of tasks) {
      const binding = scopes.findBinding(task);
      const isOff =
        !binding ||
        isPurged(await scopes.configs.find(task.publication), binding.mapping.model.uid);
      const { documentId } = entryOf(task);
      const live = isOff ? [] : await entries.liveButForNulls(binding.mapping, [documentId]);
      if (live.length === 0) {
        gone.push(task);
        continue;
      }
      const { force, queuedAt } = task;
      await outbox.mark([task], { priority: Priority.related, force, queuedAt });
      answers.push({ subject: task, wanted: [], kept: live.map(slotOf) });
    }
    return { gone, answers };
  }

  /** Resolves to the keys of the scopes that the removal guard has paused. */
  private async guardNullRemovals(
    tasks: Task[],
    answers: Answer[],
    states: SyncState[],
  ): Promise<Set<string>> {
    const { core } = this;
    const stopped = new Set<string>();
    const withoutRecords = answers.map(({ wanted, ...answer }) => ({
      ...answer,
      wanted: wanted && [],
      kept: [...(answer.kept ?? []), ...map(wanted, 'slot')],
    }));
    const losing = new Set(
      diff(withoutRecords, states).flatMap(({ state }) => (state?.cid ? subjectKey(state) : [])),
    );

    for (const binding of losing.size > 0 ? core.scopes.bindings() : []) {
      const { key } = binding.scope;
      const own = tasks.filter((task) => isIn(binding, task) && losing.has(subjectKey(task)));
      const isCounted =
        own.every(isBulk) && Date.now() < (this.countedAt.get(key) ?? 0) + RECOUNT_MS;
      if (own.length === 0 || isCounted || binding.mapping.comparedFields.length === 0) continue;
      const { byNulls } = await findRemovals(core, binding, own);
      if (byNulls.length === 0 || (await areNullsConfirmed(core, binding))) continue;

      await guardRemovals(core, binding.scope, { ifUnqueued: true });
      if (await new GuardTable(core.db).has(['removals'], key)) stopped.add(key);
      else if (own.every(isBulk)) this.countedAt.set(key, Date.now());
    }
    return stopped;
  }
}

/** Takes from the source's answers only the slots whose text must be cut. Its other slots stay kept. */
function withCuts(guarded: Answer, { answers }: Resolution, exposed: SyncState[]): Answer {
  const isOwn = (subject: Subject) => subjectKey(subject) === subjectKey(guarded.subject);
  const answer = answers.find(({ subject }) => isOwn(subject));
  if (!answer) return guarded;
  const slots = map(exposed.filter(isOwn), 'slot');
  return {
    subject: guarded.subject,
    wanted: (answer.wanted ?? []).filter(({ slot }) => slots.includes(slot)),
    kept: difference(guarded.kept, slots),
  };
}
