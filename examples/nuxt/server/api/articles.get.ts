import { micromark } from 'micromark';

interface Entry {
  title: string;
  slug: string;
  /** Markdown. */
  body: string | null;
}

/** The latest articles, or the one with `slug`. Strapi's Public role needs the permission `find`. */
export default defineEventHandler(async (event) => {
  const { slug } = getQuery(event);
  const { data } = await $fetch<{ data: Entry[] }>('/api/articles', {
    baseURL: useRuntimeConfig(event).strapiUrl,
    query: { sort: 'createdAt:desc', 'pagination[pageSize]': 100, 'filters[slug]': slug },
  });
  return data.map((entry) => ({
    path: `/articles/${entry.slug}`,
    title: entry.title,
    // micromark escapes markup, so this is safe.
    bodyHtml: slug ? micromark(entry.body ?? '') : '',
  }));
});
