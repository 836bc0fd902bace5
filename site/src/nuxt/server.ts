import {
  createError,
  defineEventHandler,
  getRequestURL,
  toWebRequest,
  useRuntimeConfig,
  useStorage,
} from '#imports';
import { sharedSite } from '../adapter';
import { findRoute } from '../site';
import { SECRET_VARIABLE } from '../webhook';
import { DATA_PATH } from './routes';

/** A middleware, because a route rule that caches every path applies only to routes. */
export default defineEventHandler(async (event) => {
  const [route = ''] = event.path.split('?');
  const isWellKnown = route.startsWith('/.well-known/') && findRoute(route);
  if (!isWellKnown && !route.startsWith(`${DATA_PATH}/`)) return undefined;

  const site = sharedSite(useRuntimeConfig(event).atproto, { isBuild: import.meta.prerender });
  if (isWellKnown) {
    return site.handle(toWebRequest(event), {
      webhookSecret: process.env[SECRET_VARIABLE],
      onChange: clearCachedPages,
    });
  }

  const path = getRequestURL(event).searchParams.get('path') ?? '/';
  try {
    switch (route.slice(DATA_PATH.length)) {
      case '/tags': {
        const { link, meta } = await site.tags(path);
        return { path, link, meta };
      }
      case '/guest-article':
        return { data: (await site.guestArticle(path)) ?? null };
      case '/guest-articles':
        return { data: await site.guestArticles() };
      default:
        return undefined;
    }
  } catch (cause) {
    throw createError({ statusCode: 503, message: 'Strapi could not be asked.', cause });
  }
});

/** Nitro files pages under hashes of their paths, so it cannot be asked to drop only some. */
async function clearCachedPages(): Promise<void> {
  const storage = useStorage('cache');
  await Promise.all((await storage.getKeys('nitro:routes')).map((key) => storage.removeItem(key)));
}
