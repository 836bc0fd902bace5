// Lists comments for editors, and carries out what they decide.

import compact from 'lodash/compact';
import map from 'lodash/map';
import pick from 'lodash/pick';
import { makeAtUri, parseActor } from '../../../../../shared/client/identifiers';
import type {
  CommentFilter,
  ModeratedComment,
  Moderation,
} from '../../../../../shared/contracts/audience';
import { toOffsetAndLimit, toPaged, type Paging } from '../../../../../shared/contracts/paging';
import { msg, verbatim } from '../../../../../shared/messages/message';
import { parsePostAddress } from '../../../../../shared/post';
import { hashKey } from '../../../convert/hash';
import { findDid } from '../../../core/accounts/actors';
import type { Core } from '../../../core/core';
import { badField, blocked, ConflictError, notFound } from '../../../core/errors';
import { HiddenCommentTable } from '../../bluesky';
import { ArticleTable } from '../article-table';
import { toAudienceArticle } from '../articles';
import { getStatus, recountAll } from '../counts';
import { findOwnDid, needsApproval, selectEnabled } from '../publications';
import { toTypedSearchText } from '../readers/check-reader';
import { RuleTable } from '../rule-table';
import { AnswerTable } from './answer-table';
import { toCommentAnswer } from './answers';
import { CommentTable, type CommentQuery, type LiveComment } from './comment-table';
import { findGateBlocker, setHiddenOnBluesky } from './threadgates';

export function toCommentQuery(core: Core, filter: CommentFilter): CommentQuery {
  const { status, article, author = '' } = filter;
  const publications = selectEnabled(core, filter.publication);
  const actor = parseActor(author);
  return {
    publications: map(publications, 'key'),
    approving: map(publications.filter(needsApproval), 'key'),
    status,
    article: article && hashKey(article),
    ...(actor?.startsWith('did:') ? { did: actor } : { searchText: toTypedSearchText(author) }),
  };
}

export async function listComments(core: Core, options: CommentFilter & Paging) {
  const table = new CommentTable(core.db);
  const query = toCommentQuery(core, options);
  const rows = await table.list(query, toOffsetAndLimit(options));
  return toPaged(await describeComments(core, rows), await table.count(query), options);
}

async function describeComments(core: Core, rows: LiveComment[]): Promise<ModeratedComment[]> {
  const { db } = core;
  const publications = map(rows, 'publication');
  const articles = await new ArticleTable(db).findAll(publications, map(rows, 'article'));
  const parentUris = compact(rows.map(({ content }) => content.parent));
  const parents = map(
    await new CommentTable(db).listByKeys(publications, parentUris.map(hashKey)),
    'content',
  );
  const answers = await new AnswerTable(db).listByComments(map(rows, 'key'));

  const comments: ModeratedComment[] = [];
  for (const row of rows) {
    const { parent: parentUri, root, ...comment } = row.content;
    const article = articles.find(
      (item) => item.publication === row.publication && item.key === row.article,
    );
    const parent = parents.find(({ uri }) => uri === parentUri);
    comments.push({
      ...comment,
      ...pick(row, 'publication', 'kind', 'isVisible', 'isHiddenOnBluesky'),
      status: getStatus(core, row),
      article: article ? toAudienceArticle(core, article) : { uri: '', title: null, url: null },
      parent: parent ? pick(parent, 'uri', 'author', 'text') : null,
      isOwn: await isOwnComment(core, row),
      mayHideOnBluesky: !(await findGateBlocker(core, row)),
      isThreadgateQueued: !!row.gateEdit,
      answers: answers.filter((answer) => answer.comment === row.key).map(toCommentAnswer),
    });
  }
  return comments;
}

async function isOwnComment(core: Core, { publication, content }: LiveComment): Promise<boolean> {
  return content.author.did === (await findOwnDid(core, publication));
}

/** Resolves to the comment's rows, of which there is at least one. */
export async function selectComment(core: Core, typed: string) {
  const publications = selectEnabled(core);
  const address = parsePostAddress(typed);
  if (!address) throw badField('uri', msg('audience.notCommentUri'));
  const repo = await findDid(await core.network.publicRepos(), address.repo, 'uri');
  const uri = makeAtUri({ ...address, repo });
  const [first, ...others] = await new CommentTable(core.db).listByKeys(map(publications, 'key'), [
    hashKey(uri),
  ]);
  if (!first) throw notFound(msg('audience.unknownComment'));
  return [first, ...others] as const;
}

export async function moderate(core: Core, moderation: Moderation): Promise<ModeratedComment> {
  const table = new CommentTable(core.db);
  const rows = await selectComment(core, moderation.uri);
  const { uri, author } = rows[0].content;
  if (moderation.action === 'hide' && moderation.onBluesky) {
    // Two publications can share a post, which is in the account of only one.
    const blockers = compact(await Promise.all(rows.map((row) => findGateBlocker(core, row))));
    if (blockers[0] && blockers.length === rows.length) throw blocked(blockers[0]);
  }
  await core.db.transaction(async () => {
    for (const row of rows) await apply(core, row, moderation);
  });

  const isAboutAuthor = moderation.action.endsWith('-author');
  const articles = isAboutAuthor
    ? await table.listArticles({ did: author.did })
    : rows.map(({ publication, article }) => ({ publication, key: article }));
  await recountAll(core, articles);
  const [described] = await describeComments(core, [(await selectComment(core, uri))[0]]);
  return described as ModeratedComment;
}

/** Goes on past a comment that has changed or gone, and then says so. */
export async function moderateAll<Item>(
  comments: Item[],
  decide: (comment: Item) => Promise<unknown>,
) {
  const failures: Error[] = [];
  for (const comment of comments)
    await decide(comment).catch((error: Error) => failures.push(error));
  const [first] = failures;
  if (!first) return;
  if (comments.length === 1) throw first;
  const counts = { count: failures.length, total: comments.length };
  throw blocked(msg('audience.someFailed', { ...counts, cause: verbatim(first.message) }));
}

async function apply(
  core: Core,
  row: LiveComment,
  { action, cid = row.cid, onBluesky }: Moderation,
) {
  const { db } = core;
  const { uri, author } = row.content;
  if (action === 'block-author' || action === 'unblock-author') {
    if (await isOwnComment(core, row)) throw blocked(msg('audience.ownAuthor'));
    return new RuleTable(db).set(row.publication, author.did, action === 'block-author');
  }

  const article = await new ArticleTable(db).lock({
    publication: row.publication,
    key: row.article,
  });
  if (!article?.postUri) throw notFound(msg('audience.unknownComment'));
  if (action === 'approve') {
    const changed = await new CommentTable(db).update([row], { isApproved: true }, { cid });
    if (changed === 0) throw new ConflictError(msg('audience.commentChanged'));
  }
  const isHidden = action === 'hide';
  await new HiddenCommentTable(db).set(article.postUri, uri, isHidden);
  if (isHidden ? onBluesky : row.isHiddenOnBluesky) await setHiddenOnBluesky(core, row, isHidden);
}
