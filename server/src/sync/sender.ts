import { blobsIn } from '../mapping/record';
import { RefusedError, StalePlanError, TooLargeError } from '../network/errors';
import type { Repo, Write } from '../network/repo';
import type { BatchSizer } from './batches';
import type { Lease } from './lease';
import { uriOf } from './observe';
import type { Elasticity, RequestLimit } from './request-limit';
import type { States, SyncState } from './states';

export interface PlannedWrite {
  write: Write;
  bytes: number;
  label: string;
  elasticity?: Elasticity;
  before: SyncState;
  after: SyncState;
}

export interface SenderDependencies {
  repo: Repo;
  states: States;
  lease: Lease;
  sizer: BatchSizer;
  requestLimit: RequestLimit;
  /** Has blobs uploaded again when next needed. Resolves to whether any was ours to upload. */
  forgetBlobs: (cids: string[]) => Promise<boolean>;
  /** Something that a person should see to. */
  onNotice: (message: string) => void;
}

/** Sends one round's writes in batches, and keeps their states true at every moment. */
export class Sender {
  /** What is left to send, and the part of it that was under way when `send` rejected. */
  readonly unsent: Set<PlannedWrite>;
  interrupted: PlannedWrite[] = [];

  constructor(
    writes: PlannedWrite[],
    private commit: string | undefined,
    private readonly deps: SenderDependencies,
  ) {
    this.unsent = new Set(writes);
    // A create cannot overwrite anything, so it need not fail when others use the account.
    if (writes.every(({ write }) => write.action === 'create')) this.commit = undefined;
  }

  async send(maxOperations: number): Promise<void> {
    while (this.unsent.size > 0) {
      await this.sendBatch(this.deps.sizer.take([...this.unsent], maxOperations));
    }
  }

  private async sendBatch(batch: PlannedWrite[]): Promise<void> {
    const { repo, states, lease, sizer } = this.deps;

    await lease.confirm();
    await states.save(batch.map((item) => this.inFlight(item)));
    try {
      const writes = batch.map(({ write }) => write);
      const { commit } = await repo.apply(writes, this.commit);
      this.commit &&= commit;
    } catch (error) {
      if (!(error instanceof RefusedError)) {
        this.interrupted = batch;
        throw error;
      }
      if (await this.learnFrom(error, batch)) {
        await states.save(batch.map(({ before }) => before));
        throw new StalePlanError(`A record is being made again, since ${error.message}.`);
      }
      if (batch.length === 1) return this.settle(batch, (item) => this.refused(item, error));
      if (error instanceof TooLargeError) return sizer.shrinkBelow(batch);
      // The PDS applies all or nothing, and need not say which write it minded.
      const half = Math.ceil(batch.length / 2);
      await this.sendBatch(batch.slice(0, half));
      return this.sendBatch(batch.slice(half));
    }
    await this.settle(batch, ({ after }) => ({ ...after, uri: uriOf(repo.did, after) }));
  }

  /** Notes on the interrupted writes why they are still pending. */
  async explain(reason: string): Promise<void> {
    await this.deps.lease.confirm();
    await this.deps.states.save(
      this.interrupted.map((item) => ({ ...this.inFlight(item), lastError: reason })),
    );
  }

  /** Resolves to whether the sources will now answer with something that the PDS may take. */
  private async learnFrom(refusal: RefusedError, batch: PlannedWrite[]): Promise<boolean> {
    if (refusal instanceof TooLargeError) {
      const elasticity = batch.length === 1 ? batch[0]?.elasticity : undefined;
      return !!elasticity && this.deps.requestLimit.lowerFor(elasticity);
    }
    // A blob goes with the last record that refers to it. The PDS names only the first it misses.
    if (refusal.code !== 'BlobNotFound') return false;
    const all = batch.flatMap(({ write }) => blobsIn(write));
    const named = all.filter((cid) => refusal.message.includes(cid));
    if (!(await this.deps.forgetBlobs(named.length > 0 ? named : all))) return false;
    await this.deps.forgetBlobs(all);
    return true;
  }

  private async settle(batch: PlannedWrite[], outcome: (item: PlannedWrite) => SyncState) {
    // If another instance took over while we waited for the reply, it knows better by now.
    await this.deps.lease.confirm();
    await this.deps.states.save(batch.map((item) => ({ ...outcome(item), settledAt: Date.now() })));
    for (const item of batch) this.unsent.delete(item);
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
    const advice = error instanceof TooLargeError ? 'Shorten it' : 'Correct it';
    const lastError =
      write.action === 'delete'
        ? `${label} was not removed: ${error.message}. Resync it to try again.`
        : `${label} was not sent: ${error.message}. ${advice} and publish again.`;
    this.deps.onNotice(lastError);
    return { ...before, status: 'failed', inFlight: false, lastError };
  }
}
