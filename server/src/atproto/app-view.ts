import { fetchBody, readJsonObject, ReadError, xrpcUrl } from '../../../shared/client/network';
import { getPostThread, readThread, type Thread } from '../../../shared/comments';
import { isString } from '../../../shared/json';
import { createGuardedFetch, type Fetch, type FetchPolicy } from './guarded-fetch';

export const POSTS_PER_REQUEST = 25;
const LIMITS = { timeoutMs: 5_000, maxBytes: 10_000_000 };

/** Reads what Bluesky's AppView shows to a signed-out reader. Its methods reject with a `ReadError`. */
export class AppViewClient {
  private readonly fetch: Fetch;

  /** Each request waits for `beforeRequest`. */
  constructor(
    private readonly url: string,
    policy: Omit<FetchPolicy, 'trustedUrls'>,
    private readonly beforeRequest?: () => Promise<void>,
  ) {
    this.fetch = createGuardedFetch({ ...policy, trustedUrls: [url] }, LIMITS);
  }

  /** Fetches a post and the replies that a site may show. */
  async thread(uri: string): Promise<Thread> {
    return readThread(await this.rawThread(uri));
  }

  /** Resolves to an unvalidated thread, or to null if the post is gone. */
  async rawThread(uri: string, parentHeight = 0) {
    await this.beforeRequest?.();
    return getPostThread(this.url, uri, this.fetch, parentHeight);
  }

  /** Resolves to the unvalidated views of those posts that exist. */
  async posts(uris: string[]): Promise<unknown[]> {
    const url = xrpcUrl(this.url, 'app.bsky.feed.getPosts', {});
    for (const uri of uris) url.searchParams.append('uris', uri);
    return (await this.listPosts(url)).posts;
  }

  quotes(uri: string, cursor?: string) {
    const query = { uri, limit: '100', ...(cursor && { cursor }) };
    return this.listPosts(xrpcUrl(this.url, 'app.bsky.feed.getQuotes', query));
  }

  private async listPosts(url: URL): Promise<{ posts: unknown[]; cursor?: string }> {
    await this.beforeRequest?.();
    const { posts, cursor } = await fetchBody(url, { fetch: this.fetch }, readJsonObject);
    if (!Array.isArray(posts)) throw new ReadError(`${url.host} answered without posts`);
    return { posts, cursor: isString(cursor) && posts.length > 0 ? cursor : undefined };
  }
}
