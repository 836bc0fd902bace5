// One instance reads comments and readers' repos, each within a budget of requests of its own.

import { once } from 'node:events';
import map from 'lodash/map';
import { ReadError } from '../../../../shared/client/network';
import { POSTS_PER_REQUEST } from '../../atproto/app-view';
import type { Core } from '../../core/core';
import { explainRemoteError } from '../../core/errors';
import { msg } from '../../../../shared/messages/message';
import { createErrorLogger, repeat, rest } from '../../core/jobs';
import { Lease } from '../../core/sync/lease';
import { pagesByKey } from '../../strapi/database';
import { ArticleTable, type Article } from './article-table';
import { sweepArticles, trackAll } from './articles';
import { readPosts } from './comments/read-posts';
import { updateTotals } from './counts';
import { AUDIENCE_JOB, JobTable } from './job-table';
import { DAY_MS, listEnabled, RETENTION_MS, selectEnabled } from './publications';
import { checkReader, forgetReader, loadTargets } from './readers/check-reader';
import { discoverReaders } from './readers/discovery';
import { ReaderTable } from './readers/reader-table';

/** Each of these is for one `audienceMs`, which is a minute. */
const BUDGETS = { appViewRequests: 30, indexRequests: 30, readers: 120 };
const READERS_AT_ONCE = 8;

/** Lets something happen `max` times in any stretch of `windowMs`. */
class Budget {
  private times: number[] = [];

  constructor(
    private readonly max: number,
    private readonly windowMs: number,
    private readonly signal: AbortSignal,
  ) {}

  get left(): number {
    this.times = this.times.filter((time) => time > Date.now() - this.windowMs);
    return this.max - this.times.length;
  }

  /** Waits until there is some left. It rejects once the signal has aborted. */
  readonly spend = async (): Promise<void> => {
    while (this.left <= 0 && !this.signal.aborted)
      await rest(Number(this.times[0]) + this.windowMs - Date.now(), this.signal);
    this.signal.throwIfAborted();
    this.times.push(Date.now());
  };
}

export async function watchAudience(core: Core, signal: AbortSignal): Promise<void> {
  const { log, db } = core;
  const { intervals } = core.clock;
  const options = { everyMs: intervals.pollMs, signal, log };
  if (listEnabled(core).length === 0) {
    const failure = 'What was kept about readers could not be deleted';
    return repeat({ ...options, everyMs: DAY_MS / 24, failure }, () => sweepWhileOff(core));
  }

  const job = new JobTable(db);
  const lease = new Lease(AUDIENCE_JOB, job, intervals);
  const lead = (failure: string, work: () => Promise<void>) =>
    repeat({ ...options, failure }, async () => {
      if (!lease.isHeld) await job.ensure(AUDIENCE_JOB);
      if (!lease.isHeld && !(await lease.acquire())) return;
      await work().catch(async (error: unknown) => {
        // The panel tells of a server that is down, and it is left alone for a while.
        if (!(error instanceof ReadError)) throw error;
        await rest(intervals.audienceMs / 2, signal);
      });
    });
  const budgetOf = (max: number) => new Budget(max, intervals.audienceMs, signal);
  const indexBudget = budgetOf(BUDGETS.indexRequests);

  const loops = [
    lead('Articles could not be listed for their audience', () => scanIfDue(core)),
    lead('Comments could not be read', createPostPoller(core, budgetOf(BUDGETS.appViewRequests))),
    lead(
      'Readers could not be checked',
      createReaderPoller(core, budgetOf(BUDGETS.readers), signal),
    ),
    lead('Earlier readers could not be found', () => discoverReaders(core, indexBudget.spend)),
  ];
  // A slow server must not delay a shutdown.
  await Promise.race([Promise.all(loops), signal.aborted || once(signal, 'abort')]);
  await lease.release().catch(() => {});
}

