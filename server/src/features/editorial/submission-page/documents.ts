// Lists the documents that a writer already has, and opens one as the page's form.

import { AtUri } from '@atproto/syntax';
import { parseAtUri } from '../../../../../shared/client/identifiers';
import { DOCUMENT, PUBLICATION } from '../../../../../shared/collections';
import { PAGE_LIMITS, type PageCalls } from '../../../../../shared/contracts/submission-page';
import { formatMessage } from '../../../../../shared/messages/format';
import { msg } from '../../../../../shared/messages/message';
import { normalizeSiteUrl } from '../../../../../shared/site-url';
import { TITLE_LIMIT } from '../../../../../shared/text-limit';
import type { UntrustedRepo } from '../../../atproto/public-repo-client';
import {
  getObject,
  getString,
  getType,
  type JsonObject,
} from '../../../convert/content/guest/json';
import { getTextBlobCids } from '../../../convert/content/guest/read';
import { BLOB_SCHEME } from '../../../convert/content/guest/urls';
import { findBlobCids } from '../../../convert/mapping/record';
import { notFound } from '../../../core/errors';
import { fetchReferences } from '../fetch-references';
import { isOurSite, type PublicationContext } from '../publication-context';
import { readDocumentPath, toSingleLine } from '../validate-submission';
import { DraftBody } from '../writing/body';
import { DraftTable } from './draft-table';
import { findSubmittedForm } from './drafts';
import { findOwnSubmission, type Writer } from './writers';

/** Lists the documents that were written for other sites, the newest first. */
export async function listOtherDocuments(
  context: PublicationContext,
  { did }: Writer,
  { cursor }: PageCalls['documents']['input'],
): Promise<PageCalls['documents']['output']> {
  const repo = await context.publicRepos.open(did);
  const page = await repo.page(DOCUMENT, { cursor });
  const documents = page.records
    .filter(({ value }) => !isOurSite(context, value.site))
    .map(({ uri, value }) => ({
      rkey: new AtUri(uri).rkey,
      title: toSingleLine(value.title, TITLE_LIMIT) ?? 'Untitled',
    }));
  return { documents, cursor: page.cursor };
}

export async function openDocument(
  context: PublicationContext,
  writer: Writer,
  { rkey }: PageCalls['open']['input'],
): Promise<PageCalls['open']['output']> {
  const { draft } = (await findOwnSubmission(context, writer, rkey)) ?? {};
  const typed =
    draft && (await findSubmittedForm(new DraftTable(context.core.db, writer), draft.cid));
  if (typed) return { form: { ...typed.form, version: draft.cid }, notes: [] };

  const repo = await context.publicRepos.open(writer.did);
  const { uri = '', value, cid = '' } = (await repo.record(DOCUMENT, rkey)) ?? {};
  if (!value) throw notFound(msg('submission.documentGone'));
  const isSubmission = isOurSite(context, value.site);
  const siteUrl = (!isSubmission && (await findSiteUrl(repo, value))) || context.publication.url;
  const { markdown, notes } = await readAsMarkdown(context, repo, uri, value, siteUrl);
  const [cover] = findBlobCids(value.coverImage);

  const form = {
    title: getString(value.title),
    description: getString(value.description),
    tags: Array.isArray(value.tags) ? value.tags.map(getString).join(', ') : '',
    path: isSubmission ? getString(value.path) : '',
    markdown,
    version: cid,
    cover: cover ? BLOB_SCHEME + cover : '',
  };
  return { form, notes: notes.map((note) => formatMessage(note)) };
}

/** The record's own images get `blob:` addresses, so that the next version keeps them as blobs. */
async function readAsMarkdown(
  { convert }: PublicationContext,
  repo: UntrustedRepo,
  uri: string,
  record: JsonObject,
  siteUrl: string,
) {
  const references = { uri, records: await fetchReferences({ uri, value: record }, () => repo) };
  const records = [record, ...references.records.flatMap(({ value }) => (value ? [value] : []))];
  const blobCids = new Set(findBlobCids(records));
  const articleUrl = siteUrl + (readDocumentPath(record) ?? '/');
  const source = getMarkdownSource(record);
  // A text that is too long for the page is too long to parse on this thread.
  if (source && source.length <= PAGE_LIMITS.textBytes) {
    const body = new DraftBody(source);
    const blobUrls = body.images.flatMap((address) => {
      const cid = address.split(/[^a-z\d]/).find((part) => blobCids.has(part));
      return cid ? [[address, BLOB_SCHEME + cid] as const] : [];
    });
    const markdown = body.toMarkdown(new Map(blobUrls), { article: articleUrl, media: siteUrl });
    return { markdown, notes: [] };
  }

  const blobs = new Map<string, Uint8Array>();
  for (const cid of records.flatMap(getTextBlobCids)) blobs.set(cid, await repo.blob(cid));
  const { tree, notes } = await convert('readGuestBody', record, {
    blobs,
    blobCids,
    articleUrl,
    references,
  });
  return { markdown: (await convert('toArticleTexts', tree)).body, notes };
}

/** Returns the Markdown as it was typed, unless the body has another format, a blob or facets. */
function getMarkdownSource({ content }: JsonObject): string {
  if (getType(content) !== 'at.markpub.markdown') return '';
  const { markdown, textBlob, facets } = getObject(getObject(content).text);
  return textBlob || facets ? '' : getString(markdown);
}

async function findSiteUrl(repo: UntrustedRepo, { site }: JsonObject): Promise<string | undefined> {
  const parts = parseAtUri(getString(site));
  const publication = parts?.repo === repo.did && (await repo.record(PUBLICATION, parts.rkey));
  return normalizeSiteUrl(getString(publication ? publication.value.url : site));
}
