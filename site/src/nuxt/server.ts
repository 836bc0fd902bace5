import {
  createError,
  defineEventHandler,
  getRequestURL,
  toWebRequest,
  useRuntimeConfig,
  useStorage,
} from '#imports';
import { SECRET_VARIABLE } from '../../../shared/well-known';
import { getSharedSite } from '../adapter';
import { findRoute, type StrapiSite } from '../site';
import { DATA_PATH, type DataName } from './data';

const LOADERS: Record<DataName, (site: StrapiSite, path: string) => Promise<unknown>> = {
  tags: async (site, path) => (await site.findTags(path)) ?? null,
  'guest-article': async (site, path) => (await site.guestArticle(path)) ?? null,
  'guest-articles': (site) => site.guestArticles(),
  writers: (site) => site.writers(),
};

/** This is a middleware and not a route, so that a route rule which caches every path skips it. */
export default defineEventHandler(async (event) => {
  const [route = ''] = event.path.split('?');
  const [, load] = Object.entries(LOADERS).find(([name]) => route === `${DATA_PATH}/${name}`) ?? [];
  const site = getSharedSite(useRuntimeConfig(event).atproto, { isBuild: import.meta.prerender });
  if (!load && !(route.startsWith('/.well-known/') && findRoute(route))) {
    if (import.meta.prerender || /^\/(_|api\/)/.test(route)) return undefined;
    return site.redirect({ method: event.method, url: getRequestURL(event).href });
  }
  if (!load) {
    const webhookSecret = process.env[SECRET_VARIABLE];
    return site.handle(toWebRequest(event), { webhookSecret, onChange: clearCachedPages });
  }
  try {
    return { data: await load(site, getRequestURL(event).searchParams.get('path') ?? '/') };
  } catch (cause) {
    throw createError({ statusCode: 503, message: 'Strapi could not be asked.', cause });
  }
});

/** Nitro files pages under hashes of their paths, so it cannot be asked to drop only some. */
async function clearCachedPages(): Promise<void> {
  const storage = useStorage('cache');
  await Promise.all((await storage.getKeys('nitro:routes')).map((key) => storage.removeItem(key)));
}
