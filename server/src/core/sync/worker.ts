import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import isEqual from 'lodash/isEqual';
import mapValues from 'lodash/mapValues';
import some from 'lodash/some';
import { detailOf } from '../../../../shared/messages/format';
import type { Message } from '../../../../shared/messages/message';
import {
  AccountError,
  CredentialsError,
  GuardError,
  isNetworkError,
  RateLimitError,
  SignInError,
  StalePlanError,
} from '../../atproto/errors';
import type { Repo } from '../../atproto/repo';
import type { AccountRow } from '../accounts/tables';
import { CommitPacer } from './commit-pacer';
import type { Intervals } from './intervals';
import { LeaseLostError } from './lease';
import { isBulk, type Task } from './outbox';
import { BatchSizer, MAX_OPERATIONS } from './request-size';
import {
  BatchError,
  buildDesired,
  runRound,
  type Desired,
  type RoundDependencies,
  type SentRound,
} from './round';
import { Priority } from './subject';
import { TaskSelector, type SelectOptions } from './task-selector';
import { Alarm, Backoff } from './timing';

interface Connection {
  repo: Repo;
  /** These are the keys of the scopes whose records are in the repo. */
  publications: string[];
}

interface Dependencies extends Omit<RoundDependencies, 'repo' | 'sizer'> {
  intervals: Intervals;
  /** Runs when this instance has taken the account's lease, before anything is sent. */
  takeOver: () => Promise<void>;
  connect: () => Promise<Connection>;
  /** Whether the guard or the refused sign-in that has stopped the worker still stands. */
  isGuarded: () => Promise<boolean>;
  /** Whether newer settings have been saved. A worker that has them will replace this one. */
  isOutdated: () => Promise<boolean>;
  /** Runs about once a second while the account is connected. */
  onTick: () => Promise<void>;
  /** Runs after the last round, while the lease is still held. It never rejects. */
  beforeRelease: () => Promise<void>;
  report: (state: AccountRow['state'], reason?: Message) => Promise<void>;
  onUnexpected: (error: unknown) => void;
}

/** The worker waits this long after credentials have failed that only a person can put right. */
const REFUSED_LOGIN_MS = 15 * 60_000;
/** The worker connects again this often, so that a revoked password shows before anyone publishes. */
const RECONNECT_MS = 60 * 60_000;
const IMMEDIATE_REREADS = 3;
/** While edits are collected for one commit, the worker checks this often whether the commit is full. */
const COMMIT_CHECK_MS = 250;
/** A request needs a few turns of the event loop to leave, which other work would keep from it. */
const DEPARTURE_MS = 10;

/** Sends one account's marks, for as long as this instance holds the account's lease. */
export class Worker {
  private readonly alarm = new Alarm();
  private readonly sizer = new BatchSizer();
  /** This backoff holds back all work. */
  private readonly outage: Backoff;
  /**
   * These hold back only tasks that have failed before, so that a bad record does not delay new
   * edits. Bulk work has its own, so that it does not delay the retry of an edit either.
   */
  private readonly retries: Record<'urgent' | 'bulk', Backoff>;
  private readonly lookahead = new Lookahead();
  private readonly selector: TaskSelector;
  private readonly pacer: CommitPacer;

  /** A round of bulk work is finished while the next is in flight, so that the PDS need not wait for that. */
  private unfinished?: SentRound;
  private previous?: SentRound;
  private connection?: Connection;
  private connectedAt = 0;
  private hasTakenOver = false;
  private isGuarded = false;
  private tickedAt = 0;
  private rereads = 0;
  private isStopping = false;
  private running?: Promise<void>;
  private resolveConnected?: () => void;
  private readonly connected = new Promise<void>((resolve) => (this.resolveConnected = resolve));

  constructor(private readonly deps: Dependencies) {
    this.outage = new Backoff(deps.intervals);
    this.retries = { urgent: new Backoff(deps.intervals), bulk: new Backoff(deps.intervals) };
    this.selector = new TaskSelector(deps);
    this.pacer = new CommitPacer(deps.intervals);
  }

  start(): void {
    this.running ??= this.run();
  }

  wake(): void {
    this.alarm.ring();
  }

