// Reads from an AppView the replies that a site may show. The server and `<atproto-comments>` both
// use it, so that they leave out the same replies.

import { isDid, parseAtUri } from './client/identifiers';
import { fetchBody, ReadError, readJsonObject, xrpcUrl, type Fetch } from './client/network';
import { isValidHandle } from './client/syntax';
import { POST } from './collections';
import type { Comment, CommentFacet, Comments } from './contracts/comments';
import { arrayOrEmpty, isCount, isString, objectOrEmpty, toWebUrl } from './json';
import { toPostUrl } from './post';

export const DEFAULT_DEPTH = 6;
export const MAX_COMMENT_DEPTH = 10;
const MAX_COMMENTS = 1_000;
/** These labels describe an author and are not warnings. */
const HARMLESS_LABELS = ['bot'];

export interface Thread {
  post: Comments['meta']['post'];
  replies: Comment[];
}

interface Label {
  val: string;
  neg?: boolean;
  exp?: string;
}

/** A validated post, whose replies and threadgate are still as the AppView returned them. */
export interface ThreadNode {
  comment: Omit<Comment, 'replies' | 'hasMore'>;
  /** A label on the post or its author keeps it off a site. */
  isLabelled: boolean;
  replyCount: number;
  replies: unknown;
  threadgate: unknown;
}

/** Fetches an unvalidated thread, or null if the post is gone. Rejects with a `ReadError`. */
export async function getPostThread(
  appViewUrl: string,
  uri: string,
  fetch: Fetch,
  parentHeight = 0,
): Promise<Record<string, unknown> | null> {
  const query = { uri, depth: String(MAX_COMMENT_DEPTH), parentHeight: String(parentHeight) };
  const url = xrpcUrl(appViewUrl, 'app.bsky.feed.getPostThread', query);
  try {
    const reply = await fetchBody(url, { fetch }, readJsonObject);
    if (reply.thread) return reply;
    throw new ReadError(`${url.host} answered without a thread`);
  } catch (error) {
    if (error instanceof ReadError && error.code === 'NotFound') return null;
    throw error;
  }
}

/** Validates a thread and drops hidden and labelled replies, each with all the replies below it. */
export function readThread(response: Record<string, unknown> | null): Thread {
  const root = readNode(response?.thread);
  if (!root) return { post: null, replies: [] };
  const hidden = new Set([response?.threadgate, root.threadgate].flatMap(getHiddenReplies));
  let remaining = MAX_COMMENTS;

  function readReplies(value: unknown, depth: number): Comment[] {
    const kept = arrayOrEmpty(value)
      .flatMap((item) => readNode(item) ?? [])
      .filter(({ comment, isLabelled }) => !hidden.has(comment.uri) && !isLabelled)
      .sort((a, b) => Date.parse(a.comment.createdAt) - Date.parse(b.comment.createdAt))
      .slice(0, remaining);
    remaining -= kept.length;
    return kept.map(({ comment, replies, replyCount }) => ({
      ...comment,
      replies: depth < MAX_COMMENT_DEPTH ? readReplies(replies, depth + 1) : [],
      hasMore: depth === MAX_COMMENT_DEPTH && replyCount > 0,
    }));
  }
  const { uri, url, likeCount, repostCount } = root.comment;
  return { post: { uri, url, likeCount, repostCount }, replies: readReplies(root.replies, 1) };
}

export function pruneComments(
  comments: Comment[],
  depth: number,
  isHidden: (comment: Comment) => boolean,
): Comment[] {
  return comments
    .filter((comment) => !isHidden(comment))
    .map((comment) => {
      const replies = pruneComments(comment.replies, depth - 1, isHidden);
      return depth > 1
        ? { ...comment, replies }
        : { ...comment, replies: [], hasMore: comment.hasMore || replies.length > 0 };
    });
}

export function flattenComments(comments: Comment[]): Comment[] {
  return comments.flatMap((comment) => [comment, ...flattenComments(comment.replies)]);
}

