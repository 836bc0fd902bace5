import type { SiteStandardDocument } from '@atcute/standard-site';
import chunk from 'lodash/chunk';
import compact from 'lodash/compact';
import map from 'lodash/map';
import omit from 'lodash/omit';
import sumBy from 'lodash/sumBy';
import uniq from 'lodash/uniq';
import uniqBy from 'lodash/uniqBy';
import type { Root } from 'mdast';
import { formatMessage } from '../../../../shared/messages/format';
import { msg, type Message } from '../../../../shared/messages/message';
import { TAG_LIMIT, TITLE_LIMIT } from '../../../../shared/text-limit';
import {
  describeFailure,
  type PublicRepoClient,
  type UntrustedRepo,
} from '../../atproto/public-repo-client';
import { getTextBlobCids, type DocumentReferences } from '../../convert/content/guest/read';
import { BLOB_SCHEME } from '../../convert/content/guest/urls';
import { listImageUrls, replaceImageUrls } from '../../convert/content/guest/write';
import { wellFormed } from '../../convert/content/nodes';
import type { Convert } from '../../convert/conversions';
import { UnusableError } from '../../convert/errors';
import { hashKey } from '../../convert/hash';
import { detectImageType } from '../../convert/images';
import type { Mapping } from '../../convert/mapping/mapping';
import { findBlobCids } from '../../convert/mapping/record';
import type { LibraryFile } from '../../convert/mapping/reverse';
import type { MediaLibrary } from '../../strapi/media-library';
import type { ArchivedArticle, ArchivedFile, ArchiveTable, VersionKey } from './archive-table';
import { CID_PATTERN } from './records';
import { LIMITS, MB, readDocumentPath, toSingleLine } from './validate-submission';

/** An archived article's image URLs start with this, until they are given Strapi's address. */
export const IMAGE_PLACEHOLDER = 'https://archive.invalid/';
const PARALLEL_FETCHES = 4;

/** One version of a guest's article, parsed and sanitised. */
export interface ParsedSubmission {
  title: string;
  description: string | null;
  path: string | null;
  tags: string[];
  labels: string[];
  publishedAt: string;
  updatedAt: string | null;
  /** The cover, like each image in `body`, is a `blob:<cid>` or a URL that `files` has stored. */
  cover: string | null;
  body: Root;
  files: SubmissionFiles;
  /** These tell the reviewer how the article differs from the author's record. */
  notes: Message[];
}

export type FileStore = Pick<ArchiveTable, 'listFiles' | 'saveFile' | 'readFile'>;

/** Keeps the files of one version, for an article that is only looked at. */
export function createMemoryStore(): FileStore {
  const files = new Map<string, { file: ArchivedFile; bytes: Buffer }>();
  return {
    listFiles: () => Promise.resolve(map([...files.values()], 'file')),
    readFile: (_version, name) => Promise.resolve(files.get(name)?.bytes),
    saveFile(_version, file, bytes) {
      if (bytes) files.set(file.name, { file, bytes: Buffer.from(bytes) });
      return Promise.resolve();
    },
  };
}

interface ParseContext {
  publication: { url: string };
  publicRepos: PublicRepoClient;
  archives: FileStore;
  convert: Convert;
}

interface FetchOptions {
  /** Opens the author's repo. Without it nothing is fetched, and only stored files are used. */
  openRepo?: () => UntrustedRepo | Promise<UntrustedRepo>;
  /** Whether to fetch the images again that failed before. */
  retriesFailed?: boolean;
  /** Whether to go on if an image among the record's own blobs cannot be fetched. */
  allowsMissingImages?: boolean;
}

/**
 * `json` must have passed `validateSubmission`. No record is fetched here, so the article has only
 * the parts that are in `references`. Rejects if a blob of one of the records cannot be fetched.
 */
export async function parseSubmission(
  context: ParseContext,
  version: VersionKey,
  json: string,
  references: DocumentReferences,
  options: FetchOptions = {},
): Promise<ParsedSubmission> {
  const record = JSON.parse(json) as SiteStandardDocument.Main & Record<string, unknown>;
  const stored = await context.archives.listFiles(version);
  const files = new SubmissionFiles(context, version, options, stored);
  const records = [record, ...compact(map(references.records, 'value'))];
  const blobCids = new Set(findBlobCids(records));
  const textCids = uniq(records.flatMap(getTextBlobCids)).filter((cid) => blobCids.has(cid));
  const requiredCids = options.allowsMissingImages ? textCids : [...blobCids];
  await fetchEach(requiredCids, (cid) => files.fetchRequired(BLOB_SCHEME + cid));

  const blobs = new Map<string, Uint8Array>();
  for (const cid of textCids) blobs.set(cid, await files.read(BLOB_SCHEME + cid));
  const path = readDocumentPath(record);
  const articleUrl = context.publication.url + (path ?? '/');
  const { tree, notes } = await context.convert('readGuestBody', record, {
    blobs,
    blobCids,
    articleUrl,
    references,
  });

  const [cover] = findBlobCids(record.coverImage).map((cid) => BLOB_SCHEME + cid);
  const images = uniq(compact([cover, ...listImageUrls(tree)]));
  const errors = await fetchEach(images, (source) => files.fetchOptional(source));
  const imageNotes = compact(errors).map((cause) => msg('editorial.imageNotShown', { cause }));

  const { values: labels } = (record.labels ?? {}) as { values?: unknown };
  return {
    title: toSingleLine(record.title, TITLE_LIMIT) ?? '',
    description: wellFormed(record.description ?? '').trim() || null,
    path,
    tags: toTags(record.tags),
    labels: toTags(Array.isArray(labels) ? map(labels, 'val') : []),
    publishedAt: record.publishedAt,
    updatedAt: record.updatedAt ?? null,
    cover: cover && files.findImage(cover) ? cover : null,
    body: replaceImageUrls(tree, (source) => (files.findImage(source) ? source : undefined)),
    files,
    notes: uniqBy([...notes, ...imageNotes], (note) => formatMessage(note)),
  };
}

