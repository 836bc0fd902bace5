export default defineNuxtConfig({
  modules: ['strapi-atproto-site/nuxt'],
  atproto: { strapiUrl: process.env.STRAPI_URL },

  runtimeConfig: { strapiUrl: process.env.STRAPI_URL },
  css: ['~/style.css'],
  compatibilityDate: '2026-12-01',
});
