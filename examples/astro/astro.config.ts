import { defineConfig } from 'astro/config';
import atproto from 'strapi-atproto-site/astro';

export default defineConfig({
  integrations: [atproto({ strapiUrl: process.env.STRAPI_URL })],
});
