import { errors } from '@strapi/utils';
import difference from 'lodash/difference';
import type { ResyncOptions, ResyncPlan, ResyncQueued } from '../../../shared/contracts/sync';
import { baseSelection } from '../mapping/selection';
import { Priority } from '../sync/outbox';
import type { Subject } from '../sync/subject';
import { expectation, survey, type Expectation } from '../sync/survey';
import type { PublishingContext } from './context';
import { selectPublications, selectTargets } from './select-targets';
import { DOCUMENT_SOURCE, entryOf, publicationSubject, subjectIn, type Target } from './targets';

interface Page {
  subjects: Subject[];
  priority: number;
}

const MAX_REASONS = 100;
const TALLIES = {
  create: 'creates',
  update: 'updates',
  remove: 'removals',
  unchanged: 'unchanged',
  problem: 'problems',
} as const satisfies Partial<Record<Expectation, keyof ResyncPlan>>;

export async function queueResync(
  context: PublishingContext,
  options: ResyncOptions,
): Promise<ResyncQueued> {
  const { force = false } = options;
  const targets = selectTargets(context, options);

  // Were the publication's record missing, its documents would wait for ever.
  const publications = selectPublications(context, options.publication);
  await context.outbox.mark(
    publications.map(({ key }) => publicationSubject(key)),
    { priority: Priority.publication, force },
  );

  // The PDS may have been upgraded since it refused a record.
  for (const { account } of force ? publications : []) {
    await context.accounts.update(account, { maxRequestBytes: null });
  }

  let queued = 0;
  for await (const { subjects, priority } of pagesOf(context, targets, options.documentId)) {
    await context.outbox.mark(subjects, { priority, force });
    queued += subjects.length;
  }
  return { queued };
}

/** What a resync would do to documents, going by the sync state. Nothing is stored or sent. */
export async function planResync(
  context: PublishingContext,
  options: ResyncOptions,
): Promise<ResyncPlan> {
  const plan: ResyncPlan = {
    creates: 0,
    updates: 0,
    removals: 0,
    unchanged: 0,
    problems: 0,
    reasons: [],
  };

  for await (const { subjects } of pagesOf(
    context,
    selectTargets(context, options),
    options.documentId,
  )) {
    const states = await context.states.of(subjects);
    for (const finding of await survey(await context.documents.foresee(subjects, states), states)) {
      const expected = expectation(finding);
      if (expected !== 'nothing') plan[TALLIES[expected]] += 1;

      const { wanted } = finding;
      if (!wanted?.problem || plan.reasons.length === MAX_REASONS) continue;
      const { publication, slot, problem } = wanted;
      plan.reasons.push({ publication, ...entryOf(wanted), locale: slot || null, reason: problem });
    }
  }
  return plan;
}

/** Each entry that is live or has a record, once. */
async function* pagesOf(context: PublishingContext, targets: Target[], documentId?: string) {
  if (documentId !== undefined) {
    yield await oneEntry(context, targets, documentId);
    return;
  }
  for (const target of targets) yield* departed(context, target);
  for (const target of targets) {
    for await (const ids of context.entries.liveIds(target.mapping)) {
      yield { subjects: ids.map((id) => subjectIn(target, id)), priority: Priority.backfill };
    }
  }
}

async function oneEntry(
  context: PublishingContext,
  targets: Target[],
  documentId: string,
): Promise<Page> {
  const subjects: Subject[] = [];
  for (const target of targets) {
    const subject = subjectIn(target, documentId);
    const states = await context.states.of([subject]);
    const isKnown = states.length > 0 || (await context.entries.exists(target.mapping, documentId));
    if (isKnown) subjects.push(subject);
  }
  if (subjects.length > 0) return { subjects, priority: Priority.live };
  throw new errors.NotFoundError(`No mapped entry has the documentId "${documentId}".`);
}

/** Entries that are no longer live. Their removal does not wait behind a backfill. */
async function* departed(
  { states, entries }: PublishingContext,
  target: Target,
): AsyncGenerator<Page> {
  const { publication, mapping } = target;
  for await (const page of states.subjectPages(
    DOCUMENT_SOURCE,
    publication.key,
    `${mapping.model.uid}/`,
  )) {
    const ids = page.map((subject) => entryOf(subject).documentId);
    const live = await entries.live(mapping, ids, baseSelection());
    const gone = difference(
      ids,
      live.map((entry) => entry.documentId),
    );
    yield { subjects: gone.map((id) => subjectIn(target, id)), priority: Priority.live };
  }
}
