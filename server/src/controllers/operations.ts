import omit from 'lodash/omit';
import { z } from 'zod';
import type { ResyncOptions } from '../../../shared/contracts/sync';
import { PLUGIN_ID } from '../../../shared/plugin-id';
import { previewGuard } from '../operations/guard-preview';
import { report } from '../operations/report';
import { findRepeatedResync } from '../operations/resync';
import type { Visit } from '../panel/visit';
import { nothing } from '../services/arguments';
import type { SyncService } from '../services/sync';
import { action, controller } from './action';

/** The service checks these. */
const options = z.looseObject({});
const guard = z.strictObject({ guard: z.string() });
const control = z.strictObject({
  run: z.coerce.number(),
  control: z.enum(['pause', 'resume', 'cancel']),
});

function syncOf({ strapi }: Visit): SyncService {
  return strapi.plugin(PLUGIN_ID).service('sync');
}

export const operations = controller({
  status: action(nothing, ({ context }) => report(context)),

  resync: action(options, async (visit, input) => {
    const result =
      (await findRepeatedResync(visit.context, input)) ??
      (await syncOf(visit).resync(input as ResyncOptions));
    if (!('reasons' in result)) return result;
    const isVisible = await visit.context.sight(result.reasons);
    return { ...result, reasons: result.reasons.filter(isVisible) };
  }),

  reconcile: action(options, async (visit, input) => {
    const result = await syncOf(visit).reconcile(input);
    const isVisible = await visit.context.sight(result.differences);
    return { ...result, differences: result.differences.filter(isVisible) };
  }),

  purge: action(options, (visit, input) => syncOf(visit).purge(input)),
  controlRun: action(control, (visit, { run, control }) => syncOf(visit)[control]({ run })),
  confirm: action(guard.extend({ sendPosts: z.boolean().optional() }), (visit, input) =>
    syncOf(visit).confirm(input),
  ),
  previewGuard: action(guard, ({ context }, input) => previewGuard(context, input.guard)),
  // Their names are left out, since the admin need not be allowed to read their entries.
  removeOrphans: action(options.extend({ uris: z.array(z.string()) }), async (visit, input) =>
    omit(await syncOf(visit).removeOrphans(input), 'orphans'),
  ),
});
