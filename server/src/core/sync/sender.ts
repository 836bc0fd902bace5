import differenceWith from 'lodash/differenceWith';
import difference from 'lodash/difference';
import sumBy from 'lodash/sumBy';
import { detailOf } from '../../../../shared/messages/format';
import { msg, type Message } from '../../../../shared/messages/message';
import {
  InternalServerError,
  RateLimitError,
  RefusedError,
  StalePlanError,
  TooLargeError,
} from '../../atproto/errors';
import type { Repo, Write } from '../../atproto/repo';
import { findBlobCids } from '../../convert/mapping/record';
import type { AccountSyncState } from './account-state';
import type { Lease } from './lease';
import type { Task } from './outbox';
import { POINTS } from './quota';
import { isSameMessage, notRemoved, notSent } from './record-errors';
import { uriOf } from './record-key';
import type { SyncRecords, SyncState } from './records';
import type { BatchSizer, RequestLimit, SizeRange } from './request-size';

/** Describes a record whose sync state is about to get another CID, unless its write fails. */
export interface RecordChange {
  /** This is the state as it is stored before the change. */
  state: SyncState;
  task: Pick<Task, 'priority' | 'run'>;
  /** These are the record's old and new `path`, where it has one. */
  paths: unknown[];
}

export interface PlannedWrite {
  write: Write;
  bytes: number;
  label: string;
  sizeRange?: SizeRange;
  before: SyncState;
  after: SyncState;
  change: RecordChange;
}

export interface SenderDependencies {
  repo: Repo;
  states: SyncRecords;
  lease: Lease;
  sizer: BatchSizer;
  requestLimit: RequestLimit;
  /**
   * Has the blobs uploaded again when they are next needed. Resolves to whether we had uploaded any
   * of them.
   */
  forgetBlobs: (cids: string[]) => Promise<boolean>;
  accountState: AccountSyncState;
  /** It is awaited before a batch is sent, and before an adoption is stored. */
  beforeRecordsChange: (changes: RecordChange[]) => Promise<void>;
  /** It is called when a record has been written or removed, or has failed. */
  onOutcome: (state: SyncState) => void;
  onWarning: (warning: Message) => void;
}

interface SendOptions {
  maxOperations: number;
  usesSpareQuotaOnly: boolean;
  onSending: () => void;
}

/**
 * Checking a record for a takedown costs a request. A failed batch is split, so the rest are
 * checked on a later try.
 */
const MAX_TAKEDOWN_CHECKS = 8;

/**
 * Sends one round's writes in batches, and keeps their sync states true at every moment.
 *
 * A request can time out, or the process can die, after the PDS has applied a batch. So each key is
 * stored as in flight, with the CID that is being sent, before its request leaves, and the flag is
 * cleared only once the reply has come. While the flag is set, only the PDS knows what the key
 * holds, and the next round reads the key back before it plans anything. If the record there has
 * the CID that was sent, the write has landed. That is how a retry never makes a second record.
 */
export class Sender {
  /**
   * `unsent` is what is left to send, and `interrupted` is the batch that was under way when `send`
   * rejected.
   */
  readonly unsent: Set<PlannedWrite>;
  interrupted: PlannedWrite[] = [];
  /** These are the states of the records that have been written, or that the PDS has refused. */
  readonly finished: SyncState[] = [];

  /** If this is set, the next batch applies only while the repo is at this commit. */
  private commit?: string;
  /** Whether every commit since the repo was last searched has been ours. */
  private isSearchCurrent = false;
  private onSending?: () => void;
  /** The last batch has been applied, and `finish` has yet to store that. */
  private lastBatch: PlannedWrite[] = [];

  constructor(
    writes: PlannedWrite[],
    private readonly readAt: string | undefined,
    private readonly deps: SenderDependencies,
  ) {
    this.unsent = new Set(writes);
  }

