import map from 'lodash/map';
import { z } from 'zod';
import { SUBMISSION_STATUSES, type EditorialService } from '../../../../shared/contracts/editorial';
import type { ReviewedState } from '../../../../shared/contracts/panel/editorial';
import type { Core } from '../../core/core';
import { identifyingText, paging, parseArguments, pastedText } from '../../core/http/input';
import type { Runtime } from '../../core/runtime';
import { selectPublications } from '../../core/sync/select';
import { checkAllGuests, fetchSubmission } from './check-repos';
import { addContributor, listContributors, removeContributor } from './contributors';
import {
  accept,
  getSubmission,
  purgeSubmission,
  resolveDocumentUri,
  revoke,
  sendBack,
} from './decisions';
import { describeSubmission, listSubmissions } from './inbox';
import { dateInput, noteInput, parseFutureDate } from './input';
import { openPublication, type PublicationContext } from './publication-context';

const inPublication = z.strictObject({ publication: identifyingText });
export const articleOptions = inPublication.extend({ uri: pastedText });
const decisionOptions = articleOptions.extend({ note: noteInput });
const versionOptions = decisionOptions.extend({ cid: identifyingText });
const acceptOptions = versionOptions.extend({ notBefore: dateInput });

const invitationOptions = inPublication.extend({
  actor: pastedText,
  role: z.string().max(8_000).optional(),
  expiresAt: dateInput,
});

const splitList = (text: string) => text.trim().split(/\s*,\s*/);
const statuses = z.preprocess(
  (given) => (typeof given === 'string' ? splitList(given.toLowerCase()) : given),
  z.array(z.enum(SUBMISSION_STATUSES)),
);
const listOptions = inPublication
  .extend({ status: statuses, isWaiting: z.boolean().or(z.stringbool()) })
  .partial()
  .extend(paging);

export function createEditorialService(runtime: Runtime) {
  /**
   * Builds a method that changes something in one publication, and then wakes the workers. Only the
   * panel passes `shown`, which is the state that the editor had on their screen.
   */
  const mutation =
    <Schema extends z.ZodType<{ publication: string }>, Result, Shown>(
      schema: Schema,
      run: (
        context: PublicationContext,
        options: z.output<Schema>,
        shown?: Shown,
      ) => Promise<Result>,
    ) =>
    async (input: unknown = {}, second?: Shown) => {
      const options = parseArguments(schema, input);
      const context = await openPublication(await runtime.current(), options.publication);
      // A method that is the callback of `map` gets an index as its second argument.
      const shown = typeof second === 'object' ? second : undefined;
      return run({ ...context, editor: runtime.adminName }, options, shown).finally(() =>
        runtime.workers.wake(),
      );
    };

  /** Builds a method that covers one publication, or all of them if none is named. */
  const query =
    <Schema extends z.ZodType<{ publication?: string }>, Result>(
      schema: Schema,
      run: (core: Core, keys: string[], options: z.output<Schema>) => Promise<Result>,
    ) =>
    async (input: unknown = {}) => {
      const options = parseArguments(schema, input);
      const core = await runtime.current();
      return run(core, map(selectPublications(core, options.publication), 'key'), options);
    };

  return {
    addContributor: mutation(invitationOptions, addContributor),
    removeContributor: mutation(inPublication.extend({ did: pastedText }), (context, { did }) =>
      removeContributor(context, did),
    ),
    listContributors: query(inPublication.partial(), listContributors),

    refresh: query(articleOptions.partial(), (core, keys, { uri }) =>
      uri ? fetchSubmission(core, keys, uri) : checkAllGuests(core, keys),
    ),
    listSubmissions: query(listOptions, (core, publications, options) =>
      listSubmissions(
        core,
        { publications, statuses: options.status, isWaiting: options.isWaiting },
        options,
      ),
    ),
    async history(input: unknown = {}) {
      const { publication, uri } = parseArguments(articleOptions, input);
      const context = await openPublication(await runtime.current(), publication);
      return context.history.list(await getSubmission(context, uri, { evenIfWithdrawn: true }));
    },

    accept: mutation(acceptOptions, async (context, options, reviewed?: ReviewedState) => {
      const { uri, cid, note } = options;
      const notBefore = parseFutureDate('notBefore', options.notBefore);
      const address = await resolveDocumentUri(context, uri);
      const row = await accept(context, address, cid, { reviewed, note, notBefore });
      return describeSubmission(context, row);
    }),
    requestChanges: mutation(versionOptions, sendingBack('changes-requested')),
    reject: mutation(versionOptions.partial({ cid: true }), sendingBack('rejected')),
    revoke: mutation(decisionOptions, async (context, { uri, note }, reviewed?: ReviewedState) => {
      const row = await getSubmission(context, uri);
      return describeSubmission(context, await revoke(context, row, { reviewed, note }));
    }),
    purge: mutation(articleOptions, async (context, { uri }) =>
      purgeSubmission(context, await getSubmission(context, uri)),
    ),
  } satisfies EditorialService;
}

function sendingBack(decision: 'rejected' | 'changes-requested') {
  return async (
    context: PublicationContext,
    { uri, cid, note }: { uri: string; cid?: string; note: string | null },
    reviewed?: ReviewedState,
  ) => {
    const row = await getSubmission(context, uri);
    return describeSubmission(
      context,
      await sendBack(context, row, decision, { cid, note, reviewed }),
    );
  };
}