export async function toArchivedArticle(
  { convert }: Pick<ParseContext, 'convert'>,
  parsed: ParsedSubmission,
  authorName: string | null,
): Promise<ArchivedArticle> {
  const { cover, body, files, ...details } = parsed;
  const toUrl = (source: string) => IMAGE_PLACEHOLDER + files.findImage(source)?.name;
  return {
    ...omit(details, 'notes'),
    authorName,
    coverImage: cover && toUrl(cover),
    ...(await convert('toArticleTexts', replaceImageUrls(body, toUrl))),
  };
}

/** Puts the images that the article's entry will show into the media library. */
export async function uploadImages(
  library: MediaLibrary,
  mapping: Mapping,
  { cover, body, files }: ParsedSubmission,
): Promise<Map<string, LibraryFile>> {
  const uploaded = new Map<string, LibraryFile>();
  for (const source of compact([mapping.coverImage && cover, ...listImageUrls(body)])) {
    const { type = '' } = files.findImage(source) ?? {};
    uploaded.set(source, await library.add(await files.read(source), type));
  }
  return uploaded;
}

/**
 * The files of one version. Each is fetched once and then stored, so readers get the images that
 * the reviewer saw. A `source` is `blob:<cid>` or a URL.
 */
class SubmissionFiles {
  private readonly byName: Map<string, ArchivedFile>;

  constructor(
    private readonly context: ParseContext,
    private readonly version: VersionKey,
    private readonly options: FetchOptions,
    stored: ArchivedFile[],
  ) {
    this.byName = new Map(stored.map((file) => [file.name, file]));
  }

  async fetchRequired(source: string): Promise<void> {
    const name = toFileName(source);
    if (typeof this.byName.get(name)?.size === 'number') return;
    if (!this.byName.has(name) && this.byName.size >= LIMITS.files) {
      throw new UnusableError(msg('editorial.file.tooMany', { max: LIMITS.files }));
    }
    this.byName.set(name, { name, type: null, size: null });

    const bytes = await this.download(source);
    const file = { name, type: await detectImageType(bytes), size: bytes.length };
    if (sumBy([...this.byName.values(), file], ({ size }) => size ?? 0) > LIMITS.totalBytes) {
      throw new UnusableError(msg('editorial.file.totalTooLarge', { max: LIMITS.totalBytes / MB }));
    }
    this.byName.set(name, file);
    await this.context.archives.saveFile(this.version, file, bytes);
  }

  /** Fetches an image that the article can do without. Resolves to why it cannot be shown. */
  async fetchOptional(source: string): Promise<Message | undefined> {
    const name = toFileName(source);
    const { openRepo, retriesFailed } = this.options;
    try {
      if (openRepo && (retriesFailed || !this.byName.has(name))) await this.fetchRequired(source);
    } catch (error) {
      const cause = describeFailure(error);
      const file = this.byName.get(name);
      if (file) await this.context.archives.saveFile(this.version, file);
      return cause;
    }
    if (this.findImage(source)) return undefined;
    return msg(
      this.byName.get(name)?.size ? 'editorial.file.notImage' : 'editorial.file.notFetched',
    );
  }

  /** Finds a stored file only if it is an image that is safe to show. */
  findImage(source: string): { name: string; type: string } | undefined {
    const { name, type } = this.byName.get(toFileName(source)) ?? {};
    return name && type ? { name, type } : undefined;
  }

  async read(source: string): Promise<Buffer> {
    const bytes = await this.context.archives.readFile(this.version, toFileName(source));
    if (!bytes) throw new UnusableError(msg('editorial.file.notArchived'));
    return bytes;
  }

  private async download(source: string): Promise<Uint8Array> {
    const { openRepo } = this.options;
    if (!openRepo) throw new UnusableError(msg('editorial.file.notArchived'));
    if (!source.startsWith(BLOB_SCHEME)) return this.context.publicRepos.download(new URL(source));
    return (await openRepo()).blob(source.slice(BLOB_SCHEME.length));
  }
}

/** Returns the CID in a `blob:<cid>` source, if it is well formed. */
export function parseBlobSource(source: string): string | undefined {
  const cid = source.startsWith(BLOB_SCHEME) ? source.slice(BLOB_SCHEME.length) : '';
  return CID_PATTERN.test(cid) ? cid : undefined;
}

function toFileName(source: string): string {
  return parseBlobSource(source) ?? hashKey(source);
}

function toTags(texts: unknown[] = []): string[] {
  return uniq(texts.flatMap((text) => toSingleLine(text, TAG_LIMIT) ?? []));
}

/** Fetches a few files or records at a time. */
export async function fetchEach<Item, Result>(
  items: Item[],
  fetchOne: (item: Item) => Promise<Result>,
) {
  const results: Result[] = [];
  for (const batch of chunk(items, PARALLEL_FETCHES))
    results.push(...(await Promise.all(batch.map(fetchOne))));
  return results;
}