  /** Sends the writes. With `usesSpareQuotaOnly`, those that there is no quota for stay unsent. Call `finish` afterwards. */
  async send({ maxOperations, usesSpareQuotaOnly, onSending }: SendOptions): Promise<void> {
    const { sizer, accountState } = this.deps;
    if (this.unsent.size > 0) await this.chooseCommit();
    this.onSending = onSending;

    while (this.lastBatch.length === 0) {
      let points = usesSpareQuotaOnly ? accountState.quota.spare('write') : Infinity;
      const batch = sizer
        .take([...this.unsent], maxOperations)
        .filter(({ write }) => (points -= POINTS[write.action]) >= 0);
      if (batch.length === 0) return;
      await this.sendBatch(batch);
    }
  }

  /** Stores the outcome of the last batch. Until then its keys are in flight, as they were. */
  async finish(): Promise<void> {
    if (this.lastBatch.length > 0) await this.storeApplied(this.lastBatch);
  }

  private async chooseCommit(): Promise<void> {
    const known = await this.deps.accountState.knownCommit();
    this.isSearchCurrent = known !== undefined && (this.readAt ?? known) === known;
    // A create cannot overwrite anything. It is made conditional only to notice other writers to the repo.
    const overwrites = [...this.unsent].some(({ write }) => write.action !== 'create');
    this.commit = this.isSearchCurrent ? known : overwrites ? this.readAt : undefined;
  }

  private async sendBatch(batch: PlannedWrite[]): Promise<void> {
    const { states, lease, sizer } = this.deps;

    await lease.confirm();
    await states.save(
      batch.map((item) => this.inFlight(item)),
      batch.map(({ before }) => before),
    );
    await this.deps.beforeRecordsChange(batch.map(({ change }) => change));
    try {
      await this.apply(batch.map(({ write }) => write));
    } catch (error) {
      if (error instanceof RateLimitError || error instanceof StalePlanError) {
        await this.restore(batch);
        throw error;
      }
      const takenDown = error instanceof InternalServerError ? await this.findTakenDown(batch) : [];
      if (takenDown.length > 0) {
        await this.restore(difference(batch, takenDown));
        return this.storeOutcomes(takenDown, failAsTakenDown);
      }
      if (!(error instanceof RefusedError)) {
        this.interrupted = batch;
        throw error;
      }
      if (await this.learnFrom(error, batch)) {
        await this.restore(batch);
        throw new StalePlanError(msg('sync.madeAgain', { reason: error.detail }));
      }
      if (batch.length === 1) return this.storeOutcomes(batch, (item) => this.refused(item, error));
      if (error instanceof TooLargeError) {
        sizer.shrinkBelow(batch);
        return this.restore(batch);
      }
      // The PDS applies all of a batch or none, and need not say which write it refused, so the
      // batch is halved.
      const half = Math.ceil(batch.length / 2);
      await this.sendBatch(batch.slice(0, half));
      return this.sendBatch(batch.slice(half));
    }
    if (batch.length === this.unsent.size) this.lastBatch = batch;
    else await this.storeApplied(batch);
  }

  private storeApplied(batch: PlannedWrite[]): Promise<void> {
    return this.storeOutcomes(batch, ({ after }) => ({
      ...after,
      uri: uriOf(this.deps.repo.did, after),
    }));
  }

  private async apply(writes: Write[]): Promise<void> {
    const { repo, accountState } = this.deps;
    accountState.quota.spend(
      'write',
      sumBy(writes, ({ action }) => POINTS[action]),
    );
    const reply = repo.apply(writes, this.commit);
    this.onSending?.();
    const { commit } = await reply.catch(async (error: unknown) => {
      if (error instanceof StalePlanError) await accountState.save(null);
      throw error;
    });
    this.commit &&= commit;
    await accountState.save((this.isSearchCurrent && commit) || null);
  }

