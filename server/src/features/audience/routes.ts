import { z } from 'zod';
import {
  COMMENT_STATUSES,
  MODERATION_ACTIONS,
  type AudienceService,
} from '../../../../shared/contracts/audience';
import { MAX_PAGE_SIZE } from '../../../../shared/contracts/paging';
import { msg } from '../../../../shared/messages/message';
import type { Core } from '../../core/core';
import { forbidden } from '../../core/errors';
import {
  identifyingText,
  nothing,
  paging,
  parseArguments,
  pastedText,
} from '../../core/http/input';
import { adminRoute, publicRoute, type AdminRequest } from '../../core/http/routes';
import { readingTitles } from '../../core/http/visibility';
import type { Runtime } from '../../core/runtime';
import { queueAnswer } from './comments/answers';
import { listComments, moderate, moderateAll, selectComment } from './comments/moderation';
import { refresh } from './job';
import { selectEnabled } from './publications';
import { readerRoutes } from './readers/reader-page';
import { exportSubscribers, listSubscribers, setErased } from './readers/subscribers';
import { getEntryAudience, getOverview, getStatusReport, servePublicCounts } from './reports';

const search = z.string().max(1_000).optional();
const word = <const Choices extends readonly [string, ...string[]]>(choices: Choices) =>
  z.string().trim().toLowerCase().pipe(z.enum(choices));

const inPublication = z.strictObject({ publication: identifyingText.optional() });
const commentFilter = inPublication.extend({
  status: word(COMMENT_STATUSES).optional(),
  article: pastedText.optional(),
  author: search,
  ...paging,
});
const subscriberFilter = inPublication.extend({ search });
const comment = z.strictObject({ uri: pastedText, cid: identifyingText.optional() });
const decision = { action: word(MODERATION_ACTIONS), onBluesky: z.boolean().optional() };
const answer = z.strictObject({ uri: pastedText, text: z.string().max(10_000) });
const reader = z.strictObject({ actor: pastedText });

export function createAudienceService(runtime: Runtime) {
  const method =
    <Schema extends z.ZodType, Result>(
      schema: Schema,
      run: (core: Core, options: z.output<Schema>) => Promise<Result>,
    ) =>
    async (input: unknown = {}) => {
      const options = parseArguments(schema, input);
      return run(await runtime.current(), options);
    };
  const waking = <Result>(work: Promise<Result>) => work.finally(() => runtime.workers.wake());

  return {
    refresh: method(inPublication, (core, { publication }) => refresh(core, publication)),
    listComments: method(commentFilter, listComments),
    moderate: method(comment.extend(decision), (core, options) => waking(moderate(core, options))),
    reply: method(answer, async (core, { uri, text }) =>
      waking(queueAnswer(core, (await selectComment(core, uri))[0], text)),
    ),
    listSubscribers: method(subscriberFilter.extend(paging), listSubscribers),
    erase: method(reader, (core, { actor }) => setErased(core, actor, true)),
  } satisfies AudienceService;
}

const serviceOf = ({ runtime }: AdminRequest) => runtime.service<AudienceService>('audience');

export const audienceRoutes = [
  publicRoute('GET /audience', 'audience.counts', servePublicCounts),
  ...readerRoutes,

  adminRoute('GET /audience/status', 'entry', nothing, ({ core, access }) => {
    if (!access.may('read') && !access.may('moderate')) throw forbidden(msg('audience.mayNotRead'));
    return getStatusReport(core, { mayModerate: access.may('moderate') });
  }),
  adminRoute(
    'GET /audience/overview',
    'read',
    z.strictObject({ publication: identifyingText, days: z.coerce.number().int().min(2).max(366) }),
    ({ core }, { publication, days }) => {
      selectEnabled(core, publication);
      return getOverview(core, publication, days);
    },
  ),
  adminRoute(
    'GET /entries/audience',
    'entry',
    z.strictObject({
      contentType: identifyingText,
      documentId: identifyingText,
      locale: identifyingText.optional(),
    }),
    async ({ core, access }, entry) => {
      const found = await getEntryAudience(core, entry);
      if (found.length === 0) return found;
      const mayRead = await access.check(readingTitles(core, entry.contentType), [
        entry.documentId,
      ]);
      return mayRead({ ...entry, locale: entry.locale ?? null }) ? found : [];
    },
  ),

  adminRoute('GET /audience/comments', 'moderate', commentFilter, (request, filter) =>
    serviceOf(request).listComments(filter),
  ),
  adminRoute('POST /audience/refresh', 'moderate', nothing, ({ core }) =>
    refresh(core, undefined, { onlyLatest: true }),
  ),
  adminRoute(
    'POST /audience/moderate',
    'moderate',
    z.strictObject({ comments: z.array(comment).min(1).max(MAX_PAGE_SIZE), ...decision }),
    (request, { comments, ...rest }) =>
      moderateAll(comments, (one) => serviceOf(request).moderate({ ...one, ...rest })),
  ),
  adminRoute('POST /audience/reply', 'moderate', answer, (request, input) =>
    serviceOf(request).reply(input),
  ),
  adminRoute(
    'GET /audience/subscribers',
    'moderate',
    subscriberFilter.extend(paging),
    (request, filter) => serviceOf(request).listSubscribers(filter),
  ),
  adminRoute(
    'GET /audience/subscribers/export',
    'moderate',
    subscriberFilter.extend({
      after: z.coerce
        .number()
        .int()
        .min(0)
        .max(2 ** 31 - 1)
        .default(0),
    }),
    ({ core }, options) => exportSubscribers(core, options),
  ),
  adminRoute(
    'PUT /audience/erased',
    'configure',
    reader.extend({ isErased: z.boolean() }),
    ({ core }, input) => setErased(core, input.actor, input.isErased),
  ),
];
