// An entry's hold, for whoever may publish it. That takes no permission of the plugin's.

import type { EntryId } from '../../../shared/contracts/panel/schedule';
import type { HeldWrite, Timing } from '../../../shared/contracts/schedule';
import type { PublishingContext } from '../publishing/context';
import { findWaitingHold } from '../publishing/entry-holds';
import { ConflictError } from '../publishing/refusal';
import { entryName } from '../publishing/targets';
import { updateHold } from '../schedule/change';
import { createHold } from '../schedule/create';
import { checkRightTo } from './schedule';
import type { Visit } from './visit';

/** Holds it everywhere, or reschedules the hold that it has. */
export async function holdEntry(visit: Visit, input: EntryId & Timing): Promise<HeldWrite> {
  const { at = null, timezone, trigger = null } = input;
  const hold = await waitingHold(visit, input);
  return hold
    ? updateHold(visit.context, { id: hold.key, at, timezone, trigger })
    : createHold(visit.context, { ...input, kind: 'entry' });
}

export async function controlEntryHold(
  visit: Visit,
  entry: EntryId,
  control: (context: PublishingContext, id: string) => Promise<HeldWrite>,
): Promise<HeldWrite> {
  const hold = await waitingHold(visit, entry);
  if (!hold) throw new ConflictError('The entry is not held any more.');
  return control(visit.context, hold.key);
}

async function waitingHold(visit: Visit, { contentType, documentId }: EntryId) {
  await checkRightTo(visit, { kind: 'entry', contentType, documentId });
  return findWaitingHold(visit.context.holds, entryName(contentType, documentId));
}
