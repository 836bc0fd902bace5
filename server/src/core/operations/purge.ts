import map from 'lodash/map';
import reject from 'lodash/reject';
import uniq from 'lodash/uniq';
import type { Purge, PurgeOptions } from '../../../../shared/contracts/reconcile';
import { msg } from '../../../../shared/messages/message';
import { isStandaloneKey } from '../../../../shared/record-owner';
import type { Core } from '../core';
import { badRequest, notFound } from '../errors';
import { publicationSubject } from '../sync/bindings';
import { covers, type RunScope } from '../sync/runs';
import { OWN_RECORD } from '../sync/scope-configs';
import { trySearch } from '../sync/search';
import { Priority } from '../sync/subject';
import { attachedSubjects, contentTypesOf, knownSubjects } from '../sync/subject-pages';
import { requestSearch } from '../sync/worker-sources';
import { recheckGuards } from './guards/guards';
import { cancelRun, queueRun, toRunScope, type RunPage } from './runs';

/** Removes the records of a mapping or a publication, which then stays off until a resync. */
export async function purge(core: Core, options: PurgeOptions): Promise<Purge> {
  const { records, scopes } = core;
  const runScopes = await selectRunScopes(core, options);
  const keys = uniq(map(runScopes, 'publication'));
  let removals = 0;
  for (const { publication: key, contentType } of runScopes) {
    if (contentType)
      removals += await records.reports.onNetwork(scopes.sourceOf(key), key, `${contentType}/`);
  }
  const unknown = await countUnmatched(core, keys);
  if (options.dryRun) return { removals, unknown, queued: 0, run: null };

  await switchOff(core, runScopes);
  for (const scope of scopes.current()) await recheckGuards(core, scope);
  await requestSearch(core, reject(keys, isStandaloneKey));

  async function* pages(): AsyncGenerator<RunPage> {
    for (const { publication: key, contentType } of runScopes) {
      if (!contentType) yield { subjects: [publicationSubject(key)], priority: Priority.last };
      const known = contentType
        ? knownSubjects(core, key, contentType)
        : attachedSubjects(core, key);
      for await (const subjects of known) yield { subjects, priority: Priority.related };
    }
  }
  return { removals, unknown, ...(await queueRun(core, 'purge', runScopes, pages())) };
}

/** Stores `runScopes` as purged, and cancels the backfills that would send nothing else. */
async function switchOff(core: Core, runScopes: RunScope[]): Promise<void> {
  const { configs } = core.scopes;
  const open = await core.outbox.runs.open();
  for (const scope of runScopes) {
    const { publication, contentType = OWN_RECORD } = scope;
    // Cancelling the run switches a scope on again, unless an earlier purge had switched it off.
    const isUnderWay = open.some((run) => run.kind === 'purge' && covers(run, scope));
    scope.wasPurged =
      open.some((run) =>
        covers({ scopes: run.scopes.filter(({ wasPurged }) => wasPurged) }, scope),
      ) ||
      (!isUnderWay && (await configs.find(publication))?.purged.includes(contentType));
    await configs.set(publication, 'purged', [contentType], true);
    await configs.set(publication, 'backfilled', [contentType], false);
  }
  for (const run of open) {
    const isCovered =
      run.scopes.length > 0 && run.scopes.every((scope) => covers({ scopes: runScopes }, scope));
    if (run.kind === 'backfill' && isCovered) await cancelRun(core, run);
  }
}

/** Counts the publications' records that match no entry, which a purge leaves in the repo. */
async function countUnmatched(core: Core, keys: string[]): Promise<number> {
  const publications = core.settings.publications.filter(({ key }) => keys.includes(key));
  for (const account of uniq(map(publications, 'account'))) await trySearch(core, account);
  let count = 0;
  for (const { key } of publications) {
    count += (await core.scopes.entrySource(key)?.countUnmatched?.(key)) ?? 0;
  }
  return count;
}

async function selectRunScopes(core: Core, options: PurgeOptions): Promise<RunScope[]> {
  const { publication: key, contentType = '' } = options;
  if (!key && !contentType) throw badRequest(msg('operations.nothingToPurge'));
  const all = await core.scopes.publications();
  const publications = all.filter((item) => !key || item.key === key);
  if (key && publications.length === 0) {
    const code = all.length > 0 ? 'operations.publicationNotFound' : 'operations.noPublications';
    throw notFound(msg(code, { key, keys: map(all, 'key') }));
  }

  const scopes: RunScope[] = [];
  for (const publication of publications) {
    const uids = await contentTypesOf(core, publication);
    scopes.push(...uids.map((uid) => ({ publication: publication.key, contentType: uid })));
  }
  if (key && !contentType) return [...scopes, { publication: key }];
  if (!key) scopes.push(...core.scopes.standaloneBindings().map(toRunScope));

  const selected = scopes.filter((scope) => scope.contentType === contentType);
  if (selected.length > 0) return selected;
  const uids = uniq(scopes.flatMap((scope) => scope.contentType ?? []));
  const code = uids.length > 0 ? 'operations.neverMapped' : 'operations.nothingMapped';
  throw badRequest(msg(code, { contentType, uids }));
}
