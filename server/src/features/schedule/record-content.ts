import { isValidRecordKey, isValidTid } from '@atproto/syntax';
import difference from 'lodash/difference';
import isPlainObject from 'lodash/isPlainObject';
import map from 'lodash/map';
import mapValues from 'lodash/mapValues';
import sumBy from 'lodash/sumBy';
import uniqBy from 'lodash/uniqBy';
import type { RecordContent } from '../../../../shared/contracts/schedule';
import { detailOf } from '../../../../shared/messages/format';
import { msg, type Message } from '../../../../shared/messages/message';
import { computeBlobRef, type Repo } from '../../atproto/repo';
import { detectImageType } from '../../convert/images';
import { findDataError, Lexicon } from '../../convert/mapping/lexicon';
import {
  findBlobCids,
  findBlobRefs,
  jsonByteLength,
  type BlobRef,
  type JsonRecord,
} from '../../convert/mapping/record';
import type { Core } from '../../core/core';
import { badField } from '../../core/errors';
import { recordKeyAt } from '../../core/sync/record-key';
import { maxRecordBytes } from '../../core/sync/request-size';
import { HELD_SOURCE } from './hold';
import type { HeldRecord } from './tables';

const MAX_BLOBS = 10;
/** This is the reference PDS's own limit for a blob. */
const MAX_FILE_BYTES = 5_000_000;
const MAX_TOTAL_BYTES = 10_000_000;
const MAX_DEPTH = 32;
const BASE64 = /^[\w+/-]*={0,2}$/;

type RecordAddress = Omit<HeldRecord, 'record'>;
type Fields = Record<string, unknown>;

/** Validates a record and attaches its blobs. `storedCids` names the blobs that its hold has already. */
export async function composeHeldRecord(
  { accounts, network }: Pick<Core, 'accounts' | 'network'>,
  { account, action, collection }: Omit<RecordAddress, 'rkey'> & { account: string },
  content: RecordContent,
  storedCids: string[] = [],
) {
  if (action === 'delete') {
    if (content.record ?? content.blobs) throw badField('record', msg('schedule.deleteWithRecord'));
    return { record: null, warnings: [] };
  }
  if (!content.record) throw badField('record', msg('schedule.noRecord', { action }));
  if ((content.record.$type ?? collection) !== collection) {
    throw badField('record', msg('schedule.wrongType', { collection }));
  }

  const typed = { ...content.record, $type: collection };
  const { record, files } = await attachBlobs(typed, content.blobs);
  const lexicon = await network.lexicons.get(collection);
  const cause = lexicon instanceof Lexicon ? lexicon.findError(record) : findDataError(record);
  if (cause) throw badField('record', msg('schedule.invalidRecord', { collection, cause }));
  const limit = maxRecordBytes((await accounts.status(account))?.maxRequestBytes);
  if (jsonByteLength(record) > limit) {
    throw badField('record', msg('schedule.recordTooLarge', { limit }));
  }

  const warnings = difference(findBlobCids(record), [...files.keys()], storedCids).map((cid) =>
    msg('schedule.blobNotStored', { cid }),
  );
  if (!(lexicon instanceof Lexicon)) {
    warnings.push(msg('schedule.notValidated', { cause: detailOf(lexicon) }));
  }
  return { record, files, warnings };
}

/** Returns the given record key or a new one. It rejects if the lexicon does not allow the key. */
export async function chooseRecordKey(
  { network }: Pick<Core, 'network'>,
  { action, collection, rkey }: Omit<RecordAddress, 'rkey'> & { rkey?: string },
  keyTime: string,
): Promise<string> {
  const lexicon = action === 'delete' ? undefined : await network.lexicons.get(collection);
  const keyType = lexicon instanceof Lexicon ? lexicon.main.key : 'any';
  const literal = /^literal:(.+)/.exec(keyType)?.[1];
  if (!rkey && !literal && action !== 'create') {
    throw badField('rkey', msg('schedule.noKey', { action }));
  }

  const key = rkey ?? literal ?? recordKeyAt(keyTime);
  if (!isValidRecordKey(key)) throw badField('rkey', msg('schedule.invalidKey'));
  if (literal && key !== literal) {
    throw badField('rkey', msg('schedule.literalKey', { collection, key: literal }));
  }
  if (keyType === 'tid' && !isValidTid(key)) {
    throw badField('rkey', msg('schedule.tidKey', { collection }));
  }
  return key;
}

