// An editor's decisions on a submission: accept, request changes, reject, revoke and purge.

import { AtUri } from '@atproto/syntax';
import { errors } from '@strapi/utils';
import { makeAtUri, parseAtUri } from '../../../../shared/client/identifiers';
import { DOCUMENT } from '../../../../shared/collections';
import type { ReviewedState } from '../../../../shared/contracts/panel/editorial';
import { formatUtc } from '../../../../shared/datetime/time-zone';
import { msg, verbatim, type Message } from '../../../../shared/messages/message';
import type { UntrustedRepo } from '../../atproto/public-repo-client';
import { UnusableError } from '../../convert/errors';
import { findDid } from '../../core/accounts/actors';
import {
  badField,
  blocked,
  describeRemoteError,
  notFound,
  explainRemoteError,
} from '../../core/errors';
import { toVersionKey, type ArchiveRow } from './archive-table';
import { getEntryId, syncEntry } from './entries';
import { isContributor, type Guest, type GuestKey } from './guest-table';
import { parseSubmission, toArchivedArticle, type ParsedSubmission } from './parse-submission';
import { findPathBlocker } from './paths';
import { hashPins, pinForAcceptance } from './pins';
import { isOurSite, type PublicationContext } from './publication-context';
import { acceptanceSubject, findAuthority } from './records';
import { getDecision, getLatestCid, type SubmissionRow } from './submission-table';
import { changeSubmission, NOT_LIVE, saveVersion, UNDECIDED } from './versions';

type SubmissionAddress = GuestKey & { uri: string };

export interface DecisionOptions {
  note?: string | null;
  /** The state that the editor had on their screen. Only the panel knows it. */
  reviewed?: ReviewedState;
}

interface AcceptOptions extends DecisionOptions {
  notBefore?: string | null;
}

const UNACCEPTED = { acceptedCid: null, acceptedAt: null, ...NOT_LIVE };

/**
 * Accepts the version `cid`. The author's repo is read again first, so that an editor never accepts
 * a version that they have not seen, and the version is archived with its files and its proof
 * before any reader gets it. That takes time, in which another editor may decide. So the acceptance
 * overrules only the decisions in `reviewed` or, without it, those made before this call.
 */
export async function accept(
  context: PublicationContext,
  address: SubmissionAddress,
  cid: string,
  { reviewed, note = null, notBefore = null }: AcceptOptions = {},
): Promise<SubmissionRow> {
  const { core, publication, guests, submissions, archives } = context;
  const known = await submissions.find(publication.key, address.uri);
  const before = reviewed ?? {
    decision: known ? getDecision(known, cid) : null,
    acceptedCid: known?.acceptedCid ?? null,
  };
  const guest = await guests.find(address);
  throwIfBlocked(findAuthorBlocker(guest, known));
  if (!(await findAuthority(core, publication))) throw blocked(msg('editorial.noAuthority'));

  const assertNotOverruling = (current: SubmissionRow) => {
    const isDecidedSince =
      getDecision(current, cid) !== before.decision || current.acceptedCid !== before.acceptedCid;
    if (isDecidedSince && getDecision(current, cid) !== 'accepted')
      throw blocked(msg('editorial.decidedByOther'));
  };
  if (known?.draft?.cid === cid)
    return approveDraft(context, known, cid, { note, notBefore, assertNotOverruling });
  if (notBefore) throw badField('notBefore', msg('editorial.dateOnlyForDraft'));
  if (known?.draft && known.acceptedCid !== cid) throw blocked(msg('editorial.changedByAuthor'));

  const { repo, row } = await fetchLatestVersion(context, address);
  if (row.cid !== cid) throw blocked(msg('editorial.changedByAuthor'));
  // The version that was just fetched may have arrived after the invitation ended.
  throwIfBlocked(findAuthorBlocker(guest, row));
  if (row.reason) throw blocked(msg('editorial.cannotAccept', { reason: row.reason }));
  if (row.acceptedCid === cid && row.liveDate !== null) return syncEntry(context, row);

  const preparing = prepareArchive(context, row, cid, repo, reviewed?.pinsHash);
  const { parsed, archive, pinsHash } = await explainRemoteError(
    msg('editorial.notAccepted'),
    preparing,
  );
  throwIfBlocked(await findPathBlocker(context, row, parsed));

  async function onChanged(after: SubmissionRow, previous: SubmissionRow) {
    // Another editor's review may have replaced the pins while the files were being fetched.
    if (hashPins(await archives.readPins(toVersionKey(row, cid))) !== pinsHash)
      throw blocked(msg('editorial.changedByAuthor'));
    await archives.save(archive);
    if (!previous.acceptedCid) await announceAcceptance(context, after, previous);
  }

  const getChanges = (current: SubmissionRow) => {
    const isAccepted = current.acceptedCid === cid;
    if (isAccepted && current.liveDate !== null) return undefined;
    if (getLatestCid(current) !== cid) throw blocked(msg('editorial.changedByAuthor'));
    assertNotOverruling(current);
    const acceptedAt = (isAccepted && current.acceptedAt) || new Date().toISOString();
    return {
      ...{ ...UNDECIDED, note, rejectedCid: null, reviewedCid: null },
      ...{ acceptedCid: cid, acceptedAt, ...toLiveColumns(parsed, acceptedAt) },
    };
  };
  const event = { action: 'accepted', note } as const;
  const accepted = await changeSubmission(context, row, getChanges, { event, onChanged }).catch(
    async (error: unknown) => {
      // A unique index refuses the second of two articles that take one path at the same moment.
      throwIfBlocked(await findPathBlocker(context, row, parsed));
      throw error;
    },
  );
  return syncEntry(context, accepted);
}

