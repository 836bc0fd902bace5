import find from 'lodash/find';
import map from 'lodash/map';
import type { ExplainedPlan } from '../../../../shared/contracts/panel/records';
import type { Queued } from '../../../../shared/contracts/runs';
import type { ResyncOptions } from '../../../../shared/contracts/sync';
import { formatMessage } from '../../../../shared/messages/format';
import { msg } from '../../../../shared/messages/message';
import { toRecordOwner } from '../../../../shared/record-owner';
import { findBlobCids } from '../../convert/mapping/record';
import { AccountTable } from '../accounts/tables';
import { EMPTY_CID } from '../assets/asset-resolver';
import type { Core } from '../core';
import { badRequest, notFound } from '../errors';
import { entryOf, publicationSubject, subjectIn, type Binding } from '../sync/bindings';
import { estimate, POINTS, Quota, type Cost } from '../sync/quota';
import { isPurged, OWN_RECORD } from '../sync/scope-configs';
import { trySearch } from '../sync/search';
import { selectBindings, selectPublications } from '../sync/select';
import { Priority, type Subject } from '../sync/subject';
import { entryPages, listedSubjects } from '../sync/subject-pages';
import { requestSearch } from '../sync/worker-sources';
import { forecastPages, type Forecast } from './forecast';
import { raiseScopeGuards } from './guards/guards';
import { queueRun, toRunScope } from './runs';
import { WarningGroups } from './warning-groups';

/** A request that repeats an `idempotencyKey`, after a lost reply, gets the earlier run. */
export async function queueResync(
  core: Core,
  options: ResyncOptions,
  idempotencyKey?: string,
): Promise<Queued> {
  const { outbox } = core;
  const earlier = idempotencyKey && find(await outbox.runs.all(), { idempotencyKey });
  if (earlier) return { queued: earlier.total, run: earlier.id };

  const { force = false, documentId, contentType } = options;
  const bindings = selectBindings(core, options);
  const publications = selectPublications(core, options.publication).filter(
    (publication) => !contentType || bindings.some(({ scope }) => scope === publication),
  );
  const keys = map(publications, 'key');
  const subjects = documentId ? await selectEntrySubjects(core, bindings, documentId) : undefined;

  if (!subjects) {
    for (const scope of new Set([...publications, ...map(bindings, 'scope')])) {
      const uids = bindings.flatMap((item) =>
        item.scope.key === scope.key ? item.mapping.model.uid : [],
      );
      await core.scopes.configs.set(scope.key, 'purged', [OWN_RECORD, ...uids], false);
      await raiseScopeGuards(core, scope);
      // The PDS may have been upgraded since it refused a record as too large.
      if (force) await new AccountTable(core.db).update(scope.account, { maxRequestBytes: null });
    }
    await requestSearch(core, keys);
    await core.accounts.clearSignInErrors();
  }
  // If a publication's own record were missing, its entries would wait for ever.
  await outbox.mark(keys.map(publicationSubject), { priority: Priority.publication, force });

  if (subjects) {
    await outbox.mark(subjects, { priority: Priority.live, force });
    return { queued: subjects.length, run: null };
  }
  async function* pages() {
    for await (const page of entryPages(core, bindings)) yield { ...page, force };
    for (const key of contentType ? [] : keys) {
      for await (const listed of listedSubjects(core, key))
        yield { subjects: listed, priority: Priority.backfill, force };
    }
  }
  return queueRun(core, 'backfill', bindings.map(toRunScope), pages(), idempotencyKey);
}

