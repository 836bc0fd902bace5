// Lists, exports and erases the people that the site knows of.

import map from 'lodash/map';
import type { Subscriber } from '../../../../../shared/contracts/audience';
import { toOffsetAndLimit, toPaged, type Paging } from '../../../../../shared/contracts/paging';
import type { CsvPart } from '../../../../../shared/contracts/panel/audience';
import { findDid } from '../../../core/accounts/actors';
import type { Core } from '../../../core/core';
import { ArticleTable } from '../article-table';
import { CommentTable } from '../comments/comment-table';
import { recountAll } from '../counts';
import { selectEnabled } from '../publications';
import { ERASED, RuleTable } from '../rule-table';
import { forgetReader, requestChecks, toTypedSearchText } from './check-reader';
import { ReactionTable, type SubscriberRow } from './reader-table';

const CSV_COLUMNS = ['publication', 'did', 'handle', 'displayName', 'subscribedAt'] as const;
const ROWS_PER_CSV_PART = 2_000;

interface SubscriberFilter {
  publication?: string;
  search?: string;
}

function toQuery(core: Core, { publication, search = '' }: SubscriberFilter) {
  return {
    publications: map(selectEnabled(core, publication), 'key'),
    searchText: toTypedSearchText(search),
  };
}

function toSubscriber({
  publication,
  did,
  handle,
  displayName,
  madeAt,
}: SubscriberRow): Subscriber {
  return { publication, did, handle, displayName, subscribedAt: new Date(madeAt).toISOString() };
}

export async function listSubscribers(core: Core, options: SubscriberFilter & Paging) {
  const { rows, total } = await new ReactionTable(core.db).listSubscribers(
    toQuery(core, options),
    toOffsetAndLimit(options),
  );
  return toPaged(rows.map(toSubscriber), total, options);
}

export async function exportSubscribers(
  core: Core,
  { after, ...filter }: SubscriberFilter & { after: number },
): Promise<CsvPart> {
  const table = new ReactionTable(core.db);
  const rows = await table.listSubscribersAfter(toQuery(core, filter), after, ROWS_PER_CSV_PART);
  const lines = rows
    .map(toSubscriber)
    .map((row) => CSV_COLUMNS.map((name) => toCsvCell(row[name] ?? '')));
  // Without the byte order mark, Excel does not take the file for UTF-8.
  const head = after === 0 ? `\uFEFF${CSV_COLUMNS.join()}\r\n` : '';
  const next = rows.length === ROWS_PER_CSV_PART ? (rows.at(-1)?.id ?? null) : null;
  return { csv: head + lines.map((cells) => `${cells.join()}\r\n`).join(''), next };
}

/**
 * An apostrophe keeps a spreadsheet from taking a name for a formula. Where cells are parted by
 * semicolons, one in a name begins a new cell in spite of the quotes.
 */
function toCsvCell(text: string): string {
  const inert = text.replace(/(^|[;\t\r\n])(?=[\s"\p{Cf}]*[-=+@－＝＋＠])/gu, "$1'");
  return `"${inert.replaceAll('"', '""')}"`;
}

/** Only the hash of an erased reader's DID stays, which keeps their records from being copied again. */
export async function setErased(core: Core, actor: string, isErased: boolean): Promise<void> {
  const { db } = core;
  const did = await findDid(await core.network.publicRepos(), actor);
  await new RuleTable(db).set(ERASED, did, isErased);
  if (!isErased) return requestChecks(core, [did], 0);

  const comments = new CommentTable(db);
  const commented = await comments.listArticles({ did });
  for (const article of commented) {
    await db.transaction(async () => {
      await new ArticleTable(db).lock(article);
      const rows = await comments.listByArticle(article);
      const gone = new Set(rows.filter(({ content }) => content.author.did === did));
      // A reply names the one above it, whose AT-URI has the reader's DID.
      for (const { content } of gone)
        for (const row of rows) if (row.content.parent === content.uri) gone.add(row);
      await comments.clear([...gone]);
    });
  }
  const reactions = await forgetReader(core, did);
  await recountAll(core, [
    ...commented,
    ...reactions.map(({ publication, article }) => ({ publication, key: article })),
  ]);
}
