export const DOCUMENT = 'site.standard.document';
export const PUBLICATION = 'site.standard.publication';
export const SUBSCRIPTION = 'site.standard.graph.subscription';
export const RECOMMEND = 'site.standard.graph.recommend';
export const POST = 'app.bsky.feed.post';
export const THREADGATE = 'app.bsky.feed.threadgate';

export type EditorialKind = 'contributor' | 'acceptance';

export function editorialCollection(authority: string, kind: EditorialKind): string {
  return `${authority}.editorial.${kind}`;
}

/** Returns an editorial collection's NSID authority, or undefined if it is not of that kind. */
export function getEditorialAuthority(collection: string, kind: EditorialKind): string | undefined {
  const ending = editorialCollection('', kind);
  return collection.endsWith(ending) ? collection.slice(0, -ending.length) : undefined;
}
