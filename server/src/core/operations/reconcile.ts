import difference from 'lodash/difference';
import differenceBy from 'lodash/differenceBy';
import intersectionBy from 'lodash/intersectionBy';
import map from 'lodash/map';
import type {
  Difference,
  DifferenceKind,
  Reconciliation,
} from '../../../../shared/contracts/reconcile';
import { detailOf } from '../../../../shared/messages/format';
import { msg } from '../../../../shared/messages/message';
import { isStandaloneKey } from '../../../../shared/record-owner';
import { isNetworkError } from '../../atproto/errors';
import type { Core } from '../core';
import { blocked } from '../errors';
import { publicationsOf, publicationSubject, type SyncScope } from '../sync/bindings';
import { findOverexposed } from '../sync/dependents';
import { toInputDigest } from '../sync/input-digest';
import { diff, expectation, type SlotComparison } from '../sync/plan';
import { isSameMessage } from '../sync/record-errors';
import type { SyncState } from '../sync/records';
import { OWN_RECORD } from '../sync/scope-configs';
import { searchRepo } from '../sync/search';
import { Priority, subjectKey, subjectOf, type Subject } from '../sync/subject';
import { attachedSubjects, dryRun, entryPages, listedSubjects } from '../sync/subject-pages';
import { raiseScopeGuards } from './guards/guards';
import { reviewOlderRecords } from './improvements';
import { queueRun, type RunPage } from './runs';

/** A reconciliation counts every difference, and lists this many of each kind. */
const MAX_LISTED = 200;
const RETRY_MS = 5 * 60_000;

interface ReconcileOptions {
  dryRun?: boolean;
  thorough?: boolean;
  /** A periodic reconciliation must not start a backfill, so it only counts an unsent archive. */
  isPeriodic?: boolean;
  signal?: AbortSignal;
}

/** Compares Strapi, the sync state and the PDS, and queues the repairs. */
export async function reconcile(
  core: Core,
  scopes: SyncScope[],
  options: ReconcileOptions,
): Promise<Reconciliation> {
  for (const account of new Set(map(scopes, 'account'))) {
    try {
      const repo = await core.accounts.reader(account);
      await searchRepo(core, account, repo);
      for (const scope of scopes.filter((item) => item.account === account)) {
        await core.scopes.entrySource(scope.key)?.searchScope?.(scope, repo);
        await reviewOlderRecords(core, scope, options.signal);
      }
    } catch (error) {
      if (!isNetworkError(error)) throw error;
      throw blocked(msg('operations.repoUnreadable', { cause: detailOf(error) }));
    }
  }

  const comparison = new Comparison(core, options);
  async function* repairs(): AsyncGenerator<RunPage> {
    for (const scope of scopes) {
      if (!options.dryRun) await raiseScopeGuards(core, scope);
      for await (const page of comparison.compare(scope)) if (!options.dryRun) yield page;
      if (!options.dryRun)
        await core.scopes.configs.update(scope.key, { reconciledAt: Date.now() });
    }
  }
  const runScopes = scopes.map(({ key }) => ({ publication: key }));
  const queued = await queueRun(core, 'reconcile', runScopes, repairs());
  const { counts, waiting, differences } = comparison;
  return { ...counts, ...queued, waiting, differences };
}

class Comparison {
  readonly counts = { missing: 0, changed: 0, outdated: 0, unsynced: 0, removals: 0, orphans: 0 };
  readonly differences: Difference[] = [];
  waiting = 0;
  private readonly adopted = new Set<string>();

  constructor(
    private readonly core: Core,
    private readonly options: ReconcileOptions,
  ) {}

