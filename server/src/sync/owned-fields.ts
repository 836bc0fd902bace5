import cloneDeep from 'lodash/cloneDeep';
import get from 'lodash/get';
import isEqual from 'lodash/isEqual';
import omit from 'lodash/omit';
import set from 'lodash/set';
import unset from 'lodash/unset';
import { cidOf, type JsonRecord, type MappedRecord } from '../mapping/record';

/** It follows the other fields, and is never a reason to write by itself. */
const FOLLOWER = 'updatedAt';

/** Equal for two versions of a record exactly when the second need not be sent. */
export function digestOf({ value, owned }: MappedRecord): Promise<string> {
  return cidOf({ value: omit(value, FOLLOWER), owned: owned.toSorted() });
}

/**
 * `remote` with our fields replaced, or undefined when it has them already. Fields that were
 * `formerlyOwned`, but are no longer mapped, are taken out.
 */
export function mergeInto(
  remote: JsonRecord,
  { value, owned }: MappedRecord,
  formerlyOwned: string[],
): JsonRecord | undefined {
  const merged = cloneDeep(remote);
  for (const path of [...formerlyOwned, ...owned]) {
    const field: unknown = get(value, path);
    if (field === undefined) unset(merged, path);
    else set(merged, path, field);
  }
  return isEqual(omit(merged, FOLLOWER), omit(remote, FOLLOWER)) ? undefined : merged;
}
