import type { Core } from '@strapi/strapi';
import type { Context } from 'koa';
import type { Overview } from '../../../shared/contracts/status';
import { latestWarnings, overview } from '../publishing/overview';
import { runtimeOf } from '../runtime';

export const status = ({ strapi }: { strapi: Core.Strapi }): Core.Controller => ({
  async find(ctx: Context) {
    const runtime = runtimeOf(strapi);
    ctx.body = {
      ...(await overview(runtime)),
      warnings: await latestWarnings(runtime),
    } satisfies Overview;
  },
});