/** Works out what a resync would do to entries' records. It queues and sends nothing. */
export async function planResync(core: Core, options: ResyncOptions): Promise<ExplainedPlan> {
  const bindings = selectBindings(core, options);
  const { documentId } = options;
  const times = { estimatedSeconds: 0, estimatedTextSeconds: 0, lateCovers: 0 };
  const plan = { ...emptyPlanCounts(), ...times, repoSearched: !documentId };
  const subjects = documentId ? await selectEntrySubjects(core, bindings, documentId) : undefined;
  const warnings = new WarningGroups(core.entries);

  for (const account of new Set(bindings.map(({ scope }) => scope.account))) {
    const own = bindings.filter(({ scope }) => scope.account === account);
    const isOwn = ({ publication }: Subject) => own.some(({ scope }) => scope.key === publication);
    const stored = (await new AccountTable(core.db).find(account))?.quota;
    const quota = new Quota(stored);
    // Before the first write, only the replies to reads can show that the PDS has rate limits.
    const onReply = stored ? undefined : (reply: Response) => quota.observe('write', reply);
    if (!subjects && !(await trySearch(core, account, onReply))) plan.repoSearched = false;

    const pages = subjects ? [{ subjects: subjects.filter(isOwn) }] : entryPages(core, own);
    const cost = { write: 0, upload: 0 };
    for await (const item of forecastPages(core, pages, 'resync')) {
      const { write, upload } = countForecast(plan, item);
      cost.write += write;
      cost.upload += upload;
      if (item.wanted && !item.isHeld) await warnings.add(item.wanted);
    }
    // The accounts are written in parallel, so the slowest one decides.
    const { seconds, textSeconds, lateUploads } = estimate(quota, cost);
    plan.estimatedSeconds = Math.max(plan.estimatedSeconds, seconds);
    plan.estimatedTextSeconds = Math.max(plan.estimatedTextSeconds, textSeconds);
    plan.lateCovers += lateUploads;
  }

  // A resync does not go through the entries that are left out, so they are counted separately.
  for (const { mapping } of documentId ? [] : bindings) {
    const counts = await core.entries.countLeftOut(mapping);
    for (const name of ['drafts', 'filtered', 'excluded'] as const)
      plan.leftOut[name] += counts[name];
  }
  return { ...plan, warnings: warnings.list() };
}

/** Lists one entry's subjects in the unpurged bindings, and throws if there is none. */
async function selectEntrySubjects(
  { records, entries, scopes }: Pick<Core, 'records' | 'entries' | 'scopes'>,
  bindings: Binding[],
  documentId: string,
): Promise<Subject[]> {
  const subjects: Subject[] = [];
  let wasPurged = false;
  for (const binding of bindings) {
    const subject = subjectIn(binding, documentId);
    const states = await records.of([subject]);
    if (states.length === 0 && !(await entries.exists(binding.mapping, documentId))) continue;
    const config = await scopes.configs.find(subject.publication);
    if (isPurged(config, binding.mapping.model.uid)) wasPurged = true;
    else subjects.push(subject);
  }
  if (subjects.length > 0) return subjects;
  throw wasPurged
    ? badRequest(msg('operations.entryPurged'))
    : notFound(msg('operations.mappedEntryNotFound', { documentId }));
}

type PlanCounts = Omit<
  ExplainedPlan,
  `estimated${string}` | 'lateCovers' | 'repoSearched' | 'warnings'
>;

const MAX_REASONS = 100;

/** Each kind of write has the name of its count in a plan, and its cost in rate-limit points. */
export const WRITES = {
  create: { name: 'creates', points: POINTS.create },
  update: { name: 'updates', points: POINTS.update },
  remove: { name: 'removals', points: POINTS.delete },
} as const;

export function emptyPlanCounts(): PlanCounts {
  const leftOut = { drafts: 0, filtered: 0, excluded: 0, held: 0 };
  return { creates: 0, updates: 0, removals: 0, unchanged: 0, problems: 0, reasons: [], leftOut };
}

/** Adds a forecast to `plan`, and returns what sending its record would cost. */
export function countForecast(plan: PlanCounts, { next, state, wanted }: Forecast): Cost {
  if (next) plan[WRITES[next].name] += 1;
  else if (state === 'synced' || state === 'pending') plan.unchanged += 1;
  else if (state === 'held' || state === 'withheld') plan.leftOut.held += 1;
  else if (state === 'failed') plan.problems += 1;

  if (state === 'failed' && wanted?.error && plan.reasons.length < MAX_REASONS) {
    plan.reasons.push({
      ...toRecordOwner(wanted.publication),
      ...entryOf(wanted),
      locale: wanted.slot || null,
      reason: formatMessage(wanted.error),
    });
  }

  const blobs = next ? findBlobCids(wanted?.record?.value) : [];
  const upload = blobs.filter((cid) => cid === EMPTY_CID).length;
  return { write: next ? WRITES[next].points : 0, upload };
}
