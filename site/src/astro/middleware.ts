import type { MiddlewareHandler } from 'astro';
import { pageTag, SITE_TAG } from '../cache-tags';
import { insertIntoHead } from './insert-into-head';
import { getSite } from './site';

/** Adds each page's tags to its `<head>`, and answers an article's old path with a 301. */
export const onRequest: MiddlewareHandler = async ({ request, url, cache }, next) => {
  const response = await next();
  // Only pages that the site caches are tagged, and a 404 too, since the webhook has to drop it.
  const pageCache = cache?.enabled && cache.options.maxAge ? cache : undefined;
  pageCache?.set({ tags: [SITE_TAG, pageTag(url.pathname)] });
  const moved =
    response.status === 404 &&
    (await getSite().redirect({ method: request.method, url: url.href }));
  if (moved) return moved;
  const isHtml = response.headers.get('content-type')?.startsWith('text/html');
  if (response.status !== 200 || !isHtml || !response.body) return response;

  const site = getSite();
  let tags = await site.findTags(url.href);
  // With `build.format: 'file'`, a host may serve the page with or without its extension.
  if (tags && !tags.html && url.pathname.endsWith('.html')) {
    tags = await site.findTags(url.origin + url.pathname.replace(/(\/index)?\.html$/, ''));
  }
  // A page that lacks its tags because of an outage must not be cached.
  if (!tags) pageCache?.set(false);
  if (!tags?.html) return response;

  const headers = new Headers(response.headers);
  headers.delete('content-length');
  return new Response(insertIntoHead(response.body, tags.html), { headers });
};
