import { diffLines, diffWordsWithSpace } from 'diff';
import compact from 'lodash/compact';
import once from 'lodash/once';
import { DOCUMENT } from '../../../../shared/collections';
import type {
  ArticleView,
  DiffPart,
  Review,
  SignatureCheck,
} from '../../../../shared/contracts/panel/editorial';
import { formatMessage } from '../../../../shared/messages/format';
import { msg } from '../../../../shared/messages/message';
import { createGuardedFetch } from '../../atproto/guarded-fetch';
import { IDENTITY_LIMITS, IdentityResolver } from '../../atproto/identity';
import { getSignatures } from '../../atproto/signatures/signer';
import { unchecked, verifySignatures } from '../../atproto/signatures/verify';
import { listImageUrls, replaceImageUrls } from '../../convert/content/guest/write';
import type { ReferencedRecord } from '../../convert/content/guest/references';
import { encodeThumbnail } from '../../convert/images';
import type { JsonRecord } from '../../convert/mapping/record';
import type { Core } from '../../core/core';
import { describeRemoteError } from '../../core/errors';
import { toVersionKey, type ArchivedArticle } from './archive-table';
import { findAuthorBlocker } from './decisions';
import { predictEntryPath } from './entries';
import { describeSubmission } from './inbox';
import {
  IMAGE_PLACEHOLDER,
  parseSubmission,
  toArchivedArticle,
  type ParsedSubmission,
} from './parse-submission';
import { findPathBlocker } from './paths';
import { hashPins, listOutdatedPins, pinForReview, type StoredVersion } from './pins';
import { withDeadline, type PublicationContext } from './publication-context';
import type { SubmissionRow } from './submission-table';

const DEADLINE_MS = 45_000;
/** An accepted version is shown from the archive, so its review does not wait long for the PDS. */
const PIN_CHECK_MS = 5_000;
/** Each signature can cost a request to a server that the guest chose. */
const MAX_SIGNATURES = 5;
/** A diff takes time by the square of the difference, and the guest chooses how large that is. */
const DIFF_OPTIONS = { timeout: 300 };

interface ReviewedVersion extends StoredVersion {
  isArchived: boolean;
}

/** Shows an editor the latest version or, if its author has deleted it, the archived one. */
export async function getReview(context: PublicationContext, row: SubmissionRow): Promise<Review> {
  const { core, publication, guests, archives } = context;
  const { cid, acceptedCid } = row;
  const submission = await describeSubmission(context, row);
  const isUnaccepted = cid !== null && cid !== acceptedCid;
  const accepted = acceptedCid && (await archives.read(toVersionKey(row, acceptedCid), 'article'));
  const url = row.livePath && publication.url + row.livePath;
  const live = accepted && submission.isLive ? { title: accepted.title, url } : null;

  const notes = acceptedCid && cid !== acceptedCid && !accepted ? [msg('editorial.noArchive')] : [];
  const blockers = compact([
    row.reason,
    isUnaccepted && findAuthorBlocker(await guests.find(row), row),
  ]);
  const version = row.reason ? undefined : await loadVersion(context, row, submission.cid);
  const signatures = version ? await checkSignatures(core, version.json, row.did) : [];
  const read =
    version &&
    (await parseVersion(context, row, version).catch((error: unknown) => {
      blockers.unshift(msg('editorial.articleUnreadable', { cause: describeRemoteError(error) }));
    }));

  let article: ArticleView | null = null;
  let diff: Review['diff'] = null;
  if (read) {
    const { parsed, pins } = read;
    const latest = await toArchivedArticle(context, parsed, submission.author.displayName);
    article = await toArticleView(parsed, publication.url, latest.readingTime);
    notes.push(...parsed.notes, ...(await warnOfOtherPath(context, row, parsed)));
    if (cid === acceptedCid) notes.push(...(await warnOfOutdatedPins(context, row, pins)));
    if (isUnaccepted) blockers.push(...compact([await findPathBlocker(context, row, parsed)]));
    if (isUnaccepted && accepted) diff = diffArticles(accepted, latest);
  }
  return {
    submission,
    live,
    article,
    notes: notes.map((note) => formatMessage(note)),
    obstacles: blockers.map((blocker) => formatMessage(blocker)),
    diff,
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
  const json = archived || (await submissions.readRecord(row));
  return json ? { key, json, isArchived: !!archived } : undefined;
}

async function parseVersion(
  context: PublicationContext,
  row: SubmissionRow,
  version: ReviewedVersion,
) {
  const { key, json, isArchived } = version;
  const { uri, did } = row;
  if (isArchived) {
    const pins = await context.archives.readPins(key);
    return { pins, parsed: await parseSubmission(context, key, json, { uri, records: pins }) };
  }
  return withDeadline(context, DEADLINE_MS, async (timed) => {
    const openRepo = once(() => timed.publicRepos.open(did));
    const pins = await pinForReview(timed, row, version, openRepo);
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

/** Images become thumbnails, so the panel loads no guest's file and asks no guest's server. */
async function toArticleView(
  parsed: ParsedSubmission,
  siteUrl: string,
  readingTime: number,
): Promise<ArticleView> {
  const { title, description, path, tags, labels, publishedAt, cover, body, files } = parsed;
  const thumbnails = new Map<string, string | undefined>();
  for (const source of compact([cover, ...listImageUrls(body)])) {
    thumbnails.set(source, await encodeThumbnail(await files.read(source)).catch(() => undefined));
  }
  return {
    title,
    description,
    url: path && siteUrl + path,
    tags,
    labels,
    publishedAt,
    cover: (cover && thumbnails.get(cover)) ?? null,
    body: replaceImageUrls(body, (source) => thumbnails.get(source)),
    readingTime,
  };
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

/** Compares all that a reader gets. The body is compared as Markdown, so a changed link shows. */
function diffArticles(before: ArchivedArticle, after: ArchivedArticle): DiffPart[] {
  const [oldText, newText] = [toDiffText(before), toDiffText(after)];
  const parts =
    diffWordsWithSpace(oldText, newText, DIFF_OPTIONS) ?? diffLines(oldText, newText, DIFF_OPTIONS);
  if (!parts) {
    return [
      { kind: 'removed', text: oldText },
      { kind: 'added', text: newText },
    ];
  }
  return parts.map(({ added, removed, value }) => ({
    kind: added ? 'added' : removed ? 'removed' : 'same',
    text: value,
  }));
}

function toDiffText(article: ArchivedArticle): string {
  const details = Object.entries({
    Title: article.title,
    Author: article.authorName,
    Path: article.path,
    Date: article.publishedAt,
    Description: article.description,
    Tags: article.tags.join(', '),
    Labels: article.labels.join(', '),
    Cover: article.coverImage,
  }).flatMap(([name, value]) => (value ? `${name}: ${value}` : []));
  return `${details.join('\n')}\n\n${article.body}`.replaceAll(IMAGE_PLACEHOLDER, 'image:');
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
