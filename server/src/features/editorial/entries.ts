// Keeps an entry for each accepted article, in a publication that has `editorial.importInto`.

import { setTimeout as sleep } from 'node:timers/promises';
import { AtUri } from '@atproto/syntax';
import { CodedError } from '../../../../shared/messages/format';
import { msg, sentences } from '../../../../shared/messages/message';
import { canonicalPath } from '../../../../shared/site-url';
import { getAddress } from '../../convert/mapping/document';
import { toCause } from '../../convert/mapping/errors';
import type { Mapping } from '../../convert/mapping/mapping';
import type { Entry } from '../../convert/mapping/model';
import { toAddressData, toArticleEntry, type ArticleAddress } from '../../convert/mapping/reverse';
import type { Core } from '../../core/core';
import { NEVER_LIVE } from '../../core/sync/records';
import { Priority } from '../../core/sync/subject';
import { addSiteChanges, documentBindings, releaseSiteChanges } from '../documents';
import { toVersionKey } from './archive-table';
import { toAuthor } from './guest-table';
import { parseSubmission, uploadImages } from './parse-submission';
import type { PublicationContext } from './publication-context';
import { getLiveCid, type SubmissionChanges, type SubmissionRow } from './submission-table';

/** The parts of an article that its entry's path can depend on. */
export type PathInputs = Omit<ArticleAddress, 'rkey'>;

const LOCK_MS = 120_000;
const LOCK_POLL_MS = 100;
const DOCUMENT_ID_LENGTH = 24;
/** An entry has this in place of a CID while it is written, so that a crash leaves it outdated. */
const UNFINISHED = 'unfinished';

/**
 * Writes the live version to the submission's entry, or takes the entry down. One process at a time
 * does so, under the lock in `busyUntil`, which expires in case that process dies. The others wait,
 * and the loop repeats if a decision came in during the write. A failure is stored in `entryNote`,
 * and the next check of the author's repo tries again.
 */
export async function syncEntry(
  context: PublicationContext,
  row: SubmissionRow,
): Promise<SubmissionRow> {
  const { core, submissions } = context;
  while (isEntryOutdated(context, row) && !core.network.signal.aborted) {
    let hasLock = false;
    row = await submissions.change(row, (current) => {
      hasLock = isEntryOutdated(context, current) && current.busyUntil < Date.now();
      return hasLock ? { busyUntil: Date.now() + LOCK_MS } : undefined;
    });
    if (!hasLock) {
      await sleep(LOCK_POLL_MS);
      continue;
    }

    const cid = getLiveCid(row);
    const changes = await (cid ? writeEntry(context, row, cid) : takeDownEntry(core, row)).catch(
      (error: unknown): SubmissionChanges => {
        const code = cid ? 'editorial.entryNotWritten' : 'editorial.entryNotTakenDown';
        return { entryNote: msg(code, { cause: toCause(error) }) };
      },
    );
    const isChanged = changes.entryCid !== undefined;
    row = await submissions.change(
      row,
      () => ({ ...changes, busyUntil: 0 }),
      async (after) => {
        const { publication, key } = after;
        await releaseSiteChanges(core, publication, key);
        const paths = isChanged ? await listEntryPaths(core, after) : [];
        if (paths.length > 0)
          await addSiteChanges(core, [{ publication, paths, priority: Priority.live }]);
      },
    );
    if (!isChanged) break;
  }
  return row;
}

/** Whether the submission's entry has yet to be written or taken down. */
export function isEntryOutdated(context: PublicationContext, row: SubmissionRow): boolean {
  // A recovered acceptance has no archive while its author's PDS is down, and keeps its entry.
  const awaitsArchive = row.cid !== null && row.cid === row.acceptedCid && row.liveDate === null;
  const hasEntry = !!(row.entryCid ?? getContentType(context, row));
  return hasEntry && row.entryCid !== getLiveCid(row) && !awaitsArchive;
}

/**
 * Returns the path that the article's entry would have, which may differ from the one that the
 * author gave. An article that has not been submitted yet has no `row`.
 */
