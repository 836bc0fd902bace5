// Gives the site's comments route the stored copy, and tells it what moderation holds back.

import groupBy from 'lodash/groupBy';
import { MAX_COMMENT_DEPTH, type Thread } from '../../../../../shared/comments';
import type { Comment } from '../../../../../shared/contracts/comments';
import { toPostUrl } from '../../../../../shared/post';
import { hashKey } from '../../../convert/hash';
import type { CommentStore } from '../../bluesky';
import { findLiveArticle } from '../../editorial';
import { ArticleTable, type Article } from '../article-table';
import { trackArticle } from '../articles';
import { recountAll } from '../counts';
import { JobTable } from '../job-table';
import { findEnabled, needsApproval } from '../publications';
import { ERASED, RuleTable } from '../rule-table';
import { CommentTable, type LiveComment } from './comment-table';

export const commentStore: CommentStore = {
  async load(core, { publication: key, documentUri, postUri }) {
    const { db, clock } = core;
    const publication = findEnabled(core, key);
    if (!publication) return undefined;
    const articles = new ArticleTable(db);
    const known =
      documentUri && (await articles.find({ publication: key, key: hashKey(documentUri) }));
    const isCurrent = known && known.postUri === postUri;
    const article = isCurrent
      ? known
      : documentUri && (await trackArticle(core, publication, documentUri));
    const hasCopy = article && article.postUri === postUri && !!article.readAt;
    const rows = hasCopy ? await new CommentTable(db).listByArticle(article) : [];

    // An old article that has visitors is read as often as a fresh one, as far as the budget allows.
    const dueAt = hasCopy
      ? Math.max(Date.now(), Number(article.readAt) + clock.intervals.audienceMs)
      : Infinity;
    if (hasCopy && Number(article.dueAt) > dueAt) await articles.requestRead(article, dueAt);

    const isStale = !!(await new JobTable(db).load()).appViewError;
    const approved = new Set(
      rows.flatMap(({ isApproved, content }) =>
        isApproved ? `${content.uri} ${content.cid}` : [],
      ),
    );
    return {
      copy: hasCopy ? { value: toThread(article, postUri, rows), isStale } : undefined,
      async loadWithheld(comments) {
        const dids = comments.map(({ author }) => author.did);
        const barred = await new RuleTable(db).filter([key, ERASED], dids);
        return ({ uri, cid, author }) =>
          barred.has(author.did) || (needsApproval(publication) && !approved.has(`${uri} ${cid}`));
      },
    };
  },

  async onHidden(core, postUri) {
    await recountAll(core, await new CommentTable(core.db).listArticles({ postUri }));
  },

  async onGuestPosted(core, { publication: key, id }) {
    const publication = findEnabled(core, key);
    const article = publication && (await findLiveArticle(core, key, id));
    if (article) await trackArticle(core, publication, article.uri);
  },
};

function toThread({ postCid, likes, reposts }: Article, uri: string, rows: LiveComment[]): Thread {
  // A reply that is hidden on Bluesky is kept for editors alone.
  const byParent = groupBy(
    rows.filter(({ isHiddenOnBluesky }) => !isHiddenOnBluesky),
    ({ content }) => content.parent,
  );
  // One level more than a site can ask for tells it whether there are further replies.
  const toReplies = (parentUri: string, depth: number): Comment[] =>
    (depth > MAX_COMMENT_DEPTH + 1 ? [] : (byParent[parentUri] ?? [])).map(
      ({ content: { parent, root, ...comment } }) => ({
        ...comment,
        replies: toReplies(comment.uri, depth + 1),
        hasMore: false,
      }),
    );
  const post = postCid
    ? { uri, url: toPostUrl(uri), likeCount: likes, repostCount: reposts }
    : null;
  return { post, replies: toReplies(uri, 1) };
}