/**
 * Lets the writer publish one exact version of a private draft. Its images from the web are fetched
 * first, so that the approval is for those too.
 */
async function approveDraft(
  context: PublicationContext,
  row: SubmissionRow,
  cid: string,
  options: {
    note: string | null;
    notBefore: string | null;
    assertNotOverruling: (row: SubmissionRow) => void;
  },
): Promise<SubmissionRow> {
  const { note, notBefore, assertNotOverruling } = options;
  const version = toVersionKey(row, cid);
  const json = await context.archives.readRecordCopy(version);
  if (!json) throw blocked(msg('editorial.changedByAuthor'));
  const openRepo = () => context.publicRepos.open(row.did);
  const parsed = await explainRemoteError(
    msg('editorial.notAccepted'),
    parseSubmission(context, version, json, { uri: row.uri, records: [] }, { openRepo }),
  );
  throwIfBlocked(await findPathBlocker(context, row, parsed));
  const authorName = (await context.guests.find(row))?.displayName ?? null;

  const getChanges = (current: SubmissionRow) => {
    if (current.draft?.cid !== cid) throw blocked(msg('editorial.changedByAuthor'));
    assertNotOverruling(current);
    if (current.approval?.notBefore === notBefore && (!note || note === current.note))
      return undefined;
    const approval = { by: context.editor, notBefore, authorName };
    return { decision: 'accepted' as const, note, approval, reviewedCid: cid };
  };
  return changeSubmission(context, row, getChanges, { event: { action: 'accepted', note } });
}

/** Accepts the record that a writer has published from an approved draft. Resolves to an error if it cannot. */
export async function acceptApproved(
  context: PublicationContext,
  row: SubmissionRow,
): Promise<Message | undefined> {
  const { cid, approval, acceptedCid } = row;
  if (!cid || approval?.publishing?.cid !== cid) return undefined;
  const reviewed = { cid, decision: 'accepted', acceptedCid } as const;
  return accept({ ...context, editor: approval.by }, row, cid, { reviewed }).then(
    () => undefined,
    (error: unknown) => {
      if (!(error instanceof errors.ApplicationError)) throw error;
      return msg('editorial.restoreBlocked', {
        title: row.title ?? '',
        blocker: verbatim((error as Error).message),
      });
    },
  );
}

async function announceAcceptance(
  { core, publication, history }: PublicationContext,
  row: SubmissionRow,
  before: SubmissionRow,
): Promise<void> {
  const isInHistory = (await history.list(before)).some(
    ({ action, isDraft }) => action === 'revoked' || (action === 'accepted' && !isDraft),
  );
  // Of an article that was revoked under storage version 1, only the acceptance's state is left.
  const wasEverAccepted =
    isInHistory || (await core.records.of([acceptanceSubject(before)])).length > 0;
  for (const { editorial } of core.features)
    await editorial?.onAccepted?.(core, { publication, id: getEntryId(row), wasEverAccepted });
}

/**
 * Rejects the version `cid`, or asks for changes to it. Neither writes to the network, and both end
 * the approval of a draft. If an earlier version is accepted, it stays so.
 */
