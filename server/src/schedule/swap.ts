import { ConflictError } from '../publishing/refusal';

const TRIES = 10;

/**
 * Repeats a read and its compare-and-swap until the swap succeeds. Inside a caller's transaction,
 * MySQL may give the same outdated row for ever.
 */
export async function untilSwapped<Row>(attempt: () => Promise<Row | undefined>): Promise<Row> {
  for (let count = 0; count < TRIES; count += 1) {
    const row = await attempt();
    if (row) return row;
  }
  throw new ConflictError('Somebody else is changing it. Try again.');
}
