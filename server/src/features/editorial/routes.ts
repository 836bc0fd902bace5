import { z } from 'zod';
import type { EditorialService } from '../../../../shared/contracts/editorial';
import { identifyingText, nothing, paging } from '../../core/http/input';
import { adminRoute, type AdminRequest } from '../../core/http/routes';
import type { Runtime } from '../../core/runtime';
import { searchContributors } from './contributors';
import { getSubmission } from './decisions';
import { countWaiting, getInbox } from './inbox';
import { openPublication } from './publication-context';
import { getReview } from './review';
import { articleOptions, createEditorialService } from './service';

/** The service validates its own options, so a route passes them on unchecked. */
const options = z.looseObject({});
const decisionInput = options.extend({
  decision: z.enum(['accept', 'requestChanges', 'reject', 'revoke', 'purge']),
  shown: z
    .object({
      cid: identifyingText,
      decision: z.enum(['accepted', 'rejected', 'changes-requested']).nullable(),
      acceptedCid: identifyingText.nullable(),
      pinsHash: identifyingText.optional(),
    })
    .optional(),
});
const invitationInput = options.extend({
  shown: z.object({ role: z.string(), expiresAt: z.string().nullable() }).optional(),
});

const searchInput = z
  .strictObject({ publication: identifyingText, search: z.string().max(2_000) })
  .partial()
  .extend(paging);

function callService(method: keyof EditorialService) {
  return ({ runtime }: AdminRequest, input: object) => editorialService(runtime)[method](input);
}

export const inboxRoutes = [
  adminRoute('GET /inbox', 'review', nothing, ({ core }) => getInbox(core)),
  adminRoute('GET /inbox/waiting', 'review', nothing, async ({ core }) => ({
    waiting: await countWaiting(core),
  })),
  adminRoute('GET /submissions', 'review', options, callService('listSubmissions')),
  adminRoute('POST /submissions/refresh', 'review', options, callService('refresh')),
  adminRoute(
    'POST /submissions/:decision',
    'review',
    decisionInput,
    ({ runtime }, { decision, shown, ...input }) =>
      editorialService(runtime)[decision](input, shown),
  ),
  adminRoute('GET /submissions/review', 'review', articleOptions, async ({ core }, input) => {
    const context = await openPublication(core, input.publication);
    return getReview(context, await getSubmission(context, input.uri));
  }),

  adminRoute('GET /contributors', 'review', searchInput, ({ core }, input) =>
    searchContributors(core, input),
  ),
  adminRoute(
    'POST /contributors',
    'review',
    invitationInput,
    async ({ runtime }, { shown, ...input }) => {
      const startedAt = Date.now();
      const contributor = await editorialService(runtime).addContributor(input, shown);
      return { ...contributor, wasListed: Date.parse(contributor.createdAt) < startedAt };
    },
  ),
  adminRoute('DELETE /contributors', 'review', options, callService('removeContributor')),
];

function editorialService(runtime: Runtime) {
  return runtime.service<ReturnType<typeof createEditorialService>>('editorial');
}
