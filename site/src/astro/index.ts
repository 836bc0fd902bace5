// `strapi-atproto-site/astro`

import type { AstroIntegration } from 'astro';
import { DID_PATH, WEBHOOK_PATH, WELL_KNOWN_PATH } from '../../../shared/well-known';
import { toConfig, type AdapterOptions } from '../adapter';
import { runtimeFile } from '../runtime-file';
import type { Site } from '../site';
import { writeStaticProofs } from '../static-proofs';
import { writeStaticRedirects } from '../static-redirects';
import { BUILD_VARIABLE, getSite } from './site';

export type { AdapterOptions } from '../adapter';

const NAME = 'strapi-atproto-site';

/** This script loads the custom elements only on a page that uses one. */
const LOAD_ELEMENTS = `
  const load = () => document.querySelector('atproto-comments,atproto-subscribe,atproto-recommend') && import('${NAME}/elements');
  load();
  document.addEventListener('astro:after-swap', load);`;

export function atproto(options: AdapterOptions): AstroIntegration {
  let hasServer: boolean;

  return {
    name: NAME,
    hooks: {
      'astro:config:setup'({ config, command, ...astro }) {
        const isDevelopment = command === 'dev';
        const adapterConfig = toConfig(options, { basePath: config.base, isDevelopment });
        if (command === 'build') process.env[BUILD_VARIABLE] = 'true';
        hasServer = isDevelopment || !!config.adapter;

        // Vite's `define` reaches neither an externalized package nor the dev server, so set both.
        process.env.STRAPI_ATPROTO_SITE = JSON.stringify(adapterConfig);
        const define = {
          'process.env.STRAPI_ATPROTO_SITE': JSON.stringify(process.env.STRAPI_ATPROTO_SITE),
        };
        astro.updateConfig({ vite: { define, resolve: { noExternal: [NAME] } } });
        astro.injectScript('page', LOAD_ELEMENTS);
        astro.addMiddleware({ entrypoint: runtimeFile('astro-middleware'), order: 'pre' });

        if (!hasServer) return;
        const entrypoint = runtimeFile('astro-route');
        for (const pattern of [`${WELL_KNOWN_PATH}/[...path]`, DID_PATH, WEBHOOK_PATH]) {
          astro.injectRoute({ pattern, entrypoint, prerender: false });
        }
      },

      async 'astro:build:done'({ dir }) {
        if (hasServer) return;
        const folder = process.getBuiltinModule('node:url').fileURLToPath(dir);
        await writeStaticProofs(getSite(), folder);
        await writeStaticRedirects(getSite(), folder);
      },
    },
  };
}

/** @alias */
export default atproto;

export const guestArticles: Site['guestArticles'] = () => getSite().guestArticles();
export const guestArticle: Site['guestArticle'] = (path) => getSite().guestArticle(path);
export const guestPaths: Site['guestPaths'] = () => getSite().guestPaths();
export const writers: Site['writers'] = () => getSite().writers();
