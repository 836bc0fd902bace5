import { msg } from '../../../../shared/messages/message';
import type { Download } from '../../atproto/download';
import {
  InternalServerError,
  RateLimitError,
  RefusedError,
  ScopeError,
  UploadError,
} from '../../atproto/errors';
import { computeBlobRef, MARKDOWN, uploadText, type Repo } from '../../atproto/repo';
import { UnavailableError, UnusableError } from '../../convert/errors';
import { hashKey } from '../../convert/hash';
import {
  encodeImage,
  isAccepted,
  MAX_IMAGE_BYTES,
  type BlobLimits,
  type EncodedFile,
} from '../../convert/images';
import type { MediaFile } from '../../convert/mapping/model';
import type { AssetResolver, BlobRef, Outcome } from '../../convert/mapping/record';
import type { MediaLibrary } from '../../strapi/media-library';
import type { Intervals } from '../sync/intervals';
import type { Asset, AssetCache } from './asset-cache';

interface Dependencies {
  cache: AssetCache;
  library: MediaLibrary;
  slowHosts: SlowHostGuard;
  download: Download;
  resolveHandle: (handle: string) => Promise<string | undefined>;
  findUploaded: (cid: string) => Promise<BlobRef | undefined>;
  /** Without a repo nothing is uploaded, and a blob's reference is only worked out. */
  repo?: Repo;
  uploadWaitMs?: () => number;
}

type Source = Pick<Asset<BlobRef>, 'name' | 'formerName' | 'version'>;

/** The CID of no bytes stands for a blob that has yet to be made. */
export const EMPTY_CID = 'bafkreihdwdcefgh4dqkjv67uzcmw7ojee6xedzdetojuzjevtenxquvyku';

const NO_UPLOADS = msg('assets.uploadLimit');
const UPLOADS_FAIL = msg('assets.uploadsFail');

/** Gets the images, text blobs and DIDs that one account's records need, for one round. */
export class AccountAssetResolver implements AssetResolver {
  /** Once an upload has timed out, each further one would make the round wait just as long. */
  private areUploadsUnanswered = false;

  constructor(
    readonly maxRecordBytes: number,
    private readonly deps: Dependencies,
  ) {}

  async image(source: MediaFile | string): Promise<Outcome<BlobRef>> {
    const { library } = this.deps;
    const file = typeof source === 'string' ? await library.find(source) : source;
    if (file && !file.mime.startsWith('image/'))
      return { error: msg('assets.notAnImage', { name: file.name }) };
    if (file) {
      return this.imageFrom(identify(file), () => library.open(file));
    }

    const url = source as string;
    if (/^https?:/i.test(url))
      return this.imageFrom({ name: `url ${url}` }, () => Promise.resolve(url));
    return {
      error: msg('assets.unknownSource', { source: url.slice(0, 80) }),
    };
  }

  /** An image is encoded to fit `limits`. Any other file goes as it is, or not at all. */
  file(file: MediaFile, limits: BlobLimits): Promise<Outcome<BlobRef>> {
    const { accept, maxSize = MAX_IMAGE_BYTES } = limits;
    const source = identify(file, ` as ${accept?.join()} ${maxSize}`);
    const isImage = file.mime.startsWith('image/');
    const expected = accept?.[0]?.replace('image/*', 'image/jpeg').replace('*/*', file.mime);
    return this.blob(source, (isImage && expected) || file.mime, async () => {
      if (!isImage && !isAccepted(file.mime, accept)) {
        throw new UnusableError(
          msg('assets.wrongType', { name: file.name, types: accept?.join(' or ') ?? '' }),
        );
      }
      const bytes = await this.read(source, await this.deps.library.open(file));
      if (isImage) return this.upload(await encodeImage(bytes, limits));
      if (bytes.length > maxSize)
        throw new UnusableError(msg('assets.overBytes', { name: file.name, maxSize }));
      return this.upload({ bytes, mimeType: file.mime });
    });
  }

  text(markdown: string): Promise<Outcome<BlobRef>> {
    const hash = hashKey(markdown);
    return this.blob({ name: `text ${hash}`, version: hash }, MARKDOWN, async () => {
      const blob = await uploadText(markdown, (file) => this.upload(file));
      if (blob) return blob;
      throw new UnusableError(msg('assets.notTakenForText'));
    });
  }