export function sendBack(
  context: PublicationContext,
  row: SubmissionRow,
  decision: 'rejected' | 'changes-requested',
  { cid = getLatestCid(row), note = null, reviewed }: DecisionOptions & { cid?: string | null },
): Promise<SubmissionRow> {
  const getChanges = (current: SubmissionRow) => {
    if (!cid || !getLatestCid(current)) throw blocked(msg('editorial.deletedByAuthor'));
    if (getLatestCid(current) !== cid) throw blocked(msg('editorial.changedByAuthor'));
    if (current.acceptedCid === cid) throw blocked(msg('editorial.revokeInstead'));
    const known = getDecision(current, cid);
    if (known === decision && (!note || note === current.note)) return undefined;
    if (reviewed && known !== reviewed.decision) throw blocked(msg('editorial.decidedByOther'));
    const rejection = !current.draft && { rejectedCid: decision === 'rejected' ? cid : null };
    return { ...rejection, decision, note, approval: null, reviewedCid: cid };
  };
  return changeSubmission(context, row, getChanges, {
    event: { action: decision, note },
    onChanged: (after) => keepReviewedRecord(context, after),
  });
}

/** The latest version counts as rejected afterwards, unless it is newer than the one `reviewed`. */
export async function revoke(
  context: PublicationContext,
  row: SubmissionRow,
  { reviewed, note = null }: DecisionOptions,
) {
  const getChanges = (current: SubmissionRow) => {
    const { status, cid, acceptedCid } = current;
    if (status === 'rejected') return undefined;
    if (!acceptedCid) throw blocked(msg('editorial.rejectInstead'));
    if (reviewed && acceptedCid !== reviewed.acceptedCid)
      throw blocked(msg('editorial.decidedByOther'));
    const latest = getLatestCid(current);
    const isUnseen = !!latest && !!reviewed && reviewed.cid !== latest;
    // Whatever else is true of a newer version, its approval must not put the article back.
    if (isUnseen && getDecision(current, latest) !== 'rejected') {
      const rejectedCid = current.draft ? cid : reviewed.cid;
      return { ...UNACCEPTED, ...(current.approval && UNDECIDED), rejectedCid };
    }
    const rejection = { decision: 'rejected' as const, note, approval: null, reviewedCid: latest };
    return { ...UNACCEPTED, ...rejection, rejectedCid: cid ?? acceptedCid };
  };
  const revoked = await changeSubmission(context, row, getChanges, {
    event: { action: 'revoked', note },
    onChanged: (after) => keepReviewedRecord(context, after),
  });
  return syncEntry(context, revoked);
}

/** The row has only the author's latest record, so the next could not be compared with this one. */
async function keepReviewedRecord(
  { submissions, archives }: PublicationContext,
  row: SubmissionRow,
) {
  const json = row.cid === row.reviewedCid && (await submissions.readRecord(row));
  if (json && row.cid) await archives.saveRecordCopy(toVersionKey(row, row.cid), json);
}

/** Deletes the acceptance, the archive and the history of an article that its author has deleted. */
export async function purgeSubmission(
  context: PublicationContext,
  row: SubmissionRow,
): Promise<void> {
  const getChanges = ({ status }: SubmissionRow) => {
    if (status !== 'orphaned') throw blocked(msg('editorial.cannotPurge'));
    return { ...UNACCEPTED, title: null, path: null };
  };
  const purged = await changeSubmission(context, row, getChanges, {
    onChanged: (after) => context.history.delete(after),
  });
  await syncEntry(context, purged);
}

/**
 * Puts an accepted version back on the site, after its author has restored the record or the
 * acceptance has been recovered from the publication's repo. Resolves to an error if it cannot.
 */
export async function restoreAccepted(
  context: PublicationContext,
  row: SubmissionRow,
  repo: UntrustedRepo,
): Promise<Message | undefined> {
  const { uri, cid, acceptedCid, acceptedAt } = row;
  if (!cid || cid !== acceptedCid || !acceptedAt || row.liveDate !== null) return undefined;
  try {
    const { parsed, archive } = await prepareArchive(context, row, cid, repo);
    await context.archives.save(archive);
    const blocker = await findPathBlocker(context, row, parsed);
    if (blocker) return msg('editorial.restoreBlocked', { title: parsed.title, blocker });
    await changeSubmission(context, row, (current) =>
      current.cid === cid && current.acceptedCid === cid
        ? toLiveColumns(parsed, acceptedAt)
        : undefined,
    );
    return undefined;
  } catch (error) {
    return msg('editorial.restoreFailed', { uri, cause: describeRemoteError(error) });
  }
}