  /**
   * A record that the PDS has taken down cannot be read, so it is planned as a create. Its key is
   * still in use, so the PDS fails the whole batch, every time and without saying why.
   */
  private async findTakenDown(batch: PlannedWrite[]): Promise<PlannedWrite[]> {
    const { repo } = this.deps;
    const candidates = batch.filter(({ write, before }) => write.action === 'create' && before.uri);
    const found: PlannedWrite[] = [];
    try {
      for (const item of candidates.slice(0, MAX_TAKEDOWN_CHECKS)) {
        const { collection, rkey } = item.write;
        const isInUse = await repo.hasKey(collection, rkey);
        if (isInUse && (await repo.read(collection, [rkey])).size === 0) found.push(item);
      }
    } catch {
      // The PDS is failing altogether, and the batch is retried.
    }
    return found;
  }

  /** Restores the states of a batch that the PDS has not applied, so that nothing needs to be read back. */
  private async restore(batch: PlannedWrite[]): Promise<void> {
    await this.deps.lease.confirm();
    await this.deps.states.save(batch.map(({ before }) => before));
  }

  /** Notes on the interrupted writes why they are still pending. */
  async explain(reason: Message): Promise<void> {
    await this.deps.lease.confirm();
    await this.deps.states.save(
      this.interrupted.map((item) => ({ ...this.inFlight(item), lastError: reason })),
    );
  }

  /**
   * Corrects what is stored after a refused batch. Resolves to whether planning again may give
   * writes that the PDS takes.
   */
  private async learnFrom(error: RefusedError, batch: PlannedWrite[]): Promise<boolean> {
    if (error instanceof TooLargeError) {
      const sizeRange = batch.length === 1 ? batch[0]?.sizeRange : undefined;
      return !!sizeRange && this.deps.requestLimit.lowerFor(sizeRange);
    }
    // The PDS deletes a blob with the last record that refers to it, and names only the first blob
    // that it misses.
    if (error.code !== 'BlobNotFound') return false;
    const all = batch.flatMap(({ write }) => findBlobCids(write));
    const named = all.filter((cid) => error.message.includes(cid));
    if (!(await this.deps.forgetBlobs(named.length > 0 ? named : all))) return false;
    await this.deps.forgetBlobs(all);
    return true;
  }

  private async storeOutcomes(batch: PlannedWrite[], outcome: (item: PlannedWrite) => SyncState) {
    // If another instance has taken over while we waited for the reply, our result is out of date.
    await this.deps.lease.confirm();
    const settled = batch.map((item) => ({
      item,
      state: { ...outcome(item), settledAt: Date.now() },
    }));
    await this.deps.states.save(
      settled.map(({ state }) => state),
      batch.map((item) => this.inFlight(item)),
    );
    for (const { item, state } of settled) {
      this.unsent.delete(item);
      this.finished.push(state);
      for (const warning of differenceWith(state.warnings, item.before.warnings, isSameMessage))
        this.deps.onWarning(warning);
      this.deps.onOutcome(state);
    }
  }

  private inFlight({ before, after }: PlannedWrite): SyncState {
    return {
      ...before,
      status: 'pending',
      inFlight: true,
      uri: uriOf(this.deps.repo.did, before),
      sentCid: after.cid,
      // Whichever version the PDS ends up with, its fields are ours to take out later.
      ownedFields: [...new Set([...before.ownedFields, ...after.ownedFields])],
    };
  }

  private refused({ write, label, before }: PlannedWrite, error: RefusedError): SyncState {
    const cause = msg('sync.refused', { reason: detailOf(error) });
    const lastError =
      write.action === 'delete'
        ? notRemoved(label, cause, msg('sync.resyncToRetry'))
        : notSent(
            label,
            cause,
            msg(error instanceof TooLargeError ? 'sync.shorten' : 'sync.correct'),
          );
    return { ...before, label, status: 'failed', inFlight: false, lastError };
  }
}

function failAsTakenDown({ label, before }: PlannedWrite): SyncState {
  const lastError = notSent(label, msg('sync.takenDown'), msg('sync.askToRestore'));
  return { ...before, label, status: 'failed', inFlight: false, lastError };
}
