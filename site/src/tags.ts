import { documentLink, publicationLink, toTag } from '../../shared/client/link-tags';
import { getRepoDid } from '../../shared/client/proofs';
import { createUrlBuilder, type StrapiOptions } from '../../shared/client/strapi-client';
import { AUDIENCE_REL } from '../../shared/contracts/audience';
import type { PageListing, PublicationListing } from '../../shared/contracts/lookup';
import { isLoopbackHost } from '../../shared/loopback';

/** What belongs in a page's `<head>`, as each tag's attributes and as HTML. */
export interface PageTags {
  link: { rel: string; href: string; type?: string }[];
  meta: { name: string; content: string }[];
  html: string;
}

export function homeTags(publicationUri: string, audienceUrl?: string): PageTags {
  return toPageTags([publicationLink(publicationUri), ...toAudienceLinks(audienceUrl)], {
    'at:canonical': [publicationUri],
    'at:me': [`at://${getRepoDid(publicationUri)}`],
  });
}

export function articleTags(
  page: PageListing,
  commentsUrl: string,
  audienceUrl?: string,
): PageTags {
  const { uri, publicationUri, bskyPostUri, authors } = page;
  const replies = { rel: 'replies', type: 'application/json', href: commentsUrl };
  return toPageTags(
    [documentLink(uri), publicationLink(publicationUri), replies, ...toAudienceLinks(audienceUrl)],
    {
      'at:canonical': [uri],
      'at:alternate': bskyPostUri ? [publicationUri, bskyPostUri] : [publicationUri],
      'at:author': authors.map((did) => `at://${did}`),
      'at:me': [`at://${getRepoDid(publicationUri)}`],
    },
  );
}

function toAudienceLinks(href?: string): PageTags['link'] {
  return href ? [{ rel: AUDIENCE_REL, type: 'application/json', href }] : [];
}

export function noTags(): PageTags {
  return toPageTags([], {});
}

function toPageTags(link: PageTags['link'], contents: Record<string, string[]>): PageTags {
  const meta = Object.entries(contents).flatMap(([name, values]) =>
    values.map((content) => ({ name, content })),
  );
  const tags = [...link.map((one) => toTag('link', one)), ...meta.map((one) => toTag('meta', one))];
  return { link, meta, html: tags.join('') };
}

const INTERNAL_HOST = /^[^.]+$|\.(internal|local)$|^(10|192\.168|172\.(1[6-9]|2\d|3[01]))(\.\d+)+$/;
/** Without a link, the element would ask Bluesky, and show replies that editors have hidden. */
const NO_COMMENTS = `data:application/json,${encodeURIComponent('{"meta":{"post":null}}')}`;

/** Guesses the URL of a page's comments, for a Strapi that does not know its own public address. */
export function guessCommentsUrl(
  pageUrl: string,
  strapi: StrapiOptions,
  warn: (text: string) => void,
): string {
  const route = createUrlBuilder(strapi)('comments', { url: pageUrl });
  if (!isInternal(route) || isInternal(new URL(pageUrl))) return route.href;
  warn(
    `Readers get no comments, since they cannot reach ${route.host}. Set \`url\` in Strapi's config/server`,
  );
  // A loopback address gives nothing away, and works on the developer's own machine.
  return isLoopbackHost(route.hostname) ? route.href : NO_COMMENTS;
}

/** Returns the URL of a page's counts, unless the audience is off or readers cannot reach Strapi. */
export function findAudienceUrl(
  { audienceUrl }: PublicationListing,
  url: string,
  strapi: StrapiOptions,
) {
  if (audienceUrl === undefined) return undefined;
  if (audienceUrl) return `${audienceUrl}?${new URLSearchParams({ url })}`;
  const route = createUrlBuilder(strapi)('audience', { url });
  return !isInternal(route) || isInternal(new URL(url)) ? route.href : undefined;
}

function isInternal({ hostname }: URL): boolean {
  return isLoopbackHost(hostname) || INTERNAL_HOST.test(hostname);
}
