// Counts are stored whenever something changes, so that reading them costs the same for any audience.

import groupBy from 'lodash/groupBy';
import uniq from 'lodash/uniq';
import type { CommentStatus } from '../../../../shared/contracts/audience';
import type { Core } from '../../core/core';
import { ArticleTable, type ArticleKey } from './article-table';
import { CommentTable, type LiveComment } from './comments/comment-table';
import { findEnabled, needsApproval } from './publications';
import { ReactionTable } from './readers/reader-table';

export function getStatus(core: Pick<Core, 'settings'>, comment: LiveComment): CommentStatus {
  if (comment.isBlocked) return 'blocked';
  if (comment.isHidden) return 'hidden';
  const isPending = !comment.isApproved && needsApproval(findEnabled(core, comment.publication));
  return isPending ? 'pending' : 'shown';
}

/** Works out which of an article's comments moderation lets through, and stores its counts. */
export function recount(core: Core, address: ArticleKey): Promise<void> {
  const { db } = core;
  const [articles, comments] = [new ArticleTable(db), new CommentTable(db)];
  return db.transaction(async () => {
    const article = await articles.lock(address);
    if (!article) return;
    const all = await comments.listByArticle(article);
    const shown = all.filter((comment) => getStatus(core, comment) === 'shown');
    const byParent = groupBy(shown, ({ content }) => content.parent);
    const quotes = shown.filter(({ kind }) => kind === 'quote');
    const replies = new Set(byParent[article.postUri ?? '']);
    // A set's iterator also visits what is added to it on the way.
    for (const { content } of replies)
      byParent[content.uri]?.forEach((child) => replies.add(child));

    const visible = new Set([...replies, ...quotes]);
    for (const isVisible of [true, false]) {
      const changed = all.filter(
        (row) => visible.has(row) === isVisible && row.isVisible !== isVisible,
      );
      await comments.update(changed, { isVisible });
    }
    const recommends = await new ReactionTable(db).countRecommends(article);
    await articles.update(article, { replies: replies.size, quotes: quotes.length, recommends });
  });
}

export async function updateTotals({ db }: Pick<Core, 'db'>, publications: string[]) {
  for (const key of uniq(publications))
    await new ArticleTable(db).updateTotals(key, new ReactionTable(db).subscriberCountQuery(key));
}

/** Counts again for each of the articles, and then for their publications. */
export async function recountAll(core: Core, articles: ArticleKey[]): Promise<void> {
  for (const article of articles) await recount(core, article);
  await updateTotals(
    core,
    articles.map(({ publication }) => publication),
  );
}
