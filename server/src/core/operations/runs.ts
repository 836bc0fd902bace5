import groupBy from 'lodash/groupBy';
import map from 'lodash/map';
import sum from 'lodash/sum';
import type { Queued, Run, RunKind } from '../../../../shared/contracts/runs';
import { msg } from '../../../../shared/messages/message';
import { AccountTable } from '../accounts/tables';
import type { Core } from '../core';
import { notFound } from '../errors';
import type { Binding } from '../sync/bindings';
import { estimate, POINTS, Quota } from '../sync/quota';
import { covers, type RunRow, type RunScope } from '../sync/runs';
import { OWN_RECORD } from '../sync/scope-configs';
import type { DatedSubject } from '../sync/subject';
import { guardRenamedFields } from './guards/field-guard';

/** A run is queued one page of subjects at a time. */
export interface RunPage {
  subjects: DatedSubject[];
  priority: number;
  force?: boolean;
}

export function toRunScope({ scope, mapping }: Binding): RunScope {
  return { publication: scope.key, contentType: mapping.model.uid };
}

/** Marks the subjects of `pages` as one run. Only a backfill gets a run without subjects. */
export async function queueRun(
  { outbox, clock }: Pick<Core, 'outbox' | 'clock'>,
  kind: RunKind,
  scopes: RunScope[],
  pages: AsyncIterable<RunPage> | RunPage[],
  idempotencyKey?: string,
): Promise<Queued> {
  const { runs, runMarks } = outbox;
  let run = kind === 'backfill' ? await runs.start(kind, scopes, idempotencyKey) : null;
  let total = 0;
  let isOpen = true;

  // A reconciliation can take long between two differences, and must not look abandoned meanwhile.
  const touch = () => run && runs.update(run, { touchedAt: Date.now() }).catch(() => {});
  const heartbeat = setInterval(() => void touch(), clock.intervals.abandonedRunMs / 10).unref();
  try {
    for await (const { subjects, priority, force = false } of pages) {
      if (subjects.length === 0) continue;
      run ??= await runs.start(kind, scopes);
      total += subjects.length;
      isOpen = await runs.update(run, { total, touchedAt: Date.now() });
      if (!isOpen) break;
      await outbox.mark(subjects, { priority, force, run });
      await runMarks.park();
    }
  } finally {
    clearInterval(heartbeat);
  }

  if (run && !(await runs.update(run, { isQueued: true }))) await runMarks.drop(run);
  return { queued: isOpen ? total : 0, run };
}

/** Ends the runs that have no marks left, and cancels those that were abandoned half queued. */
export async function finishRuns(core: Core): Promise<void> {
  const { scopes, clock } = core;
  const { runs, runMarks } = core.outbox;
  for (const run of await runs.open()) {
    if (!run.isQueued) {
      if (Date.now() - run.touchedAt > clock.intervals.abandonedRunMs) await cancelRun(core, run);
      continue;
    }
    // The marks of a removed scope without records wait for its return, but the run does not.
    if (await runMarks.hasAny(run.id, map(await scopes.all(), 'key'))) continue;
    if (!(await runs.update(run.id, { state: 'done', endedAt: Date.now() }))) continue;

    for (const { publication, contentType } of run.kind === 'backfill' ? run.scopes : []) {
      // A mapping that was switched off during the run has had the rest of its entries skipped.
      if (contentType && scopes.findBinding(scopes.entrySubject(publication, contentType, '')))
        await scopes.configs.set(publication, 'backfilled', [contentType], true);
    }
  }
}

/** Lists the open runs and the last twenty that have ended, with the newest first. */
export async function listRuns(core: Core): Promise<Run[]> {
  await finishRuns(core);
  return Promise.all((await core.outbox.runs.all()).map((run) => describeRun(core, run)));
}

const CONTROLS = { pause: pauseRun, resume: resumeRun, cancel: cancelRun };

/** Applies `control` to one run or all open ones, and lists them. A batch under way goes out. */
export async function controlRuns(
  core: Core,
  control: keyof typeof CONTROLS,
  id?: number,
): Promise<Run[]> {
  await finishRuns(core);
  const selected = (await core.outbox.runs.open()).filter(
    (run) => id === undefined || run.id === id,
  );
  if (id !== undefined && selected.length === 0)
    throw notFound(msg('operations.runNotFound', { id }));
  for (const run of selected) await CONTROLS[control](core, run);
  return (await listRuns(core)).filter((run) => selected.some((item) => item.id === run.id));
}