  did(handle: string): Promise<Outcome<string>> {
    const { cache, slowHosts, resolveHandle } = this.deps;
    const name = `handle ${handle}`;
    return cache.get<string>({
      name,
      placeholder: `did:web:${handle}`,
      async make(earlier) {
        // A person who has changed their handle since is still the one who was meant.
        const did = (await slowHosts.wait(handle, name, () => resolveHandle(handle))) ?? earlier;
        if (!did) throw new UnusableError(msg('assets.unknownHandle'));
        return did;
      },
    });
  }

  private imageFrom(source: Source, open: () => Promise<Uint8Array | string>) {
    return this.blob(source, 'image/jpeg', async () => {
      return this.upload(await encodeImage(await this.read(source, await open())));
    });
  }

  private blob(source: Source, mimeType: string, encodeAndUpload: () => Promise<BlobRef>) {
    const make = async () => {
      const waitMs = this.deps.uploadWaitMs?.();
      if (waitMs) throw new UnavailableError(NO_UPLOADS, waitMs);
      if (this.areUploadsUnanswered) throw new UnavailableError(UPLOADS_FAIL);
      return encodeAndUpload();
    };
    const placeholder: BlobRef = { $type: 'blob', ref: { $link: EMPTY_CID }, mimeType, size: 1 };
    return this.deps.cache.get({ ...source, placeholder, make, cidOf: ({ ref }) => ref.$link });
  }

  private async read({ name, version }: Source, opened: Uint8Array | string): Promise<Uint8Array> {
    if (typeof opened !== 'string') return opened;
    if (!URL.canParse(opened)) throw new UnusableError(msg('assets.badAddress'));
    const url = new URL(opened);
    return this.deps.slowHosts.wait(url.host, `${name} ${version}`, () => this.deps.download(url));
  }

  private async upload(file: EncodedFile): Promise<BlobRef> {
    const { repo, findUploaded } = this.deps;
    const blob = await computeBlobRef(file);
    if (!repo) return blob;
    try {
      return (await findUploaded(blob.ref.$link)) ?? (await repo.upload(file.bytes, file.mimeType));
    } catch (error) {
      if (error instanceof RefusedError) throw new UnusableError(error.detail);
      if (error instanceof ScopeError) throw new UnavailableError(msg('assets.uploadNotAllowed'));
      if (error instanceof UploadError) {
        // The PDS's own 500 may be about this file alone.
        this.areUploadsUnanswered ||= !(error.cause instanceof InternalServerError);
        throw new UnavailableError(UPLOADS_FAIL);
      }
      if (!(error instanceof RateLimitError)) throw error;
      throw new UnavailableError(NO_UPLOADS, this.deps.uploadWaitMs?.() || undefined);
    }
  }
}

/**
 * A file is identified by its URL, since an import gives it another id. Replacing the file keeps
 * the URL and changes the version.
 */
function identify({ id, url, mime, updatedAt }: MediaFile, variant = ''): Source {
  // The first release drew a small vector image at its own size, which is not to be used again.
  if (mime === 'image/svg+xml') return { name: `vector ${url}${variant}`, version: updatedAt };
  return { name: `file ${url}${variant}`, formerName: `file ${id}${variant}`, version: updatedAt };
}

/** A request that has been waited for once already gets only this long. */
const SECOND_WAIT_MS = 50;
const KEEP_MS = 60_000;

/** Keeps a slow server from holding records back. A reply that comes too late is kept for the next try. */
export class SlowHostGuard {
  private readonly late = new Map<string, Promise<unknown>>();
  private readonly slowHosts = new Set<string>();

  constructor(private readonly intervals: Intervals) {}

  async wait<Result>(host: string, name: string, start: () => Promise<Result>): Promise<Result> {
    const begun = this.late.get(name) as Promise<Result> | undefined;
    const slow = msg('assets.slowHost', { host });
    if (!begun && this.slowHosts.has(host)) throw new UnavailableError(slow);

    const work = begun ?? start();
    if (await endsWithin(work, begun ? SECOND_WAIT_MS : this.intervals.slowHostMs)) {
      this.late.delete(name);
      return work;
    }
    if (!begun) this.keep(host, name, work);
    throw new UnavailableError(slow, 3 * this.intervals.retryMs);
  }

  private keep(host: string, name: string, work: Promise<unknown>): void {
    this.late.set(name, work);
    this.slowHosts.add(host);
    const release = () => {
      this.slowHosts.delete(host);
      setTimeout(() => this.late.get(name) === work && this.late.delete(name), KEEP_MS).unref();
    };
    work.then(release, release);
  }
}

function endsWithin(work: Promise<unknown>, ms: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms, false);
    const end = () => {
      clearTimeout(timer);
      resolve(true);
    };
    work.then(end, end);
  });
}
