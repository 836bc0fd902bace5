// An article's comments are the replies to its post, as Bluesky's AppView serves them.

import { setLru } from '../../../../shared/cache';
import { flattenComments, pruneComments, type Thread } from '../../../../shared/comments';
import type { Comments } from '../../../../shared/contracts/comments';
import type { PostComment } from '../../../../shared/contracts/panel/bluesky';
import { msg } from '../../../../shared/messages/message';
import type { Core } from '../../core/core';
import { notFound, explainRemoteError } from '../../core/errors';
import { findPageDocuments, type PageSource } from '../documents';
import { findCommentStore } from './comment-store';
import { toGuestArticle } from './guest-posts';
import { findDocumentState } from './sync-state';
import { AnnouncementTable, HiddenCommentTable, type Article } from './tables';

type ArticleSource = Pick<PageSource, 'foreign'> & { state?: Article };

export interface Cached<Value> {
  value: Value;
  isStale: boolean;
}

interface CacheEntry<Value> {
  /** The last fetch that succeeded left this value. */
  fallback?: { value: Value };
  result: Promise<Cached<Value>>;
  expiresAt: number;
}

interface StaleCacheOptions {
  freshMs: number;
  /**
   * A stale value is served for this long after a failure, so an outage does not slow every
   * request.
   */
  retryMs: number;
  /** Without a stale value, the failure itself is served for this long. */
  failureMs: number;
  maxEntries: number;
  now?: () => number;
}

/**
 * Shares one fetch among a key's concurrent readers, and serves the last value if that fetch fails.
 */
export class StaleCache<Value> {
  private readonly entries = new Map<string, CacheEntry<Value>>();

  constructor(private readonly options: StaleCacheOptions) {}

  get(key: string, fetch: () => Promise<Value>): Promise<Cached<Value>> {
    const { now = Date.now, maxEntries } = this.options;
    const cached = this.entries.get(key);
    const entry = cached && now() < cached.expiresAt ? cached : this.refresh(fetch, cached);
    setLru(this.entries, key, entry, maxEntries);
    return entry.result;
  }

  private refresh(fetch: () => Promise<Value>, previous?: CacheEntry<Value>): CacheEntry<Value> {
    const { now = Date.now, freshMs, retryMs, failureMs } = this.options;
    const fallback = previous?.fallback;
    const result = fetch().then(
      (value) => {
        Object.assign(entry, { fallback: { value }, expiresAt: now() + freshMs });
        return { value, isStale: false };
      },
      (error: unknown) => {
        entry.expiresAt = now() + (fallback ? retryMs : failureMs);
        if (!fallback) throw error;
        return { ...fallback, isStale: true };
      },
    );
    const entry: CacheEntry<Value> = { fallback, result, expiresAt: Infinity };
    return entry;
  }
}

const CACHE_OPTIONS = { freshMs: 60_000, retryMs: 15_000, failureMs: 3_000, maxEntries: 500 };
const never = () => false;
const NO_THREAD = {
  ...{ value: { post: null, replies: [] } as Thread, isStale: false },
  ...{ isHidden: never, isWithheld: never },
};

// The cache is keyed by AT-URI, so it stays valid across a change of settings.
const threadCache = new StaleCache<Thread>(CACHE_OPTIONS);

/**
 * Returns the comments that the site shows, or undefined if no article is at `url`. It rejects if
 * Bluesky cannot be reached and no thread is cached.
 */
export async function findPublicComments(
  core: Core,
  url: URL,
  depth: number,
): Promise<Comments | undefined> {
  const [page] = await findPageDocuments(core, url);
  if (!page) return undefined;

  const { value, isStale, isHidden, isWithheld } = await loadThread(core, page, page.listing.uri);
  const data = pruneComments(
    value.replies,
    depth,
    (item) => isHidden(item.uri) || isWithheld(item),
  );
  return { data, meta: { post: value.post, total: flattenComments(data).length, isStale } };
}

/**
 * Lists an article's comments for its editor, in the order of the thread and with the hidden ones.
 */
export async function listComments(core: Core, article: Article): Promise<PostComment[]> {
  const { value, isHidden, isWithheld } = await requireThread(core, article);
  const depths = new Map<string, number>();
  return flattenComments(value.replies).map((comment) => {
    const { uri, url, author, text, createdAt, replies } = comment;
    const depth = depths.get(uri) ?? 0;
    for (const child of replies) depths.set(child.uri, depth + 1);
    const withheld = isWithheld(comment) && { isWithheld: true };
    return { uri, url, author, text, createdAt, depth, isHidden: isHidden(uri), ...withheld };
  });
}

export async function setCommentHidden(
  core: Core,
  article: Article,
  { uri, isHidden }: { uri: string; isHidden: boolean },
): Promise<void> {
  const { post } = (await requireThread(core, article)).value;
  if (!post) throw notFound(msg('bluesky.noPost'));
  await new HiddenCommentTable(core.db).set(post.uri, uri, isHidden);
  await findCommentStore(core)?.onHidden(core, post.uri);
}

async function requireThread(core: Core, article: Article) {
  const documentUri = (await findDocumentState(core, article))?.uri ?? undefined;
  const thread = loadThread(core, { state: article }, documentUri);
  return explainRemoteError(msg('bluesky.commentsUnreadable'), thread);
}

async function loadThread(core: Core, source: ArticleSource, documentUri?: string) {
  const postUri = await findPostUri(core, source);
  const publication = (source.foreign ?? source.state)?.publication;
  if (!postUri || !publication) return NO_THREAD;

  const stored = await findCommentStore(core)?.load(core, { publication, documentUri, postUri });
  const thread =
    stored?.copy ?? (await threadCache.get(postUri, () => core.network.appView().thread(postUri)));
  return {
    ...thread,
    isHidden: await new HiddenCommentTable(core.db).load(thread.value.post?.uri ?? ''),
    isWithheld: (await stored?.loadWithheld(flattenComments(thread.value.replies))) ?? never,
  };
}

/** Finds the announcement's post, or else the one that another tool has named in the document. */
export async function findPostUri(core: Core, source: ArticleSource): Promise<string | undefined> {
  const row = await findAnnouncement(core, source);
  if (row?.postUri || row?.status === 'removed') return row.postUri ?? undefined;

  const state = source.state && (await findDocumentState(core, source.state));
  return (state?.cid && state.postUri) || undefined;
}

export async function findAnnouncement(core: Core, { state, foreign }: ArticleSource) {
  const announcements = new AnnouncementTable(core);
  const guests = foreign && (await announcements.find(toGuestArticle(foreign)));
  return guests ?? (state && announcements.find(state));
}
