// `strapi-atproto-site/next`, for the App Router.

import { SECRET_VARIABLE } from '../../../shared/well-known';
import { getBundledConfig, getSharedSite, getSharedSites } from '../adapter';
import { pageTag } from '../cache-tags';
import type { Site, StrapiSite } from '../site';
import { staticProofs } from '../static-proofs';
import { cached, GUESTS_TAG, revalidate } from './cache';
import type { NextAdapterConfig } from './config';

export type { AdapterOptions } from '../adapter';
export { withAtproto } from './config';
export { AtprotoComments, AtprotoRecommend, AtprotoSubscribe } from './elements';

type Icon = { url: string | URL; rel?: string; type?: string };
type Icons = Partial<Record<'icon' | 'apple' | 'shortcut' | 'other', Icon[]>>;

export interface AtprotoMetadata {
  icons?: Icons;
  other?: Record<string, string[]>;
}

const getConfig = () => getBundledConfig<NextAdapterConfig>('Wrap next.config in withAtproto.');
const isExport = !!process.env.STRAPI_ATPROTO_SITE && getConfig().isExport;

function getSite(): StrapiSite {
  const isBuild = process.env.NEXT_PHASE === 'phase-production-build';
  // An in-memory cache would miss a webhook that another of the site's servers has received.
  return getSharedSite({ ...getConfig(), ...(!isBuild && { cacheSeconds: 0 }) }, { isBuild });
}

/** Returns a page's tags for `generateMetadata`. With `parent`, it keeps the layout's icons. */
export async function atprotoMetadata(
  path: string,
  parent?: PromiseLike<{ icons?: Icons | null }>,
): Promise<AtprotoMetadata> {
  const site = getSite();
  const tag = pageTag(site.toHostPath(path));
  const tags = await cached(getConfig(), { key: `tags ${path}`, tag }, () => site.tags(path));
  if (tags.link.length === 0) return {};

  const other: Record<string, string[]> = {};
  for (const { name, content } of tags.meta) (other[name] ??= []).push(content);
  // `icons.other` is the only metadata that can make a link tag with any `rel`.
  const icons: Icons = (await parent)?.icons ?? getConfig().iconFiles;
  const links = tags.link.map(({ href, ...link }) => ({ ...link, url: href }));
  return { icons: { ...icons, other: [...(icons.other ?? []), ...links] }, other };
}

function cachedGuests<Value>(key: string, load: (site: StrapiSite) => Promise<Value>) {
  return cached(getConfig(), { key, tag: GUESTS_TAG }, () => load(getSite()));
}

export const guestArticles: Site['guestArticles'] = () =>
  cachedGuests('guests', (site) => site.guestArticles());
export const guestArticle: Site['guestArticle'] = (path) =>
  cachedGuests(`guest ${path}`, (site) => site.guestArticle(path));
export const guestPaths: Site['guestPaths'] = () =>
  cachedGuests('guest paths', (site) => site.guestPaths());
export const writers: Site['writers'] = () => cachedGuests('writers', (site) => site.writers());

/** Answers an article's old path with a 301. It is for `proxy.ts`, where Next.js's data cache is out of reach. */
export async function proxy(request: Request): Promise<Response | undefined> {
  const response = await getSharedSite(getConfig()).redirect(request);
  const location = response?.headers.get('location');
  // Next.js takes only an absolute address here, and makes it relative again itself.
  if (location) response?.headers.set('location', new URL(location, request.url).href);
  return response;
}

// The rest is for `app/.well-known/[...path]/route.ts`. On a server that route must not be static,
// or Next.js would cache a 404 or a 503. In an export it must be static, and cannot take a POST.

export async function GET(
  request: Request,
  { params }: { params: Promise<{ path?: string[] }> },
): Promise<Response> {
  if (!isExport) return getSite().handle(request);
  const { path = [] } = await params;
  return new Response((await staticProofs(getSite())).get(`/.well-known/${path.join('/')}`));
}

async function post(request: Request): Promise<Response> {
  return getSite().handle(request, {
    webhookSecret: process.env[SECRET_VARIABLE],
    onChange(change) {
      for (const site of getSharedSites().values()) site.clearCaches();
      return revalidate(change, getConfig().basePath);
    },
  });
}

async function listProofs(): Promise<{ path: string[] }[]> {
  const names = [...(await staticProofs(getSite())).keys()];
  // Next.js would overwrite a proof in the site's `public` folder, which may name another account.
  const { existsSync } = process.getBuiltinModule('node:fs');
  return names
    .filter((name) => !existsSync(`public${name}`))
    .map((name) => ({ path: name.split('/').slice(2) }));
}

export const POST = (isExport ? undefined : post) as typeof post;
export const generateStaticParams = (isExport ? listProofs : undefined) as typeof listProofs;
