import { z } from 'zod';
import { controlEntryHold, holdEntry } from '../panel/entry-hold';
import { checkRightTo, listHoldRows, previewTiming, summarize } from '../panel/schedule';
import type { Visit } from '../panel/visit';
import { cancelHold, findHold, updateHold } from '../schedule/change';
import { createHold } from '../schedule/create';
import * as recurring from '../schedule/recurring';
import { releaseByHand } from '../schedule/release';
import { describeHold } from '../schedule/view';
import { identifyingText as name, nothing } from '../services/arguments';
import * as schemas from '../services/schedule-arguments';
import { action, controller } from './action';

const HOLD_CONTROLS = { release: releaseByHand, cancel: cancelHold };
const RECURRING_CONTROLS = {
  pause: recurring.pauseRecurring,
  resume: recurring.resumeRecurring,
  cancel: recurring.cancelRecurring,
};

const entry = { contentType: name, documentId: name };
const holdControl = { control: z.enum(['release', 'cancel']) };
const phrase = z.strictObject({ phrase: z.string().max(1_000), timezone: name });

async function checkRightToHold(visit: Visit, id: string): Promise<void> {
  const { context } = visit;
  await checkRightTo(visit, await describeHold(context, await findHold(context, id)));
}

export const schedule = controller({
  summary: action(nothing, summarize),
  preview: action(phrase.or(schemas.recurrence), previewTiming),

  listWrites: action(schemas.holdFilter, listHoldRows),
  createWrite: action(schemas.holdOptions, async (visit, options) => {
    await checkRightTo(visit, options);
    return createHold(visit.context, options);
  }),
  updateWrite: action(schemas.holdChanges, async (visit, changes) => {
    await checkRightToHold(visit, changes.id);
    return updateHold(visit.context, changes);
  }),
  controlWrite: action(schemas.id.extend(holdControl), async (visit, { id, control }) => {
    await checkRightToHold(visit, id);
    return HOLD_CONTROLS[control](visit.context, id);
  }),

  listRecurring: action(schemas.recurringFilter, ({ context }, filter) =>
    recurring.listRecurring(context, filter),
  ),
  createRecurring: action(schemas.recurringOptions, ({ context }, options) =>
    recurring.createRecurring(context, options),
  ),
  updateRecurring: action(schemas.recurringChanges, ({ context }, changes) =>
    recurring.updateRecurring(context, changes),
  ),
  controlRecurring: action(
    schemas.id.extend({ control: z.enum(['pause', 'resume', 'cancel']) }),
    ({ context }, { id, control }) => RECURRING_CONTROLS[control](context, id),
  ),

  holdEntry: action(schemas.timing.extend(entry), holdEntry),
  controlEntryHold: action(z.strictObject({ ...entry, ...holdControl }), (visit, input) =>
    controlEntryHold(visit, input, HOLD_CONTROLS[input.control]),
  ),
});
