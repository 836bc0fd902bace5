// The standalone commands import this folder, so nothing in it may need Strapi at run time.

import { makeAtUri } from '../../../../../shared/client/identifiers';
import { DOCUMENT } from '../../../../../shared/collections';
import { CodedError } from '../../../../../shared/messages/format';
import { msg, type Message } from '../../../../../shared/messages/message';
import { canonicalPath, normalizeSiteUrl } from '../../../../../shared/site-url';
import { RateLimitError, RetryError, StalePlanError } from '../../../atproto/errors';
import type { RemoteRecord, Repo, Write } from '../../../atproto/repo';
import { Warnings } from '../../../convert/mapping/errors';
import { computeCid, type JsonRecord } from '../../../convert/mapping/record';
import { assertValid } from '../../../convert/mapping/standard-site';
import { mergeInto } from '../../../core/sync/owned-fields';
import { recordKeyAt } from '../../../core/sync/record-key';
import {
  BlobUploader,
  buildFields,
  prepareDraft,
  type OpenImage,
  type PreparedDraft,
} from './document';
import { DraftError, toDraftError, type Draft } from './draft';

export interface SubmitOptions {
  /** The writer's own repo. */
  repo: Repo;
  publication: { uri: string; url: string };
  /** Returns the URL at which the writer's PDS serves a blob. */
  blobUrl: (cid: string) => string;
  openImage: OpenImage;
  /** Set it if the writer's grant allows no uploads other than images. */
  imagesOnly?: boolean;
  dryRun?: boolean;
  /** The version that is revised, or null for none. The default is the record at the same path. */
  replaces?: { rkey: string; cid: string } | null;
  /** Receives a record that is about to be written, and may reject with a `DraftError`. */
  check?: (record: JsonRecord, uri: string) => Promise<void>;
}

export interface SubmitResult {
  action: 'create' | 'update' | 'none';
  /** After a dry run, a new record's key is only an example. */
  uri: string;
  cid: string;
  record: JsonRecord;
  /** Each warning follows the article's name. */
  warnings: Message[];
}

/** The PDS was sent the record, and has not said whether it has stored it. */
export class UnconfirmedError extends CodedError {
  override name = 'UnconfirmedError';
}

/** A draft that lacks one of these fields removes it from the record. Other apps' fields stay. */
const OWNED_FIELDS = [
  ...['title', 'path', 'description', 'tags', 'coverImage', 'content', 'textContent'],
  ...['publishedAt', 'updatedAt'],
];
const MAX_ATTEMPTS = 3;

/**
 * Writes a draft to its writer's repo, which gets one record for each publication and path. The
 * caller checks that the writer is invited.
 */
export async function submitArticle(draft: Draft, options: SubmitOptions): Promise<SubmitResult> {
  try {
    const prepared = await prepareDraft(draft, options);
    for (let attempt = 1; ; attempt += 1) {
      try {
        return await writeRecord(prepared, options);
      } catch (error) {
        if (!(error instanceof StalePlanError) || attempt === MAX_ATTEMPTS) throw error;
      }
    }
  } catch (error) {
    throw toDraftError(error);
  }
}

async function writeRecord(prepared: PreparedDraft, options: SubmitOptions): Promise<SubmitResult> {
  const { repo, publication, dryRun } = options;
  // The write is conditional on this commit, so that two submissions at once make one record.
  const commit = await repo.latestCommit();
  const existing = await findExisting(prepared.path, options);

  const warnings = new Warnings();
  const uploader = new BlobUploader(dryRun ? undefined : repo, existing?.value);
  const fields = await buildFields(prepared, { ...options, uploader, warnings });
  const now = new Date().toISOString();
  const changed = toRecord(fields, prepared.draft, {
    site: publication.uri,
    existing: existing?.value,
    now,
  });

  // An equal record is no conflict. It is this very article, sent again after its reply was lost.
  if (existing && changed) assertReplaceable(existing, prepared.path, options);

  const record = changed ?? existing?.value ?? fields;
  assertValid(DOCUMENT, record);
  const rkey = existing?.rkey ?? recordKeyAt(prepared.draft.publishedAt ?? now);
  const action = existing ? 'update' : 'create';
  const uri = makeAtUri({ repo: repo.did, collection: DOCUMENT, rkey });
  const cid = await computeCid(record);
  if (changed) await options.check?.(record, uri);
  if (changed && !dryRun) {
    await applyWrite(repo, { action, collection: DOCUMENT, rkey, value: record }, cid, commit);
  }
  return { action: changed ? action : 'none', uri, cid, record, warnings: warnings.messages };
}

/** Completes a draft's fields to a record. It returns undefined if the `existing` record has them already. */
export function toRecord(
  fields: JsonRecord,
  draft: Draft,
  { site, existing, now }: { site: string; existing?: JsonRecord; now: string },
): JsonRecord | undefined {
  const value = { ...fields, publishedAt: draft.publishedAt ?? existing?.publishedAt ?? now };
  return existing
    ? mergeInto(existing, { value: { ...value, updatedAt: now }, owned: OWNED_FIELDS }, [])
    : { ...value, site };
}

/** If the reply is lost, the record may be public all the same, so the repo is read to find out. */
export async function applyWrite(
  repo: Repo,
  write: Write,
  cid: string,
  commit?: string,
): Promise<void> {
  try {
    await repo.apply([write], commit);
  } catch (error) {
    const isRefused = error instanceof StalePlanError || error instanceof RateLimitError;
    if (isRefused || !(error instanceof RetryError)) throw error;
    const records = await repo.read(DOCUMENT, [write.rkey]).catch(() => {
      throw new UnconfirmedError(msg('writing.unconfirmed', { cause: error.detail }));
    });
    if (records.get(write.rkey)?.cid !== cid) throw error;
  }
}

/** Finds the submission at `path`, or else the one that the draft revises. */
async function findExisting(path: string, { repo, publication, replaces }: SubmitOptions) {
  // Another app may have written the record, and have named the publication by its URL.
  const isSubmission = ({ value: { site } }: RemoteRecord) =>
    typeof site === 'string' &&
    (site === publication.uri || normalizeSiteUrl(site) === publication.url);
  const isAtPath = ({ value }: RemoteRecord) =>
    typeof value.path === 'string' && canonicalPath(value.path) === canonicalPath(path);

  for await (const page of repo.pages(DOCUMENT)) {
    const record = page.find((candidate) => isSubmission(candidate) && isAtPath(candidate));
    if (record) return record;
  }
  // If the revised record has been withdrawn since, the draft is submitted as a new one.
  const revised = replaces && (await repo.read(DOCUMENT, [replaces.rkey])).get(replaces.rkey);
  return revised && isSubmission(revised) ? revised : undefined;
}

function assertReplaceable({ rkey, cid }: RemoteRecord, path: string, { replaces }: SubmitOptions) {
  if (replaces === undefined) return;
  if (replaces?.rkey !== rkey) throw new DraftError(msg('writing.pathInUse', { path }));
  if (replaces.cid !== cid) throw new DraftError(msg('writing.revisedElsewhere'));
}
