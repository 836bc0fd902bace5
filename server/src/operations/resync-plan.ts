import type { ResyncOptions, ResyncPlan } from '../../../shared/contracts/sync';
import { blobsIn } from '../mapping/record';
import { Adopter } from '../publishing/adoption';
import type { PublishingContext } from '../publishing/context';
import { trySearch } from '../publishing/search';
import { entryOf } from '../publishing/targets';
import { EMPTY_CID } from '../resources/supplier';
import { estimateSeconds } from '../sync/estimate';
import { POINTS, Quota, type Cost } from '../sync/quota';
import type { Subject } from '../sync/subject';
import { expectation, survey } from '../sync/survey';
import { entryPages } from './entry-pages';
import { subjectsOfEntry } from './resync';
import { selectTargets } from './select-targets';

const MAX_REASONS = 100;
const TALLIES = {
  create: { name: 'creates', points: POINTS.create },
  update: { name: 'updates', points: POINTS.update },
  remove: { name: 'removals', points: POINTS.delete },
  unchanged: { name: 'unchanged', points: 0 },
  problem: { name: 'problems', points: 0 },
} as const;

/** What a resync would do to documents. Nothing is queued or sent. */
export async function planResync(
  context: PublishingContext,
  options: ResyncOptions,
): Promise<ResyncPlan> {
  const targets = selectTargets(context, options);
  const { documentId } = options;
  const counts = { creates: 0, updates: 0, removals: 0, unchanged: 0, problems: 0 };
  const plan: ResyncPlan = {
    ...counts,
    reasons: [],
    estimatedSeconds: 0,
    repoSearched: !documentId,
  };
  const subjects = documentId ? await subjectsOfEntry(context, targets, documentId) : undefined;

  for (const account of new Set(targets.map(({ publication }) => publication.account))) {
    const own = targets.filter(({ publication }) => publication.account === account);
    const isOwn = ({ publication }: { publication: string }) =>
      own.some((target) => target.publication.key === publication);
    const stored = (await context.accounts.find(account))?.quota;
    const quota = new Quota(stored);
    // Before the first write, only the replies to reads can show that the PDS has limits.
    const onReply = stored ? undefined : (reply: Response) => quota.observe('write', reply);
    if (!subjects && !(await trySearch(context, account, onReply))) plan.repoSearched = false;

    const pages = subjects ? [{ subjects: subjects.filter(isOwn) }] : entryPages(context, own);
    const cost = await tally(context, pages, plan);
    // Accounts are written side by side.
    plan.estimatedSeconds = Math.max(plan.estimatedSeconds, estimateSeconds(quota, cost));
  }
  return plan;
}

type Pages = AsyncIterable<{ subjects: Subject[] }> | { subjects: Subject[] }[];

async function tally(context: PublishingContext, pages: Pages, plan: ResyncPlan): Promise<Cost> {
  const cost = { write: 0, upload: 0 };
  const adopter = new Adopter(context);
  for await (const { subjects } of pages) {
    const states = await context.states.of(subjects);
    const answers = await context.documents.foresee(subjects, states, {
      adopter,
      evenIfPurged: true,
    });

    for (const finding of survey(answers, states)) {
      const expected = expectation(finding);
      if (expected === 'nothing') continue;
      const { wanted } = finding;
      plan[TALLIES[expected].name] += 1;
      cost.write += TALLIES[expected].points;
      cost.upload += blobsIn(wanted?.record?.value).filter((cid) => cid === EMPTY_CID).length;

      if (!wanted?.problem || plan.reasons.length === MAX_REASONS) continue;
      const { publication, slot, problem } = wanted;
      plan.reasons.push({ publication, ...entryOf(wanted), locale: slot || null, reason: problem });
    }
  }
  return cost;
}
