// One answer of the AppView holds ten levels of a thread, and about 200 replies to any one post. It
// has no pages. So a deeper thread is asked for again from where it was cut off. In a wider one, the
// replies that are known already are asked for by their URIs, and others are found through a backlink
// index, if there is one.

import chunk from 'lodash/chunk';
import groupBy from 'lodash/groupBy';
import shuffle from 'lodash/shuffle';
import { makeAtUri } from '../../../../../shared/client/identifiers';
import { POST } from '../../../../../shared/collections';
import { getHiddenReplies, readNode, type ThreadNode } from '../../../../../shared/comments';
import { arrayOrEmpty, isCid, isString, objectOrEmpty } from '../../../../../shared/json';
import { parsePostAddress, type StrongRef } from '../../../../../shared/post';
import { POSTS_PER_REQUEST, type AppViewClient } from '../../../atproto/app-view';
import type { IndexClient } from '../../../atproto/indexes';
import type { CommentContent } from './comment-table';

const MAX_REPLIES = 2_000;
const MAX_QUOTE_PAGES = 5;
const MAX_REQUESTS_PER_THREAD = 20;
const MAX_BACKLINK_PAGES = 20;
/** With fewer replies than this, those that the count has and the answer lacks are blocked or taken down. */
const WIDE_THREAD = 100;
const MAX_COMMENT_LENGTH = 20_000;

export interface FetchedComments {
  comments: CommentContent[];
  /** There are more than these. */
  isPartial: boolean;
}

interface ThreadOptions {
  appView: AppViewClient;
  backlinks?: IndexClient;
  /** The first post of the thread. An attached post may itself be a reply. */
  root: StrongRef;
  /** The replies of the last copy. */
  known: CommentContent[];
}

/** Reads one post's replies. Those with a label are left out, with all below them. */
export class ThreadReader {
  /** The post's author has hidden these replies, through its threadgate. */
  hiddenOnBluesky = new Set<unknown>();
  private readonly found = new Map<string, CommentContent>();
  private readonly knownByParent: Record<string, CommentContent[]>;
  /** Some of the replies to these posts have yet to be read. */
  private unfinished: { node: ThreadNode; isWide: boolean }[] = [];
  private requestsLeft = MAX_REQUESTS_PER_THREAD;
  private isPartial = false;

  constructor(
    private readonly postUri: string,
    private readonly options: ThreadOptions,
  ) {
    this.knownByParent = groupBy(options.known, 'parent');
  }

  async read(): Promise<FetchedComments> {
    const answer = await this.fetchThread(this.postUri);
    const root = readNode(answer?.thread);
    if (!root) return { comments: [], isPartial: false };
    this.hiddenOnBluesky = new Set([answer?.threadgate, root.threadgate].flatMap(getHiddenReplies));
    this.addReplies({ ...root, replies: arrayOrEmpty(root.replies) });

    // The order is random, so that a thread which takes too many requests is read whole over time.
    while (this.unfinished.length > 0) {
      for (const { node, isWide } of shuffle(this.unfinished.splice(0)))
        await (isWide ? this.readWider(node) : this.readDeeper(node));
    }
    return { comments: [...this.found.values()], isPartial: this.isPartial };
  }

  private add(node: ThreadNode | undefined, parent: string): void {
    if (!node || !isStorable(node) || this.found.has(node.comment.uri)) return;
    if (this.found.size >= MAX_REPLIES) return void (this.isPartial = true);
    this.found.set(node.comment.uri, { ...node.comment, parent, root: this.options.root });
    this.addReplies(node);
  }

  private addReplies(node: ThreadNode): void {
    const { replies, replyCount, comment } = node;
    if (!Array.isArray(replies)) {
      if (replyCount > 0) this.unfinished.push({ node, isWide: false });
      return;
    }
    for (const reply of replies) this.add(readNode(reply), comment.uri);
    if (replies.length >= WIDE_THREAD && replyCount > replies.length)
      this.unfinished.push({ node, isWide: true });
  }

  private async readDeeper({ comment: { uri } }: ThreadNode): Promise<void> {
    if (this.requestsLeft <= 0) return this.keepKnown(this.knownByParent[uri]);
    const node = readNode((await this.fetchThread(uri))?.thread);
    if (node) this.addReplies({ ...node, replies: arrayOrEmpty(node.replies) });
  }

