export const PLUGIN_ID = 'strapi-plugin-atproto';
