// A form names an image as `blob:<cid>`. The site keeps the image, where only its writer reaches it,
// until the article is written to the writer's repo.

import map from 'lodash/map';
import {
  PAGE_LIMITS,
  type PageCalls,
  type SubmissionForm,
} from '../../../../../shared/contracts/submission-page';
import { formatMessage } from '../../../../../shared/messages/format';
import { msg, type Message } from '../../../../../shared/messages/message';
import { describeFailure, type UntrustedRepo } from '../../../atproto/public-repo-client';
import { computeBlobRef } from '../../../atproto/repo';
import { BLOB_SCHEME } from '../../../convert/content/guest/urls';
import { UnusableError } from '../../../convert/errors';
import { detectImageType, encodeThumbnail, type EncodedFile } from '../../../convert/images';
import { MAX_BLOB_BYTES } from '../../../convert/mapping/record';
import type { Core } from '../../../core/core';
import { repeat } from '../../../core/jobs';
import type { GuestKey } from '../guest-table';
import { fetchEach, parseBlobSource } from '../parse-submission';
import type { PublicationContext } from '../publication-context';
import { loadImage, type OpenImage } from '../writing/document';
import { DraftError } from '../writing/draft';
import { DraftTable, listWritersWithImages } from './draft-table';
import { assertContributor } from './writers';

const HOUR_MS = 60 * 60_000;
/** A draft that is only in a browser may name an image for this long. */
const KEEP_MS = 30 * 24 * HOUR_MS;

export async function addImage(
  context: PublicationContext,
  writer: GuestKey,
  { image }: PageCalls['add-image']['input'],
): Promise<PageCalls['add-image']['output']> {
  await assertContributor(context, writer);
  const file = await loadImage(image, createImageOpener(context, writer));
  return { address: await storeImage(new DraftTable(context.core.db, writer), file) };
}

export async function getThumbnail(
  context: PublicationContext,
  writer: GuestKey,
  { address }: PageCalls['thumbnail']['input'],
): Promise<PageCalls['thumbnail']['output']> {
  const { bytes } = await loadImage(address, createImageOpener(context, writer));
  return { url: await encodeThumbnail(bytes) };
}

/** Converts pasted HTML, and takes copies of its images, since Google Docs' addresses expire. */
export async function convertHtml(
  context: PublicationContext,
  writer: GuestKey,
  { html }: PageCalls['convert-html']['input'],
): Promise<PageCalls['convert-html']['output']> {
  await assertContributor(context, writer);
  const { convert, core } = context;
  const { markdown, images, hasLocalImage, hasHiddenElement } = await convert(
    'convertPastedHtml',
    html,
  );
  if (images.length > PAGE_LIMITS.images)
    throw new DraftError(msg('submission.draft.tooManyImages', { max: PAGE_LIMITS.images }));

  const notes: Message[] = [];
  if (hasLocalImage) notes.push(msg('submission.paste.localImage'));
  if (hasHiddenElement) notes.push(msg('submission.paste.hiddenText'));
  const drafts = new DraftTable(core.db, writer);
  const openImage = createImageOpener(context, writer);
  const addresses = new Map<string, string | null>();
  await fetchEach(images, async (url) => {
    try {
      addresses.set(url, await storeImage(drafts, await loadImage(url, openImage)));
    } catch (error) {
      if (!(error instanceof DraftError)) throw error;
      notes.push(msg('submission.paste.imageNotCopied', { error: error.detail }));
      if (!/^https?:/i.test(url)) addresses.set(url, null);
    }
  });
  const copied =
    addresses.size > 0 ? await convert('convertPastedHtml', html, addresses) : { markdown };
  return {
    markdown: copied.markdown,
    notes: [...new Set(notes.map((note) => formatMessage(note)))],
  };
}

/** The opener reads from the writer's own images, their repo and the web, and never from this machine's files. */
export function createImageOpener(
  { core, publicRepos }: PublicationContext,
  writer: GuestKey,
): OpenImage {
  let repo: Promise<UntrustedRepo> | undefined;
  return async (address) => {
    const cid = parseBlobSource(address);
    const stored = cid && (await new DraftTable(core.db, writer).readImage(cid));
    if (stored) return stored;
    try {
      if (/^https?:/i.test(address) && URL.canParse(address))
        return await publicRepos.download(new URL(address));
      if (!cid) throw new UnusableError(msg('submission.imageNotOnWeb'));

      const bytes = await (await (repo ??= publicRepos.open(writer.did))).blob(cid);
      // A blob that fits is not encoded again, since it would lose quality with every revision.
      const mimeType = bytes.length < MAX_BLOB_BYTES && (await detectImageType(bytes));
      return mimeType ? { bytes, mimeType } : bytes;
    } catch (error) {
      throw new UnusableError(describeFailure(error));
    }
  };
}

/** Deletes the images that none of the writer's stored forms names, among those that `filter` passes. */
export async function deleteUnusedImages(
  drafts: DraftTable,
  filter: { namedIn: SubmissionForm } | { addedBefore: number },
): Promise<void> {
  const names = (form: SubmissionForm, cid: string) =>
    `${form.cover} ${form.markdown}`.includes(cid);
  const forms = map(await drafts.list(), 'form');
  const unused = (await drafts.listImages()).filter(
    ({ cid, addedAt }) =>
      ('namedIn' in filter ? names(filter.namedIn, cid) : addedAt < filter.addedBefore) &&
      !forms.some((form) => names(form, cid)),
  );
  if (unused.length > 0) await drafts.deleteImages(map(unused, 'cid'));
}

export function sweepImages({ db, log }: Core, signal: AbortSignal): Promise<void> {
  const failure = 'Writers’ unused images could not be deleted';
  return repeat({ everyMs: HOUR_MS, signal, log, failure }, async () => {
    const addedBefore = Date.now() - KEEP_MS;
    for (const writer of await listWritersWithImages(db, addedBefore))
      await deleteUnusedImages(new DraftTable(db, writer), { addedBefore });
  });
}

/** Resolves to the image's address. */
async function storeImage(drafts: DraftTable, file: EncodedFile): Promise<string> {
  const max = PAGE_LIMITS.storedImages;
  const isFull = async () => (await drafts.listImages()).length >= max;
  if (await isFull()) await deleteUnusedImages(drafts, { addedBefore: Date.now() - HOUR_MS });
  if (await isFull()) throw new DraftError(msg('submission.draft.tooManyStoredImages', { max }));

  const cid = (await computeBlobRef(file)).ref.$link;
  await drafts.saveImage(cid, file);
  return BLOB_SCHEME + cid;
}
