import { cidForLex } from '@atproto/lex-cbor';
import { jsonToLex, type JsonValue } from '@atproto/lex-json';

/** A record as JSON, in which a link is `{ $link }` and bytes are `{ $bytes }`. */
export type JsonRecord = Record<string, JsonValue | undefined>;

export type BlobRef = { $type: 'blob'; ref: { $link: string }; mimeType: string; size: number };

/** The lexicons' limit for an image and for an article's text. */
export const MAX_BLOB_BYTES = 1_000_000;

export const DOCUMENT = 'site.standard.document';
export const PUBLICATION = 'site.standard.publication';

/** A record, and which of its fields are ours to write, as dotted paths. */
export interface MappedRecord {
  value: JsonRecord;
  owned: string[];
}

const sizes = new WeakMap<object, number>();

/** As JSON. An object's size is remembered, so it must not change afterwards. */
export function bytesOf(value: object | string): number {
  const isObject = typeof value === 'object';
  const bytes = (isObject && sizes.get(value)) || Buffer.byteLength(JSON.stringify(value));
  if (isObject) sizes.set(value, bytes);
  return bytes;
}

/** The CIDs of the blobs anywhere in `value`. */
export function blobsIn(value: unknown): string[] {
  if (typeof value !== 'object' || !value) return [];
  const { $type, ref } = value as Partial<BlobRef>;
  return $type === 'blob' && ref ? [ref.$link] : Object.values(value).flatMap(blobsIn);
}

export async function cidOf(record: JsonRecord): Promise<string> {
  return (await cidForLex(jsonToLex(record))).toString();
}
