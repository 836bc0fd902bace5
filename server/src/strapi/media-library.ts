import { createHash } from 'node:crypto';
import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import querystring from 'node:querystring';
import type { Core } from '@strapi/strapi';
import chunk from 'lodash/chunk';
import pick from 'lodash/pick';
import { isLoopbackHost } from '../../../shared/loopback';
import { msg } from '../../../shared/messages/message';
import { isSignedUrl } from '../convert/content/media';
import { UnavailableError, UnusableError } from '../convert/errors';
import { MAX_IMAGE_BYTES } from '../convert/images';
import type { BodyFile } from '../convert/mapping/body-media';
import { FILE, type MediaFile } from '../convert/mapping/model';
import type { LibraryFile } from '../convert/mapping/reverse';
import { FILE_FIELDS } from '../convert/mapping/selection';
import { MAX_ID, ROWS_PER_STATEMENT } from './database';
import { ownAddressOf } from './server';

interface FileService {
  signFileUrls(file: object): Promise<{ url: string }>;
}

interface Provider {
  isPrivate(): boolean | Promise<boolean>;
}

interface UploadService {
  upload(request: { data: object; files: object }): Promise<unknown>;
}

type NamedFile = MediaFile & { documentId: string };
type StoredFile = Pick<NamedFile, 'documentId' | 'url' | 'mime'> & {
  hash: string;
  provider: string;
};

const SELECT = [...FILE_FIELDS, 'documentId'];
/** S3, CloudFront, Google Cloud Storage and Azure name their signature parameter like this. */
const SIGNED_QUERY = /[?&](x-\w+-)?sig(nature)?=/i;
/** Strapi ends the hash of each upload with these random digits. */
const RANDOM_SUFFIX = /_[\da-f]{10}$/;
/** An image service takes its instructions in the query, or as a part of the path. */
const TRANSFORMATION = /[?&](w|h|width|height|crop|fit|rect|tr)=|\/[a-z]{1,2}_[^/]+\/./;

export const isFileId = (reference: string) => /^\d+$/.test(reference);

/** Reads and adds Strapi's uploads, whichever provider keeps them. */
export class MediaLibrary {
  constructor(private readonly strapi: Core.Strapi) {}

  /** The public reaches Strapi, and with it the local provider's files, at this URL. */
  get publicUrl(): string {
    const url = this.strapi.config.get<string>('server.absoluteUrl', '').replace(/\/+$/, '');
    // Strapi spells its own address by NODE_ENV, and a command must build the same records as the
    // server.
    return url.replace(
      /^http:\/\/(127\.0\.0\.1|0\.0\.0\.0|\[?::1?\]?)(?=:\d+)/,
      'http://localhost',
    );
  }

  /** Finds a file by its URL, id, documentId or name. */
  async find(reference: string): Promise<NamedFile | undefined> {
    if (/\p{Cc}/u.test(reference)) return undefined;
    if (isFileId(reference))
      return Number(reference) > MAX_ID ? undefined : this.first({ id: reference });

    const own = `${this.publicUrl}/`;
    const url = reference.startsWith(own) ? reference.slice(own.length - 1) : reference;
    if (/^https?:/i.test(url)) return URL.canParse(url) ? this.findByUrl(url) : undefined;
    const file = await this.first({ $or: [{ url }, { documentId: url }, { name: url }] });
    // An import into another provider changes a file's URL, and keeps its hash.
    return file ?? (url.startsWith('/uploads/') ? this.first({ hash: hashIn(url) }) : undefined);
  }

  /**
   * Finds the files that a body names by these URLs, with the address that each should have in a
   * record. An editor's URL may be from an earlier host or provider, of a resized copy, or signed.
   */
  async findInBody(urls: string[]): Promise<Map<string, BodyFile>> {
    const files: StoredFile[] = [];
    for (const some of chunk(urls, ROWS_PER_STATEMENT)) {
      const $or = [
        { hash: some.flatMap(listHashes) },
        { url: some.filter((url) => !/\p{Cc}/u.test(url)) },
      ];
      files.push(...(await this.findStored({ $or })));
    }
    const [byUrl, byHash] = [
      new Map(files.map((file) => [file.url, file])),
      new Map(files.map((file) => [file.hash, file])),
    ];

    const found = new Map<string, BodyFile>();
    for (const url of urls) {
      const named = listHashes(url)
        .map((hash) => byHash.get(hash))
        .find(Boolean);
      const file = byUrl.get(url) ?? (named && isAddressOf(named, url) ? named : undefined);
      if (file)
        found.set(url, {
          ...pick(file, 'hash', 'documentId'),
          url: await this.getLastingUrl(file, url),
          version: await this.getVersion(file),
        });
    }
    return found;
  }

