import { z } from 'zod';
import { PLUGIN_ID } from '../../../shared/plugin-id';
import { findSubmission } from '../editorial/decisions';
import { openDesk } from '../editorial/desk';
import { summarize } from '../editorial/inbox';
import { review } from '../editorial/review';
import type { Visit } from '../panel/visit';
import { identifyingText, nothing } from '../services/arguments';
import { article, type EditorialService } from '../services/editorial';
import { action, controller } from './action';

/** The service checks these. */
const options = z.looseObject({});
const decision = options.extend({
  decision: z.enum(['accept', 'reject', 'revoke', 'purge']),
  shown: z
    .object({
      cid: identifyingText,
      decision: z.enum(['accepted', 'rejected', 'changes-requested']).nullable(),
      acceptedCid: identifyingText.nullable(),
    })
    .optional(),
});
const invitation = options.extend({
  shown: z.object({ role: z.string(), expiresAt: z.string().nullable() }).optional(),
});

type Methods = Record<keyof EditorialService, (input: object, shown?: object) => unknown>;

function call({ strapi }: Visit, method: keyof EditorialService, input: object, shown?: object) {
  return strapi.plugin(PLUGIN_ID).service<Methods>('editorial')[method](input, shown);
}

const forward = (method: keyof EditorialService) =>
  action(options, (visit, input) => call(visit, method, input));

export const inbox = controller({
  summary: action(nothing, ({ context }) => summarize(context)),
  listSubmissions: forward('listSubmissions'),
  refresh: forward('refresh'),
  decide: action(decision, (visit, { decision: method, shown, ...input }) =>
    call(visit, method, input, shown),
  ),

  review: action(article, async ({ context }, { publication, uri }) => {
    const desk = await openDesk(context, publication);
    return review(desk, await findSubmission(desk, uri));
  }),

  listContributors: forward('listContributors'),
  addContributor: action(invitation, (visit, { shown, ...input }) =>
    call(visit, 'addContributor', input, shown),
  ),
  removeContributor: forward('removeContributor'),
});