  /** Counts the scope's differences, and yields the subjects that need repair. */
  async *compare(scope: SyncScope): AsyncGenerator<RunPage> {
    const { core, options } = this;
    const { records, scopes } = core;
    const { key } = scope;
    const { purged = [], backfilled = [] } = (await scopes.configs.find(key)) ?? {};
    const wasPurged = purged.includes(OWN_RECORD);

    const [own] = await records.of([publicationSubject(key)]);
    if (own?.drift && !wasPurged) {
      this.addRecord(own.drift, own);
      yield { subjects: [subjectOf(own)], priority: Priority.publication };
    }

    for await (const subjects of attachedSubjects(core, key)) {
      const drifted = (await records.of(subjects)).filter(({ drift }) => drift);
      for (const state of drifted) if (state.drift) this.addRecord(state.drift, state);
      yield { subjects: drifted.map(subjectOf), priority: Priority.backfill };
    }

    for await (const listed of wasPurged || isStandaloneKey(key) ? [] : listedSubjects(core, key)) {
      const subjects = await this.findUnsent(listed);
      if (!options.isPeriodic) yield { subjects, priority: Priority.backfill };
    }

    for (const binding of scopes.bindings().filter((item) => item.scope === scope)) {
      const sendsNew = !options.isPeriodic || backfilled.includes(binding.mapping.model.uid);
      for await (const { subjects, priority } of entryPages(core, [binding])) {
        options.signal?.throwIfAborted();
        const repairs = await this.compareEntries(subjects, sendsNew);
        const urgent = intersectionBy(repairs, await findOverexposed(core, repairs), subjectKey);
        yield { subjects: urgent, priority: Priority.removal };
        yield { subjects: difference(repairs, urgent), priority };
      }
    }
    for await (const orphan of scopes.entrySource(key)?.orphans?.(scope, this.adopted) ?? [])
      this.add('orphans', orphan);
  }

  private async findUnsent(subjects: Subject[]): Promise<Subject[]> {
    const marked = await this.core.outbox.marked(subjects);
    const sent = (await this.core.records.of(subjects)).filter(({ cid }) => cid);
    const unsent = differenceBy(subjects, sent, subjectKey).filter(
      (subject) => !marked.has(subjectKey(subject)),
    );
    for (const subject of unsent)
      this.addRecord('unsynced', { ...subject, slot: '', uri: null, label: subject.subject });
    return unsent;
  }

  private async compareEntries(subjects: Subject[], sendsNew: boolean): Promise<Subject[]> {
    // The marks are read first, because the worker stores its results before it clears them.
    const marked = await this.core.outbox.marked(subjects);
    this.waiting += marked.size;
    const states = await this.core.records.of(subjects);
    const { thorough } = this.options;
    const answers = await dryRun(this.core, subjects, states, {
      adopted: this.adopted,
      skipsUnchanged: !thorough,
      needsNoRecord: (subject, state) =>
        marked.has(subjectKey(subject)) || (!state?.cid && state?.status !== 'failed'),
      retried: thorough ? subjects : [],
      isBulk: true,
    });
    const repairs: Subject[] = [];

    for (const finding of diff(answers, states)) {
      const { state, wanted } = finding;
      const slot = state ?? wanted;
      if (!slot || marked.has(subjectKey(slot))) continue;

      const kind = classify(finding);
      const label = wanted?.label ?? state?.label ?? null;
      if (kind) this.addRecord(kind, { ...slot, uri: state?.uri ?? null, label });
      else await this.noteInputs(finding);
      // A sync state can be out of date even where there is nothing to write.
      const isStale =
        !!state?.drift ||
        state?.inFlight ||
        (!!state?.cid && !isSameMessage(state.lastError, wanted?.error));
      if (isStale || (kind && (kind !== 'unsynced' || sendsNew))) repairs.push(subjectOf(slot));
    }
    return intersectionBy(subjects, repairs, subjectKey);
  }

  /** Other inputs have given the same record, which the next reconciliation need not find out again. */
  private async noteInputs({ state, wanted, digest }: SlotComparison): Promise<void> {
    const inputDigest = wanted?.record && toInputDigest(wanted, digest);
    if (state && inputDigest && inputDigest !== state.inputDigest)
      await this.core.records.correct(state, { inputDigest });
  }

