// Follows subscriptions and recommends across the whole network. Nearly all are for other sites, and
// are dropped by what is in memory. A deletion names no subject, so it counts if its author is known.

import { RECOMMEND, SUBSCRIPTION } from '../../../../../shared/collections';
import type { Core } from '../../../core/core';
import { followStream } from '../../../core/sync/stream';
import { pagesByKey } from '../../../strapi/database';
import { JobTable } from '../job-table';
import { DAY_MS, listEnabled } from '../publications';
import { loadTargets, requestChecks, type Targets } from './check-reader';
import { ReaderTable } from './reader-table';

export const AUDIENCE_STREAM = 'audience';

const SUBJECT_URI = /at:\/\/(did:[\w.:%-]+)\/site\.standard\.(document|publication)\/([\w.:~-]+)/g;

/** Whether an event has the AT-URI of one of our publications, or of a document that may be ours. */
function namesTarget(frame: Buffer, { publications, dids }: Targets): boolean {
  for (const [uri, did = '', type] of frame.toString('latin1').matchAll(SUBJECT_URI)) {
    if (!dids.has(did)) continue;
    // In CBOR, nothing marks the end of a string, so the match may run on past it.
    if (type === 'document' || [...publications.keys()].some((own) => uri.startsWith(own)))
      return true;
  }
  return false;
}

export async function watchReaders(core: Core, signal: AbortSignal): Promise<void> {
  if (listEnabled(core).length === 0) return;
  const readers = new ReaderTable(core.db);
  let [known, hinted] = [new Set<string>(), new Set<string>()];
  let [lastId, reloadedAt] = [0, 0];
  let targets: Targets = { publications: new Map(), dids: new Set() };

  await followStream(core, signal, {
    name: AUDIENCE_STREAM,
    // A Jetstream replays only these collections, and a firehose everything.
    maxReplayMs: core.settings.stream?.kind === 'jetstream' ? DAY_MS : DAY_MS / 24,
    async loadInterest() {
      targets = await loadTargets(core);
      // A search of a relay adds a row for many a stranger, so the set is made anew from time to time.
      let loaded = known;
      if (Date.now() - reloadedAt > 5 * core.clock.intervals.audienceMs)
        [loaded, hinted, lastId, reloadedAt] = [new Set(hinted), new Set(), 0, Date.now()];
      const load = (after: number) => readers.listAfter(after, 1_000);
      for await (const rows of pagesByKey<{ id: number; did: string }, 'id'>('id', lastId, load)) {
        for (const { did } of rows) loaded.add(did);
        lastId = rows.at(-1)?.id ?? lastId;
      }
      known = loaded;
      return targets.publications.size > 0 ? { collections: [SUBSCRIPTION, RECOMMEND] } : undefined;
    },
    isWanted(did, frame) {
      if (namesTarget(frame, targets)) return !!hinted.add(did);
      // A known reader's new record for another site changes nothing here.
      return (
        (known.has(did) || hinted.has(did)) &&
        (!frame.includes('at://') || frame.includes('delete') || frame.includes('update'))
      );
    },
    onRepoChanged: (dids) => requestChecks(core, dids, 0),
    async onGap() {
      await new JobTable(core.db).save({ gapAt: Date.now() });
      await readers.requestAll();
    },
  });
}
