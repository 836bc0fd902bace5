// Builds the fields of a Standard.site document from a draft.

import compact from 'lodash/compact';
import isEmpty from 'lodash/isEmpty';
import omitBy from 'lodash/omitBy';
import uniqBy from 'lodash/uniqBy';
import { DOCUMENT } from '../../../../../shared/collections';
import { msg } from '../../../../../shared/messages/message';
import { DESCRIPTION_LIMIT, TAG_LIMIT, TITLE_LIMIT } from '../../../../../shared/text-limit';
import { computeBlobRef, toTextFiles, uploadText, type Repo } from '../../../atproto/repo';
import { wellFormed } from '../../../convert/content/nodes';
import { UnusableError } from '../../../convert/errors';
import { encodeImage, type EncodedFile } from '../../../convert/images';
import type { Warnings } from '../../../convert/mapping/errors';
import { fitRequest } from '../../../convert/mapping/fit-request';
import {
  findBlobCids,
  jsonByteLength,
  MAX_BLOB_BYTES,
  type AssetResolver,
  type BlobRef,
  type JsonRecord,
} from '../../../convert/mapping/record';
import { DraftBody } from './body';
import { DraftError, resolveDraftPath, type Draft } from './draft';

/** Older PDSes take 150 KB of JSON. The rest is left for the request and other apps' fields. */
const MAX_RECORD_BYTES = 140_000;
const PASTED_IMAGE = /^data:image\/[^,]*;base64,/i;

/**
 * Reads the image at an address as the writer wrote it, or rejects with an `UnusableError`. Plain
 * bytes are encoded afterwards, and an `EncodedFile` is used as it is.
 */
export type OpenImage = (address: string) => Promise<Uint8Array | EncodedFile>;

/** A draft that has been parsed and has its images encoded. Nothing has been uploaded yet. */
export interface PreparedDraft {
  draft: Draft;
  path: string;
  body: DraftBody;
  /** The images are keyed by their addresses in the draft. */
  images: Map<string, EncodedFile>;
}

interface BuildOptions {
  publication: { url: string };
  uploader: BlobUploader;
  blobUrl: (cid: string) => string;
  warnings: Warnings;
  /** Set it if no text blob may be uploaded. A long article then goes without its plain text. */
  imagesOnly?: boolean;
}

export async function prepareDraft(
  draft: Draft,
  { publication, openImage }: { publication: { url: string }; openImage: OpenImage },
): Promise<PreparedDraft> {
  if (!draft.title.trim()) throw new DraftError(msg('writing.noTitle'));
  const body = new DraftBody(draft.markdown);
  if (body.isEmpty) throw new DraftError(msg('writing.noText'));
  const path = resolveDraftPath(draft, publication);

  const images = new Map<string, EncodedFile>();
  for (const address of new Set(compact([...body.localImages, draft.cover]))) {
    images.set(address, await loadImage(address, openImage));
  }
  return { draft, path, body, images };
}

/** Builds the fields that follow from the draft alone, and uploads their blobs. */
export async function buildFields(
  prepared: PreparedDraft,
  options: BuildOptions,
): Promise<JsonRecord> {
  const { draft, path, body, images } = prepared;
  const { uploader, warnings } = options;
  const blobs = new Map<string, BlobRef>();
  for (const [address, file] of images) blobs.set(address, await uploader.upload(file));

  const tags = (draft.tags ?? [])
    .map((tag) => joinLines(tag).replace(/^[#＃]+\s*/, ''))
    .map((tag) => warnings.truncate(msg('mapping.item.tag'), tag, TAG_LIMIT))
    .filter(Boolean);
  const description = wellFormed(draft.description ?? '').trim();
  const fields = {
    $type: DOCUMENT,
    title: warnings.truncate(msg('mapping.item.title'), joinLines(draft.title), TITLE_LIMIT),
    path,
    description: warnings.truncate(msg('mapping.item.description'), description, DESCRIPTION_LIMIT),
    tags: uniqBy(tags, (tag) => tag.normalize().toLowerCase()),
    coverImage: blobs.get(draft.cover ?? ''),
    content: buildContent(prepared, blobs, options),
    textContent: body.text,
  };
  if (options.imagesOnly && jsonByteLength(fields) > MAX_RECORD_BYTES) fields.textContent = '';

  const assets: AssetResolver = {
    maxRecordBytes: MAX_RECORD_BYTES,
    text: async (markdown) => ({ value: await uploader.uploadText(markdown) }),
    // `fitRequest` asks for no image and no DID.
    image: () => Promise.resolve({}),
    did: () => Promise.resolve({}),
  };
  return fitRequest(omitBy(fields, isEmpty), { assets, warnings });
}

/** Uploads the blobs that the `existing` record lacks. Without a `repo` it uploads nothing. */
export class BlobUploader {
  private readonly existingCids: Set<string>;

  constructor(
    private readonly repo?: Pick<Repo, 'upload'>,
    existing?: JsonRecord,
  ) {
    this.existingCids = new Set(findBlobCids(existing));
  }

  async upload(file: EncodedFile): Promise<BlobRef> {
    const blob = await computeBlobRef(file);
    if (!this.repo || this.existingCids.has(blob.ref.$link)) return blob;
    return this.repo.upload(file.bytes, file.mimeType);
  }

  async uploadText(markdown: string): Promise<BlobRef> {
    const refs = await Promise.all([...toTextFiles(markdown)].map(computeBlobRef));
    const blob =
      refs.find(({ ref }) => this.existingCids.has(ref.$link)) ??
      (await uploadText(markdown, (file) => this.upload(file)));
    if (blob) return blob;
    throw new DraftError(msg('writing.textBlobRefused'));
  }
}

/** Encoding also strips a photo's metadata, such as where it was taken. */
export async function loadImage(address: string, openImage: OpenImage): Promise<EncodedFile> {
  const isPasted = PASTED_IMAGE.test(address);
  try {
    const file = isPasted
      ? Buffer.from(address.replace(PASTED_IMAGE, ''), 'base64')
      : await openImage(address);
    return 'mimeType' in file ? file : await encodeImage(file);
  } catch (error) {
    if (!(error instanceof UnusableError)) throw error;
    const cause = error.detail;
    throw new DraftError(
      isPasted
        ? msg('writing.unusablePastedImage', { cause })
        : msg('writing.unusableImage', { address: address.slice(0, 200), cause }),
    );
  }
}

function buildContent(
  { body, path }: PreparedDraft,
  blobs: Map<string, BlobRef>,
  { publication: { url }, blobUrl }: BuildOptions,
): JsonRecord {
  const addresses = new Set(body.localImages);
  const inBody = [...blobs].filter(([address]) => addresses.has(address));
  const urls = new Map(inBody.map(([address, { ref }]) => [address, blobUrl(ref.$link)]));
  const markdown = body.toMarkdown(urls, { article: url + path, media: url });
  if (Buffer.byteLength(markdown) > MAX_BLOB_BYTES)
    throw new DraftError(msg('writing.textTooLong'));

  const refs = inBody.map(([, blob]) => blob);
  const images = uniqBy(refs, ({ ref }) => ref.$link);
  return {
    $type: 'at.markpub.markdown',
    flavor: 'gfm',
    ...(body.hasLatex && { extensions: ['LaTeX'] }),
    text: { $type: 'at.markpub.text', markdown },
    // Markpub has no field for images, but a PDS serves only the blobs that a record refers to.
    ...(images.length > 0 && { images }),
  };
}

function joinLines(text: string): string {
  return wellFormed(text)
    .replace(/\s*[\r\n]\s*/g, ' ')
    .trim();
}
