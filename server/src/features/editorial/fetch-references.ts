// Fetches and checks the records of the author's own repo that hold parts of an article.

import { AtUri } from '@atproto/syntax';
import uniq from 'lodash/uniq';
import type { PublicRecord } from '../../../../shared/client/public-repo';
import type { UntrustedRepo } from '../../atproto/public-repo-client';
import { getType, type JsonObject } from '../../convert/content/guest/json';
import type { ReferenceProblem } from '../../convert/content/guest/notes';
import { loadContentJson } from '../../convert/content/guest/read';
import {
  getMochottUri,
  listReferenceUris,
  MAX_REFERENCE_DEPTH,
  type ReferencedRecord,
} from '../../convert/content/guest/references';
import {
  computeCid,
  findBlobCids,
  jsonByteLength,
  type JsonRecord,
} from '../../convert/mapping/record';
import { fetchEach } from './parse-submission';
import { LIMITS } from './validate-submission';

/** The author's repo, or a stand-in for it such as a CAR file. */
export interface ReferenceSource {
  record(collection: string, rkey: string): Promise<PublicRecord | undefined>;
  blob(cid: string): Promise<Uint8Array>;
  identity: Pick<UntrustedRepo['identity'], 'handle'>;
}

/**
 * Lists the records that a document refers to, and those that they refer to in turn. A record that
 * cannot be used is listed with the reason. Rejects if the PDS does not answer, since an outage says
 * nothing about a record. The repo is opened only if the document needs it.
 */
export async function fetchReferences(
  { uri, value }: Pick<PublicRecord, 'uri' | 'value'>,
  openRepo: () => ReferenceSource | Promise<ReferenceSource>,
): Promise<ReferencedRecord[]> {
  const found = new Map<string, ReferencedRecord>();
  let totalBytes = 0;

  async function listUris(record: JsonObject): Promise<string[]> {
    const json = await loadContentJson(record, async (cid) =>
      findBlobCids(record).includes(cid) ? (await openRepo()).blob(cid) : undefined,
    );
    return listReferenceUris(json, uri).slice(0, LIMITS.references);
  }

  const mochottUri = getMochottUri(uri, value);
  let wanted = mochottUri ? [mochottUri] : await listUris(value);
  for (let depth = 1; wanted.length > 0; depth += 1) {
    const repo = await openRepo();
    const records = await fetchEach(wanted, (item) => fetchRecord(repo, item));
    const next: string[] = [];
    for (const record of records) {
      const bytes = record.value ? jsonByteLength(record.value) : 0;
      const fits = totalBytes + bytes <= LIMITS.referenceBytes;
      found.set(record.uri, fits ? record : unusable(record.uri, 'tooLarge'));
      if (!fits || !record.value) continue;
      totalBytes += bytes;
      if (depth < MAX_REFERENCE_DEPTH) next.push(...(await listUris(record.value)));
    }
    const unread = uniq(next).filter((item) => !found.has(item));
    wanted = unread.slice(0, LIMITS.references - found.size);
  }
  return [...found.values()];
}

/** Whichever repo `uri` names, no repo but the author's is asked. */
async function fetchRecord(repo: ReferenceSource, uri: string): Promise<ReferencedRecord> {
  const { host } = new AtUri(uri);
  const isOwn = host.startsWith('did:') || host === repo.identity.handle?.toLowerCase();
  return isOwn ? fetchOwnRecord(repo, uri) : unusable(uri, 'otherRepo');
}

/** Fetches the author's record at the collection and the record key of `uri`. */
export async function fetchOwnRecord(
  repo: ReferenceSource,
  uri: string,
): Promise<ReferencedRecord> {
  const { collection, rkey } = new AtUri(uri);
  const record = await repo.record(collection, rkey);
  if (!record) return unusable(uri, 'missing');
  const problem = await findProblem(record, collection);
  return problem ? unusable(uri, problem) : { uri, cid: record.cid, value: record.value };
}

/** The size is checked first, since it bounds the work of the other checks. */
async function findProblem({ cid, value }: PublicRecord, collection: string) {
  try {
    if (jsonByteLength(value) > LIMITS.recordBytes) return 'tooLarge';
    if (getType(value) !== collection) return 'invalid';
    return (await computeCid(value as JsonRecord)) === cid ? undefined : 'wrongCid';
  } catch {
    return 'invalid';
  }
}

function unusable(uri: string, problem: ReferenceProblem): ReferencedRecord {
  return { uri, cid: null, problem };
}
