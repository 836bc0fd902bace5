// Turns the page's form into a draft, and previews it.

import uniq from 'lodash/uniq';
import { makeAtUri } from '../../../../../shared/client/identifiers';
import { DOCUMENT } from '../../../../../shared/collections';
import {
  PAGE_LIMITS,
  type PageCalls,
  type SubmissionForm,
  type SubmissionPreview,
} from '../../../../../shared/contracts/submission-page';
import { formatMessage } from '../../../../../shared/messages/format';
import { msg } from '../../../../../shared/messages/message';
import {
  describeFailure,
  type PublicRepoClient,
  type UntrustedRepo,
} from '../../../atproto/public-repo-client';
import { computeBlobRef } from '../../../atproto/repo';
import { BLOB_SCHEME } from '../../../convert/content/guest/urls';
import { listImageUrls, replaceImageUrls } from '../../../convert/content/guest/write';
import { UnusableError } from '../../../convert/errors';
import { detectImageType, encodeThumbnail } from '../../../convert/images';
import { Warnings } from '../../../convert/mapping/errors';
import { findBlobCids, jsonByteLength, MAX_BLOB_BYTES } from '../../../convert/mapping/record';
import { predictEntryPath } from '../entries';
import { fetchEach, parseBlobSource } from '../parse-submission';
import { findTakenRecordPath } from '../paths';
import type { PublicationContext } from '../publication-context';
import { parseTags, readArticleText } from '../writing/article-text';
import { DraftBody } from '../writing/body';
import { BlobUploader, buildFields, prepareDraft, type OpenImage } from '../writing/document';
import { DraftError, resolveDraftPath, type Draft } from '../writing/draft';
import { assertContributor, type Writer } from './writers';

const PASTED_IMAGE = /data:image\/[^\s()"'<>]*/gi;

/** A pasted file's front matter, or its first heading, fills the fields that were left empty. */
export async function toDraft(context: PublicationContext, form: SubmissionForm): Promise<Draft> {
  const { textBytes, images, tags } = PAGE_LIMITS;
  if (jsonByteLength(form.markdown.replace(PASTED_IMAGE, '')) > textBytes) {
    throw new DraftError(msg('submission.draft.tooLong', { max: textBytes / 1000 }));
  }
  if (!form.markdown.trim()) throw new DraftError(msg('submission.draft.noText'));
  if (new DraftBody(form.markdown).images.length > images) {
    throw new DraftError(msg('submission.draft.tooManyImages', { max: images }));
  }

  const typed = (name: keyof SubmissionForm) => form[name].trim() || undefined;
  const pasted = readArticleText(form.markdown, typed('title'));
  const draft = {
    ...pasted,
    description: typed('description') ?? pasted.description,
    tags: (typed('tags') ? parseTags(form.tags) : pasted.tags) ?? [],
    path: typed('path') ?? pasted.path,
    cover: typed('cover') ?? pasted.cover,
  };
  if (draft.tags.length > tags)
    throw new DraftError(msg('submission.draft.tooManyTags', { max: tags }));
  if (draft.path?.includes('/')) return draft;

  // A bare slug gets the path that its entry will have, since other apps link to the record's path.
  const path = resolveDraftPath(draft, context.publication);
  const { title, publishedAt = new Date().toISOString() } = draft;
  return {
    ...draft,
    path: (await predictEntryPath(context, { title, path, publishedAt })) ?? path,
  };
}

/** Builds the record that would be written, and parses it as a review does. It uploads nothing. */
export async function previewForm(
  context: PublicationContext,
  writer: Writer,
  { form, rkey }: PageCalls['preview']['input'],
): Promise<SubmissionPreview> {
  const { publication, publicRepos, submissions } = context;
  await assertContributor(context, writer);
  const repo = await publicRepos.open(writer.did);
  const openImage = createImageOpener(publicRepos, repo);
  const prepared = await prepareDraft(await toDraft(context, form), { publication, openImage });
  const warnings = new Warnings();
  const record = await buildFields(prepared, {
    publication,
    warnings,
    imagesOnly: true,
    uploader: new BlobUploader(),
    blobUrl: (cid) => repo.blobUrl(cid),
  });
  const url = publication.url + prepared.path;
  const blobCids = new Set(findBlobCids(record));
  const { tree, notes } = await context.convert('readGuestBody', record, {
    blobs: new Map(),
    blobCids,
    articleUrl: url,
  });

  const uri = rkey && makeAtUri({ repo: repo.did, collection: DOCUMENT, rkey });
  const row = uri ? await submissions.find(publication.key, uri) : undefined;
  const { publishedAt } = prepared.draft;
  const path = await findTakenRecordPath(context, { ...record, publishedAt }, row);
  if (path) notes.unshift(msg('submission.pathTaken', { path }));
  notes.unshift(...warnings.messages.map((warning) => msg('submission.warning', { warning })));

  // Thumbnails are `data:` URLs, so that the page's content security policy can allow no host.
  const thumbnails = new Map<string, string>();
  for (const file of prepared.images.values()) {
    thumbnails.set(
      BLOB_SCHEME + (await computeBlobRef(file)).ref.$link,
      await encodeThumbnail(file.bytes),
    );
  }
  async function fetchThumbnail(source: string): Promise<void> {
    try {
      thumbnails.set(source, await encodeThumbnail(await publicRepos.download(new URL(source))));
    } catch (error) {
      notes.push(msg('editorial.imageNotShown', { cause: describeFailure(error) }));
    }
  }
  await fetchEach(
    listImageUrls(tree).filter((source) => !thumbnails.has(source)),
    fetchThumbnail,
  );

  const withThumbnails = replaceImageUrls(tree, (source) => thumbnails.get(source));
  const fields = record as Partial<SubmissionPreview> & { title: string };
  return {
    title: fields.title,
    description: fields.description ?? '',
    tags: fields.tags ?? [],
    url,
    cover: thumbnails.get(BLOB_SCHEME + findBlobCids(record.coverImage).join()) ?? null,
    html: (await context.convert('toArticleTexts', withThumbnails)).bodyHtml,
    notes: uniq(notes.map((note) => formatMessage(note))),
  };
}

/** The opener reads from the web and the writer's own repo, and never from this machine's files. */
export function createImageOpener(publicRepos: PublicRepoClient, repo: UntrustedRepo): OpenImage {
  return async (address) => {
    try {
      if (/^https?:/i.test(address) && URL.canParse(address))
        return await publicRepos.download(new URL(address));
      const cid = parseBlobSource(address);
      if (!cid) throw new UnusableError(msg('submission.imageNotOnWeb'));

      const bytes = await repo.blob(cid);
      // A blob that fits is not encoded again, since it would lose quality with every revision.
      const mimeType = bytes.length < MAX_BLOB_BYTES && (await detectImageType(bytes));
      return mimeType ? { bytes, mimeType } : bytes;
    } catch (error) {
      throw new UnusableError(describeFailure(error));
    }
  };
}
