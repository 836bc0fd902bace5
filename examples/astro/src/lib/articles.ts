import { micromark } from 'micromark';
import { byline } from 'strapi-atproto-site';
import { guestArticle, guestArticles } from 'strapi-atproto-site/astro';

interface Entry {
  title: string;
  slug: string;
  /** Markdown. */
  body: string | null;
}

/** Strapi's Public role needs the permission `find` on articles. */
async function findEntries(query: Record<string, string>): Promise<Entry[]> {
  const url = `${process.env.STRAPI_URL}/api/articles?${new URLSearchParams(query)}`;
  const response = await fetch(url);
  if (!response.ok) throw new Error(`Strapi answered ${response.status} for its articles.`);
  return (await response.json()).data;
}

/** The site's latest articles, and its guests'. */
export async function listArticles(): Promise<{ path: string; title: string }[]> {
  const entries = await findEntries({ sort: 'createdAt:desc', 'pagination[pageSize]': '100' });
  const guests = await guestArticles();
  return [
    ...entries.map(({ slug, title }) => ({ path: `/articles/${slug}`, title })),
    ...guests.flatMap(({ path, title }) => (path ? { path, title } : [])),
  ];
}

/** Both kinds of `html` are safe: micromark escapes markup, and the plugin sanitises a guest's. */
export async function findArticle(path: string) {
  const slug = /^\/articles\/([^/]+)\/?$/.exec(path)?.[1];
  const [entry] = slug ? await findEntries({ 'filters[slug]': slug }) : [];
  if (entry) return { title: entry.title, html: micromark(entry.body ?? '') };

  const guest = await guestArticle(path);
  return guest && { title: guest.title, html: guest.bodyHtml, author: byline(guest.author) };
}
