import { AtUri, isValidTid } from '@atproto/syntax';
import type { PublicRecord } from '../../../../shared/client/public-repo';
import { DOCUMENT } from '../../../../shared/collections';
import type { GuestAuthor } from '../../../../shared/contracts/editorial';
import { formatMessage } from '../../../../shared/messages/format';
import {
  msg,
  sentences,
  type Message,
  type MessageCode,
} from '../../../../shared/messages/message';
import { canonicalPath } from '../../../../shared/site-url';
import { TITLE_LIMIT } from '../../../../shared/text-limit';
import { describeFailure, type PublicRepoClient } from '../../atproto/public-repo-client';
import type { RepoReader } from '../../atproto/repo';
import { ContentError } from '../../convert/errors';
import { toCause } from '../../convert/mapping/errors';
import type { Entry } from '../../convert/mapping/model';
import {
  toAddressData,
  toArticleEntry,
  type ArticleAddress,
  type EntryDraft,
  type LibraryFile,
} from '../../convert/mapping/reverse';
import { baseSelection } from '../../convert/mapping/selection';
import type { Core } from '../../core/core';
import { entryOf, subjectIn } from '../../core/sync/bindings';
import type { Reservation } from '../../core/sync/records';
import { Priority } from '../../core/sync/subject';
import {
  copiedEntryId,
  isImported,
  offerForAdoption,
  ownEntryId,
  siteTag,
  toReservation,
  type DocumentBinding,
} from '../documents';
import {
  fetchReferences,
  parseSubmission,
  toSingleLine,
  uploadImages,
  validateSubmission,
  createMemoryStore,
  type ParsedSubmission,
} from '../editorial';
import type { SourceRepo } from './source-repo';

/** What all the documents of one import share. */
export interface ImportContext {
  core: Core;
  binding: DocumentBinding;
  publicRepos: PublicRepoClient;
  source: SourceRepo;
  /** The publication's repo. It is set only if that is where the documents come from. */
  ownRepo?: RepoReader;
  /** The documents' relative links are resolved against this URL. */
  siteUrl: string;
  author: GuestAuthor;
  /** The documentIds of the live entries, by path. Each imported entry is added to it. */
  idsByPath: Map<string, string>;
  /** The documentIds of the entries that earlier imports made from the publication's repo. */
  idsByRkey: Map<string, string>;
  dryRun: boolean;
}

/** Says what became of one document or, in a dry run, what would. */
export interface DocumentOutcome {
  uri: string;
  title: string | null;
  /** The result is `present` if the document had an entry already. */
  result: 'imported' | 'present' | 'skipped';
  reason?: string;
  documentId?: string;
  /** This is set if the mapping gives the entry another path than the document had. */
  moved?: { from: string; to: string };
  notes: string[];
}

type ImportResult = Pick<DocumentOutcome, 'result' | 'documentId' | 'moved'> & {
  reason?: Message;
  notes?: Message[];
};

/** This advice is for an editor who reviews a guest's article, and does not fit an import. */
const REVIEW_ADVICE: MessageCode[] = [
  'content.advice.askToShorten',
  'content.advice.askForLessMarkup',
];

const skipped = (reason: Message): ImportResult => ({ result: 'skipped', reason });

export async function importDocument(
  context: ImportContext,
  document: PublicRecord,
): Promise<DocumentOutcome> {
  const validated = await validateSubmission(document);
  const {
    reason,
    notes = [],
    ...result
  } = validated.reason
    ? skipped(validated.reason)
    : await importValid(context, document, validated.record);
  return {
    uri: document.uri,
    title: validated.title,
    notes: notes.map((note) => formatMessage(note)),
    ...result,
    ...(reason && { reason: formatMessage(reason) }),
  };
}

async function importValid(
  context: ImportContext,
  document: PublicRecord,
  json: string,
): Promise<ImportResult> {
  const { core, binding, publicRepos, source, ownRepo, dryRun } = context;
  const { uri, cid, value } = document;
  const { rkey } = new AtUri(uri);
  if (ownRepo && !isValidTid(rkey)) return skipped(msg('importing.keyNotTid'));

  const ownerId = ownRepo && (await findOwningEntry(context, ownRepo.did, rkey));
  if (ownerId) return { result: 'present', documentId: ownerId };
  const documentId = ownRepo
    ? (context.idsByRkey.get(rkey) ??
      ownEntryId({ tag: siteTag(ownRepo.did, String(value.site)), rkey }))
    : copiedEntryId(uri);

  const current = ownRepo && source.isFile && (await ownRepo.read(DOCUMENT, [rkey])).get(rkey);
  if (current && current.cid !== cid) return skipped(msg('importing.fileOutdated'));
  if (await core.entries.exists(binding.mapping, documentId)) {
    if (ownRepo && !dryRun) await queueAdoption(context, document, documentId);
    return { result: 'present', documentId };
  }

  let parsed: ParsedSubmission;
  try {
    const records = await fetchReferences(document, () => source.references);
    parsed = await parseSubmission(
      {
        publication: { url: context.siteUrl },
        publicRepos,
        archives: createMemoryStore(),
        convert: core.conversions.with({ isBulk: true }),
      },
      { submission: '', cid },
      json,
      { uri, records },
      // A CAR file may be all that is left of a document, whose blobs are then gone.
      { openRepo: () => source.repo, allowsMissingImages: source.isFile && !current },
    );
  } catch (error) {
    return skipped(explainParseError(error));
  }
  const replacesContent = ownRepo && value.content && binding.mapping.content.length > 0;
  if (replacesContent && parsed.body.children.length === 0)
    return skipped(msg('importing.contentWouldBeLost'));
  return createEntry(context, document, { ...parsed, rkey }, documentId);
}