  /** Finds the `version` that each of these files has now, by its documentId. */
  async findVersions(documentIds: string[]): Promise<Map<string, string>> {
    const versions = new Map<string, string>();
    for (const documentId of chunk(documentIds, ROWS_PER_STATEMENT)) {
      for (const file of await this.findStored({ documentId }))
        versions.set(file.documentId, await this.getVersion(file));
    }
    return versions;
  }

  /** Resolves to where an image can be fetched just now, or to undefined for any other file. */
  async signImageUrl(documentId: string, hash: string): Promise<string | undefined> {
    const file = (await this.strapi.db
      .query(FILE)
      .findOne({ where: { documentId } })) as StoredFile | null;
    if (file?.hash !== hash || !file.mime.startsWith('image/')) return undefined;
    const service = this.strapi.plugin('upload').service<FileService>('file');
    return this.toAbsolute((await service.signFileUrls({ ...file, formats: null })).url);
  }

  /** Finds the file that was created or last changed at exactly that time, if there is only one. */
  async findSavedAt(time: string): Promise<NamedFile | undefined> {
    const where = { $or: [{ createdAt: time }, { updatedAt: time }] };
    const query = { select: SELECT, where, limit: 2 };
    const files = (await this.strapi.db.query(FILE).findMany(query)) as NamedFile[];
    return files.length === 1 ? files[0] : undefined;
  }

