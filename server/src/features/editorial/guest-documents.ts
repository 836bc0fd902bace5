// The public routes that serve accepted versions and the masthead, from the database alone.

import { z } from 'zod';
import type { GuestDocument, ListedContributor } from '../../../../shared/contracts/editorial';
import {
  MAX_PAGE_SIZE,
  toOffsetAndLimit,
  toPaged,
  type Paged,
} from '../../../../shared/contracts/paging';
import { msg } from '../../../../shared/messages/message';
import type { Core } from '../../core/core';
import { notFound } from '../../core/errors';
import { answerIfUnchanged } from '../../core/http/caching';
import { identifyingText, paging, parseArguments } from '../../core/http/input';
import { publicRoute, readListQuery } from '../../core/http/routes';
import { lookUpLocations } from '../../core/sync/entry-records';
import { selectOnlyPublication, selectPublications } from '../../core/sync/select';
import { loadCoreForLookup } from '../documents';
import { ArchiveTable, toVersionKey } from './archive-table';
import { GuestTable, toAuthor } from './guest-table';
import { IMAGE_PLACEHOLDER } from './parse-submission';
import { getLiveCid, SubmissionTable } from './submission-table';

const listQuery = z.object({
  publication: identifyingText.optional(),
  path: z.string().max(8_000).optional(),
  ...paging,
});
const mastheadQuery = listQuery.omit({ path: true }).extend({
  pageSize: paging.pageSize.unwrap().default(MAX_PAGE_SIZE),
});
const word = z.string().regex(/^\w{1,128}$/);
const imageParams = z.object({ archive: word, cid: word, name: word });

export const guestRoutes = [
  publicRoute('GET /guest-documents', 'guests.documents', async (ctx, runtime) => {
    const query = parseArguments(listQuery, readListQuery(ctx));
    const core = await loadCoreForLookup(ctx, runtime);
    const { results, pagination } = await listGuestDocuments(core, query);
    ctx.body = { data: results, meta: { pagination } };
  }),

  publicRoute('GET /contributors', 'guests.contributors', async (ctx, runtime) => {
    const query = parseArguments(mastheadQuery, readListQuery(ctx));
    const core = await runtime.current();
    const { key } = selectOnlyPublication(core, query.publication);
    const { rows, total } = await new GuestTable(core.db).listContributors(
      { publications: [key], isCurrent: true },
      toOffsetAndLimit(query),
    );
    const data = rows.map((guest): ListedContributor => ({
      ...toAuthor(guest.did, guest),
      role: guest.role ?? '',
    }));
    ctx.body = { data, meta: { pagination: toPaged(data, total, query).pagination } };
  }),

  publicRoute('GET /guest-images/:archive/:cid/:name', 'guests.image', async (ctx, runtime) => {
    const { data } = imageParams.safeParse(ctx.params);
    const image = data && (await findGuestImage(await runtime.current(), data));
    if (!image) throw notFound(msg('editorial.noSuchImage'));
    ctx.set({
      'Content-Security-Policy': "default-src 'none'; sandbox",
      'X-Content-Type-Options': 'nosniff',
      'Cross-Origin-Resource-Policy': 'cross-origin',
      // An image is not cached for ever, since an acceptance can be revoked.
      'Cache-Control': 'public, max-age=3600',
    });
    if (answerIfUnchanged(ctx, ctx.path)) return;
    const bytes = await image.read();
    if (!bytes) throw notFound(msg('editorial.noSuchImage'));
    ctx.type = image.type;
    ctx.body = bytes;
  }),
];

async function listGuestDocuments(
  core: Core,
  query: z.output<typeof listQuery>,
): Promise<Paged<GuestDocument>> {
  const { db, scopes, network } = core;
  const publications = selectPublications(core, query.publication);
  const filter = { publications: publications.map(({ key }) => key), path: query.path };
  const { rows, total } = await new SubmissionTable(db).listLive(filter, toOffsetAndLimit(query));
  const getAuthor = await new GuestTable(db).loadAuthors(rows);
  const known = await lookUpLocations(core, filter.publications);
  const locations = await Promise.all(
    publications.map(async (item) => known.get(item.key) ?? scopes.locateNow(item)),
  );
  const { serverUrl, routesPath } = network.ownAddress();
  const documents: GuestDocument[] = [];

  for (const row of rows) {
    const { acceptedCid: cid, acceptedAt } = row;
    if (!cid || !acceptedAt) continue;

    const { authorName: displayName, ...article } = row.article;
    const index = filter.publications.indexOf(row.publication);
    const imagesUrl = `${serverUrl}${routesPath}/guest-images/${row.archive}/${cid}/`;
    const withImageUrls = (text: string) => text.replaceAll(IMAGE_PLACEHOLDER, () => imagesUrl);
    documents.push({
      publication: row.publication,
      publicationUri: locations[index]?.uri ?? null,
      uri: row.uri,
      cid,
      url: article.path && publications[index]?.url + article.path,
      ...article,
      acceptedAt,
      // Readers get the display name that was accepted, so that a guest can change nothing unseen.
      author: { ...getAuthor(row), displayName },
      coverImage: article.coverImage && withImageUrls(article.coverImage),
      body: withImageUrls(article.body),
      bodyHtml: withImageUrls(article.bodyHtml),
    });
  }
  return toPaged(documents, total, query);
}

/** Only the images of a live version are served. */
async function findGuestImage(
  { db, settings }: Pick<Core, 'db' | 'settings'>,
  { archive, cid, name }: z.output<typeof imageParams>,
) {
  const row = await new SubmissionTable(db).findBy({ archive });
  if (!row || getLiveCid(row) !== cid) return undefined;
  if (!settings.publications.some(({ key }) => key === row.publication)) return undefined;

  const archives = new ArchiveTable(db);
  const version = toVersionKey(row, cid);
  const type = (await archives.listFiles(version)).find((file) => file.name === name)?.type;
  return type ? { type, read: () => archives.readFile(version, name) } : undefined;
}
