import type { Thumbnail } from '../../../../shared/contracts/panel/settings';
import { msg } from '../../../../shared/messages/message';
import type { Settings } from '../../../../shared/settings/schema';
import { createDownload, type Download } from '../../atproto/download';
import { createGuardedFetch, type FetchPolicy } from '../../atproto/guarded-fetch';
import { resolveHandle } from '../../atproto/handles';
import { IDENTITY_LIMITS, IdentityResolver } from '../../atproto/identity';
import type { Repo } from '../../atproto/repo';
import { UnavailableError, UnusableError } from '../../convert/errors';
import { encodeThumbnail, MAX_IMAGE_BYTES } from '../../convert/images';
import type { MediaFile } from '../../convert/mapping/model';
import type { MediaLibrary } from '../../strapi/media-library';
import type { AccountTable } from '../accounts/tables';
import type { Core } from '../core';
import type { Intervals } from '../sync/intervals';
import { isBulk, isDirect, type Task } from '../sync/outbox';
import type { Quota } from '../sync/quota';
import { maxRecordBytes } from '../sync/request-size';
import { AssetCache, type CachePolicy } from './asset-cache';
import { AccountAssetResolver, SlowHostGuard } from './asset-resolver';
import type { AssetTable } from './tables';

export type Purpose =
  /** A round that sends fetches assets and uploads them. */
  | { mode: 'store'; repo: Repo; refresh: boolean; uploadWaitMs: () => number }
  /**
   * A preview fetches without uploading. `recall` only reads the cache, for callers that must not
   * wait for the network.
   */
  | { mode: Exclude<CachePolicy['mode'], 'store'>; repo?: undefined; uploadWaitMs?: undefined };

/** Says how a round that sends `tasks` gets its assets. */
export function forSending(tasks: Task[], repo: Repo, quota: Quota): Purpose {
  const uploadWaitMs = () => quota.uploadWaitMs({ isBulk: tasks.every(isBulk) });
  return { mode: 'store', repo, refresh: tasks.some(isDirect), uploadWaitMs };
}

interface Dependencies {
  settings: Settings;
  /** These servers may be asked about a handle even on a private network. */
  trustedUrls: string[];
  library: MediaLibrary;
  table: AssetTable;
  accounts: AccountTable;
  intervals: Intervals;
  shutdown: AbortSignal;
}

/** Turns the images, long texts and handles in an account's records into blobs and DIDs. */
export class Assets {
  readonly library: MediaLibrary;
  private readonly slowHosts: SlowHostGuard;
  private readonly policy: FetchPolicy;
  private readonly download: Download;

  constructor(private readonly deps: Dependencies) {
    const { allowPrivateNetwork } = deps.settings;
    this.library = deps.library;
    this.slowHosts = new SlowHostGuard(deps.intervals);
    this.policy = { allowPrivateNetwork, trustedUrls: [], signal: deps.shutdown };
    this.download = createDownload(this.policy, { timeoutMs: 60_000, maxBytes: MAX_IMAGE_BYTES });
  }

  async resolver(account: string, purpose: Purpose): Promise<AccountAssetResolver> {
    const { library, table, accounts } = this.deps;
    const row = await accounts.find(account);
    return new AccountAssetResolver(maxRecordBytes(row?.maxRequestBytes), {
      cache: new AssetCache(table, account, purpose),
      library,
      slowHosts: this.slowHosts,
      download: this.download,
      resolveHandle: (handle) => this.resolveHandle(handle, row?.pds),
      findUploaded: (cid) => table.findBlob(account, cid),
      repo: purpose.repo,
      uploadWaitMs: purpose.uploadWaitMs,
    });
  }

  /** Reads a file, a URL or a name in the media library. It rejects as a download does. */
  async read(source: MediaFile | string): Promise<Uint8Array> {
    const { library } = this.deps;
    const file = typeof source === 'string' ? await library.find(source) : source;
    const opened = file ? await library.open(file) : (source as string);
    if (typeof opened !== 'string') return opened;
    if (!/^https?:/i.test(opened) || !URL.canParse(opened)) {
      throw new UnusableError(msg('assets.notFound'));
    }
    return this.download(new URL(opened));
  }

  /** Forgets that the blobs were uploaded, so that they are uploaded again. */
  forgetBlobs(account: string, cids: string[]): Promise<boolean> {
    return this.deps.table.forgetBlobs(account, cids);
  }

  forgetAll(account: string): Promise<void> {
    return this.deps.table.forgetAll(account);
  }

  private resolveHandle(handle: string, pds?: string | null) {
    const fetch = createGuardedFetch(
      { ...this.policy, trustedUrls: this.deps.trustedUrls },
      IDENTITY_LIMITS,
    );
    const identity = new IdentityResolver(fetch, this.deps.settings.plcUrl);
    return resolveHandle(handle, { identity, fetch, pds });
  }
}

/** The admin's content security policy blocks images from other hosts, but not `data:` URLs. */
export async function thumbnailOf(core: Core, source: MediaFile | string): Promise<Thumbnail> {
  try {
    return { url: await encodeThumbnail(await core.assets.read(source)), fault: null };
  } catch (error) {
    if (!(error instanceof UnusableError || error instanceof UnavailableError)) throw error;
    return { url: null, fault: error.message };
  }
}
