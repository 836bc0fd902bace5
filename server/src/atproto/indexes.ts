// Asks a relay or a backlink index where records are. Their answers are hints, and nothing more.

import { fetchBody, readJsonObject, ReadError, xrpcUrl } from '../../../shared/client/network';
import { isString, objectOrEmpty } from '../../../shared/json';
import { createGuardedFetch, type FetchPolicy } from './guarded-fetch';

const LIMITS = { timeoutMs: 15_000, maxBytes: 1_000_000 };
const PAGE_SIZE = 100;

export interface IndexPage {
  /** A relay names no record keys. */
  items: { did: string; rkey?: string }[];
  cursor?: string;
}

/** Its methods reject with a `ReadError`. */
export class IndexClient {
  constructor(
    private readonly url: string,
    private readonly policy: Omit<FetchPolicy, 'trustedUrls'>,
  ) {}

  reposWith(collection: string, cursor?: string): Promise<IndexPage> {
    return this.list('com.atproto.sync.listReposByCollection', 'repos', { collection }, cursor);
  }

  /** Lists the records whose `source`, which is `<collection>:<path of a field>`, names `subject`. This is Constellation's API. */
  backlinks(subject: string, source: string, cursor?: string): Promise<IndexPage> {
    return this.list('blue.microcosm.links.getBacklinks', 'records', { subject, source }, cursor);
  }

  private async list(method: string, field: string, query: object, cursor?: string) {
    const paging = { limit: String(PAGE_SIZE), ...(cursor && { cursor }) };
    const url = xrpcUrl(this.url, method, { ...query, ...paging });
    const fetch = createGuardedFetch({ ...this.policy, trustedUrls: [this.url] }, LIMITS);
    const { [field]: list, cursor: next } = await fetchBody(url, { fetch }, readJsonObject);
    if (!Array.isArray(list)) throw new ReadError(`${url.host} answered without ${field}`);

    const items = list
      .map(objectOrEmpty)
      .flatMap(({ did, rkey }) => (isString(did) ? { did, ...(isString(rkey) && { rkey }) } : []));
    const hasMore = list.length > 0 && isString(next) && next && next !== cursor;
    return { items, cursor: hasMore ? next : undefined };
  }
}
