// An entry's post and its comments, for whoever may read or publish that locale.

import { errors } from '@strapi/utils';
import type { PostComment, PostState, PostStatus } from '../../../shared/contracts/panel/post';
import { pageOf } from '../../../shared/post-ref';
import { flatten } from '../../../shared/thread';
import { threadOf } from '../bluesky/comments';
import { storyOf, templateOf } from '../bluesky/post-record';
import { composePost } from '../bluesky/post-text';
import { documentState, postState } from '../bluesky/subjects';
import { EntryHolds } from '../publishing/entry-holds';
import { isRecent } from '../publishing/newcomers';
import { forbidden, refusingFaults } from '../publishing/refusal';
import { subjectIn, targetsOf, type Target } from '../publishing/targets';
import { slotOf, wantedDocument } from '../publishing/wanted-document';
import { UNDECIDED, type Announcement, type Article } from '../storage/announcements';
import { readingTitles } from './admin-sight';
import { publishing } from './publishing-rights';
import type { Visit } from './visit';

export interface EntryLocale {
  contentType: string;
  documentId: string;
  locale?: string;
}

export type ArticleQuery = EntryLocale & { publication: string };

const STATES: Partial<Record<string, PostState>> = {
  due: 'pending',
  confirmed: 'pending',
  unconfirmed: 'unconfirmed',
  awaitingPage: 'awaitingPage',
  posted: 'posted',
  attached: 'attached',
};

export async function postStatuses(visit: Visit, query: EntryLocale): Promise<PostStatus[]> {
  const targets = targetsOf(visit.context, query.contentType);
  const may = targets.length > 0 ? await rightsTo(visit, query) : undefined;
  if (!may?.read) return [];
  return Promise.all(
    targets.map(async (target) => ({
      ...(await describe(visit, target, query)),
      mayChange: may.publish,
    })),
  );
}

/** Rejects unless it exists, and the admin may publish it. */
export async function ownArticle(visit: Visit, query: ArticleQuery): Promise<Article> {
  const { context } = visit;
  const target = targetsOf(context, query.contentType).find(
    ({ publication }) => publication.key === query.publication,
  );
  if (target && !(await rightsTo(visit, query)).publish)
    throw forbidden('You may not publish this entry.');
  const article = target && articleIn(target, query);
  const entries = target ? await context.entries.latest(target.mapping, query.documentId) : [];
  if (article && entries.some((entry) => slotOf(entry) === article.slot)) return article;
  throw new errors.NotFoundError(`"${query.publication}" has no such entry.`);
}

/** With the hidden ones, in the order of the thread. */
export async function listComments(visit: Visit, query: ArticleQuery): Promise<PostComment[]> {
  const { post, replies } = await readThread(visit, query);
  const isHidden = await visit.context.hiddenComments.under(post?.uri ?? '');
  const depths = new Map<string, number>();
  return flatten(replies).map(({ uri, url, author, text, createdAt, replies: children }) => {
    const depth = depths.get(uri) ?? 0;
    for (const child of children) depths.set(child.uri, depth + 1);
    return { uri, url, author, text, createdAt, depth, isHidden: isHidden(uri) };
  });
}

export async function hideComment(
  visit: Visit,
  query: ArticleQuery & { uri: string; isHidden: boolean },
) {
  const { post } = await readThread(visit, query);
  if (!post) throw new errors.NotFoundError('The article has no post.');
  await visit.context.hiddenComments.set(post.uri, query.uri, query.isHidden);
}

async function readThread(visit: Visit, query: ArticleQuery) {
  const thread = threadOf(visit.context, await ownArticle(visit, query));
  return (await refusingFaults('The comments could not be read', thread)).value;
}

async function rightsTo(
  { context, access }: Visit,
  { contentType, documentId, locale }: EntryLocale,
) {
  const entry = {
    contentType,
    documentId,
    locale: (context.getModel(contentType)?.localized && locale) || null,
  };
  const mayRead = await access.judge(readingTitles(context, contentType), [documentId]);
  const mayPublish = await access.judge(publishing(context, contentType), [documentId]);
  return { read: mayRead(entry), publish: mayPublish(entry) };
}

function articleIn(target: Target, { documentId, locale = '' }: EntryLocale): Article {
  return { ...subjectIn(target, documentId), slot: target.mapping.model.localized ? locale : '' };
}

async function describe({ context }: Visit, target: Target, query: EntryLocale) {
  const { announcements, states, entries, documents, settings } = context;
  const { publication, mapping } = target;
  const article = articleIn(target, query);
  const row: Partial<Announcement> = (await announcements.find(article)) ?? {};
  const { status = null, text = null, isOff = false, postUri = null } = row;
  const document = await documentState(states, article);
  const post = row.key ? await postState(states, row as Announcement) : undefined;

  const entry = postUri
    ? undefined
    : (await entries.latest(mapping, query.documentId)).find(
        (item) => slotOf(item) === article.slot,
      );
  const setting = await documents.settingFor(publication, { mode: 'recall' });
  const wanted = entry && (await wantedDocument(entry, target, setting, document));
  const isUnseen = document?.firstLiveAt ? status === 'lapsed' : !status;
  const isNew = !!(
    publication.announce?.enabled &&
    settings.enableAutoSync &&
    wanted &&
    !entry.publishedAt &&
    isUnseen &&
    isRecent(wanted.keyTime)
  );

  const template = templateOf(publication);
  const isHeld =
    !!status &&
    UNDECIDED.includes(status) &&
    (await EntryHolds.of(context.holds, [article])).isHeld(article);
  const unsent = (isNew || isHeld) && !isOff ? 'planned' : 'none';
  const standing = isHeld ? unsent : (STATES[status ?? ''] ?? unsent);
  const hasFailed = standing === 'pending' && post?.status === 'failed';
  return {
    publication: publication.key,
    publicationName: publication.name,
    state: hasFailed ? 'failed' : standing,
    isNew: isNew || isHeld,
    isOff,
    text,
    template,
    preview: wanted?.record
      ? composePost(text ?? template, storyOf(publication, wanted.record.value)).text
      : null,
    url: postUri && pageOf(postUri),
    reason: post?.lastError ?? null,
    isOnNetwork: !!document?.cid,
  } satisfies Omit<PostStatus, 'mayChange'>;
}
