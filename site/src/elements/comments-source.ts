// Decides from the page where its comments are, and fetches them.

import { isDid, parseAtUri } from '../../../shared/client/identifiers';
import {
  fetchBody,
  ReadError,
  readJsonObject,
  xrpcUrl,
  type Fetch,
} from '../../../shared/client/network';
import {
  APP_VIEW_URL,
  didDocumentUrl,
  PLC_URL,
  resolvePds,
} from '../../../shared/client/public-repo';
import { DOCUMENT, PUBLICATION } from '../../../shared/collections';
import {
  DEFAULT_DEPTH,
  getPostThread,
  pruneComments,
  readThread,
  type Thread,
} from '../../../shared/comments';
import { isCount, isString, objectOrEmpty } from '../../../shared/json';
import { getPostRef } from '../../../shared/post';
import { findLink, findSrc, isUnreachableLoopback } from './page';

export const SOURCE_ATTRIBUTES = ['src', 'plc-url', 'appview-url'];
const TIMEOUT_MS = 15_000;
const NO_THREAD: Thread = { post: null, replies: [] };

interface DocumentSource {
  repo: string;
  rkey: string;
  plcUrl: string;
  appViewUrl: string;
}

/** The URL of Strapi's comments route, or the document whose post to ask the AppView about. */
export type Source = string | DocumentSource;

export function findSource(element: Element): Source | undefined {
  const [, plcUrl, appViewUrl] = SOURCE_ATTRIBUTES.map((name) => element.getAttribute(name));
  const src = findSrc(element);
  if (src) return src;
  // Only Strapi knows what editors have hidden, so a page that names it never uses the AppView.
  const replies = findLink('replies', 'application/json');
  if (replies) return isUnreachableLoopback(replies.href) ? undefined : replies.href;

  const [record, publication] = [DOCUMENT, PUBLICATION].map((rel) => {
    const link = findLink(rel);
    return link && parseAtUri(link.getAttribute('href') ?? '');
  });
  if (record?.collection !== DOCUMENT) return undefined;
  // A guest can change the `bskyPostRef` in their own repo after the article has been accepted.
  if (publication !== null && publication?.repo !== record.repo) return undefined;
  return { ...record, plcUrl: plcUrl || PLC_URL, appViewUrl: appViewUrl || APP_VIEW_URL };
}

/** Rejects if a request fails, times out or gets a malformed response. */
export async function fetchComments(source: Source): Promise<Thread> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const get: Fetch = (url) => fetch(url, { signal, credentials: 'omit' });
  try {
    return await (isString(source) ? fetchFromStrapi(source, get) : fetchFromAppView(source, get));
  } catch (error) {
    const isMissing =
      error instanceof ReadError &&
      (isString(source) ? error.status === 404 : error.code === 'RecordNotFound');
    if (isMissing) return NO_THREAD;
    throw error;
  }
}

async function fetchFromStrapi(src: string, fetch: Fetch): Promise<Thread> {
  const { data, meta } = await fetchBody(new URL(src), { fetch }, readJsonObject);
  const { post } = objectOrEmpty(meta);
  const { likeCount, repostCount } = objectOrEmpty(post);
  if (post === null || (isCount(likeCount) && isCount(repostCount) && isCommentList(data))) {
    return { post, replies: data } as Thread;
  }
  throw new ReadError('malformed comments');
}

/** Validates the fields that the view reads, except URLs, which the view checks itself. */
function isCommentList(value: unknown): boolean {
  return (
    Array.isArray(value) &&
    value.map(objectOrEmpty).every(({ author, text, facets, createdAt, likeCount, replies }) => {
      const { did, handle, displayName } = objectOrEmpty(author);
      return (
        [text, createdAt, did, handle ?? '', displayName ?? ''].every(isString) &&
        Number.isFinite(Date.parse(createdAt as string)) &&
        Array.isArray(facets) &&
        facets.every(isFacet) &&
        isCount(likeCount) &&
        isCommentList(replies)
      );
    })
  );
}

/** `commentSegments` skips a facet whose range or address is bad, but it needs these fields. */
function isFacet(value: unknown): boolean {
  const { byteStart, byteEnd, feature } = objectOrEmpty(value);
  const { type, uri, did } = objectOrEmpty(feature);
  return [byteStart, byteEnd].every(isCount) && (type === 'mention' ? isDid(did) : isString(uri));
}

async function fetchFromAppView(
  { repo, rkey, plcUrl, appViewUrl }: DocumentSource,
  fetch: Fetch,
): Promise<Thread> {
  const didUrl = didDocumentUrl(repo, plcUrl.replace(/\/+$/, ''));
  if (!didUrl) return NO_THREAD;
  const pds = await resolvePds(repo, didUrl, { fetch });
  const url = xrpcUrl(pds, 'com.atproto.repo.getRecord', { repo, collection: DOCUMENT, rkey });
  const { value } = await fetchBody(url, { fetch }, readJsonObject);
  if (!value) throw new ReadError('malformed record');
  const ref = getPostRef(objectOrEmpty(value));
  const answer = ref && (await getPostThread(appViewUrl, ref.uri, fetch));
  if (!answer) return NO_THREAD;

  const { post, replies } = readThread(answer);
  const { notFound, blocked } = objectOrEmpty(answer.thread);
  if (!post && !notFound && !blocked) throw new ReadError('malformed thread');
  return { post, replies: pruneComments(replies, DEFAULT_DEPTH, () => false) };
}
