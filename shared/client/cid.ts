import { cidForLex } from '@atproto/lex-cbor';
import { jsonToLex } from '@atproto/lex-json';
import { ReadError } from './network';

/** The CID of a record, from the JSON that a PDS gives. */
export async function computeCid(value: object): Promise<string> {
  try {
    return (await cidForLex(jsonToLex(value))).toString();
  } catch (cause) {
    throw new ReadError("the author's PDS answered with a malformed record", { cause });
  }
}
