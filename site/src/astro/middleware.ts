import type { MiddlewareHandler } from 'astro';
import { SITE_TAG, pageTag } from '../cache-tags';
import { insertIntoHead } from './insert-into-head';
import { siteOf } from './site';

/** Adds each page's tags to its `<head>`. */
export const onRequest: MiddlewareHandler = async ({ url, isPrerendered, cache }, next) => {
  const response = await next();
  const isHtml = response.headers.get('content-type')?.startsWith('text/html');
  if (response.status !== 200 || !isHtml || !response.body) return response;

  const site = siteOf({ isBuild: isPrerendered });
  let tags = await site.findTags(url.href);
  // With `build.format: 'file'`, a host may serve the page with or without its extension.
  if (tags && !tags.html && url.pathname.endsWith('.html')) {
    tags = await site.findTags(url.origin + url.pathname.replace(/(\/index)?\.html$/, ''));
  }
  // Only a page that the site has chosen to cache is tagged. One that lacks its tags is not kept.
  if (cache?.enabled && cache.options.maxAge) {
    cache.set(tags ? { tags: [SITE_TAG, pageTag(url.pathname)] } : false);
  }
  if (!tags?.html) return response;

  const headers = new Headers(response.headers);
  headers.delete('content-length');
  return new Response(insertIntoHead(response.body, tags.html), { headers });
};
