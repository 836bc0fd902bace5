import { cidForLex } from '@atproto/lex-cbor';
import { jsonToLex, type JsonValue } from '@atproto/lex-json';

/** A record as JSON, in which a link is `{ $link }` and bytes are `{ $bytes }`. */
export type JsonRecord = Record<string, JsonValue | undefined>;

export const DOCUMENT = 'site.standard.document';
export const PUBLICATION = 'site.standard.publication';

/** A record, and which of its fields are ours to write, as dotted paths. */
export interface MappedRecord {
  value: JsonRecord;
  owned: string[];
}

export async function cidOf(record: JsonRecord): Promise<string> {
  return (await cidForLex(jsonToLex(record))).toString();
}
