import { s32encode } from '@atproto/common-web';
import { cidForLex } from '@atproto/lex-cbor';
import { jsonToLex, type JsonValue } from '@atproto/lex-json';
import clamp from 'lodash/clamp';
import type { Message } from '../../../../shared/messages/message';
import type { MediaFile } from './model';

/** A record as JSON, in which a link is `{ $link }` and bytes are `{ $bytes }`. */
export type JsonRecord = Record<string, JsonValue | undefined>;

export type BlobRef = { $type: 'blob'; ref: { $link: string }; mimeType: string; size: number };

/** The lexicons' limit for an image and for an article's text. */
export const MAX_BLOB_BYTES = 1_000_000;
/** The most that our signature adds to a record's JSON, with the longest `did:web`. */
export const SIGNATURE_BYTES = 650;
const MAX_TID_MS = Math.floor(Number.MAX_SAFE_INTEGER / 1000) - 1000;

export interface MappedRecord {
  value: JsonRecord;
  /** The dotted paths of the fields that the plugin writes. Other apps may write the rest. */
  owned: string[];
  /** These fields are written only where the record lacks them, or `isOurs` knows its value for our own. */
  fallbacks?: { path: string; isOurs: (remote: JsonRecord) => boolean }[];
  /** Change detection compares this in place of `value`. */
  compareAs?: JsonRecord;
  /** The record replaces whatever is at its key, other apps' fields included. */
  isWhole?: boolean;
  /** The signature covers the whole record, other apps' fields included. */
  signer?: Signer;
}

export interface Signer {
  /** The public key, as a `did:key`. */
  key: string;
  /** Adds this key's signature for the repo of `did`. Signing is deterministic. */
  sign(record: JsonRecord, did: string): Promise<JsonRecord>;
}

/** Gets the blobs and DIDs that a record needs. Its methods reject only if the PDS fails. */
export interface AssetResolver {
  /** The largest record that the PDS is thought to take, as JSON. */
  readonly maxRecordBytes: number;
  /** A string is a URL, or names a file in the media library. */
  image(source: MediaFile | string): Promise<Outcome<BlobRef>>;
  text(markdown: string): Promise<Outcome<BlobRef>>;
  did(handle: string): Promise<Outcome<string>>;
}

/** The result of resolving an asset. A `value` beside an `error` is the last good version. */
export interface Outcome<Value> {
  value?: Value;
  /** A clause that follows "because". */
  error?: Message;
  /** Only a temporary error has a retry delay. */
  retryInMs?: number;
}

const byteLengths = new WeakMap<object, number>();

/** An object's length is cached, so the object must not change afterwards. */
export function jsonByteLength(value: object | string): number {
  const isObject = typeof value === 'object';
  const bytes = (isObject && byteLengths.get(value)) || Buffer.byteLength(JSON.stringify(value));
  if (isObject) byteLengths.set(value, bytes);
  return bytes;
}

/** Finds the blob references at any depth of `value`. */
export function findBlobRefs(value: unknown): BlobRef[] {
  if (typeof value !== 'object' || !value) return [];
  const { $type, ref } = value as Partial<BlobRef>;
  const isBlob = $type === 'blob' && typeof ref?.$link === 'string';
  return isBlob ? [value as BlobRef] : Object.values(value).flatMap(findBlobRefs);
}

export function findBlobCids(value: unknown): string[] {
  return findBlobRefs(value).map(({ ref }) => ref.$link);
}

export async function computeCid(record: JsonRecord): Promise<string> {
  return (await cidForLex(jsonToLex(record))).toString();
}

/** Normalizes a value to what a PDS will store, so that its CID can be computed here. */
export function toJson(value: unknown): unknown {
  const json = JSON.stringify(value, (_, item: unknown) =>
    typeof item === 'string' ? item.toWellFormed() : item,
  ) as string | undefined;
  return json && JSON.parse(json);
}

/** `TID.fromTime` does not pad, and so refuses dates before September 2005. */
export function createTid(milliseconds: number, microseconds: number, clockId: number): string {
  const time = clamp(milliseconds, 0, MAX_TID_MS) * 1000 + microseconds;
  return s32encode(time).padStart(11, '2') + s32encode(clockId).padStart(2, '2');
}
