import type { Context, Middleware } from 'koa';
import { WELL_KNOWN_PATH } from '../../../shared/client/verify';
import type { LiveContext } from '../publishing/live-context';
import { matchPublications } from '../publishing/well-known';
import { FOREIGN_ACCOUNT } from './proofs';

export function serveWellKnown(live: LiveContext): Middleware {
  return async (ctx, next) => {
    const isOurs = `${ctx.path}/`.startsWith(`${WELL_KNOWN_PATH}/`);
    if (!isOurs || !['GET', 'HEAD'].includes(ctx.method)) {
      await next();
      return;
    }

    const { settings, directory } = await live.current();
    const { publication: key } = ctx.query;
    const [publication, ...others] = matchPublications(settings.publications, {
      path: ctx.path.slice(WELL_KNOWN_PATH.length),
      key: typeof key === 'string' ? key.trim() : undefined,
      host: ctx.host,
    });
    if (!publication) return answer(ctx, 404, 'There is no publication at this path.');
    if (others.length > 0) {
      const keys = [publication, ...others].map((item) => item.key).join(', ');
      return answer(
        ctx,
        404,
        `Several publications share this path. Add ?publication= with one of: ${keys}.`,
      );
    }

    if (await directory.isInForeignAccount(publication)) return answer(ctx, 503, FOREIGN_ACCOUNT);
    const location = await directory.locate(publication);
    if (!location) return answer(ctx, 404, 'The publication’s account has not signed in yet.');
    answer(ctx, 200, location.uri);
  };
}

function answer(ctx: Context, status: number, text: string): void {
  ctx.status = status;
  ctx.type = 'text/plain';
  // A cached answer would outlive the adoption of an existing record.
  ctx.set('Cache-Control', 'no-cache');
  ctx.body = text;
}
