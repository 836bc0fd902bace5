import { makeAtUri, parseAtUri } from './client/identifiers';
import { POST } from './collections';
import { isCid, isObject, isString } from './json';

export const DEFAULT_POST_TEMPLATE = '{title}\n\n{url}\n\n{tags}';

/** A post can be open to replies from only these. */
export const REPLY_GROUPS = ['followers', 'following', 'mentioned'] as const;

export type StrongRef = { uri: string; cid: string };

/** Returns a document's `bskyPostRef` if it is well formed. Another app may have written it. */
export function getPostRef({ bskyPostRef }: Record<string, unknown>): StrongRef | undefined {
  const { uri, cid } = isObject(bskyPostRef) ? bskyPostRef : {};
  const parts = isString(uri) && uri.length <= 1_000 ? parseAtUri(uri) : undefined;
  return parts?.collection === POST && isCid(cid) ? { uri: makeAtUri(parts), cid } : undefined;
}

/** Parses a post's AT-URI, or the URL of its page in any app. The repo may be a handle. */
export function parsePostAddress(typed: string) {
  const parts = parseAtUri(typed.replace(/^.*\/profile\/([^/]+)\/post\//i, `at://$1/${POST}/`));
  return parts?.collection === POST ? parts : undefined;
}

/** Returns the URL of a post's page on Bluesky. */
export function toPostUrl(postUri: string): string {
  const { repo, rkey } = parseAtUri(postUri) ?? {};
  return `https://bsky.app/profile/${repo}/post/${rkey}`;
}