export async function predictEntryPath(
  context: PublicationContext,
  article: PathInputs,
  row?: SubmissionRow,
) {
  const mapping = findMapping(context, row);
  if (!mapping) return null;
  const rkey = row ? new AtUri(row.uri).rkey : '';
  const { data, locale } = toAddressData(mapping, { ...article, rkey });
  const entry = {
    ...data,
    documentId: row ? getEntryId(row) : '',
    locale: await context.core.entries.writer.localeFor(mapping.model, row?.entryLocale ?? locale),
  };
  const options = { firstLiveAt: article.publishedAt, publication: context.publication };
  const { path } = getAddress(entry as Entry, mapping, options);
  return path === undefined ? null : canonicalPath(path);
}

/** A guest's entry is never sent, but once it has been published its sync state has its path. */
export async function listEntryPaths(
  { records, scopes }: Pick<Core, 'records' | 'scopes'>,
  { publication, entryType, entryId }: SubmissionRow,
): Promise<string[]> {
  if (!entryType || !entryId) return [];
  const states = await records.of([scopes.entrySubject(publication, entryType, entryId)]);
  return states.flatMap(({ path, firstLiveAt }) =>
    path && firstLiveAt !== NEVER_LIVE ? path : [],
  );
}

/** If only the plugin's tables were lost, the guest's entry survives and must be excluded again. */
export async function relinkEntry(
  core: Core,
  row: SubmissionRow,
  cid: string,
): Promise<SubmissionChanges> {
  const entryId = getEntryId(row);
  for (const { publication, mapping } of documentBindings(core)) {
    if (publication.key !== row.publication) continue;
    if (!(await core.entries.exists(mapping, entryId))) continue;
    await core.entries.exclusions.set(mapping.model.uid, entryId, true);
    return { entryType: mapping.model.uid, entryId, entryCid: cid };
  }
  return {};
}

/** The documentId comes from the AT-URI, so no crash or lost table can lead to a second entry. */
export function getEntryId({ key }: SubmissionRow): string {
  return key.slice(0, DOCUMENT_ID_LENGTH);
}

async function writeEntry(
  context: PublicationContext,
  row: SubmissionRow,
  cid: string,
): Promise<SubmissionChanges> {
  const { core, guests, submissions, archives } = context;
  const mapping = findMapping(context, row);
  if (!mapping) {
    const contentType = String(getContentType(context, row));
    throw new CodedError(msg('editorial.noEnabledMapping', { contentType }));
  }
  const version = toVersionKey(row, cid);
  const record = (await archives.read(version, 'record')) ?? '';
  const references = { uri: row.uri, records: await archives.readPins(version) };
  const parsed = await parseSubmission(context, version, record, references);

  const images = await uploadImages(core.assets.library, mapping, parsed);
  const author = toAuthor(row.did, await guests.find(row));
  const rkey = new AtUri(row.uri).rkey;
  const draft = await toArticleEntry(mapping, { ...parsed, author, rkey }, images, context.convert);

  // The entry is excluded and linked before it exists, so that no crash can leave it to be sent as
  // the publication's own, or on the site with nothing to take it down.
  const [entryType, entryId] = [mapping.model.uid, getEntryId(row)];
  await core.entries.exclusions.set(entryType, entryId, true);
  await submissions.change(row, () => ({ entryType, entryId, entryCid: UNFINISHED }));

  const locale = row.entryLocale ?? draft.locale;
  const saved = await core.entries.writer.save(mapping.model, entryId, { ...draft, locale });
  const notes = [...draft.notes];
  if (saved.blocker) notes.push(msg('editorial.staysDraft', { cause: saved.blocker }));
  const entryNote = notes.length > 0 ? sentences(...notes) : null;
  return { entryCid: cid, entryLocale: saved.locale, entryNote };
}

async function takeDownEntry(
  { entries }: Pick<Core, 'entries'>,
  row: SubmissionRow,
): Promise<SubmissionChanges> {
  const model = entries.getModel(row.entryType ?? '');
  if (model && row.entryId) await entries.writer.takeDown(model, row.entryId);
  return { entryCid: null, entryNote: null };
}

function getContentType({ publication }: PublicationContext, row?: SubmissionRow) {
  return row?.entryType ?? publication.editorial?.importInto;
}

function findMapping(context: PublicationContext, row?: SubmissionRow): Mapping | undefined {
  const contentType = getContentType(context, row);
  return documentBindings(context.core).find(
    ({ publication, mapping }) =>
      publication.key === context.publication.key && mapping.model.uid === contentType,
  )?.mapping;
}