async function createEntry(
  context: ImportContext,
  document: PublicRecord,
  parsed: ParsedSubmission & { rkey: string },
  documentId: string,
): Promise<ImportResult> {
  const { core, binding, author, idsByPath, dryRun } = context;
  let placed = await placeArticle(context, parsed, documentId);
  const occupant = placed.path && idsByPath.get(placed.path);
  if (placed.path && occupant) {
    const { path } = placed;
    if (!isImported(occupant))
      return skipped(msg('importing.pathTaken', { documentId: occupant, path }));
    // Two imported paths can collide, as /2023/hello and /2024/hello do in a mapping without dates.
    placed = await placeArticle(context, { ...parsed, path: `${path}-${parsed.rkey}` }, documentId);
  }

  const { article, reservation, path } = placed;
  if (path) idsByPath.set(path, documentId);
  const moved =
    path && parsed.path && path !== parsed.path ? { from: parsed.path, to: path } : undefined;
  const notes = [...parsed.notes];
  const { publishedAt } = reservation.address;
  if (Date.parse(publishedAt) !== Date.parse(parsed.publishedAt))
    notes.push(msg('importing.otherDate', { publishedAt }));

  try {
    const images = dryRun
      ? new Map<string, LibraryFile>()
      : await uploadImages(core.assets.library, binding.mapping, parsed);
    const draft = await toArticleEntry(
      binding.mapping,
      { ...parsed, ...article, author },
      images,
      core.conversions.with({ isBulk: true }),
    );
    notes.push(
      ...draft.notes,
      ...(dryRun ? [] : await saveEntry(context, document, reservation, draft)),
    );
    return { result: 'imported', documentId, moved, notes };
  } catch (error) {
    core.network.signal.throwIfAborted();
    return skipped(msg('importing.entryNotWritten', { cause: toCause(error) }));
  }
}

/** Works out the path and the date that the mapping would give the article's entry. */
async function placeArticle(
  { core, binding }: ImportContext,
  article: ArticleAddress,
  documentId: string,
) {
  const { data, locale } = toAddressData(binding.mapping, article);
  const entry = {
    ...data,
    createdAt: article.publishedAt,
    documentId,
    locale: await core.entries.writer.localeFor(binding.mapping.model, locale),
  };
  const state = { firstLiveAt: article.publishedAt, path: null };
  const reservation = toReservation(entry as Entry, binding, state);
  return { article, reservation, path: reservation.path && canonicalPath(reservation.path) };
}

/** Saves in one transaction, so that an interruption leaves no half entry. Resolves to warnings. */
function saveEntry(
  context: ImportContext,
  document: PublicRecord,
  reservation: Reservation,
  draft: EntryDraft,
): Promise<Message[]> {
  const { core, binding, ownRepo } = context;
  const { entries, records } = core;
  const { mapping } = binding;
  const { documentId } = entryOf(reservation);
  const data = { ...draft.data, createdAt: new Date(reservation.firstLiveAt).toISOString() };

  return core.db.transaction(async () => {
    // An entry with a sync state is not new, so it keeps its date and is not announced.
    await records.reserve([reservation], await records.of([reservation]));
    if (ownRepo) await queueAdoption(context, document, documentId);
    else await entries.exclusions.set(mapping.model.uid, documentId, true);

    const { blocker } = await entries.writer.save(mapping.model, documentId, { ...draft, data });
    if (blocker) return [msg('editorial.staysDraft', { cause: blocker })];
    const isFilteredOut =
      ownRepo && !(await entries.live(mapping, [documentId], baseSelection())).length;
    return isFilteredOut ? [msg('importing.filteredOut')] : [];
  });
}

/**
 * Has the entry adopt its record once it is live. The record's key cannot go into the sync state
 * yet, since the worker would then delete the record of an entry that stays a draft.
 */
async function queueAdoption(
  { core, binding }: ImportContext,
  { uri, cid, value }: PublicRecord,
  documentId: string,
) {
  await offerForAdoption(core, {
    publication: binding.publication.key,
    rkey: new AtUri(uri).rkey,
    cid,
    // The path is left out, so that no other entry adopts the record by its path.
    path: null,
    title: toSingleLine(value.title, TITLE_LIMIT),
    firstLiveAt: String(value.publishedAt),
  });
  await core.outbox.mark([subjectIn(binding, documentId)], { priority: Priority.live });
}

/** Finds the entry that already has the record at `rkey`, in any of the account's publications. */
async function findOwningEntry({ core, binding }: ImportContext, did: string, rkey: string) {
  const keys = await core.scopes.keysIn(binding.publication.account, did);
  const [state] = await core.records.atKeys(keys, DOCUMENT, [rkey]);
  return state && entryOf(state).documentId;
}

function explainParseError(error: unknown): Message {
  if (!(error instanceof ContentError))
    return msg('importing.fileNotFetched', { cause: describeFailure(error) });
  const { reason, advice } = error;
  return sentences(
    msg('importing.unreadable', { reason }),
    advice && !REVIEW_ADVICE.includes(advice.code) && advice,
  );
}
