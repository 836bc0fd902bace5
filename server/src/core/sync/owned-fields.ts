import { createHash, type Hash } from 'node:crypto';
import cloneDeep from 'lodash/cloneDeep';
import get from 'lodash/get';
import isEqual from 'lodash/isEqual';
import omit from 'lodash/omit';
import set from 'lodash/set';
import unset from 'lodash/unset';
import type { JsonRecord, MappedRecord, Signer } from '../../convert/mapping/record';

/** This field changes along with the others, and is never a reason to write by itself. */
const UPDATED_AT = 'updatedAt';

/** In a state's owned fields, this prefix marks a key whose signature is ours to replace. */
const SIGNED_WITH = 'signatures@';

type Signed = Omit<MappedRecord, 'signer'> & { signer?: Pick<Signer, 'key'> };

/** Lists the owned fields as the sync state stores them. */
export function ownedFieldsOf({ owned, signer }: Signed): string[] {
  const paths = owned.filter((path) => !path.startsWith(SIGNED_WITH));
  return signer ? [...paths, SIGNED_WITH + signer.key] : paths;
}

/** Lists the keys that we have signed a record with. */
export function signingKeysIn(ownedFields: string[]): string[] {
  return ownedFields
    .filter((path) => path.startsWith(SIGNED_WITH))
    .map((path) => path.slice(SIGNED_WITH.length));
}

/**
 * Hashes our own fields. Two versions of a record have the same digest exactly when the second need
 * not be sent.
 */
export function digestOf(record: Signed): string {
  const { value, compareAs = value } = record;
  const hash = createHash('sha256');
  feed(hash, [{ ...compareAs, [UPDATED_AT]: undefined }, ownedFieldsOf(record).toSorted()]);
  return hash.digest('base64url');
}

/**
 * Hashes a value with its keys sorted, so that their order does not matter. This is much quicker
 * than a CID.
 */
function feed(hash: Hash, value: unknown): void {
  if (typeof value === 'string') return void hash.update(`"${value.length}:`).update(value);
  if (typeof value !== 'object' || !value) return void hash.update(`${String(value)},`);

  const fields = value as Record<string, unknown>;
  const names = Object.keys(fields).filter((name) => fields[name] !== undefined);
  hash.update(`${Array.isArray(value) ? '[' : '{'}${names.length}:`);
  for (const name of Array.isArray(value) ? names : names.sort()) {
    if (!Array.isArray(value)) feed(hash, name);
    feed(hash, fields[name]);
  }
}

/**
 * Returns `remote` with our fields replaced, or undefined if it has them already. Fields that were
 * `formerlyOwned`, but are no longer mapped, are taken out.
 */
export function mergeInto(
  remote: JsonRecord,
  { value, owned, fallbacks = [] }: MappedRecord,
  formerlyOwned: string[],
): JsonRecord | undefined {
  const merged = cloneDeep(remote);
  const free = fallbacks.filter(({ path, isOurs }) => !get(remote, path) || isOurs(remote));
  for (const path of [...formerlyOwned, ...owned, ...free.map((field) => field.path)]) {
    const field: unknown = get(value, path);
    if (field === undefined) remove(merged, path);
    else set(merged, path, field);
  }
  return isEqual(omit(merged, UPDATED_AT), omit(remote, UPDATED_AT)) ? undefined : merged;
}

/** Removes a field, and also its parent object if that is then empty. */
function remove(record: JsonRecord, path: string): void {
  if (get(record, path) === undefined) return;
  unset(record, path);
  const parent = path.split('.').slice(0, -1);
  if (parent.length > 0 && isEqual(get(record, parent), {})) unset(record, parent);
}
