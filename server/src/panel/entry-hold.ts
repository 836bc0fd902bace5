// An entry's hold, for whoever may publish it. That takes no permission of the plugin's.

import type { HeldWrite, Timing } from '../../../shared/contracts/schedule';
import type { PublishingContext } from '../publishing/context';
import { EntryHolds } from '../publishing/entry-holds';
import { ConflictError } from '../publishing/refusal';
import { entryName } from '../publishing/targets';
import { updateHold } from '../schedule/change';
import { createHold } from '../schedule/create';
import { checkRightTo } from './schedule';
import type { Visit } from './visit';

interface EntryId {
  contentType: string;
  documentId: string;
}

/** Holds it everywhere, or reschedules the hold that it has. */
export async function holdEntry(visit: Visit, input: EntryId & Timing): Promise<HeldWrite> {
  const { at = null, timezone, trigger = null } = input;
  const [hold] = await waitingHolds(visit, input);
  return hold
    ? updateHold(visit.context, { id: hold.key, at, timezone, trigger })
    : createHold(visit.context, { ...input, kind: 'entry' });
}

export async function controlEntryHold(
  visit: Visit,
  entry: EntryId,
  control: (context: PublishingContext, id: string) => Promise<HeldWrite>,
): Promise<HeldWrite> {
  const [hold] = await waitingHolds(visit, entry);
  if (!hold) throw new ConflictError('The entry is not held any more.');
  return control(visit.context, hold.key);
}

async function waitingHolds(visit: Visit, { contentType, documentId }: EntryId) {
  await checkRightTo(visit, { kind: 'entry', contentType, documentId });
  const subject = entryName(contentType, documentId);
  return (await EntryHolds.of(visit.context.holds, [{ subject }])).waitingOn(subject);
}