/**
 * Says why the latest version cannot be accepted from this author. The invitation's end is compared
 * with the time at which the version was first seen, since an author can put any date in a record.
 */
export function findAuthorBlocker(
  guest: Guest | undefined,
  row?: SubmissionRow,
): Message | undefined {
  // An approved draft may be meant for a date after the invitation's end.
  if (row?.approval && guest?.role) return undefined;
  if (isContributor(guest, row && getLatestCid(row) ? row.seenAt : Date.now())) return undefined;
  return guest?.role && guest.expiresAt
    ? msg('editorial.authorExpired', { date: formatUtc(guest.expiresAt) })
    : msg('editorial.authorNotInvited');
}

/** Turns a typed AT-URI, which may have a handle in it, into the one that is stored. */
export async function resolveDocumentUri(
  { publication, publicRepos }: PublicationContext,
  typed: string,
): Promise<SubmissionAddress> {
  const parts = parseAtUri(typed);
  if (parts?.collection !== DOCUMENT) throw badField('uri', msg('editorial.notDocumentUri'));
  const did = await findDid(publicRepos, parts.repo, 'uri');
  return { publication: publication.key, did, uri: makeAtUri({ ...parts, repo: did }) };
}

/** With `evenIfWithdrawn`, it also finds a submission of which only the history is left. */
export async function getSubmission(
  context: PublicationContext,
  typedUri: string,
  { evenIfWithdrawn = false } = {},
) {
  const { publication, uri } = await resolveDocumentUri(context, typedUri);
  const row = await context.submissions.find(publication, uri);
  if (row && (row.status || evenIfWithdrawn)) return row;
  throw notFound(msg('editorial.notSubmission', { uri, publication: context.publication.name }));
}

async function fetchLatestVersion(context: PublicationContext, address: SubmissionAddress) {
  const { publicRepos, submissions } = context;
  const { publication, did, uri } = address;
  const startedAt = Date.now();
  const failure = msg('editorial.notAccepted');
  const repo = await explainRemoteError(failure, publicRepos.open(did));
  const record = await explainRemoteError(failure, repo.record(DOCUMENT, new AtUri(uri).rkey));
  if (!record) throw blocked(msg('editorial.deletedByAuthor'));

  const known = await submissions.find(publication, uri);
  if (!known && !isOurSite(context, record.value.site)) throw blocked(msg('editorial.otherSite'));
  const row = known ?? (await submissions.ensure(address, uri));
  return { repo, row: await saveVersion(context, row, record, startedAt) };
}

/**
 * Stores a version's files and pins. Returns the rest of its archive for the caller to store, with
 * the proof that the author has signed a repo that holds the record.
 */
async function prepareArchive(
  context: PublicationContext,
  row: SubmissionRow,
  cid: string,
  repo: UntrustedRepo,
  shownHash?: string,
) {
  const { guests, submissions } = context;
  const record = await submissions.readRecord(row);
  const proof = record && (await repo.prove(DOCUMENT, new AtUri(row.uri).rkey, cid));
  if (!proof) throw new UnusableError(msg('editorial.unproven'));

  const version = toVersionKey(row, cid);
  const pins = await pinForAcceptance(
    context,
    row,
    { key: version, json: record },
    repo,
    shownHash,
  );
  const references = { uri: row.uri, records: pins };
  const parsed = await parseSubmission(context, version, record, references, {
    openRepo: () => repo,
  });
  const authorName = row.approval
    ? row.approval.authorName
    : ((await guests.find(row))?.displayName ?? null);
  const archive: ArchiveRow = {
    ...version,
    record,
    proof: Buffer.from(proof).toString('base64'),
    signingKey: repo.identity.signingKey,
    article: await toArchivedArticle(context, parsed, authorName),
  };
  return { parsed, archive, pinsHash: hashPins(pins) };
}

/** The date is capped, because one in the future would keep an article at the top of the list. */
function toLiveColumns({ path, publishedAt }: ParsedSubmission, acceptedAt: string) {
  const liveDate = Math.min(Date.parse(publishedAt) || 0, Date.parse(acceptedAt));
  return { livePath: path, liveDate };
}

function throwIfBlocked(blocker: Message | undefined): void {
  if (blocker) throw blocked(blocker);
}