/** Returns a message if another source syncs the record at this address, and would undo the write. */
export async function explainIfManaged(
  { records, scopes }: Pick<Core, 'records' | 'scopes'>,
  account: string,
  { collection, rkey }: RecordAddress,
): Promise<Message | undefined> {
  const ownScopes = (await scopes.all()).filter((scope) => scope.account === account);
  const states = await records.atKeys(map(ownScopes, 'key'), collection, [rkey]);
  if (states.every(({ source }) => source === HELD_SOURCE)) return undefined;
  return msg('schedule.managedRecord', { collection, rkey });
}

/** Uploads the blobs that `readBlob` has, and puts the references from the PDS into the record. */
export async function uploadBlobs(
  repo: Repo,
  record: JsonRecord,
  readBlob: (cid: string) => Promise<Uint8Array | undefined>,
): Promise<JsonRecord> {
  const uploaded = new Map<unknown, BlobRef>();
  for (const { ref, mimeType } of uniqBy(findBlobRefs(record), 'ref.$link')) {
    const bytes = await readBlob(ref.$link);
    if (bytes) uploaded.set(ref.$link, await repo.upload(bytes, mimeType));
  }
  return toJson(record, (value) =>
    value.$type === 'blob' ? uploaded.get((value as Partial<BlobRef>).ref?.$link) : undefined,
  ) as JsonRecord;
}

/** Replaces each `{ $blob }` in the record with a blob reference, and returns the bytes by CID. */
async function attachBlobs(record: Fields, blobs: RecordContent['blobs'] = {}) {
  const given = Object.entries(blobs);
  if (given.length > MAX_BLOBS) {
    throw badField('blobs', msg('schedule.tooManyBlobs', { limit: MAX_BLOBS }));
  }

  const refs = new Map<unknown, BlobRef>();
  const files = new Map<string, Uint8Array>();
  for (const [name, { data, mimeType }] of given) {
    const bytes = decodeBlob(name, data);
    // A PDS detects the type from the bytes too, and refuses a record that names another.
    const ref = await computeBlobRef({
      bytes,
      mimeType: (await detectImageType(bytes)) ?? mimeType,
    });
    refs.set(name, ref);
    files.set(ref.ref.$link, bytes);
  }
  if (sumBy([...files.values()], 'length') > MAX_TOTAL_BYTES) {
    throw badField('blobs', msg('schedule.blobsTooLarge', { megabytes: MAX_TOTAL_BYTES / 1e6 }));
  }

  const unused = new Set(refs.keys());
  const attached = toJson(record, (value) => {
    if (!('$blob' in value)) return undefined;
    unused.delete(value.$blob);
    const ref = refs.get(value.$blob);
    if (ref) return ref;
    // `JSON.stringify` returns undefined for a `$blob` that is undefined.
    const name = value.$blob === undefined ? 'undefined' : JSON.stringify(value.$blob);
    throw badField('blobs', msg('schedule.unknownBlob', { name }));
  });
  for (const name of unused) {
    const placeholder = JSON.stringify({ $blob: name });
    throw badField('blobs', msg('schedule.unusedBlob', { placeholder }));
  }
  return { record: attached as JsonRecord, files };
}

export function decodeBlob(name: string, data: Uint8Array | string, field = 'blobs'): Uint8Array {
  const text = typeof data === 'string' ? data.replace(/^data:[^,]*,|\s+/g, '') : '';
  if (!BASE64.test(text)) throw badField(field, msg('schedule.blobNotBase64', { name }));
  const bytes = typeof data === 'string' ? Buffer.from(text, 'base64') : data;
  if (bytes.length > 0 && bytes.length <= MAX_FILE_BYTES) return bytes;
  throw badField(field, msg('schedule.blobSize', { name, megabytes: MAX_FILE_BYTES / 1e6 }));
}

/** Copies a value into a record's JSON form. `replace` may return a substitute for any object in it. */
function toJson(value: unknown, replace: (value: Fields) => unknown, depth = 0): unknown {
  if (depth > MAX_DEPTH) throw badField('record', msg('schedule.tooDeep', { limit: MAX_DEPTH }));
  if (typeof value === 'string') return value.toWellFormed();
  if (value instanceof Date) return value.toJSON();
  if (value instanceof Uint8Array) {
    return { $bytes: Buffer.from(value).toString('base64').replace(/=+$/, '') };
  }
  const convert = (item: unknown) => toJson(item, replace, depth + 1);
  if (Array.isArray(value)) return value.map(convert);
  if (!isPlainObject(value)) return value;
  return replace(value as Fields) ?? mapValues(value as Fields, convert);
}
