// Brings the copy of articles' comments up to date. One request gives the counts of 25 posts, and
// only a post that has comments, or had some, costs further requests.

import clamp from 'lodash/clamp';
import groupBy from 'lodash/groupBy';
import isEqual from 'lodash/isEqual';
import keyBy from 'lodash/keyBy';
import map from 'lodash/map';
import pick from 'lodash/pick';
import uniq from 'lodash/uniq';
import uniqBy from 'lodash/uniqBy';
import { readNode, toCount } from '../../../../../shared/comments';
import { objectOrEmpty } from '../../../../../shared/json';
import type { AppViewClient } from '../../../atproto/app-view';
import { describeFailure } from '../../../atproto/public-repo-client';
import { hashKey } from '../../../convert/hash';
import type { Core } from '../../../core/core';
import { HiddenCommentTable } from '../../bluesky';
import { ArticleTable, type Article } from '../article-table';
import { toAudienceArticle, trackArticle } from '../articles';
import { getStatus, recount, updateTotals } from '../counts';
import { JobTable } from '../job-table';
import { DAY_MS, findEnabled, findOwnDid } from '../publications';
import { toReaderSearchText } from '../readers/check-reader';
import { ERASED, RuleTable } from '../rule-table';
import { CommentTable, type CommentContent, type CommentRow } from './comment-table';
import { fetchQuotes, findRoot, ThreadReader, type FetchedComments } from './fetch-comments';

/** A post is read again after this part of the time since its latest comment. */
const INTERVAL_PER_AGE = 1 / 500;
const MAX_INTERVAL_MS = 7 * DAY_MS;
const NONE: FetchedComments = { comments: [], isPartial: false };

type WithPost = Article & { postUri: string };

interface PostCopy extends FetchedComments, Pick<Article, 'postCid' | 'likes' | 'reposts'> {
  hiddenOnBluesky: Set<unknown>;
}

/**
 * Reads the posts of at most 25 articles. It rejects with a `ReadError` if the AppView fails, and
 * notes that for the panel. With `distrustsCounts`, a recent post is read even if it counts no comments.
 */
export async function readPosts(
  core: Core,
  appView: AppViewClient,
  batch: Article[],
  { distrustsCounts = false } = {},
): Promise<void> {
  const articles: WithPost[] = [];
  for (const { publication: key, uri } of batch) {
    const publication = findEnabled(core, key);
    const article = publication && (await trackArticle(core, publication, uri));
    if (article?.postUri) articles.push(article as WithPost);
  }
  if (articles.length === 0) return;

  const job = new JobTable(core.db);
  try {
    const views = await appView.posts(uniq(map(articles, 'postUri')));
    const failures: unknown[] = [];
    for (const article of articles) {
      const view = views.find((item) => objectOrEmpty(item).uri === article.postUri);
      const isForced = distrustsCounts && Date.now() - article.activeAt < 30 * DAY_MS;
      const startedAt = Date.now();
      try {
        await saveCopy(
          core,
          article,
          await fetchCopy(core, appView, article, view, isForced),
          startedAt,
        );
      } catch (error) {
        if (core.network.signal.aborted || (error as Error).name === 'AbortError') throw error;
        // One thread that always fails must not keep the others from their turn.
        const dueAt = Date.now() + 5 * core.clock.intervals.audienceMs;
        await new ArticleTable(core.db).update(article, { dueAt });
        if (failures.push(error) === 3) break;
      }
    }
    if (failures.length > 0) throw failures[0];
    if ((await job.load()).appViewError) await job.save({ appViewError: null });
  } catch (error) {
    if (!core.network.signal.aborted) await job.save({ appViewError: describeFailure(error) });
    throw error;
  } finally {
    await updateTotals(core, map(articles, 'publication'));
  }
}

async function fetchCopy(
  core: Core,
  appView: AppViewClient,
  article: WithPost,
  view: unknown,
  isForced: boolean,
): Promise<PostCopy> {
  const post = readNode({ post: view });
  if (!post) return { ...NONE, postCid: null, likes: 0, reposts: 0, hiddenOnBluesky: new Set() };
  const { uri, cid, likeCount, repostCount } = post.comment;
  const stored = map(await new CommentTable(core.db).listByArticle(article), 'content');
  const known = stored.filter(({ parent }) => parent);
  const { backlinksUrl } = core.settings;
  const backlinks = backlinksUrl ? core.network.index(backlinksUrl) : undefined;

  const thread = new ThreadReader(uri, { root: findRoot(view, post), appView, backlinks, known });
  const hasReplies = post.replyCount > 0 || known.length > 0;
  const hasQuotes = toCount(objectOrEmpty(view).quoteCount) > 0 || stored.length > known.length;
  const replies = isForced || hasReplies ? await thread.read() : NONE;
  const quotes = isForced || hasQuotes ? await fetchQuotes(appView, uri) : NONE;
  return {
    comments: uniqBy([...replies.comments, ...quotes.comments], 'uri'),
    isPartial: replies.isPartial || quotes.isPartial,
    ...{ postCid: cid, likes: likeCount, reposts: repostCount },
    hiddenOnBluesky: thread.hiddenOnBluesky,
  };
}