  /** Cuts a backoff short, because a person has said that it is worth trying again. */
  hurry(): void {
    this.outage.reset();
    this.resetRetries();
    this.deps.accountState.quota.blockUploads(0);
    this.wake();
  }

  /** Resolves once the first try to sign in and search the repo is over. */
  whenConnected(): Promise<void> {
    return this.connected;
  }

  /** Resolves when the round under way has ended and the lease is free. */
  async stop(): Promise<void> {
    this.isStopping = true;
    this.wake();
    await this.running;
  }

  private async run(): Promise<void> {
    while (!this.isStopping) {
      const outcome = await this.step().catch((error: unknown) => this.recover(error));
      if (outcome === 'idle') this.resolveConnected?.();
      await (outcome === 'busy' ? nextTurn() : this.alarm.sleep(this.idleMs()));
    }
    await this.lookahead.finish();
    await this.unfinished?.finish().catch(this.deps.onUnexpected);
    await this.deps.beforeRelease();
    await this.deps.lease.release().catch(this.deps.onUnexpected);
  }

  private async step(): Promise<'busy' | 'idle'> {
    [this.previous, this.unfinished] = [this.unfinished, undefined];
    try {
      return await this.runNextRound();
    } finally {
      await this.previous?.finish();
    }
  }

  private async runNextRound(): Promise<'busy' | 'idle'> {
    const prebuiltFor = await this.lookahead.finish();
    if (this.outage.remainingMs > 0 || !(await this.mayWrite())) return 'idle';

    const { previous } = this;
    const { repo } = await this.connect();
    const tasks = await this.selector.next(this.selectOptions(), previous?.tasks);
    const prebuilt = previous && prebuiltFor(tasks);
    // Only a round that was built ahead is known not to depend on the previous one.
    if (previous && !prebuilt?.tasks.length) return 'busy';
    await this.tick(tasks.length === 0);
    if (tasks.length === 0) {
      if (!some(this.retries, 'isFailing')) await this.succeed();
      return 'idle';
    }
    const collectsEdits = tasks.length < MAX_OPERATIONS && tasks.every(isEdit);
    const isRemoval = tasks.some(({ priority }) => priority === Priority.removal);
    const waitMs = isRemoval ? this.pacer.refillMs : this.pacer.waitMs;
    if (collectsEdits && waitMs > 0) {
      await sleep(Math.min(Math.ceil(waitMs), COMMIT_CHECK_MS));
      return 'busy';
    }
    // This is asked after the marks were read, since they may be for a mapping that has only just
    // been saved.
    if (await this.deps.isOutdated()) return 'idle';
    if (tasks.some(({ priority }) => priority >= Priority.removal)) this.resolveConnected?.();

    const deps = { ...this.deps, repo, sizer: this.sizer };
    let isSmallCommit = false;
    const onSending = (current: Task[]) => {
      // Tasks are left for the next round only when this one has no room or time for them.
      isSmallCommit = collectsEdits && current.length === tasks.length;
      if (!current.every(isBulk) || this.isStopping) return;
      this.selector.learn({ offered: tasks.length, taken: current.length });
      this.lookahead.start(
        async () => {
          await sleep(DEPARTURE_MS);
          await previous?.finish();
          return this.selector.after(current, this.selectOptions());
        },
        (next) => buildDesired(next, deps),
      );
    };
    try {
      const round = await runRound(tasks, deps, { prebuilt, onSending });
      if (tasks.every(isBulk)) this.unfinished = round;
      else await round.finish();
    } catch (error) {
      // The round that was built ahead may rest on what has just proved wrong.
      await this.lookahead.finish();
      if (!(error instanceof BatchError) || this.isStopping) throw error;
      this.retries[tasks.every(isBulk) ? 'bulk' : 'urgent'].fail();
      if (tasks.some((task) => task.attempts === 0)) throw error;
      // Connecting again tells an outage, which holds everything back, from a bad record.
      this.connection = undefined;
      await this.deps.report('retrying', detailOf(error));
      return 'busy';
    }
    if (isSmallCommit) this.pacer.note(tasks.length);
    this.resetRetries();
    await this.succeed();
    return 'busy';
  }

