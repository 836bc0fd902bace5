import sum from 'lodash/sum';
import { MAX_REFERENCES } from '../../../../shared/client/editorial';
import type { PublicRecord } from '../../../../shared/client/public-repo';
import { DOCUMENT } from '../../../../shared/collections';
import { msg, verbatim, type Message } from '../../../../shared/messages/message';
import { canonicalPath } from '../../../../shared/site-url';
import { cutToFit, TITLE_LIMIT, type TextLimit } from '../../../../shared/text-limit';
import { MAX_PUBLIC_FILE_BYTES } from '../../atproto/public-repo-client';
import { wellFormed } from '../../convert/content/nodes';
import {
  computeCid,
  findBlobRefs,
  jsonByteLength,
  type JsonRecord,
} from '../../convert/mapping/record';
import { findSchemaError } from '../../convert/mapping/standard-site';

export const MB = 1_000_000;

export const LIMITS = {
  /** A record's size is measured as JSON. */
  recordBytes: MB,
  pathLength: 2_000,
  /** This counts an article's blobs, and its images from the web. */
  files: 100,
  fileBytes: MAX_PUBLIC_FILE_BYTES,
  totalBytes: 100 * MB,
  /** These count the other records that hold parts of an article. */
  references: MAX_REFERENCES,
  referenceBytes: 5 * MB,
  /** This counts one contributor's pending and invalid submissions to one publication. */
  openSubmissions: 250,
};

const SCHEMA_ERROR_LIMIT = { graphemes: 300, bytes: 3_000 };

/** An invalid document has a `reason`, and a valid one has its `record` as JSON. */
type ValidationResult = { title: string | null; path: string | null } & (
  { reason: Message; record: null } | { reason: null; record: string }
);

/** Makes every check of a document that needs none of its files. */
export async function validateSubmission({ cid, value }: PublicRecord): Promise<ValidationResult> {
  const title = toSingleLine(value.title, TITLE_LIMIT);
  const reason =
    (await findRecordError(value as JsonRecord, cid)) ??
    (title ? findPathError(readDocumentPath(value)) : msg('editorial.invalid.emptyTitle'));
  if (reason) return { title, path: null, reason, record: null };
  return { title, path: readDocumentPath(value), reason: null, record: JSON.stringify(value) };
}

export function readDocumentPath({ path }: { path?: unknown }): string | null {
  return typeof path === 'string' && path.trim() ? canonicalPath(path) : null;
}

/** Makes a guest's text safe to store and to show on one line. Returns null if nothing is left. */
export function toSingleLine(text: unknown, limit: TextLimit): string | null {
  if (typeof text !== 'string') return null;
  const line = wellFormed(text).replace(/[\s\p{Cc}]+/gu, ' ');
  return cutToFit(line.trim(), limit) || null;
}

/** The size is checked first, since it bounds the work of the other checks. */
async function findRecordError(value: JsonRecord, cid: string): Promise<Message | undefined> {
  try {
    if (jsonByteLength(value) > LIMITS.recordBytes) {
      return msg('editorial.invalid.tooLarge', { max: LIMITS.recordBytes / MB });
    }
    const schemaError = toSingleLine(findSchemaError(DOCUMENT, value), SCHEMA_ERROR_LIMIT);
    if (schemaError) return msg('editorial.invalid.schema', { cause: verbatim(schemaError) });
    if ((await computeCid(value)) !== cid) return msg('editorial.invalid.wrongCid');
    return findFilesError(value);
  } catch {
    return msg('editorial.invalid.notEncodable');
  }
}

function findPathError(path: string | null): Message | undefined {
  if (path === null) return undefined;
  if (path.length > LIMITS.pathLength)
    return msg('editorial.invalid.pathTooLong', { max: LIMITS.pathLength });
  if (path === '') return msg('editorial.invalid.pathIsRoot');
  return /\/\.\.?(\/|$)/.test(path) ? msg('editorial.invalid.pathHasDots') : undefined;
}

function findFilesError(value: object): Message | undefined {
  const { files, fileBytes, totalBytes } = LIMITS;
  const sizeByCid = new Map(findBlobRefs(value).map(({ ref, size }) => [ref.$link, size]));
  const sizes = [...sizeByCid.values()];
  if (sizes.length > files) return msg('editorial.invalid.tooManyFiles', { max: files });
  if (sizes.some((size) => size > fileBytes))
    return msg('editorial.invalid.fileTooLarge', { max: fileBytes / MB });
  if (sum(sizes) > totalBytes)
    return msg('editorial.invalid.filesTooLarge', { max: totalBytes / MB });
  return undefined;
}