async function saveCopy(core: Core, article: WithPost, copy: PostCopy, startedAt: number) {
  const { db, clock } = core;
  const [articles, table] = [new ArticleTable(db), new CommentTable(db)];
  const ownDid = await findOwnDid(core, article.publication);

  await db.transaction(async () => {
    const current = await articles.lock(article);
    // A slow read must not undo a later one.
    if (current?.postUri !== article.postUri || (current.readAt ?? 0) > startedAt) return;
    const comments = await keepAllowed(core, article, copy);
    const stored = keyBy(await table.listRows(article), 'key');
    // The first read of an old post finds its comments of long ago, which are no news.
    const isCatchingUp = !current.readAt && startedAt - current.activeAt > DAY_MS;
    const added: Omit<CommentRow, 'id'>[] = [];

    for (const content of comments) {
      const columns = toColumns(content);
      const row = stored[columns.key];
      const isOwn = content.author.did === ownDid;
      const isHiddenOnBluesky = copy.hiddenOnBluesky.has(content.uri);
      delete stored[columns.key];
      if (!row) {
        const isNew = !isOwn && !(isCatchingUp && startedAt - columns.writtenAt > DAY_MS);
        const address = { article: article.key, post: hashKey(article.postUri) };
        const flags = { isApproved: isOwn, isVisible: false, isNew, isHiddenOnBluesky };
        added.push({
          publication: article.publication,
          ...address,
          ...columns,
          ...flags,
          gateEdit: null,
        });
        continue;
      }
      const approval = row.cid !== content.cid && { isApproved: isOwn };
      if (!isEqual(row.content, content)) await table.update([row], { ...columns, ...approval });
      if (isHiddenOnBluesky && !row.isHiddenOnBluesky && !row.gateEdit)
        await table.update([row], { isHiddenOnBluesky });
    }
    await table.insert(added);
    await table.clear(Object.values(stored).filter(({ content }) => content));

    const times = comments.map(({ createdAt }) => Math.min(Date.parse(createdAt), startedAt));
    const activeAt = Math.max(current.activeAt, ...times);
    const intervalMs = clamp(
      (startedAt - activeAt) * INTERVAL_PER_AGE,
      clock.intervals.audienceMs,
      MAX_INTERVAL_MS,
    );
    const schedule = { activeAt, readAt: startedAt, dueAt: Math.round(startedAt + intervalMs) };
    await articles.update(article, {
      ...pick(copy, 'postCid', 'likes', 'reposts', 'isPartial'),
      ...schedule,
    });
    await recount(core, article);
  });
  await emitNewComments(core, article);
}

/**
 * Leaves out erased readers, and replies that are hidden on Bluesky, each with all below them. One
 * that an editor has hidden here too is kept, so that they can show it again.
 */
async function keepAllowed({ db }: Core, { postUri }: WithPost, copy: PostCopy) {
  const erased = await new RuleTable(db).filter(
    [ERASED],
    map(copy.comments, ({ author }) => author.did),
  );
  const isHiddenHere = await new HiddenCommentTable(db).load(postUri);
  const allowed = copy.comments.filter(
    ({ uri, author }) =>
      !erased.has(author.did) && (!copy.hiddenOnBluesky.has(uri) || isHiddenHere(uri)),
  );
  const byParent = groupBy(allowed, 'parent');
  const kept = new Set(allowed.filter(({ parent }) => !parent || parent === postUri));
  for (const { uri, parent } of kept)
    if (parent) byParent[uri]?.forEach((child) => kept.add(child));
  return [...kept];
}

function toColumns(content: CommentContent) {
  const { uri, cid, parent, author, createdAt } = content;
  return {
    ...{ key: hashKey(uri), cid, content, kind: parent ? ('reply' as const) : ('quote' as const) },
    author: hashKey(author.did),
    searchText: toReaderSearchText(author),
    writtenAt: Math.max(0, Date.parse(createdAt)),
  };
}

async function emitNewComments(core: Core, article: Article): Promise<void> {
  const table = new CommentTable(core.db);
  for (const row of await table.listByArticle(article)) {
    // Of several instances, the one that clears the flag sends the event.
    const isClaimed = row.isNew && (await table.update([row], { isNew: false }, { isNew: true }));
    if (!isClaimed || (await table.isInOtherRow(row))) continue;
    core.events.emit('atproto.comment', {
      ...pick(row, 'publication', 'kind'),
      ...pick(row.content, 'uri', 'cid', 'url', 'author', 'text'),
      status: getStatus(core, row),
      article: toAudienceArticle(core, article),
    });
  }
}
