import type { Core } from '@strapi/strapi';
import type { Context } from 'koa';
import { report } from '../operations/report';
import { runtimeOf } from '../runtime';

export const status = ({ strapi }: { strapi: Core.Strapi }): Core.Controller => ({
  async find(ctx: Context) {
    ctx.body = await report(runtimeOf(strapi));
  },
});
