// An editor's decisions on a submission: accept, reject, revoke and purge.

import { AtUri } from '@atproto/syntax';
import { makeAtUri, parseAtUri } from '../../../../shared/client/identifiers';
import { DOCUMENT } from '../../../../shared/collections';
import type { ReviewedState } from '../../../../shared/contracts/panel/editorial';
import { formatUtc } from '../../../../shared/datetime/time-zone';
import { msg, type Message } from '../../../../shared/messages/message';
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
import { syncEntry } from './entries';
import { isContributor, type Guest, type GuestKey } from './guest-table';
import { parseSubmission, toArchivedArticle, type ParsedSubmission } from './parse-submission';
import { findPathBlocker } from './paths';
import { hashPins, pinForAcceptance } from './pins';
import { isOurSite, type PublicationContext } from './publication-context';
import { findAuthority } from './records';
import { getDecision, type SubmissionRow } from './submission-table';
import { changeSubmission, NOT_LIVE, saveVersion } from './versions';

type SubmissionAddress = GuestKey & { uri: string };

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
  reviewed?: ReviewedState,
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

  async function saveArchive() {
    // Another editor's review may have replaced the pins while the files were being fetched.
    if (hashPins(await archives.readPins(toVersionKey(row, cid))) !== pinsHash)
      throw blocked(msg('editorial.changedByAuthor'));
    await archives.save(archive);
  }

  const getChanges = (current: SubmissionRow) => {
    if (current.cid !== cid) throw blocked(msg('editorial.changedByAuthor'));
    const isAccepted = current.acceptedCid === cid;
    const isDecidedSince =
      getDecision(current, cid) !== before.decision || current.acceptedCid !== before.acceptedCid;
    if (isDecidedSince && !isAccepted) throw blocked(msg('editorial.decidedByOther'));
    const acceptedAt = (isAccepted && current.acceptedAt) || new Date().toISOString();
    return {
      acceptedCid: cid,
      acceptedAt,
      rejectedCid: null,
      ...toLiveColumns(parsed, acceptedAt),
    };
  };
  const accepted = await changeSubmission(context, row, getChanges, saveArchive).catch(
    async (error: unknown) => {
      // A unique index refuses the second of two articles that take one path at the same moment.
      throwIfBlocked(await findPathBlocker(context, row, parsed));
      throw error;
    },
  );
  return syncEntry(context, accepted);
}

/** A rejection writes nothing to the network. If an earlier version is accepted, it stays so. */
export function reject(context: PublicationContext, row: SubmissionRow, cid = row.cid) {
  return changeSubmission(context, row, (current) => {
    if (!current.cid) throw blocked(msg('editorial.deletedByAuthor'));
    if (current.cid !== cid) throw blocked(msg('editorial.changedByAuthor'));
    if (current.acceptedCid === cid) throw blocked(msg('editorial.revokeInstead'));
    return { rejectedCid: cid };
  });
}

/** The latest version counts as rejected afterwards, unless it is newer than the one `reviewed`. */
export async function revoke(
  context: PublicationContext,
  row: SubmissionRow,
  reviewed?: ReviewedState,
) {
  const revoked = await changeSubmission(context, row, (current) => {
    const { status, cid, acceptedCid } = current;
    if (status === 'rejected') return undefined;
    if (!acceptedCid) throw blocked(msg('editorial.rejectInstead'));
    if (reviewed && acceptedCid !== reviewed.acceptedCid)
      throw blocked(msg('editorial.decidedByOther'));
    const isLatestRejected = cid !== null && cid === current.rejectedCid;
    const rejectedCid = reviewed && !isLatestRejected ? reviewed.cid : (cid ?? acceptedCid);
    return { ...UNACCEPTED, rejectedCid };
  });
  return syncEntry(context, revoked);
}

/** Deletes the acceptance and the archive of an article that its author has deleted. */
export async function purgeSubmission(
  context: PublicationContext,
  row: SubmissionRow,
): Promise<void> {
  const purged = await changeSubmission(context, row, ({ status }) => {
    if (status !== 'orphaned') throw blocked(msg('editorial.cannotPurge'));
    return { ...UNACCEPTED, title: null, path: null };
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
  if (isContributor(guest, row?.cid ? row.seenAt : Date.now())) return undefined;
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

export async function getSubmission(context: PublicationContext, typedUri: string) {
  const { publication, uri } = await resolveDocumentUri(context, typedUri);
  const row = await context.submissions.find(publication, uri);
  if (row?.status) return row;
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
  const archive: ArchiveRow = {
    ...version,
    record,
    proof: Buffer.from(proof).toString('base64'),
    signingKey: repo.identity.signingKey,
    article: await toArchivedArticle(
      context,
      parsed,
      (await guests.find(row))?.displayName ?? null,
    ),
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
