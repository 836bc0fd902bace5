import map from 'lodash/map';
import type { GuestAuthor } from '../../../../shared/contracts/editorial';
import type { Core } from '../../core/core';
import { pagesByKey } from '../../strapi/database';
import { ArchiveTable, toVersionKey, type ArchivedArticle } from './archive-table';
import { GuestTable, toAuthor } from './guest-table';
import { IMAGE_PLACEHOLDER } from './parse-submission';
import { getLiveCid, SubmissionTable } from './submission-table';

/** A guest's article in the version that readers get. */
export interface LiveArticle extends ArchivedArticle {
  uri: string;
  cid: string;
  author: GuestAuthor;
  readCover: () => Promise<Buffer | undefined>;
}

export async function findLiveArticle(
  { db }: Pick<Core, 'db'>,
  publication: string,
  id: string,
): Promise<LiveArticle | undefined> {
  const row = await new SubmissionTable(db).findById(publication, id);
  const cid = row && getLiveCid(row);
  if (!row || !cid) return undefined;
  const archives = new ArchiveTable(db);
  const version = toVersionKey(row, cid);
  const article = await archives.read(version, 'article');
  if (!article) return undefined;

  const author = toAuthor(row.did, await new GuestTable(db).find(row));
  const cover = article.coverImage?.slice(IMAGE_PLACEHOLDER.length);
  const readCover = async () => (cover ? archives.readFile(version, cover) : undefined);
  return { ...article, uri: row.uri, cid, author, readCover };
}

/** Finds the page of the article that readers get of the document at `uri`. */
export async function findLivePage({ db }: Pick<Core, 'db'>, publication: string, uri: string) {
  const row = await new SubmissionTable(db).find(publication, uri);
  const cid = row && getLiveCid(row);
  const article = cid && (await new ArchiveTable(db).read(toVersionKey(row, cid), 'article'));
  return article ? { title: article.title, path: row.livePath } : undefined;
}

/** Yields the articles that readers get, a page at a time, from the row after the one with id `start`. */
export function listLiveUris({ db }: Pick<Core, 'db'>, publication: string, start = 0) {
  return pagesByKey<{ id: number; uri: string }, 'id'>('id', start, (after) =>
    new SubmissionTable(db).listLiveAfter(publication, after),
  );
}

/** Lists the contributors, and everyone else whose article is on the site. */
export async function listGuestDids({ db }: Pick<Core, 'db'>, publications: string[]) {
  return map(await new GuestTable(db).listWatched(publications), 'did');
}
