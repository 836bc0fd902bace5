// `strapi-atproto-site/nuxt`

import type { Nuxt, NuxtModule } from 'nuxt/schema';
import { getSharedSite, toConfig, type AdapterOptions } from '../adapter';
import { runtimeFile } from '../runtime-file';
import { writeStaticProofs } from '../static-proofs';
import { writeStaticRedirects } from '../static-redirects';

export type { AdapterOptions } from '../adapter';

const NAME = 'strapi-atproto-site';

function setUp(inline: Partial<AdapterOptions>, nuxt: Nuxt): void {
  const { options } = nuxt;
  const given = { ...(options as { atproto?: AdapterOptions }).atproto, ...inline };
  // `nuxt prepare` runs at install, when the address may not be known yet.
  const config = options._prepare
    ? { strapiUrl: '' }
    : toConfig(given as AdapterOptions, {
        basePath: options.app.baseURL,
        isDevelopment: options.dev,
      });
  options.runtimeConfig.atproto = config;

  options.build.transpile.push(NAME);
  options.plugins.push(runtimeFile('nuxt-plugin'));
  (options.nitro.plugins ??= []).push(runtimeFile('nuxt-head'));
  options.serverHandlers.push({ middleware: true, handler: runtimeFile('nuxt-server') });
  nuxt.hook('imports:extend', (imports) => {
    const from = runtimeFile('nuxt-composables');
    for (const name of ['useGuestArticle', 'useGuestArticles', 'useWriters'])
      imports.push({ name, from });
  });

  const { compilerOptions } = options.vue;
  const { isCustomElement } = compilerOptions;
  compilerOptions.isCustomElement = (tag) =>
    /^atproto-(comments|subscribe|recommend)$/.test(tag) || !!isCustomElement?.(tag);

  nuxt.hook('nitro:init', (nitro) => {
    nitro.hooks.hook('prerender:done', async () => {
      if (!nitro.options.static) return;
      const site = getSharedSite(config, { isBuild: true });
      await writeStaticProofs(site, nitro.options.output.publicDir);
      await writeStaticRedirects(site, nitro.options.output.publicDir);
    });
  });
}

export const atproto = Object.assign(setUp, {
  getMeta: () => Promise.resolve({ name: NAME, configKey: 'atproto' }),
}) as NuxtModule<AdapterOptions>;

/** @alias */
export default atproto;
