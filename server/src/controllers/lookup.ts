import type { Core } from '@strapi/strapi';
import type { Context } from 'koa';
import { z } from 'zod';
import { findDocumentsAt, findDocumentsOfEntry, listPublications } from '../publishing/lookup';
import { identifyingText } from '../services/arguments';
import { contextForProofs } from './proofs';

const byEntry = z.object({
  contentType: identifyingText,
  documentId: identifyingText,
  locale: z.literal('').or(identifyingText).optional(),
});
const byUrl = z.object({ url: z.url({ protocol: /^https?$/ }) });

export const lookup = ({ strapi }: { strapi: Core.Strapi }): Core.Controller => ({
  async publications(ctx: Context) {
    ctx.body = asList(await listPublications(await contextForProofs(ctx, strapi)));
  },

  async documents(ctx: Context) {
    const url = byUrl.safeParse(ctx.query).data?.url;
    const entry = byEntry.safeParse(ctx.query).data;

    if (url)
      ctx.body = asList(await findDocumentsAt(await contextForProofs(ctx, strapi), new URL(url)));
    else if (entry)
      ctx.body = asList(await findDocumentsOfEntry(await contextForProofs(ctx, strapi), entry));
    else ctx.throw(400, 'Give contentType and documentId, or give url as a full web address.');
  },
});

function asList(data: unknown[]) {
  const total = data.length;
  return { data, meta: { pagination: { page: 1, pageSize: total, pageCount: 1, total } } };
}
