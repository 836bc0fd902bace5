import compact from 'lodash/compact';
import once from 'lodash/once';
import { DOCUMENT } from '../../../../shared/collections';
import type { Review, SignatureCheck } from '../../../../shared/contracts/panel/editorial';
import { formatMessage } from '../../../../shared/messages/format';
import { msg } from '../../../../shared/messages/message';
import { createGuardedFetch } from '../../atproto/guarded-fetch';
import { IDENTITY_LIMITS, IdentityResolver } from '../../atproto/identity';
import { getSignatures } from '../../atproto/signatures/signer';
import { unchecked, verifySignatures } from '../../atproto/signatures/verify';
import type { ReferencedRecord } from '../../convert/content/guest/references';
import type { JsonRecord } from '../../convert/mapping/record';
import type { Core } from '../../core/core';
import { describeRemoteError } from '../../core/errors';
import { collect } from '../../core/feature';
import { toVersionKey } from './archive-table';
import { toArticleView } from './article-view';
import { compareWithEarlier } from './comparisons';
import { findAuthorBlocker } from './decisions';
import { getEntryId, predictEntryPath } from './entries';
import { describeSubmission } from './inbox';
import { parseSubmission, type ParsedSubmission } from './parse-submission';
import { findPathBlocker } from './paths';
import { hashPins, listOutdatedPins, pinForReview, type StoredVersion } from './pins';
import { withDeadline, type PublicationContext } from './publication-context';
import { describeLatest, getLatestCid, type SubmissionRow } from './submission-table';

const DEADLINE_MS = 45_000;
/** An accepted version is shown from the archive, so its review does not wait long for the PDS. */
const PIN_CHECK_MS = 5_000;
/** Each signature can cost a request to a server that the guest chose. */
const MAX_SIGNATURES = 5;

interface ReviewedVersion extends StoredVersion {
  /** Whether it is accepted or approved, so that no file may be added to it. */
  isFinal: boolean;
}

/** Shows an editor the latest version or, if its author has deleted it, the archived one. */
export async function getReview(context: PublicationContext, row: SubmissionRow): Promise<Review> {
  const { core, publication, guests, archives } = context;
  const { acceptedCid } = row;
  const cid = getLatestCid(row);
  const { reason } = describeLatest(row);
  const submission = await describeSubmission(context, row);
  const isUnaccepted = cid !== null && cid !== acceptedCid;
  const accepted = acceptedCid && (await archives.read(toVersionKey(row, acceptedCid), 'article'));
  const url = row.livePath && publication.url + row.livePath;
  const live = accepted && submission.isLive ? { title: accepted.title, url } : null;

  const notes = acceptedCid && cid !== acceptedCid && !accepted ? [msg('editorial.noArchive')] : [];
  const blockers = compact([
    reason,
    isUnaccepted && findAuthorBlocker(await guests.find(row), row),
  ]);
  const version = reason ? undefined : await loadVersion(context, row, submission.cid);
  const signatures = version ? await checkSignatures(core, version.json, row.did) : [];
  const read =
    version &&
    (await parseVersion(context, row, version).catch((error: unknown) => {
      blockers.unshift(msg('editorial.articleUnreadable', { cause: describeRemoteError(error) }));
    }));

  let comparisons: Review['comparisons'] = [];
  if (read) {
    const { parsed, pins } = read;
    notes.push(...parsed.notes, ...(await warnOfOtherPath(context, row, parsed)));
    if (cid === acceptedCid) notes.push(...(await warnOfOutdatedPins(context, row, pins)));
    if (isUnaccepted) blockers.push(...compact([await findPathBlocker(context, row, parsed)]));
    const latest = { parsed, author: submission.author.displayName };
    if (isUnaccepted) comparisons = await compareWithEarlier(context, row, latest);
  }
  const [postUrl = null] = await collect(core, async ({ editorial }) =>
    compact([
      await editorial?.findPostUrl?.(core, { publication: publication.key, id: getEntryId(row) }),
    ]),
  );
  return {
    submission,
    live,
    article: read ? (await toArticleView(context, read.parsed)).article : null,
    notes: notes.map((note) => formatMessage(note)),
    obstacles: blockers.map((blocker) => formatMessage(blocker)),
    comparisons,
    history: await context.history.list(row),
    postUrl,
    signatures,
    pinsHash: read ? hashPins(read.pins) : null,
  };
}

async function loadVersion(
  { submissions, archives }: PublicationContext,
  row: SubmissionRow,
  cid: string,
): Promise<ReviewedVersion | undefined> {
  const key = toVersionKey(row, cid);
  const archived = cid === row.acceptedCid && (await archives.read(key, 'record'));
  const json =
    archived || (await (row.draft ? archives.readRecordCopy(key) : submissions.readRecord(row)));
  return json ? { key, json, isFinal: !!archived || !!row.approval } : undefined;
}

async function parseVersion(
  context: PublicationContext,
  row: SubmissionRow,
  version: ReviewedVersion,
) {
  const { key, json, isFinal } = version;
  const { uri, did } = row;
  if (isFinal) {
    const pins = await context.archives.readPins(key);
    return { pins, parsed: await parseSubmission(context, key, json, { uri, records: pins }) };
  }
  return withDeadline(context, DEADLINE_MS, async (timed) => {
    const openRepo = once(() => timed.publicRepos.open(did));
    const pins = row.draft ? [] : await pinForReview(timed, row, version, openRepo);
    const options = { openRepo, retriesFailed: true };
    return {
      pins,
      parsed: await parseSubmission(timed, key, json, { uri, records: pins }, options),
    };
  });
}

async function warnOfOutdatedPins(
  context: PublicationContext,
  { did }: SubmissionRow,
  pins: ReferencedRecord[],
) {
  if (!pins.some(({ cid }) => cid)) return [];
  return withDeadline(context, PIN_CHECK_MS, async ({ publicRepos }) => {
    const uris = await listOutdatedPins(await publicRepos.open(did), pins);
    return uris.map((uri) => msg('editorial.pinOutdated', { uri }));
  }).catch((error: unknown) => [
    msg('editorial.pinsNotChecked', { cause: describeRemoteError(error) }),
  ]);
}

async function warnOfOtherPath(
  context: PublicationContext,
  row: SubmissionRow,
  parsed: ParsedSubmission,
) {
  const { path } = parsed;
  const entryPath = await predictEntryPath(context, parsed, row);
  if (!entryPath || !path || entryPath === path) return [];
  return [msg('editorial.entryAtOtherPath', { entryPath, path })];
}

async function checkSignatures(
  { settings, network }: Pick<Core, 'settings' | 'network'>,
  json: string,
  did: string,
): Promise<SignatureCheck[]> {
  const { allowPrivateNetwork, plcUrl } = settings;
  const policy = { allowPrivateNetwork, trustedUrls: [plcUrl], signal: network.signal };
  const identity = new IdentityResolver(createGuardedFetch(policy, IDENTITY_LIMITS), plcUrl);

  const record = JSON.parse(json) as JsonRecord;
  const signatures = getSignatures(record);
  const checks = await verifySignatures(
    { ...record, signatures: signatures.slice(0, MAX_SIGNATURES) },
    { repo: did, collection: DOCUMENT, listKeys: (signer) => identity.listKeys(signer) },
  );
  if (signatures.length > MAX_SIGNATURES) {
    const cause = msg('signatures.tooMany', { max: MAX_SIGNATURES, total: signatures.length });
    checks.push({ scheme: null, signer: null, ...unchecked(cause) });
  }
  return checks.map((check) => ({ ...check, message: formatMessage(check.message) }));
}