/** Returns undefined for a malformed post. A blocked or deleted one has no `post` at all. */
export function readNode(value: unknown): ThreadNode | undefined {
  const node = objectOrEmpty(value);
  const post = objectOrEmpty(node.post);
  const { uri, cid, indexedAt, threadgate, labels: postLabels = [] } = post;
  const {
    did,
    handle,
    displayName,
    avatar,
    labels: authorLabels = [],
  } = objectOrEmpty(post.author);
  const { text, facets, createdAt } = objectOrEmpty(post.record);
  const isWellFormed =
    isString(uri) &&
    uri.startsWith('at://') &&
    parseAtUri(uri)?.collection === POST &&
    isString(cid) &&
    isDid(did) &&
    isString(handle) &&
    isString(text) &&
    isString(indexedAt) &&
    isLabelList(postLabels) &&
    isLabelList(authorLabels);
  if (!isWellFormed) return undefined;

  return {
    comment: {
      uri,
      cid,
      url: toPostUrl(uri),
      author: {
        did,
        handle: isValidHandle(handle) && handle !== 'handle.invalid' ? handle : null,
        displayName: (isString(displayName) && displayName.trim()) || null,
        avatar: toWebUrl(avatar) ?? null,
      },
      text,
      facets: readFacets(text, facets),
      // An author can claim any date, but none later than the AppView saw the post.
      createdAt: toEarliestDate([createdAt, indexedAt]),
      likeCount: toCount(post.likeCount),
      repostCount: toCount(post.repostCount),
    },
    isLabelled: [...postLabels, ...authorLabels].some(isWarning),
    replyCount: toCount(post.replyCount),
    replies: node.replies,
    threadgate,
  };
}

export function getHiddenReplies(threadgate: unknown): unknown[] {
  return arrayOrEmpty(objectOrEmpty(objectOrEmpty(threadgate).record).hiddenReplies);
}

function isLabelList(value: unknown): value is Label[] {
  return (
    Array.isArray(value) &&
    value
      .map(objectOrEmpty)
      .every(
        ({ val, neg = false, exp = '' }) =>
          isString(val) && typeof neg === 'boolean' && isString(exp),
      )
  );
}

/** Any label in force is a warning, even that of an author who hides from signed-out readers. */
function isWarning({ val, neg, exp = '' }: Label): boolean {
  return !neg && !HARMLESS_LABELS.includes(val) && !(Date.parse(exp) < Date.now());
}

function toEarliestDate(dates: unknown[]): string {
  const times = dates.filter(isString).map(Date.parse).filter(Number.isFinite);
  return new Date(times.length > 0 ? Math.min(...times) : 0).toISOString();
}

function readFacets(text: string, facets: unknown): CommentFacet[] {
  const bytes = new TextEncoder().encode(text);
  const isBoundary = (at: unknown): at is number =>
    isCount(at) && at <= bytes.length && ((bytes[at] ?? 0) & 0xc0) !== 0x80;
  const usable = arrayOrEmpty(facets)
    .map(objectOrEmpty)
    .flatMap(({ index, features }) => {
      const { byteStart, byteEnd } = objectOrEmpty(index);
      const feature = arrayOrEmpty(features).map(readFeature).find(Boolean);
      return feature && isBoundary(byteStart) && isBoundary(byteEnd) && byteEnd > byteStart
        ? { byteStart, byteEnd, feature }
        : [];
    });

  const found: CommentFacet[] = [];
  for (const facet of usable.sort((a, b) => a.byteStart - b.byteStart)) {
    if (facet.byteStart >= (found.at(-1)?.byteEnd ?? 0)) found.push(facet);
  }
  return found;
}

function readFeature(value: unknown): CommentFacet['feature'] | undefined {
  const { $type, did, uri: address } = objectOrEmpty(value);
  const uri = toWebUrl(address);
  if ($type === 'app.bsky.richtext.facet#link' && uri) return { type: 'link', uri };
  if ($type === 'app.bsky.richtext.facet#mention' && isDid(did)) return { type: 'mention', did };
  return undefined;
}

export function toCount(value: unknown): number {
  return isCount(value) ? value : 0;
}

export interface CommentSegment {
  /** The text is plain, and has to be escaped like any other. */
  text: string;
  /** The target of a link or a mention, which is always http or https. */
  href?: string;
  /** The DID of the mentioned account. */
  did?: string;
}

/** Splits a comment's text where its links and mentions start and end. No text is left out. */
export function commentSegments({
  text,
  facets,
}: Pick<Comment, 'text' | 'facets'>): CommentSegment[] {
  const bytes = new TextEncoder().encode(text);
  const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
  const isBoundary = (at: number) => at === bytes.length || ((bytes[at] ?? 0x80) & 0xc0) !== 0x80;
  const segments: CommentSegment[] = [];
  let position = 0;

  function takeUpTo(end: number, target?: Omit<CommentSegment, 'text'>) {
    if (end > position)
      segments.push({ text: decoder.decode(bytes.subarray(position, end)), ...target });
    position = end;
  }

  for (const { byteStart, byteEnd, feature } of facets) {
    const target =
      feature.type === 'mention'
        ? { href: `https://bsky.app/profile/${encodeURI(feature.did)}`, did: feature.did }
        : { href: feature.uri };
    const fits =
      position <= byteStart && byteStart < byteEnd && [byteStart, byteEnd].every(isBoundary);
    if (!fits || !/^https?:\/\//i.test(target.href)) continue;
    takeUpTo(byteStart);
    takeUpTo(byteEnd, target);
  }
  takeUpTo(bytes.length);
  return segments;
}
