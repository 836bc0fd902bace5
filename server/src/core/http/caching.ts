import type { Context } from 'koa';
import { hashKey } from '../../convert/hash';

/**
 * Gives a successful reply an `ETag`, and turns it into a 304 if the client has it already. Unless
 * the route has said otherwise, a cache must ask each time, so that an unpublish shows at once.
 */
export function makeConditional(ctx: Context): void {
  if (!ctx.response.get('Cache-Control')) ctx.set('Cache-Control', 'no-cache');
  const isStorable = !ctx.response.get('Cache-Control').includes('no-store');
  if (ctx.status !== 200 || !isStorable || ctx.response.get('ETag')) return;
  answerIfUnchanged(ctx, typeof ctx.body === 'string' ? ctx.body : JSON.stringify(ctx.body));
}

/** Sets the `ETag` that follows from `version`, and returns whether a 304 has answered the request. */
export function answerIfUnchanged(ctx: Context, version: string): boolean {
  const tag = `"${hashKey(version)}"`;
  // The tag is weak, since a proxy or Strapi's own middleware may compress the body.
  ctx.set('ETag', `W/${tag}`);
  // Koa's `fresh` is false for a request with `Cache-Control: no-cache`, which `fetch` adds to each conditional one.
  const known = ctx.get('If-None-Match').split(',');
  const isUnchanged = known.some((item) => [tag, `W/${tag}`, '*'].includes(item.trim()));
  if (isUnchanged) ctx.status = 304;
  return isUnchanged;
}

/** Lets any site read a public reply, whichever origins the app's CORS allows. */
export function allowAnyOrigin(ctx: Context): void {
  const header = 'Access-Control-Allow-Origin';
  // An origin that it does allow is left as it is, since `*` would refuse a fetch with credentials.
  if (!ctx.response.get(header)) ctx.set(header, '*');
}
