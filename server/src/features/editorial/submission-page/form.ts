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
import type { UntrustedRepo } from '../../../atproto/public-repo-client';
import { computeBlobRef } from '../../../atproto/repo';
import { Warnings } from '../../../convert/mapping/errors';
import { jsonByteLength } from '../../../convert/mapping/record';
import type { VersionKey } from '../archive-table';
import { toArticleView } from '../article-view';
import { predictEntryPath } from '../entries';
import type { GuestKey } from '../guest-table';
import { createMemoryStore, parseSubmission, type FileStore } from '../parse-submission';
import { findTakenRecordPath } from '../paths';
import type { PublicationContext } from '../publication-context';
import { parseTags, readArticleText } from '../writing/article-text';
import { DraftBody } from '../writing/body';
import { BlobUploader, buildFields, prepareDraft } from '../writing/document';
import { DraftError, resolveDraftPath, type Draft } from '../writing/draft';
import { createImageOpener } from './images';
import { assertContributor } from './writers';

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

/** Builds the fields of the record that the form would become, and sends nothing to the writer's repo. */
export async function buildUnwritten(
  context: PublicationContext,
  writer: GuestKey,
  repo: UntrustedRepo,
  form: SubmissionForm,
) {
  const { publication } = context;
  const openImage = createImageOpener(context, writer);
  const prepared = await prepareDraft(await toDraft(context, form), { publication, openImage });
  const warnings = new Warnings();
  const fields = await buildFields(prepared, {
    publication,
    warnings,
    imagesOnly: true,
    uploader: new BlobUploader(),
    blobUrl: (cid) => repo.blobUrl(cid),
  });

  async function saveImages(store: FileStore, version: VersionKey): Promise<void> {
    for (const file of prepared.images.values()) {
      const { ref, mimeType: type, size } = await computeBlobRef(file);
      await store.saveFile(version, { name: ref.$link, type, size }, file.bytes);
    }
  }
  const notes = warnings.messages.map((warning) => msg('submission.warning', { warning }));
  return { fields, draft: prepared.draft, notes, saveImages };
}

/** Reads the record that would be written by the same steps as a review. */
export async function previewForm(
  context: PublicationContext,
  writer: GuestKey,
  { form, rkey = 'new' }: PageCalls['preview']['input'],
): Promise<SubmissionPreview> {
  const { publication, publicRepos, submissions } = context;
  await assertContributor(context, writer);
  const repo = await publicRepos.open(writer.did);
  const { fields, draft, notes, saveImages } = await buildUnwritten(context, writer, repo, form);
  const record = { ...fields, publishedAt: draft.publishedAt ?? new Date().toISOString() };

  const uri = makeAtUri({ repo: repo.did, collection: DOCUMENT, rkey });
  const path = await findTakenRecordPath(
    context,
    record,
    await submissions.find(publication.key, uri),
  );
  if (path) notes.push(msg('submission.pathTaken', { path }));

  const [archives, version] = [createMemoryStore(), { submission: '', cid: '' }];
  await saveImages(archives, version);
  const parsed = await parseSubmission(
    { ...context, archives },
    version,
    JSON.stringify(record),
    { uri, records: [] },
    { openRepo: () => repo },
  );
  const { article, html } = await toArticleView(context, parsed);
  const { title, description, tags, url, cover } = article;
  return {
    ...{ title, description: description ?? '', tags, url: url ?? '', cover, html },
    notes: uniq([...notes, ...parsed.notes].map((note) => formatMessage(note))),
  };
}
