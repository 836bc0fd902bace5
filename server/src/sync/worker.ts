import { setImmediate as yieldToRequests } from 'node:timers/promises';
import {
  AccountError,
  CredentialsError,
  RateLimitError,
  RefusedError,
  StalePlanError,
  RetryError,
} from '../network/errors';
import type { Repo } from '../network/repo';
import type { AccountRow } from '../storage/accounts';
import { Alarm } from './alarm';
import { Backoff } from './backoff';
import { BatchSizer } from './batches';
import { LeaseLostError } from './lease';
import type { Task } from './outbox';
import { BatchError, runRound, type RoundDependencies } from './round';

interface Dependencies extends Omit<RoundDependencies, 'repo' | 'sizer'> {
  /** The keys of the account's publications. */
  publications: string[];
  /** Runs when this instance becomes the account's writer, before anything is sent. */
  takeOver: () => Promise<void>;
  connect: () => Promise<Repo>;
  report: (state: AccountRow['state'], reason?: string) => Promise<void>;
  onUnexpected: (error: unknown) => void;
}

/** How soon marks from other instances, and a lease that has run out, are noticed. */
const POLL_MS = 1_000;
/** Bluesky allows 300 logins a day. */
const REFUSED_LOGIN_MS = 15 * 60_000;
const IMMEDIATE_REREADS = 3;

/** Sends one account's marks, for as long as this instance holds the account's lease. */
export class Worker {
  private readonly alarm = new Alarm();
  private readonly sizer = new BatchSizer();
  /** Holds back everything. */
  private readonly outage = new Backoff();
  /** Holds back only what has failed before, so that a bad record does not delay new edits. */
  private readonly retries = new Backoff();

  private repo?: Repo;
  private hasTakenOver = false;
  private rereads = 0;
  private isStopping = false;
  private running?: Promise<void>;
  private firstStep?: Promise<unknown>;

  constructor(private readonly deps: Dependencies) {}

  start(): void {
    this.running ??= this.run();
  }

  wake(): void {
    this.alarm.ring();
  }

  /** Cuts a backoff short, for when a person says that it is worth trying again. */
  hurry(): void {
    this.outage.reset();
    this.retries.reset();
    this.wake();
  }

  /** Resolves once the first try to sign in and find the publications is over, if there is one. */
  async introduced(): Promise<void> {
    await this.firstStep;
  }

  /** Resolves when the round under way has ended and the lease is free. */
  async stop(): Promise<void> {
    this.isStopping = true;
    this.wake();
    await this.running;
  }

  private async run(): Promise<void> {
    while (!this.isStopping) {
      const step = this.step().catch((error: unknown) => this.recover(error));
      this.firstStep ??= step;
      await ((await step) === 'busy' ? yieldToRequests() : this.alarm.sleep(this.idleMs()));
    }
    await this.deps.lease.release().catch(this.deps.onUnexpected);
  }

  private async step(): Promise<'busy' | 'idle'> {
    if (this.outage.remainingMs > 0 || !(await this.becomeWriter())) return 'idle';

    const repo = (this.repo ??= await this.deps.connect());
    const tasks = await this.nextTasks();
    if (tasks.length === 0) {
      if (!this.retries.isFailing) await this.succeed();
      return 'idle';
    }

    try {
      await runRound(tasks, { ...this.deps, repo, sizer: this.sizer });
    } catch (error) {
      if (!(error instanceof BatchError) || this.isStopping) throw error;
      this.retries.fail();
      if (tasks.some((task) => task.attempts === 0)) throw error;
      // Connecting again tells an outage, which holds everything back, from a bad record.
      this.repo = undefined;
      await this.deps.report('retrying', error.message);
      return 'busy';
    }
    this.retries.reset();
    await this.succeed();
    return 'busy';
  }

  private async becomeWriter(): Promise<boolean> {
    const { lease } = this.deps;
    if (!lease.isHeld) {
      this.hasTakenOver = false;
      if (!(await lease.acquire())) return false;
    }
    if (!this.hasTakenOver) {
      // The last writer may have renewed the session.
      this.repo = undefined;
      await this.deps.takeOver();
      this.hasTakenOver = true;
    }
    return true;
  }

  private async nextTasks(): Promise<Task[]> {
    const { sources, publications, outbox } = this.deps;
    const scopes = [];
    for (const source of sources) {
      scopes.push({ source: source.name, publications: await source.readyFor(publications) });
    }
    return outbox.next(scopes, { withRetries: this.retries.remainingMs === 0 });
  }

  private async succeed(): Promise<void> {
    this.outage.reset();
    this.rereads = 0;
    await this.deps.report('connected');
  }

  private async recover(error: unknown): Promise<'busy' | 'idle'> {
    if (this.isStopping || error instanceof LeaseLostError) return 'idle';
    if (error instanceof StalePlanError && (this.rereads += 1) <= IMMEDIATE_REREADS) return 'busy';

    if (error instanceof RateLimitError) {
      this.outage.fail(error.resetAt);
    } else {
      this.outage.fail(error instanceof CredentialsError ? Date.now() + REFUSED_LOGIN_MS : 0);
      // Connecting again notices an account that has moved, or is no longer active.
      this.repo = undefined;
    }

    const isExpected = [RetryError, AccountError, RefusedError].some(
      (kind) => error instanceof kind,
    );
    const unexpected = isExpected ? (error as Error).cause : error;
    if (unexpected) this.deps.onUnexpected(unexpected);

    const reason = error instanceof Error ? error.message : String(error);
    await this.deps
      .report(error instanceof AccountError ? 'paused' : 'retrying', reason)
      .catch(this.deps.onUnexpected);
    return 'idle';
  }

  private idleMs(): number {
    return Math.min(POLL_MS, this.outage.remainingMs || POLL_MS);
  }
}