  private async readWider({ comment: { uri: parent }, replies, replyCount }: ThreadNode) {
    const seen = new Set(arrayOrEmpty(replies).map((reply) => readNode(reply)?.comment.uri));
    const missing = (this.knownByParent[parent] ?? []).filter(({ uri }) => !seen.has(uri));
    for (const some of chunk(shuffle(missing), POSTS_PER_REQUEST)) {
      for (const { uri } of some) seen.add(uri);
      if (this.requestsLeft <= 0) this.keepKnown(some);
      else {
        this.requestsLeft -= 1;
        const posts = await this.options.appView.posts(some.map(({ uri }) => uri));
        for (const post of posts) this.add(readNode({ post }), parent);
      }
    }

    const others = (await this.listBacklinks(parent)).filter((uri) => !seen.has(uri));
    for (const uri of shuffle(others).slice(0, Math.max(0, this.requestsLeft))) {
      seen.add(uri);
      // The AppView names no parent for a reply that a block or the threadgate keeps out of the thread.
      const thread = objectOrEmpty((await this.fetchThread(uri, 1))?.thread);
      if (readNode(thread.parent)?.comment.uri === parent) this.add(readNode(thread), parent);
    }
    if (seen.size < replyCount) this.isPartial = true;
  }

  private async listBacklinks(parent: string): Promise<string[]> {
    const uris: string[] = [];
    let cursor: string | undefined;
    for (let pages = 0; this.options.backlinks && pages < MAX_BACKLINK_PAGES; pages += 1) {
      // Without the index, the thread only counts as partial.
      const page = await this.options.backlinks
        .backlinks(parent, `${POST}:reply.parent.uri`, cursor)
        .catch(() => undefined);
      for (const { did, rkey = '' } of page?.items ?? [])
        uris.push(makeAtUri({ repo: did, collection: POST, rkey }));
      if (!(cursor = page?.cursor)) break;
    }
    return uris.filter((uri) => parsePostAddress(uri));
  }

  /** Replies that could not be asked for stay as they were. */
  private keepKnown(comments: CommentContent[] = []): void {
    this.isPartial = true;
    for (const comment of comments.filter(({ uri }) => !this.found.has(uri))) {
      this.found.set(comment.uri, comment);
      this.keepKnown(this.knownByParent[comment.uri]);
    }
  }

  private fetchThread(uri: string, parentHeight = 0) {
    this.requestsLeft -= 1;
    return this.options.appView.rawThread(uri, parentHeight);
  }
}

/** Fetches the latest posts that quote the one at `uri`. */
export async function fetchQuotes(appView: AppViewClient, uri: string): Promise<FetchedComments> {
  const comments: CommentContent[] = [];
  let cursor: string | undefined;
  for (let pages = 0; pages < MAX_QUOTE_PAGES; pages += 1) {
    const page = await appView.quotes(uri, cursor);
    for (const post of page.posts) {
      const node = readNode({ post });
      if (node && isStorable(node) && !isDetached(post))
        comments.push({ ...node.comment, parent: null, root: findRoot(post, node) });
    }
    if (!(cursor = page.cursor)) break;
  }
  return { comments, isPartial: !!cursor };
}

function isStorable({ isLabelled, comment }: ThreadNode): boolean {
  const isSmall = JSON.stringify(comment).length <= MAX_COMMENT_LENGTH;
  return !isLabelled && isSmall && isCid(comment.cid);
}

/** The author of a post can detach it from a quote. */
function isDetached(post: unknown): boolean {
  const { record } = objectOrEmpty(objectOrEmpty(post).embed);
  return [record, objectOrEmpty(record).record].some((view) => objectOrEmpty(view).detached);
}

/** Returns the first post of the thread that `post` is in. */
export function findRoot(post: unknown, { comment }: ThreadNode): StrongRef {
  const { reply } = objectOrEmpty(objectOrEmpty(post).record);
  const { uri, cid } = objectOrEmpty(objectOrEmpty(reply).root);
  const isRef = isString(uri) && uri.startsWith('at://') && parsePostAddress(uri) && isCid(cid);
  return isRef ? { uri, cid } : { uri: comment.uri, cid: comment.cid };
}