  private addRecord(
    kind: DifferenceKind,
    record: Subject & Pick<SyncState, 'slot' | 'uri' | 'label'>,
  ) {
    this.add(kind, {
      ...this.core.scopes.describeSlot(record),
      uri: record.uri,
      label: record.label,
    });
  }

  private add(kind: DifferenceKind, difference: Omit<Difference, 'kind'>): void {
    if ((this.counts[kind] += 1) <= MAX_LISTED) this.differences.push({ kind, ...difference });
  }
}

function classify(finding: SlotComparison): DifferenceKind | undefined {
  const { state, wanted, adoption } = finding;
  const expected = expectation(finding);
  if (expected === 'remove') return 'removals';
  if (!wanted) return undefined;
  if (state?.drift) return state.drift;
  // A record that has already failed with the same error is waiting for its editor.
  if (expected === 'problem' && isSameMessage(state?.lastError, wanted.error)) return undefined;
  if (adoption || !state?.cid) return 'unsynced';
  return expected === 'unchanged' ? undefined : 'outdated';
}

/** Reconciles an account's scopes every `reconcileEveryMinutes`, without holding up its worker. It first reviews an earlier release's records. */
export class ReconcileTimer {
  private running?: Promise<void>;
  private notBefore = 0;
  private isReviewed = false;

  constructor(
    private readonly core: Core,
    private readonly account: string,
    private readonly signal: AbortSignal,
  ) {}

  /** Starts the reconciliations that are due. Their times are stored, so restarts delay none. */
  tick(): void {
    const intervalMs = this.core.settings.reconcileEveryMinutes * 60_000;
    if ((intervalMs === 0 && this.isReviewed) || Date.now() < this.notBefore) return;
    this.running ??= this.reconcileDue(intervalMs)
      .catch((error: unknown) => {
        this.notBefore = Date.now() + Math.min(RETRY_MS, intervalMs || RETRY_MS);
        if (!this.signal.aborted) this.core.log.warn(`Reconciliation failed: ${String(error)}`);
      })
      .finally(() => (this.running = undefined));
  }

  async finished(): Promise<void> {
    await this.running;
  }

  private async reconcileDue(intervalMs: number): Promise<void> {
    const { settings, scopes } = this.core;
    const own = [...publicationsOf(settings, this.account), ...scopes.standalone(this.account)];
    for (const scope of this.isReviewed ? [] : own)
      await reviewOlderRecords(this.core, scope, this.signal);
    this.isReviewed = true;

    let nextAt = Date.now() + intervalMs;
    for (const scope of intervalMs > 0 ? own : []) {
      const lastAt = (await scopes.configs.find(scope.key))?.reconciledAt;
      if (lastAt && Date.now() < lastAt + intervalMs) {
        nextAt = Math.min(nextAt, lastAt + intervalMs);
        continue;
      }
      if (lastAt) await this.reconcile(scope);
      await scopes.configs.update(scope.key, { reconciledAt: Date.now() });
    }
    this.notBefore = nextAt;
  }

  private async reconcile(scope: SyncScope): Promise<void> {
    const { core, signal } = this;
    const options = { isPeriodic: true, dryRun: !core.settings.enableAutoSync, signal };
    const { differences, queued, run, waiting, ...counts } = await reconcile(
      core,
      [scope],
      options,
    );
    if (differences.length === 0) return;
    const found = Object.entries(counts).flatMap(([kind, count]) =>
      count ? `${count} ${kind}` : [],
    );
    const outcome = run ? `Run ${run} repairs ${queued}.` : 'Nothing is written.';
    const rest = waiting ? ` ${waiting} more are waiting.` : '';
    core.log.info(`Reconciling "${scope.name}" found ${found.join(', ')}. ${outcome}${rest}`);
  }
}