/** The hooks follow single articles. This finds the others, daily and when the settings have changed. */
async function scanIfDue(core: Core): Promise<void> {
  const job = new JobTable(core.db);
  const publications = listEnabled(core);
  const settings = JSON.stringify(publications.map(({ key, audience }) => [key, audience]));
  const { scannedFor, scannedAt } = await job.load();
  if (scannedFor === settings && Date.now() - Number(scannedAt) < DAY_MS) return;
  for (const publication of publications) await trackAll(core, publication);
  await sweepArticles(core, { recounts: scannedFor !== settings });
  await job.save({ scannedFor: settings, scannedAt: Date.now() });
}

async function sweepWhileOff(core: Core): Promise<void> {
  const job = new JobTable(core.db);
  const { scannedFor, name } = await job.load();
  if (!name) return;
  // What is found when the audience is on again has to be searched for and counted anew.
  if (scannedFor) await job.save({ scannedFor: null, discovery: null });
  await sweepArticles(core, { recounts: false });
  for (const { did } of await new ReaderTable(core.db).listUnconfirmedSince(
    Date.now() - RETENTION_MS,
  ))
    await forgetReader(core, did);
}

function createPostPoller(core: Core, budget: Budget): () => Promise<void> {
  const appView = core.network.appView(budget.spend);
  let batches = 0;
  return async () => {
    // Batches take turns, so that neither fresh articles nor an archive can keep the other waiting.
    const first = batches % 2 === 0 ? 'freshest' : 'longest due';
    const keys = map(listEnabled(core), 'key');
    const due = await new ArticleTable(core.db).listDue(keys, first, POSTS_PER_REQUEST);
    // A copy of the database must not tell the real site's webhooks of comments.
    for (const { account } of due.length > 0 ? listEnabled(core) : [])
      if (await core.accounts.deployment.blocker(account)) return;
    if (due.length === 0) return;
    batches += 1;
    await readPosts(core, appView, due);
  };
}

/** No check is waited for, so that one slow PDS holds up no other reader. */
function createReaderPoller(core: Core, budget: Budget, signal: AbortSignal): () => Promise<void> {
  const onError = createErrorLogger({
    everyMs: 0,
    signal,
    log: core.log,
    failure: 'A reader could not be checked',
  });
  const running = new Set<string>();
  const changed = new Set<string>();
  return async () => {
    const publications = [...changed];
    changed.clear();
    await updateTotals(core, publications);

    const room = Math.min(budget.left, READERS_AT_ONCE - running.size);
    const due = room > 0 ? await new ReaderTable(core.db).listDue(room + running.size) : [];
    const waiting = due.filter(({ did }) => !running.has(did)).slice(0, room);
    if (waiting.length === 0) return;
    const targets = await loadTargets(core);
    for (const { did } of waiting) {
      await budget.spend();
      running.add(did);
      void checkReader(core, targets, did)
        .then((keys) => keys.forEach((key) => changed.add(key)), onError)
        .finally(() => running.delete(did));
    }
  };
}

/** Reads everything now, whatever the budgets. With `onlyLatest`, that is one batch of posts. */
export async function refresh(core: Core, key: string | undefined, { onlyLatest = false } = {}) {
  const publications = selectEnabled(core, key);
  const keys = map(publications, 'key');
  const articles = new ArticleTable(core.db);
  const read = (batch: Article[]) =>
    explainRemoteError(
      msg('audience.unreadable'),
      readPosts(core, core.network.appView(), batch, { distrustsCounts: !onlyLatest }),
    );
  if (onlyLatest) return read(await articles.listFreshest(keys, POSTS_PER_REQUEST));

  for (const publication of publications) await trackAll(core, publication);
  const targets = await loadTargets(core);
  const loadReaders = (after: number) => new ReaderTable(core.db).listAfter(after, READERS_AT_ONCE);
  for await (const readers of pagesByKey<{ id: number; did: string }, 'id'>('id', 0, loadReaders))
    await Promise.all(readers.map(({ did }) => checkReader(core, targets, did)));
  await updateTotals(core, map(listEnabled(core), 'key'));

  const loadArticles = (after: number) => articles.listAfter(after, keys, POSTS_PER_REQUEST);
  for await (const batch of pagesByKey<Article, 'id'>('id', 0, loadArticles)) await read(batch);
}