  /** Resolves to a local file's bytes, or to the URL from which another file can be fetched. */
  async open({ id, url }: MediaFile): Promise<Uint8Array | string> {
    if (/^\/(?!\/)/.test(url)) return this.readLocal(path.basename(url));
    const file = (await this.strapi.db.query(FILE).findOne({ where: { id } })) as object | null;
    if (!file) throw new UnusableError(msg('assets.deleted'));
    try {
      const service = this.strapi.plugin('upload').service<FileService>('file');
      return (await service.signFileUrls(file)).url.replace(/^\/\//, 'https://');
    } catch (error) {
      throw new UnavailableError(msg('assets.noAddress', { error: String(error) }));
    }
  }

  /** Files are named by a hash of their bytes, so adding one twice gives the first. */
  async add(bytes: Uint8Array, mimetype: string): Promise<LibraryFile> {
    const hash = createHash('sha256').update(bytes).digest();
    const name = stemOf(hash) + mimetype.replace(/.*\//, '');
    if (!(await this.findAdded(hash))) await this.upload(bytes, name, mimetype);

    const file = await this.findAdded(hash);
    if (!file) throw new Error('An image was not stored in the media library.');
    return { ...file, url: file.url.replace(/^\/(?!\/)/, () => `${this.publicUrl}/`) };
  }

  /** Finds a file that `add` has stored, by the SHA-256 of its bytes, which a blob's CID holds too. */
  findAdded(hash: Uint8Array): Promise<LibraryFile | null> {
    const where = { name: { $startsWith: stemOf(hash) } };
    return this.strapi.db.query(FILE).findOne({ where }) as Promise<LibraryFile | null>;
  }

  private findStored(where: object): Promise<StoredFile[]> {
    const query = this.strapi.db.queryBuilder(FILE).where(where).orderBy({ id: 'desc' });
    return query
      .select(['id', 'documentId', 'hash', 'url', 'mime', 'provider'])
      .execute<StoredFile[]>();
  }

  private async getVersion(file: StoredFile): Promise<string> {
    return `${file.hash} ${file.url} ${await this.getLastingUrl(file, file.url)}`;
  }

  private async getLastingUrl(file: StoredFile, typed: string): Promise<string | null> {
    const { routesPath, configuredUrl } = ownAddressOf(this.strapi, this.publicUrl);
    const provider = this.strapi.config.get<{ provider?: string }>('plugin::upload').provider;
    if (file.provider === provider && (await this.isPrivate())) {
      const name = encodeURIComponent(
        file.hash + (path.posix.extname(file.url.replace(/[?#].*/, '')) || '.img'),
      );
      return file.mime.startsWith('image/') ? `${this.publicUrl}${routesPath}/media/${name}` : null;
    }
    const url = this.toAbsolute(file.url);
    if (isSignedUrl(typed)) return url;
    // Without `server.url`, the host that an editor saw is likelier to be public than our guess.
    const isBetterHost =
      !configuredUrl && isOnThisMachine(url) && !isOnThisMachine(typed) && isUpload(typed);
    const isCropped =
      URL.parse(typed)?.host === URL.parse(url)?.host &&
      TRANSFORMATION.test(typed) &&
      !TRANSFORMATION.test(url);
    return isBetterHost || isCropped ? typed : url;
  }

  private toAbsolute(url: string): string {
    const absolute = url.replace(/^\/\//, 'https://').replace(/^\//, () => `${this.publicUrl}/`);
    // The S3 provider has stored addresses without a scheme.
    return (
      URL.parse(/^https?:/i.test(absolute) ? absolute : `https://${absolute}`)?.href ?? absolute
    );
  }

  private async isPrivate(): Promise<boolean> {
    return !!(await (
      this.strapi.plugin('upload') as { provider?: Provider }
    ).provider?.isPrivate());
  }

  private async upload(bytes: Uint8Array, originalFilename: string, mimetype: string) {
    const folder = await fs.mkdtemp(path.join(os.tmpdir(), 'strapi-atproto-'));
    try {
      const filepath = path.join(folder, originalFilename);
      await fs.writeFile(filepath, bytes);
      const files = { filepath, originalFilename, mimetype, size: bytes.length };
      await this.strapi
        .plugin('upload')
        .service<UploadService>('upload')
        .upload({ data: {}, files });
    } finally {
      await fs.rm(folder, { recursive: true, force: true });
    }
  }

  private async findByUrl(url: string): Promise<NamedFile | undefined> {
    const { pathname, search } = new URL(url);
    const hash = hashIn(pathname);
    if (SIGNED_QUERY.test(search) || (await this.isPrivate())) {
      // A signed URL expires, and its host need not be the stored one. A resized copy has a prefix
      // before its hash.
      const hashes = [hash, hash.replace(/^[a-z]+_/, '')];
      return this.first({ $or: [{ url }, { hash: hashes }] });
    }
    // Any other query or path may ask for a cropped copy, which is to be fetched as it is.
    const isLocalUpload = !search && /^\/uploads\/[^/]+$/.test(pathname);
    return this.first(isLocalUpload ? { $or: [{ url }, { hash }] } : { url });
  }

  private async first(where: object): Promise<NamedFile | undefined> {
    const query = { select: SELECT, where, orderBy: 'id' };
    return ((await this.strapi.db.query(FILE).findOne(query)) as NamedFile | null) ?? undefined;
  }

  private async readLocal(name: string): Promise<Uint8Array> {
    const file = path.join(this.strapi.dirs.static.public, 'uploads', name);
    try {
      if ((await fs.stat(file)).size <= MAX_IMAGE_BYTES) return await fs.readFile(file);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'ENOENT') throw new UnusableError(msg('assets.missingFile'));
      throw new UnavailableError(msg('assets.unreadableFile', { code: String(code) }));
    }
    throw new UnusableError(
      msg('assets.overMegabytes', { megabytes: MAX_IMAGE_BYTES / 1_000_000 }),
    );
  }
}

/** Providers name a file by its hash, which has a random suffix, and its extension. */
function hashIn(url: string): string {
  return path.posix.parse(url.replace(/[?#].*/, '')).name;
}

/** A resized copy has the name of its format in front of the hash. */
function listHashes(url: string): string[] {
  const hash = querystring.unescape(hashIn(url));
  return /\p{Cc}/u.test(hash) ? [] : [hash, hash.replace(/^[a-z\d]+_/i, '')];
}

/** Another site's `logo.png` is not our file with the hash `logo`. */
function isAddressOf({ hash, url: stored }: StoredFile, url: string): boolean {
  const isSameHost = URL.parse(url)?.host === URL.parse(stored)?.host;
  return RANDOM_SUFFIX.test(hash) || isUpload(url) || isSameHost || isSignedUrl(url);
}

function isUpload(url: string): boolean {
  return /(?<!wp-content)\/uploads\/[^/]+$/.test(URL.parse(url)?.pathname ?? '');
}

function isOnThisMachine(url: string): boolean {
  return isLoopbackHost(URL.parse(url)?.hostname ?? '');
}

function stemOf(hash: Uint8Array): string {
  return `atproto-${Buffer.from(hash).toString('hex').slice(0, 24)}.`;
}
