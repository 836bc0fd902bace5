// A document's CID does not cover the records that it refers to, so each version has pins: copies
// of those records, with their CIDs. A review replaces the pins with what the repo holds now. An
// acceptance needs the repo to match them still. From then on they never change, and every later
// reading of the version uses them alone.

import { msg } from '../../../../shared/messages/message';
import type { UntrustedRepo } from '../../atproto/public-repo-client';
import type { JsonObject } from '../../convert/content/guest/json';
import type { ReferencedRecord } from '../../convert/content/guest/references';
import { UnusableError } from '../../convert/errors';
import { hashKey } from '../../convert/hash';
import type { VersionKey } from './archive-table';
import { fetchOwnRecord, fetchReferences } from './fetch-references';
import { fetchEach } from './parse-submission';
import type { PublicationContext } from './publication-context';
import type { SubmissionRow } from './submission-table';

type OpenRepo = () => UntrustedRepo | Promise<UntrustedRepo>;

/** One version of a submission, with its record as JSON. */
export interface StoredVersion {
  key: VersionKey;
  json: string;
}

/** The hash is the same for two lists if they have the same versions of the same records. */
export function hashPins(records: ReferencedRecord[]): string {
  return hashKey(JSON.stringify(records.map(({ uri, cid }) => [uri, cid])));
}

/** Returns the records that a reviewer is shown. */
export async function pinForReview(
  context: PublicationContext,
  row: SubmissionRow,
  { key, json }: StoredVersion,
  openRepo: OpenRepo,
): Promise<ReferencedRecord[]> {
  if (row.acceptedCid === key.cid) return loadAcceptedPins(context, row, key, openRepo);
  return replacePins(context, row, key, await fetchCurrent(row, json, openRepo));
}

/**
 * Returns the records that an acceptance covers. Rejects if they are not those that were last
 * reviewed, or not those of `shownHash`, which is what this editor saw.
 */
export async function pinForAcceptance(
  context: PublicationContext,
  row: SubmissionRow,
  { key, json }: StoredVersion,
  repo: UntrustedRepo,
  shownHash?: string,
): Promise<ReferencedRecord[]> {
  if (row.acceptedCid === key.cid) return loadAcceptedPins(context, row, key, () => repo);
  const current = await fetchCurrent(row, json, () => repo);
  const stored = await context.archives.readPins(key);
  const pins = stored.length > 0 ? stored : await replacePins(context, row, key, current);
  const hash = hashPins(current);
  if (hash === hashPins(pins) && hash === (shownHash ?? hash)) return pins;
  throw new UnusableError(msg('editorial.referenceChanged'));
}

/** Lists the AT-URIs of the pinned records that the author has edited or deleted since. */
export async function listOutdatedPins(repo: UntrustedRepo, pins: ReferencedRecord[]) {
  const outdated = await fetchEach(pins, async ({ uri, cid }) =>
    cid && (await fetchOwnRecord(repo, uri)).cid !== cid ? [uri] : [],
  );
  return outdated.flat();
}

function fetchCurrent({ uri }: SubmissionRow, json: string, openRepo: OpenRepo) {
  return fetchReferences({ uri, value: JSON.parse(json) as JsonObject }, openRepo);
}

/** Resolves to the version's pins, which are not `records` if it was accepted in the meantime. */
async function replacePins(
  { submissions, archives }: PublicationContext,
  row: SubmissionRow,
  key: VersionKey,
  records: ReferencedRecord[],
): Promise<ReferencedRecord[]> {
  const stored = await archives.readPins(key);
  if (hashPins(stored) === hashPins(records)) return records;
  // The empty change takes the row's optimistic lock, so that no acceptance comes in between.
  await submissions.change(
    row,
    ({ cid, acceptedCid }) => (cid === key.cid && acceptedCid !== key.cid ? {} : undefined),
    async () => {
      // The images of the old pins go, since all of an accepted version's images are served.
      if (stored.length > 0) await archives.deleteFiles(key);
      await archives.savePins(key, records);
    },
  );
  return archives.readPins(key);
}

/** A recovered acceptance has only the CIDs, so its records are fetched again and must match. */
async function loadAcceptedPins(
  { submissions, archives }: PublicationContext,
  row: SubmissionRow,
  key: VersionKey,
  openRepo: OpenRepo,
): Promise<ReferencedRecord[]> {
  const pins = await archives.readPins(key);
  if (pins.every(({ cid, value }) => !cid || value)) return pins;

  const repo = await openRepo();
  const records = await fetchEach(pins, async ({ uri, cid }) => {
    const record = await fetchOwnRecord(repo, uri);
    if (record.cid === cid) return record;
    throw new UnusableError(msg('editorial.pinLost', { uri }));
  });
  await submissions.change(
    row,
    ({ acceptedCid, acceptedAt }) =>
      acceptedCid === key.cid && acceptedAt === row.acceptedAt ? {} : undefined,
    () => archives.savePins(key, records),
  );
  return records;
}
