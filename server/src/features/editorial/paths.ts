// Keeps a guest's article from taking the path of another page of the site, and the other way round.

import map from 'lodash/map';
import set from 'lodash/set';
import { msg, type Message } from '../../../../shared/messages/message';
import { canonicalPath } from '../../../../shared/site-url';
import { matchPath } from '../../convert/mapping/reverse';
import type { Core } from '../../core/core';
import { hashPath } from '../../core/db/indexed-text';
import { entryOf } from '../../core/sync/bindings';
import {
  documentBindings,
  findPublicStatesAt,
  hasUnmatchedAt,
  toReservation,
  type DocumentBinding,
} from '../documents';
import { ArchiveTable, toVersionKey } from './archive-table';
import { getEntryId, predictEntryPath, type PathInputs } from './entries';
import { formatAuthor, GuestTable, toAuthor } from './guest-table';
import type { PublicationContext } from './publication-context';
import { SubmissionTable, type SubmissionRow } from './submission-table';
import { readDocumentPath } from './validate-submission';

const MAX_CANDIDATES = 50;
/** With fewer accepted articles than this, a page of entries is checked against them in one query. */
const MAX_LOADED_PATHS = 1_000;

/** Tells an editor why the article cannot have its path. */
export async function findPathBlocker(
  context: PublicationContext,
  row: SubmissionRow,
  article: PathInputs,
): Promise<Message | undefined> {
  const taken = await findTakenPath(context, article, row);
  return taken && msg('editorial.pathTaken', taken);
}

/** Resolves to a function that names the accepted article at a path, for the editor of an entry. */
export async function loadPathOwners({ db }: Pick<Core, 'db'>, publication: string) {
  const submissions = new SubmissionTable(db);
  const hashes = new Set(await submissions.listLivePathHashes(publication, MAX_LOADED_PATHS));
  return async (path: string): Promise<Message | undefined> => {
    const mayBeTaken = hashes.size === MAX_LOADED_PATHS || hashes.has(hashPath(path) ?? '');
    const row = mayBeTaken && (await submissions.findLiveAt(publication, path));
    return row ? describeOwner(db, row) : undefined;
  };
}

/** The title is the accepted version's, since a later one may be unreviewed. */
async function describeOwner(db: Core['db'], row: SubmissionRow): Promise<Message> {
  const article = await new ArchiveTable(db).read(
    toVersionKey(row, row.acceptedCid ?? ''),
    'article',
  );
  const author = formatAuthor(toAuthor(row.did, await new GuestTable(db).find(row)));
  return msg('editorial.owner.guest', { title: article?.title ?? row.uri, author });
}

/** Returns the path that the author gave, or the entry's path, if another article has it, and which. */
async function findTakenPath(
  context: PublicationContext,
  article: PathInputs,
  row?: SubmissionRow,
) {
  for (const path of new Set([article.path, await predictEntryPath(context, article, row)])) {
    const owner = path && (await findOwner(context, path, row));
    if (owner) return { path, owner };
  }
  return undefined;
}

/** Finds the taken path of a record that has not been parsed. A new article has no `row` yet. */
export async function findTakenRecordPath(
  context: PublicationContext,
  record: { title?: unknown; path?: unknown; publishedAt?: unknown },
  row?: SubmissionRow,
) {
  const { title, publishedAt } = record;
  const article = {
    title: String(title),
    path: readDocumentPath(record),
    publishedAt: typeof publishedAt === 'string' ? publishedAt : new Date().toISOString(),
  };
  return (await findTakenPath(context, article, row))?.path;
}

async function findOwner(context: PublicationContext, path: string, row?: SubmissionRow) {
  const { core, submissions } = context;
  const { key } = context.publication;
  const live = await submissions.findLiveAt(key, path);
  if (live && live.id !== row?.id) return describeOwner(core.db, live);
  // An entry that has come to the path since does not take it from the article's next version.
  if (live) return undefined;
  if (await hasUnmatchedAt(core, key, path)) return msg('editorial.owner.record');

  const states = await findPublicStatesAt(core, key, path);
  const entries = states.map((state) => ({ ...entryOf(state), title: state.title }));
  for (const binding of documentBindings(core)) {
    if (binding.publication.key === key)
      entries.push(...(await findEntriesAt(core, binding, path)));
  }
  // `row.entryId` may be stale, if another editor is accepting the article at the same moment.
  const entry = entries.find(({ documentId }) => !row || documentId !== getEntryId(row));
  return entry && msg('editorial.owner.entry', { title: entry.title ?? entry.documentId });
}

/** A published entry has its page whether or not it has been sent, or ever will be. */
async function findEntriesAt(
  { entries }: Pick<Core, 'entries'>,
  binding: DocumentBinding,
  path: string,
) {
  const match = matchPath(binding.mapping, path);
  if (!match) return [];
  const filters = match.values
    .filter(({ field }) => ['string', 'text', 'uid'].includes(field.type))
    .map(({ field, value }) => set({}, map(field.steps, 'name'), value));

  return (await entries.recent(binding.mapping, { $and: filters }, MAX_CANDIDATES))
    .filter(({ publishedAt }) => publishedAt)
    .map((entry) => toReservation(entry, binding))
    .filter((found) => canonicalPath(found.path ?? '') === path)
    .map((found) => ({ ...entryOf(found), title: found.title ?? null }));
}
