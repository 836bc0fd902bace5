'use strict';

// A headless site. It reads its articles from the network, and from Strapi only until they are there.

const fs = require('node:fs');
const { createReader, createSite, createStrapiClient } = require('../../../../site');
const { fromEntry, fromGuest, fromRecord } = require('./articles');
const { articlePage, frontPage, noticePage } = require('./pages');

const PAGE_SIZE = 24;
const ELEMENTS = require.resolve('../../../../site/dist/elements.mjs');

/** The one script that may run is the elements', and it may ask only Strapi. */
function pageHeaders(origin, strapiUrl) {
  const policy = [
    `script-src ${origin}/elements.mjs`,
    `connect-src ${new URL(strapiUrl).origin}`,
    "object-src 'none'",
    "base-uri 'none'",
    "require-trusted-types-for 'script'",
  ];
  return {
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': policy.join('; '),
  };
}

/** A function from `Request` to `Response`. */
function createDemoSite({ strapiUrl, plcUrl, replyForm }) {
  const strapi = createStrapiClient({ strapiUrl });
  // A real site would keep the caches. Here an edit should show at once.
  const site = createSite({ strapiUrl, cacheSeconds: 0 });
  const reader = createReader({ plcUrl, cacheMs: 0 });

  async function front({ key, uri }, cursor) {
    const own = await reader.documents(uri, { cursor, limit: PAGE_SIZE });
    // An imported guest article has no record in our repo, so none is listed twice.
    const guests = cursor ? [] : (await strapi.guestDocuments({ publication: key })).data;
    const articles = [
      ...own.records.filter(({ value }) => value.site === uri).map(fromRecord),
      ...guests.map(fromGuest),
    ];
    return {
      articles: articles.filter(({ path }) => path).sort((a, b) => b.date - a.date),
      older: own.records.length === PAGE_SIZE && own.cursor,
    };
  }

  async function findArticle(publication, listing) {
    const path = listing.url?.slice(publication.url.length);
    const { data } = await strapi.guestDocuments({ publication: publication.key, path });
    // Never the guest's repo, which may hold a version that nobody has accepted.
    const guest = data.find(({ uri }) => uri === listing.uri);
    if (guest) return fromGuest(guest);
    const isOwn = listing.uri.split('/')[2] === publication.uri.split('/')[2];
    const record = isOwn && (await reader.document(listing.uri));
    return record ? fromRecord(record) : isOwn && findEntry(listing);
  }

  /** A hold keeps back only the record. The page is up meanwhile, and its tags name that record. */
  async function findEntry({ uri, url, locale }) {
    const query = new URLSearchParams({ populate: '*', ...(locale && { locale }) });
    const bySlug = `${query}&filters[slug]=${url.split('/').at(-1)}`;
    for (const route of [`articles?${bySlug}`, `notes?${bySlug}`, `about?${query}`]) {
      const { data } = await (await fetch(`${strapiUrl}/api/${route}`)).json();
      const entry = [data].flat().find((item) => item?.atproto?.uri === uri);
      if (entry) return fromEntry(entry, strapiUrl);
    }
  }

  async function render(url) {
    const found = (await strapi.publications()).find((item) => item.url === url.origin);
    if (!found?.uri) {
      const text = `Connect an account, and add a publication whose URL is ${url.origin}.`;
      return [404, noticePage({ name: 'No publication yet' }, 'Nothing here yet', text)];
    }
    const record = await reader.publication(found.uri);
    const publication = { ...record?.value, ...found, iconUrl: record?.iconUrl };
    const head = await site.tags(url.href);
    if (url.pathname === '/') {
      const cursor = url.searchParams.get('cursor') ?? undefined;
      return [200, frontPage(publication, { ...(await front(publication, cursor)), head })];
    }

    const [listing] = await strapi.documents({ url: url.href });
    if (!listing)
      return [404, noticePage(publication, 'Not found', 'No article is at this address.')];
    const article = await findArticle(publication, listing);
    if (!article) return [503, noticePage(publication, 'On its way', 'Reload in a moment.')];
    return [200, articlePage(publication, { article, listing, head, replyForm })];
  }

  return async (request) => {
    const url = new URL(request.url);
    if (url.pathname.startsWith('/.well-known/')) return site.handle(request);
    if (url.pathname === '/elements.mjs') {
      const headers = { 'content-type': 'text/javascript; charset=utf-8' };
      return new Response(fs.readFileSync(ELEMENTS), { headers });
    }
    const [status, page] = await render(url);
    const moved = status === 404 && (await site.redirect(request));
    if (moved) return moved;
    return new Response(String(page), { status, headers: pageHeaders(url.origin, strapiUrl) });
  };
}

module.exports = { createDemoSite };