async function pauseRun({ outbox }: Pick<Core, 'outbox'>, { id }: RunRow): Promise<void> {
  await outbox.runs.update(id, { state: 'paused' });
  await outbox.runMarks.park();
}

async function resumeRun(core: Core, run: RunRow): Promise<void> {
  const { outbox, settings, db } = core;
  const doneBefore = (await describeRun(core, run)).done;
  await outbox.runs.update(run.id, { state: 'running', touchedAt: Date.now(), doneBefore });
  // The health check must not take the time of the pause for a stall.
  for (const { name } of settings.accountSetups)
    await new AccountTable(db).update(name, { progressAt: Date.now() });
  await outbox.runMarks.unpark(run.id);
}

export async function cancelRun(core: Core, run: RunRow): Promise<void> {
  const { scopes } = core;
  const { runs, runMarks } = core.outbox;
  const doneBefore = (await describeRun(core, run)).done;
  if (!(await runs.update(run.id, { state: 'cancelled', endedAt: Date.now(), doneBefore }))) return;

  await runMarks.drop(run.id);
  if (run.kind !== 'purge') return;

  // Cancelling a purge switches its mappings on again, unless another purge has switched them off.
  const overlapping = (await runs.all()).filter(
    ({ kind, state, endedAt }) =>
      kind === 'purge' && state !== 'cancelled' && (endedAt ?? Infinity) >= run.startedAt,
  );
  for (const scope of run.scopes) {
    if (scope.wasPurged || overlapping.some((other) => covers(other, scope))) continue;
    await scopes.configs.set(scope.publication, 'purged', [scope.contentType ?? OWN_RECORD], false);
  }
  // A purged content type raises no guard, so those that are sent again have to be checked now.
  for (const scope of await scopes.all()) await guardRenamedFields(core, scope);
}

async function describeRun(core: Core, run: RunRow): Promise<Run> {
  const { id, kind, state, total, sent, failed, skipped, startedAt, endedAt, doneBefore } = run;
  const left = endedAt ? new Map<string, number>() : await core.outbox.runMarks.left(id);
  const counted = sent === null ? null : Math.min(total, sum([sent, failed, skipped]));
  const finished = Math.max(counted ?? 0, total - sum([...left.values()]));
  const done = state === 'cancelled' ? (counted ?? doneBefore) : finished;
  return {
    ...{ id, kind, state, total, done, sent, failed },
    // No worker counts the marks of a scope that has been removed, so they are added here.
    skipped: counted === null ? null : (skipped ?? 0) + done - counted,
    cancelled: state === 'cancelled' ? total - done : 0,
    startedAt: new Date(startedAt).toISOString(),
    endedAt: endedAt ? new Date(endedAt).toISOString() : null,
    ...(state === 'running'
      ? await estimateTimeLeft(core, run, left, done)
      : { secondsLeft: null, waitingUntil: null }),
  };
}

/** Goes by the quota, as if each entry needed a write, or by the speed so far if that is slower. */
async function estimateTimeLeft(
  { db, scopes }: Pick<Core, 'db' | 'scopes'>,
  run: RunRow,
  left: Map<string, number>,
  done: number,
) {
  const pointsEach = run.kind === 'purge' ? POINTS.delete : POINTS.create;
  const seconds = [0];
  const waits: number[] = [];

  for (const [account, own] of Object.entries(groupBy(await scopes.all(), 'account'))) {
    const entries = sum(own.map(({ key }) => left.get(key) ?? 0));
    if (entries === 0) continue;
    const quota = new Quota((await new AccountTable(db).find(account))?.quota);
    seconds.push(estimate(quota, { write: entries * pointsEach, upload: 0 }).seconds);
    if (quota.resumesAt) waits.push(quota.resumesAt);
  }

  const progress = done - run.doneBefore;
  if (progress > 0 && waits.length === 0) {
    seconds.push(((Date.now() - run.touchedAt) / 1000 / progress) * (run.total - done));
  }
  return {
    secondsLeft: Math.ceil(Math.max(...seconds)),
    waitingUntil: waits.length > 0 ? new Date(Math.min(...waits)).toISOString() : null,
  };
}
