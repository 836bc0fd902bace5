import keyBy from 'lodash/keyBy';
import map from 'lodash/map';
import partition from 'lodash/partition';
import { filterGranted } from '../accounts/oauth-scopes';
import type { Core } from '../core';
import { GuardedSource } from '../operations/guards/guarded-source';
import { filterReady } from '../publications/source';
import { SEARCH_SOURCE, searchSubject } from './bindings';
import { dependentsSource } from './dependents';
import { OWN_RECORD } from './scope-configs';
import { searchRepo } from './search';
import { isEntrySource, type RecordSource, type WorkerSource } from './source';
import { Priority } from './subject';
import { findReadySources } from './task-selector';

/** Wraps the sources of all features for the worker of `account`. */
export function workerSources(core: Core, account: string): WorkerSource[] {
  const sources = core.scopes.sources().map((source) => {
    const complete = withDefaults(core, account, source);
    return isEntrySource(source) ? new GuardedSource(core, complete) : complete;
  });
  return [searchSource(core, account), dependentsSource(core), ...sources];
}

/** Has the repo searched before any more records of these publications are written. */
export function requestSearch({ outbox }: Core, keys: string[]): Promise<void> {
  return outbox.mark(keys.map(searchSubject), { priority: Priority.search });
}

/**
 * This source has no records. It is one so that a search is ordered, retried and kept over restarts
 * as a write is.
 */
function searchSource(core: Core, account: string): WorkerSource {
  return {
    name: SEARCH_SOURCE,
    readyFor: (keys) => Promise.resolve(keys),
    recognizes: () => Promise.resolve(false),
    async resolve(_tasks, _states, repo) {
      await searchRepo(core, account, repo);
      return { answers: [] };
    },
  };
}

function withDefaults(core: Core, account: string, source: RecordSource): WorkerSource {
  const isAttached = core.scopes.attachedSources().includes(source);

  return {
    name: source.name,
    findExisting: source.findExisting?.bind(source),
    recognizes: async (remote, state) => source.recognizes?.(remote, state) ?? state.cid !== null,
    async readyFor(keys) {
      const allowed = await filterGranted(core, account, source, keys);
      return source.readyFor?.(allowed) ?? filterReady(core, allowed);
    },
    async resolve(tasks, ...rest) {
      if (!isAttached) return source.resolve(tasks, ...rest);

      const configs = keyBy(await core.scopes.configs.all(), 'key');
      const [purged, others] = partition(tasks, ({ publication }) =>
        configs[publication]?.purged.includes(OWN_RECORD),
      );
      const { answers, postponed } = await source.resolve(others, ...rest);
      return {
        answers: [...purged.map((subject) => ({ subject, wanted: [] })), ...answers],
        postponed,
      };
    },
  };
}

/** Whether an edit waits to be sent. The marks of a standalone scope that has been removed do not count. */
export async function hasUrgentWork(core: Core): Promise<boolean> {
  const { outbox } = core;
  const publications = map(await core.scopes.all(), 'key');
  const readySources = (await outbox.sources()).map((source) => ({
    source,
    publications,
    editorsOnly: [],
  }));
  return outbox.hasUnsent(readySources, { withBulk: false });
}

/**
 * Whether a worker could send any of what waits, if the PDS answered. A command stops waiting
 * otherwise.
 */
export async function hasSendableWork(core: Core): Promise<boolean> {
  const { settings, outbox } = core;
  const scopes = await core.scopes.all();
  for (const { name } of settings.accountSetups.filter(({ error }) => !error)) {
    const keys = scopes.flatMap(({ key, account }) => (account === name ? key : []));
    const ready = await findReadySources(workerSources(core, name), outbox, keys);
    if (await outbox.hasUnsent(ready, { withBulk: true })) return true;
  }
  return false;
}
