// Code that the Next.js, Astro and Nuxt adapters share.

import { StrapiSite, type SiteOptions } from './site';

export interface AdapterOptions extends Pick<
  SiteOptions,
  'apiPrefix' | 'publication' | 'cacheSeconds' | 'timeoutMs'
> {
  /** Strapi's address. It may be given as `process.env.STRAPI_URL`, and is checked at start-up. */
  strapiUrl: string | undefined;
}

/** The options that a framework's config file hands to the code that runs in its server. */
export type AdapterConfig = AdapterOptions & { strapiUrl: string; basePath?: string };

/** A build can afford to wait, and a page that is built without its tags stays without them. */
const BUILD_TIMEOUT_MS = 30_000;

/** Validates the options, so that a bad one stops the build and not a request. */
export function toConfig(
  options: AdapterOptions | undefined,
  { basePath, isDevelopment }: { basePath?: string; isDevelopment: boolean },
): AdapterConfig {
  const config = {
    ...options,
    ...(isDevelopment && { cacheSeconds: 0 }),
    strapiUrl: options?.strapiUrl ?? '',
    basePath,
  };
  void new StrapiSite(config);
  return config;
}

const SITES = Symbol.for('strapi-atproto-site');

/**
 * Returns one site per config for the whole process. A framework bundles each route separately, and
 * the webhook has to reach the caches of them all.
 */
export function getSharedSite(config: AdapterConfig, { isBuild = false } = {}): StrapiSite {
  const sites = getSharedSites();
  const options = isBuild ? { ...config, timeoutMs: BUILD_TIMEOUT_MS } : config;
  const key = JSON.stringify(options);
  const site = sites.get(key) ?? new StrapiSite(options);
  sites.set(key, site);
  return site;
}

export function getSharedSites(): Map<string, StrapiSite> {
  return ((globalThis as { [SITES]?: Map<string, StrapiSite> })[SITES] ??= new Map<
    string,
    StrapiSite
  >());
}

/** Next.js and Astro replace this environment variable with the config as they bundle. */
export function getBundledConfig<Config extends AdapterConfig>(advice: string): Config {
  const text = process.env.STRAPI_ATPROTO_SITE;
  if (!text) throw new Error(`strapi-atproto-site is not set up. ${advice}`);
  return JSON.parse(text) as Config;
}
