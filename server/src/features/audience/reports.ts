// Gives the counts to the site, the overview and an entry's side panel.

import type { Context } from 'koa';
import pick from 'lodash/pick';
import sumBy from 'lodash/sumBy';
import { z } from 'zod';
import type { AudienceCounts, AudienceReply } from '../../../../shared/contracts/audience';
import type {
  AudienceOverview,
  AudienceStatus,
  EntryAudience,
} from '../../../../shared/contracts/panel/audience';
import { formatMessage } from '../../../../shared/messages/format';
import { msg } from '../../../../shared/messages/message';
import type { PublicationSettings } from '../../../../shared/settings/schema';
import { canonicalPath } from '../../../../shared/site-url';
import { hashKey } from '../../convert/hash';
import type { Core } from '../../core/core';
import { badRequest, notFound } from '../../core/errors';
import { allowAnyOrigin } from '../../core/http/caching';
import { identifyingText } from '../../core/http/input';
import type { Runtime } from '../../core/runtime';
import {
  findEntryDocuments,
  findPageDocuments,
  loadCoreForLookup,
  type PageSource,
} from '../documents';
import { ArticleTable, NO_COUNTS, type DayCount } from './article-table';
import { toAudienceArticle } from './articles';
import { CommentTable } from './comments/comment-table';
import { toCommentQuery } from './comments/moderation';
import { JobTable } from './job-table';
import { DAY_MS, findEnabled, listEnabled, needsApproval } from './publications';
import { explainIncomplete } from './readers/discovery';
import { getReaderPageUrl } from './readers/reader-page';
import { ReactionTable } from './readers/reader-table';

const ARTICLE_COUNTS = Object.keys(NO_COUNTS) as (keyof typeof NO_COUNTS)[];
const TOP_ARTICLES = 5;

const publicQuery = z
  .object({ url: z.url({ protocol: /^https?$/ }) })
  .or(z.object({ publication: identifyingText }));

/** Loads the counts of the document at `uri`, or without one those of the whole publication. */
async function loadCounts(core: Core, publication: string, uri?: string) {
  const articles = new ArticleTable(core.db);
  const totals = await articles.findTotals(publication);
  const article = uri ? await articles.find({ publication, key: hashKey(uri) }) : undefined;
  const own = uri ? (article ?? { ...NO_COUNTS, isPartial: false }) : totals;
  const counts: AudienceCounts = { subscribers: totals.subscribers, ...pick(own, ARTICLE_COUNTS) };

  const job = await new JobTable(core.db).load();
  const incomplete: (keyof AudienceCounts)[] = [];
  if (await explainIncomplete(core, job)) incomplete.push('subscribers', 'recommends');
  if (own.isPartial) incomplete.push('replies', 'quotes', 'likes', 'reposts');
  return { counts, incomplete, isStale: !!job.appViewError };
}

function findPublicationOf(core: Core, { state, foreign }: PageSource) {
  return findEnabled(core, (foreign ?? state)?.publication ?? '');
}

export async function servePublicCounts(ctx: Context, runtime: Runtime): Promise<void> {
  allowAnyOrigin(ctx);
  const query = publicQuery.safeParse(ctx.query).data;
  if (!query) throw badRequest(msg('audience.giveUrlOrPublication'));
  const core = await loadCoreForLookup(ctx, runtime);
  const url = 'url' in query && new URL(query.url);
  const page = url
    ? (await findPageDocuments(core, url)).find((item) => findPublicationOf(core, item))
    : undefined;
  const isNamed = ({ key, url: home }: PublicationSettings) =>
    url
      ? home === url.origin + canonicalPath(url.pathname)
      : 'publication' in query && key === query.publication;
  const publication = page ? findPublicationOf(core, page) : listEnabled(core).find(isNamed);
  if (!publication) throw notFound(msg('audience.noPage'));

  const { counts, ...meta } = await loadCounts(core, publication.key, page?.listing.uri);
  const subscribeUrl = getReaderPageUrl(core, publication.key);
  const recommendUrl = page?.listing.cid
    ? getReaderPageUrl(core, publication.key, page.listing.uri)
    : null;
  ctx.set('Cache-Control', 'public, max-age=0, s-maxage=30');
  ctx.body = {
    data: counts,
    meta: { ...meta, subscribeUrl, recommendUrl },
  } satisfies AudienceReply;
}

export async function getStatusReport(
  core: Core,
  { mayModerate }: { mayModerate: boolean },
): Promise<AudienceStatus> {
  const enabled = listEnabled(core);
  const publications = enabled.map(({ key, name }) => ({ key, name }));
  if (enabled.length === 0) return { publications, pending: 0, stale: null, incomplete: null };
  const job = await new JobTable(core.db).load();
  const hasQueue = mayModerate && enabled.some(needsApproval);
  return {
    publications,
    pending: hasQueue
      ? await new CommentTable(core.db).count(toCommentQuery(core, { status: 'pending' }))
      : 0,
    stale: job.appViewError
      ? formatMessage(msg('audience.stale', { cause: job.appViewError }))
      : null,
    incomplete: formatMessage((await explainIncomplete(core, job)) ?? null),
  };
}

export async function getOverview(
  core: Core,
  publication: string,
  dayCount: number,
): Promise<AudienceOverview> {
  const { db } = core;
  const firstDay = (Math.floor(Date.now() / DAY_MS) - dayCount + 1) * DAY_MS;
  const table = new ArticleTable(db);
  const reactions = new ReactionTable(db);
  const subscribers = await table.countByDay(
    publication,
    reactions.times(publication, 'subscribers'),
  );
  const recommends = await table.countByDay(
    publication,
    reactions.times(publication, 'recommends'),
  );
  const replies = await table.countByDay(publication, new CommentTable(db).replyTimes(publication));
  const days = Array.from({ length: dayCount }, (_, index) => {
    const start = firstDay + index * DAY_MS;
    const sum = (rows: DayCount[]) => sumBy(rows, ({ day, total }) => (day <= start ? total : 0));
    const date = new Date(start).toISOString().slice(0, 10);
    return {
      date,
      subscribers: sum(subscribers),
      replies: sum(replies),
      recommends: sum(recommends),
    };
  });

  const top = await table.listTop(publication, TOP_ARTICLES);
  const articles = top.map((article) => ({
    ...toAudienceArticle(core, article),
    ...pick(article, ARTICLE_COUNTS),
  }));
  const { counts, incomplete } = await loadCounts(core, publication);
  return { counts, incomplete, days, articles };
}

export async function getEntryAudience(
  core: Core,
  entry: { contentType: string; documentId: string; locale?: string },
): Promise<EntryAudience[]> {
  const found: EntryAudience[] = [];
  for (const document of listEnabled(core).length > 0
    ? await findEntryDocuments(core, entry)
    : []) {
    const { uri, cid } = document.listing;
    const publication = findPublicationOf(core, document)?.key;
    if (!publication || !cid) continue;
    const { counts, incomplete } = await loadCounts(core, publication, uri);
    found.push({ publication, uri, counts, incomplete });
  }
  return found;
}
