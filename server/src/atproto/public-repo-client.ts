import { cidForRawBytes, parseCid } from '@atproto/lex-data';
import { verifyProofs, type RecordCidClaim } from '@atproto/repo';
import { isValidHandle } from '@atproto/syntax';
import { fetchBody, ReadError, type NetworkOptions } from '../../../shared/client/network';
import { PublicRepo } from '../../../shared/client/public-repo';
import { CodedError, formatMessage } from '../../../shared/messages/format';
import { msg, verbatim, type Message } from '../../../shared/messages/message';
import { UnavailableError, UnusableError } from '../convert/errors';
import { createDownload, explainFetchFailure, type Download } from './download';
import { isNetworkError, toClause } from './errors';
import {
  createGuardedFetch,
  type Fetch,
  type FetchLimits,
  type FetchPolicy,
} from './guarded-fetch';
import { resolveHandle } from './handles';
import { IDENTITY_LIMITS, IdentityResolver, type ResolvedIdentity } from './identity';

export const MAX_PUBLIC_FILE_BYTES = 10_000_000;
const FILE_LIMITS = { timeoutMs: 20_000, maxBytes: MAX_PUBLIC_FILE_BYTES };
/** A page is fifty records, each of up to a megabyte. */
const REPO_LIMITS = { timeoutMs: 10_000, maxBytes: 64_000_000 };

/** Reads other people's identities, repos and files, with limits that suit untrusted servers. */
export class PublicRepoClient {
  readonly download: Download;
  readonly identity: IdentityResolver;

  constructor(
    private readonly policy: FetchPolicy,
    private readonly servers: { plcUrl: string; ownPds?: string | null },
  ) {
    this.identity = new IdentityResolver(this.createFetch(IDENTITY_LIMITS), servers.plcUrl);
    this.download = createDownload({ ...policy, trustedUrls: [] }, FILE_LIMITS);
  }

  resolveHandle(handle: string): Promise<string | undefined> {
    const fetch = this.createFetch(IDENTITY_LIMITS);
    return resolveHandle(handle, { identity: this.identity, fetch, pds: this.servers.ownPds });
  }

  /** A DID document can claim any handle, so it counts only if it resolves to that DID. */
  async verifyHandle(identity: ResolvedIdentity, known: string | null): Promise<string | null> {
    const claimed = identity.handle?.toLowerCase();
    if (!claimed || !isValidHandle(claimed)) return null;
    return this.resolveHandle(claimed).then(
      (did) => (did === identity.did ? claimed : null),
      // An outage says nothing against a handle that was verified before.
      () => (claimed === known ? known : null),
    );
  }

  /** Resolves the DID afresh each time, since an account may have moved. */
  async open(did: string): Promise<UntrustedRepo> {
    const found = await this.identity.locate(did);
    if (!found) throw new UnusableError(msg('network.repoHasNoPds', { did }));
    return new UntrustedRepo(
      found,
      { fetch: this.createFetch(REPO_LIMITS) },
      this.createFetch(FILE_LIMITS),
    );
  }

  /** Aborts every request that `work` makes after `ms`, however slowly a PDS sends its pages. */
  withDeadline<Result>(
    ms: number,
    work: (client: PublicRepoClient) => Promise<Result>,
  ): Promise<Result> {
    const deadline = new AbortController();
    const abort = () =>
      deadline.abort(new CodedError(msg('network.deadline', { seconds: ms / 1000 })));
    const timer = setTimeout(abort, ms);
    const signal = AbortSignal.any([this.policy.signal, deadline.signal]);
    return work(new PublicRepoClient({ ...this.policy, signal }, this.servers)).finally(() =>
      clearTimeout(timer),
    );
  }

  private createFetch(limits: FetchLimits) {
    return createGuardedFetch(this.policy, limits);
  }
}

const readBytes = async (response: Response) => new Uint8Array(await response.arrayBuffer());

/** Someone else's repo, whose PDS is not trusted. Its methods reject with a `ReadError`. */
export class UntrustedRepo extends PublicRepo {
  constructor(
    readonly identity: ResolvedIdentity,
    options: NetworkOptions,
    private readonly fetchBlob: Fetch,
  ) {
    super(identity.did, identity.pds, options);
  }

  async isActive(): Promise<boolean> {
    return (await this.query('sync.getRepoStatus', { did: this.did })).active === true;
  }

  /** Resolves to the revision, if the PDS names one. Rejects unless the account is active. */
  async revision(): Promise<string | undefined> {
    const { active, status, rev } = await this.query('sync.getRepoStatus', { did: this.did });
    if (active === true) return typeof rev === 'string' ? rev : undefined;
    if (status === 'takendown') throw new RepoReadError(msg('network.repoTakenDown'));
    const isWord = typeof status === 'string' && /^[a-z]{1,20}$/.test(status);
    throw new RepoReadError(msg('network.repoInactive', { status: isWord ? status : 'inactive' }));
  }

  /**
   * Fetches the signed proof that the repo holds `cid` at a record key or, if `cid` is null, that
   * the key is empty. Resolves to undefined if the proof verifies but shows something else.
   */
  async prove(
    collection: string,
    rkey: string,
    cid: string | null,
  ): Promise<Uint8Array | undefined> {
    const url = this.url('sync.getRecord', { did: this.did, collection, rkey });
    const proof = await fetchBody(url, this.options, readBytes);
    try {
      const claim = { collection, rkey, cid: cid && parseCid(cid) } as RecordCidClaim;
      const { verified } = await verifyProofs(proof, [claim], this.did, this.identity.signingKey);
      return verified.length > 0 ? proof : undefined;
    } catch {
      throw new RepoReadError(msg('network.badProof', { host: url.host }));
    }
  }

  async blob(cid: string): Promise<Uint8Array> {
    const url = new URL(this.blobUrl(cid));
    const bytes = await fetchBody(url, { fetch: this.fetchBlob }, readBytes);
    if ((await cidForRawBytes(bytes)).toString() === cid) return bytes;
    throw new RepoReadError(msg('network.badBlob', { host: url.host }));
  }
}

/** Adds a coded message to `ReadError`, which has only text so that browser bundles stay small. */
class RepoReadError extends ReadError {
  constructor(readonly detail: Message) {
    super(formatMessage(detail));
  }
}

/** Describes a network failure in a clause that follows "because". Any other error is rethrown. */
export function describeFailure(error: unknown): Message {
  if (error instanceof RepoReadError) return error.detail;
  if (error instanceof ReadError) {
    const { url, status, cause, message } = error;
    if (status === 429) return msg('network.limitingRequests', { cause: verbatim(message) });
    if (!url || !cause || cause instanceof SyntaxError) return verbatim(message);
    const { maxBytes } = url.pathname.endsWith('.getBlob') ? FILE_LIMITS : REPO_LIMITS;
    return explainFetchFailure(cause, url, maxBytes).detail;
  }
  if (
    error instanceof UnavailableError ||
    error instanceof UnusableError ||
    isNetworkError(error)
  ) {
    return toClause(error.detail);
  }
  throw error;
}
