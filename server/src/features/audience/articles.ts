// Keeps a row for each article that has a post or a recommend, whether it is an entry or a guest's.

import { isValidTid } from '@atproto/syntax';
import isMatch from 'lodash/isMatch';
import map from 'lodash/map';
import uniq from 'lodash/uniq';
import { parseAtUri } from '../../../../shared/client/identifiers';
import { DOCUMENT } from '../../../../shared/collections';
import type { AudienceArticle } from '../../../../shared/contracts/audience';
import type { PublicationSettings } from '../../../../shared/settings/schema';
import { hashKey } from '../../convert/hash';
import type { Core } from '../../core/core';
import { loadHeldBack } from '../../core/feature';
import { timeOfKey } from '../../core/sync/record-key';
import type { SyncState } from '../../core/sync/records';
import type { Subject } from '../../core/sync/subject';
import { findPostUri } from '../bluesky';
import { DOCUMENT_SOURCE, findPageDocuments } from '../documents';
import { findLivePage, listLiveUris } from '../editorial';
import { ArticleTable, NO_COUNTS, type Article } from './article-table';
import { CommentTable } from './comments/comment-table';
import { recount, updateTotals } from './counts';
import { findEnabled, listEnabled, RETENTION_MS } from './publications';
import { ReactionTable } from './readers/reader-table';

type Page = Pick<Article, 'path' | 'postUri'> & Partial<Pick<Article, 'title'>>;

/**
 * Brings the row of the document at `uri` up to date. It makes one for an article that has a post,
 * or with `evenWithoutPost` for any that is on the site.
 */
export async function trackArticle(
  core: Core,
  publication: PublicationSettings,
  uri: string,
  { evenWithoutPost = false } = {},
): Promise<Article | undefined> {
  const articles = new ArticleTable(core.db);
  const address = { publication: publication.key, key: hashKey(uri) };
  const [known, page] = [await articles.find(address), await findPage(core, publication, uri)];
  if (!known) {
    if (!page || !(page.postUri || evenWithoutPost)) return undefined;
    const unread = { ...NO_COUNTS, ...toUnreadPost(page.postUri) };
    await articles.insert({ ...address, uri, title: null, goneAt: null, ...page, ...unread });
    return articles.find(address);
  }

  const changes = page ? { ...page, goneAt: null } : { goneAt: known.goneAt ?? Date.now() };
  if (isMatch(known, changes)) return known;
  const hasOtherPost = page && page.postUri !== known.postUri;
  await articles.update(known, { ...changes, ...(hasOtherPost && toUnreadPost(page.postUri)) });
  if (hasOtherPost) {
    await new CommentTable(core.db).deleteByArticle(known);
    await recount(core, known);
  }
  if (hasOtherPost || !!known.goneAt !== !!changes.goneAt)
    await updateTotals(core, [publication.key]);
  return articles.find(address);
}

function toUnreadPost(postUri: string | null) {
  const unread = { postCid: null, readAt: null, isPartial: !!postUri, likes: 0, reposts: 0 };
  const rkey = parseAtUri(postUri ?? '')?.rkey ?? '';
  const activeAt = isValidTid(rkey) ? Math.min(timeOfKey(rkey), Date.now()) : Date.now();
  return { ...unread, activeAt, dueAt: postUri ? Date.now() : null };
}

/** Resolves to undefined unless the document is an article on the site. */
async function findPage(
  core: Core,
  publication: PublicationSettings,
  uri: string,
): Promise<Page | undefined> {
  const { key, url } = publication;
  const states = await core.records.atKeys([key], DOCUMENT, [parseAtUri(uri)?.rkey ?? '']);
  const state = states.find((item) => isOnNetwork(item) && item.uri === uri);
  if (state) {
    const postUri = (await findPostUri(core, { state })) ?? null;
    // The state of a held entry has the title and the path of the version that is still to come.
    const isHeld = (await loadHeldBack(core, [state])).isHeld(state);
    const known =
      isHeld && (await new ArticleTable(core.db).find({ publication: key, key: hashKey(uri) }));
    const { title = null, path = null } = isHeld ? known || {} : state;
    return { title, path, postUri };
  }

  const guests = await findLivePage(core, key, uri);
  const pages = guests?.path ? await findPageDocuments(core, new URL(url + guests.path)) : [];
  const source = pages.find(({ listing }) => listing.uri === uri);
  return guests && { ...guests, postUri: (source && (await findPostUri(core, source))) ?? null };
}

function isOnNetwork(state: SyncState): state is SyncState & { uri: string } {
  return state.source === DOCUMENT_SOURCE && !!state.cid && !!state.uri;
}

/** Follows the documents that a worker has written or removed. */
export async function trackWritten(core: Core, written: Subject[]): Promise<void> {
  const subjects = written.filter(
    ({ source, publication }) => source === DOCUMENT_SOURCE && findEnabled(core, publication),
  );
  if (subjects.length === 0) return;
  const states = await core.records.of(subjects);
  const keys = states.flatMap(({ uri }) => (uri ? hashKey(uri) : []));
  const known = await new ArticleTable(core.db).findAll(uniq(map(subjects, 'publication')), keys);
  for (const { publication: key, uri, postUri } of states) {
    const publication = findEnabled(core, key);
    if (publication && uri && (postUri || known.some((row) => row.uri === uri)))
      await trackArticle(core, publication, uri);
  }
}

/** Makes a row for each article that has a post and no row yet. It makes no request. */
export async function trackAll(core: Core, publication: PublicationSettings): Promise<void> {
  async function trackNew(uris: string[]) {
    const known = await new ArticleTable(core.db).findAll([publication.key], uris.map(hashKey));
    const withPost = new Set(known.flatMap(({ uri, postUri }) => (postUri ? uri : [])));
    for (const uri of uris) if (!withPost.has(uri)) await trackArticle(core, publication, uri);
  }
  for await (const states of core.records.pages(publication.key))
    await trackNew(
      states.flatMap((state) => (isOnNetwork(state) && state.postUri ? state.uri : [])),
    );
  for await (const rows of listLiveUris(core, publication.key)) await trackNew(map(rows, 'uri'));
}

/** Deletes all about the articles that have long been off the site, or have long had the audience off. */
export async function sweepArticles(core: Core, { recounts }: { recounts: boolean }) {
  const { db } = core;
  const articles = new ArticleTable(db);
  for await (const page of articles.pages()) {
    for (const known of page) {
      const publication = findEnabled(core, known.publication);
      // An article with a post is looked at whenever that is read.
      const isChecked = publication && (known.goneAt || !known.postUri);
      const row = (isChecked && (await trackArticle(core, publication, known.uri))) || known;
      if (!publication && !row.goneAt) await articles.update(row, { goneAt: Date.now() });
      if (row.goneAt && row.goneAt < Date.now() - RETENTION_MS) {
        await new CommentTable(db).deleteByArticle(row);
        await new ReactionTable(db).deleteByArticle(row);
        await articles.delete(row);
      } else if (publication && recounts && row.postCid) await recount(core, row);
    }
  }
  await updateTotals(core, map(listEnabled(core), 'key'));
}

export function toAudienceArticle(core: Core, article: Article): AudienceArticle {
  const { publication, uri, title, path, goneAt } = article;
  const site = findEnabled(core, publication)?.url;
  return { uri, title, url: site && path && !goneAt ? site + path : null };
}
