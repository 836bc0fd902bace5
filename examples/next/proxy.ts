// An article's old path gets a 301 to its new one.
export { proxy } from 'strapi-atproto-site/next';

export const config = { matcher: '/((?!_next/|\\.well-known/).*)' };