  private async mayWrite(): Promise<boolean> {
    const { lease, accountState } = this.deps;
    // An instance that may not write must not keep one that may from getting the lease.
    if (await this.deps.blocker()) return lease.release().then(() => false);
    if (!lease.isHeld) {
      this.hasTakenOver = false;
      // Another instance may have read its keys back, and stored what it found.
      this.previous = undefined;
      if (!(await lease.acquire())) return false;
    }
    if (this.isGuarded && this.hasTakenOver && (await this.deps.isGuarded())) return false;
    // The take-over is repeated after a guard, since confirming one changes what is stored.
    if (!this.hasTakenOver || this.isGuarded) {
      if (await this.deps.isOutdated()) return false;
      this.connection = undefined;
      await accountState.load();
      await this.deps.takeOver();
      this.hasTakenOver = true;
      this.isGuarded = false;
    }
    return !accountState.quota.isBlocked;
  }

  private async connect(): Promise<Connection> {
    if (this.connection && Date.now() - this.connectedAt < RECONNECT_MS) return this.connection;
    this.connection = await this.deps.connect();
    this.connectedAt = Date.now();
    return this.connection;
  }

  private selectOptions(): SelectOptions {
    const publications = this.connection?.publications ?? [];
    const withRetries = mapValues(this.retries, ({ remainingMs }) => remainingMs === 0);
    return { publications, withRetries };
  }

  private resetRetries(): void {
    for (const backoff of Object.values(this.retries)) backoff.reset();
  }

  private async tick(isIdle: boolean): Promise<void> {
    if (!isIdle && Date.now() - this.tickedAt < this.deps.intervals.pollMs) return;
    this.tickedAt = Date.now();
    await this.deps.onTick();
  }

  private async succeed(): Promise<void> {
    this.outage.reset();
    this.rereads = 0;
    await this.deps.report('connected');
  }

  private async recover(error: unknown): Promise<'busy' | 'idle'> {
    if (this.isStopping || error instanceof LeaseLostError) return 'idle';
    if (error instanceof StalePlanError && (this.rereads += 1) <= IMMEDIATE_REREADS) return 'busy';

    if (error instanceof GuardError || error instanceof SignInError) {
      this.isGuarded = true;
    } else if (error instanceof RateLimitError) {
      this.outage.fail(error.resetAt);
      this.deps.accountState.quota.block(error.resetAt);
      await this.deps.accountState.save().catch(this.deps.onUnexpected);
    } else {
      this.outage.fail(error instanceof CredentialsError ? Date.now() + REFUSED_LOGIN_MS : 0);
      // Connecting again notices an account that has moved, or is no longer active.
      this.connection = undefined;
    }

    const unexpected = isNetworkError(error) ? error.cause : error;
    if (unexpected) this.deps.onUnexpected(unexpected);

    const reason = detailOf(error);
    const isTemporary =
      error instanceof SignInError ? !!error.resetAt : !(error instanceof AccountError);
    await this.deps
      .report(isTemporary ? 'retrying' : 'paused', reason)
      .catch(this.deps.onUnexpected);
    return 'idle';
  }

  private idleMs(): number {
    const { pollMs } = this.deps.intervals;
    return Math.min(pollMs, this.outage.remainingMs || pollMs);
  }
}

/** Whether the task is the first try of an editor's change, or of what follows from one. */
function isEdit({ priority, run, attempts }: Task): boolean {
  return priority >= Priority.removal && priority <= Priority.related && !run && attempts === 0;
}

/**
 * Builds the next round while this one is in flight, and offers it only if its marks are still the
 * next in line.
 */
class Lookahead {
  private next?: Promise<{ offered: Task[]; prebuilt: Desired } | undefined>;

  start(findTasks: () => Promise<Task[]>, build: (tasks: Task[]) => Promise<Desired>): void {
    this.next ??= findTasks()
      .then(async (offered) => ({ offered, prebuilt: await build(offered) }))
      // The round itself will meet the same error, and knows what to do about it.
      .catch(() => undefined);
  }

  /**
   * Waits for the work under way, and resolves to a function that returns its result for the same
   * tasks.
   */
  async finish(): Promise<(tasks: Task[]) => Desired | undefined> {
    const ahead = await this.next;
    this.next = undefined;
    return (tasks) => (isEqual(tasks, ahead?.offered) ? ahead?.prebuilt : undefined);
  }
}
