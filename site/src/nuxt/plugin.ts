import { defineNuxtPlugin, useAsyncData, useHead, useRouter } from '#imports';
import type { PageTags } from '../tags';
import { DATA_PATH } from './routes';

/** Keeps the current page's tags in `<head>`, and defines the elements. */
export default defineNuxtPlugin(async () => {
  if (import.meta.client) void import('strapi-atproto-site/elements');

  const { currentRoute } = useRouter();
  // A static host may add a slash to the path that a page was generated at.
  const pathOf = () => currentRoute.value.path.replace(/(.)\/$/, '$1');
  const tags = useAsyncData(
    () => `atproto:tags:${pathOf()}`,
    () =>
      $fetch<Omit<PageTags, 'html'> & { path: string }>(`${DATA_PATH}/tags`, {
        query: { path: pathOf() },
      }),
  );
  useHead(() => {
    // Nuxt keeps the last page's data until the next has arrived.
    const { path, link, meta } = tags.data.value ?? {};
    if (path !== pathOf()) return {};
    // Without a key, only the last tag of each name would stay.
    return { link, meta: meta?.map((tag) => ({ ...tag, key: `${tag.name} ${tag.content}` })) };
  });
  if (import.meta.server) await tags;
});
