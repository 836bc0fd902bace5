import { prerenderRoutes, useAsyncData, useNuxtApp } from '#imports';
import type { AsyncData, NuxtError } from 'nuxt/app';
import type { GuestDocument } from '../../../shared/contracts/editorial';
import { canonicalPath } from '../../../shared/site-url';
import type { GuestSummary, Writer } from '../writers';
import { fetchData } from './data';

type Result<Data> = AsyncData<Data | undefined, NuxtError | undefined>;

/** Lists the accepted guest articles, the newest first. `nuxt generate` prerenders their pages. */
export function useGuestArticles(): Result<GuestSummary[]> {
  const nuxtApp = useNuxtApp();
  return useAsyncData('atproto:guest-articles', async () => {
    const data = await fetchData<GuestSummary[]>('guest-articles');
    await nuxtApp.runWithContext(() => prerenderRoutes(data.flatMap(({ path }) => path ?? [])));
    return data;
  });
}

/** The result's `data` is null if there is no guest article at `path`. */
export function useGuestArticle(path: string): Result<GuestDocument | null> {
  return useAsyncData(`atproto:guest-article:${canonicalPath(path)}`, () =>
    fetchData<GuestDocument | null>('guest-article', path),
  );
}

export function useWriters(): Result<Writer[]> {
  return useAsyncData('atproto:writers', () => fetchData<Writer[]>('writers'));
}
