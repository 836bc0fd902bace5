// A site with no framework, in the shape that Deno, Bun and Cloudflare Workers serve.

import { createSite } from 'strapi-atproto-site';

const site = createSite({
  strapiUrl: process.env.STRAPI_URL,
  webhookSecret: process.env.ATPROTO_WEBHOOK_SECRET,
});

export default {
  async fetch(request) {
    const { pathname } = new URL(request.url);
    if (pathname.startsWith('/.well-known/')) return site.handle(request);
    const moved = await site.redirect(request);
    if (moved) return moved;

    const tags = await site.tags(pathname);
    const page = `<!doctype html><head><title>My blog</title>${tags.html}</head><body>…</body>`;
    return new Response(page, { headers: { 'content-type': 'text/html; charset=utf-8' } });
  },
};
