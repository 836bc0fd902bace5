// A sync state's `inputDigest` is a hash of all that its record was made from, together with what
// came of it. While the inputs hash to the same, converting them again would give the same again.
// Whatever else changes the state's `digest` or its failure makes the hash useless, and so harmless.

import isPlainObject from 'lodash/isPlainObject';
import sortBy from 'lodash/sortBy';
import { hashKey } from '../../convert/hash';
import type { SyncState } from './records';
import type { Wanted } from './source';

const OVER_LIMIT = 'over a limit';

/** Keys are sorted, since Strapi adds an entry's relations in the order in which the database answers. */
export function hashInputs(...inputs: unknown[]): string {
  return hashKey(
    JSON.stringify(inputs, (_, value: unknown) =>
      isPlainObject(value) ? Object.fromEntries(sortBy(Object.entries(value as object), 0)) : value,
    ),
  );
}

/** `digest` is that of the wanted record. Without one, the inputs have passed a limit. */
export function toInputDigest({ inputs }: Pick<Wanted, 'inputs'>, digest?: string | null) {
  return inputs ? hashInputs(inputs, digest ?? OVER_LIMIT) : null;
}

/** Whether the record on the network was made from these very inputs. */
export function isMadeFrom(state: SyncState, inputs: string): boolean {
  const isAsSent = state.status === 'synced' && !!state.digest && !state.drift && !state.inFlight;
  return isAsSent && state.inputDigest === toInputDigest({ inputs }, state.digest);
}

/** Whether converting these very inputs has passed a limit before. */
export function hasFailedOn(state: SyncState, inputs: string): boolean {
  return state.status === 'failed' && state.inputDigest === toInputDigest({ inputs });
}
