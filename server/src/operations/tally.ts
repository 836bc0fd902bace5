import type { ResyncPlan } from '../../../shared/contracts/sync';
import { blobsIn } from '../mapping/record';
import { Adopter } from '../publishing/adoption';
import type { PublishingContext } from '../publishing/context';
import { foresee } from '../publishing/foresee';
import { describeOwner, entryOf } from '../publishing/targets';
import { EMPTY_CID } from '../resources/supplier';
import { digestOf } from '../sync/owned-fields';
import { POINTS, type Cost } from '../sync/quota';
import type { Subject } from '../sync/subject';
import { expectation, survey, type Expectation, type Finding } from '../sync/survey';

type Tally = Omit<ResyncPlan, 'estimatedSeconds' | 'repoSearched'>;
type Pages = AsyncIterable<{ subjects: Subject[] }> | { subjects: Subject[] }[];

const MAX_REASONS = 100;
const TALLIES = {
  create: { name: 'creates', points: POINTS.create },
  update: { name: 'updates', points: POINTS.update },
  remove: { name: 'removals', points: POINTS.delete },
  unchanged: { name: 'unchanged', points: 0 },
  problem: { name: 'problems', points: 0 },
} as const;

export function emptyTally(): Tally {
  return { creates: 0, updates: 0, removals: 0, unchanged: 0, problems: 0, reasons: [] };
}

/** What marking `pages` would do to each of their records. */
export async function* foreseeChanges(
  context: PublishingContext,
  pages: Pages,
  { evenIfPurged = false } = {},
): AsyncGenerator<{ finding: Finding; expected: Expectation }> {
  const adopter = new Adopter(context);
  for await (const { subjects } of pages) {
    const states = await context.states.of(subjects);
    const answers = await foresee(context, subjects, states, { adopter, evenIfPurged });
    for (const finding of survey(answers, states)) {
      yield { finding, expected: expectation(asIfOwnedAsBefore(finding)) };
    }
  }
}

/** Adds to `plan` what marking `pages` would do, and resolves to what that would cost. */
export async function tally(
  context: PublishingContext,
  pages: Pages,
  plan: Tally,
  options?: { evenIfPurged?: boolean },
): Promise<Cost> {
  const cost = { write: 0, upload: 0 };
  for await (const { finding, expected } of foreseeChanges(context, pages, options)) {
    if (expected === 'nothing') continue;
    const { wanted } = finding;
    plan[TALLIES[expected].name] += 1;
    cost.write += TALLIES[expected].points;
    cost.upload += blobsIn(wanted?.record?.value).filter((cid) => cid === EMPTY_CID).length;

    if (!wanted?.problem || plan.reasons.length === MAX_REASONS) continue;
    const { publication, slot, problem } = wanted;
    plan.reasons.push({
      ...describeOwner(publication),
      ...entryOf(wanted),
      locale: slot || null,
      reason: problem,
    });
  }
  return cost;
}

/** Mapping or unmapping a field that is empty makes the worker read the record, but not write it. */
function asIfOwnedAsBefore(finding: Finding): Finding {
  const { state, wanted, digest } = finding;
  if (!state?.cid || !wanted?.record || digest === state.digest) return finding;
  return { ...finding, digest: digestOf({ ...wanted.record, owned: state.ownedFields }) };
}
