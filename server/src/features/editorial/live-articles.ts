import type { GuestAuthor } from '../../../../shared/contracts/editorial';
import type { Core } from '../../core/core';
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
