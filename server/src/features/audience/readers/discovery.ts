// Finds the readers whose records are older than the stream's cursor. A backlink index names those
// who link to one record. A relay can only name every repo that has the collection, so each of those
// has to be read. The next page is asked for once the last one's repos have been.

import { PLC_URL } from '../../../../../shared/client/public-repo';
import { RECOMMEND, SUBSCRIPTION } from '../../../../../shared/collections';
import { msg, type Message } from '../../../../../shared/messages/message';
import type { Settings } from '../../../../../shared/settings/schema';
import type { IndexPage } from '../../../atproto/indexes';
import { describeFailure } from '../../../atproto/public-repo-client';
import { hashKey } from '../../../convert/hash';
import type { Core } from '../../../core/core';
import { readStreamState } from '../../../core/sync/stream';
import { DOCUMENT_SOURCE } from '../../documents';
import { listLiveUris } from '../../editorial';
import { JobTable, type Discovery, type JobState } from '../job-table';
import { DAY_MS, listEnabled } from '../publications';
import { FIRST_READ_MS, loadTargets, requestChecks, type Targets } from './check-reader';
import { ReaderTable } from './reader-table';
import { AUDIENCE_STREAM } from './stream';

const RELAY_URL = 'https://relay1.us-east.bsky.network';

/** A firehose comes from a relay. Bluesky's own knows nothing of a network with another PLC directory. */
function getRelayUrl({ relayUrl, stream, plcUrl }: Settings): string | undefined {
  if (relayUrl) return relayUrl;
  if (stream?.kind === 'firehose') return new URL(stream.url.replace(/^ws/, 'http')).origin;
  return plcUrl === PLC_URL ? RELAY_URL : undefined;
}

function getIndexUrl(settings: Settings): string | undefined {
  return settings.backlinksUrl ?? getRelayUrl(settings);
}

function toScope(core: Core): string {
  const publications = listEnabled(core).map(({ key, account }) => [key, account]);
  return hashKey(JSON.stringify([getIndexUrl(core.settings), publications]));
}

/** Whether the search began after all that the stream may have missed. */
function isCurrent(core: Core, { discovery, gapAt }: Partial<JobState>): boolean {
  return discovery?.scope === toScope(core) && discovery.startedAt >= (gapAt ?? 0);
}

/** Asks the index for one more page, if the search is not over. It rejects with a `ReadError`. */
export async function discoverReaders(core: Core, beforeRequest: () => Promise<void>) {
  const { db, settings } = core;
  const url = getIndexUrl(settings);
  if (!url) return;
  const job = new JobTable(db);
  const state = await job.load();
  let { discovery } = state;
  // Without a stream, a new search is the only way to hear of new readers.
  const isOld = Date.now() - (discovery?.startedAt ?? 0) > (settings.stream ? 30 : 1) * DAY_MS;
  if (discovery?.isFinished && isCurrent(core, state) && !isOld) return;
  if (await new ReaderTable(db).hasDue()) return;
  const targets = await loadTargets(core);
  if (targets.publications.size === 0) return;
  if (!discovery || discovery.isFinished || discovery.scope !== toScope(core)) {
    // A search that began before the stream's first connection would only have to be repeated.
    const stream = settings.stream && (await readStreamState(core, AUDIENCE_STREAM))?.state;
    if (settings.stream && stream !== 'connected' && stream !== 'retrying') return;
    discovery = { scope: toScope(core), startedAt: Date.now(), step: 0, after: 0 };
  }

  const query = await findQuery(core, targets, discovery);
  if (!query)
    return job.save({ discovery: { ...discovery, isFinished: true }, discoveryError: null });
  if (!query.ask) return job.save({ discovery: { ...discovery, ...query.next } });
  await beforeRequest();
  const page = await query.ask(url).catch(async (error: unknown) => {
    if (!core.network.signal.aborted) await job.save({ discoveryError: describeFailure(error) });
    throw error;
  });
  await requestChecks(
    core,
    page.items.map(({ did }) => did),
    Date.now(),
  );
  const next = { ...discovery, cursor: page.cursor, ...(!page.cursor && query.next) };
  await job.save({ discovery: next, discoveryError: null });
}

interface IndexQuery {
  ask?: (url: string) => Promise<IndexPage>;
  /** The search goes on from here after the query's last page. */
  next: Pick<Discovery, 'step' | 'after'>;
}

/** Resolves to undefined after the last step. */
async function findQuery(
  core: Core,
  { publications }: Targets,
  { step, after, cursor }: Discovery,
): Promise<IndexQuery | undefined> {
  const { network, settings } = core;
  const nextStep = { step: step + 1, after: 0 };
  if (!settings.backlinksUrl) {
    const collection = [SUBSCRIPTION, RECOMMEND][step];
    return collection
      ? { ask: (url) => network.index(url).reposWith(collection, cursor), next: nextStep }
      : undefined;
  }

  const steps = (['subscribers', 'entries', 'guests'] as const).flatMap((kind) =>
    [...publications].map(([uri, { key }]) => ({ kind, uri, key })),
  );
  const current = steps[step];
  if (!current) return undefined;
  const askFor = (subject: string, source: string) => (url: string) =>
    network.index(url).backlinks(subject, source, cursor);
  if (current.kind === 'subscribers')
    return { ask: askFor(current.uri, `${SUBSCRIPTION}:publication`), next: nextStep };

  const article = await findNextArticle(core, current.key, current.kind, after);
  if (!article?.uri) return { next: nextStep };
  return { ask: askFor(article.uri, `${RECOMMEND}:document`), next: { step, after: article.id } };
}

async function findNextArticle(core: Core, key: string, kind: 'entries' | 'guests', after: number) {
  if (kind === 'guests') {
    for await (const [row] of listLiveUris(core, key, after)) return row;
    return undefined;
  }
  for await (const states of core.records.pages(key, after)) {
    const state = states.find(({ source }) => source === DOCUMENT_SOURCE);
    if (state) return state;
  }
  return undefined;
}

/** Says why the counts of subscribers and recommends may be too low, if they may. */
export async function explainIncomplete(
  core: Core,
  state: Partial<JobState>,
): Promise<Message | undefined> {
  const { settings, db } = core;
  if (!settings.stream) return msg('audience.incomplete.noStream');
  if ((await readStreamState(core, AUDIENCE_STREAM))?.state !== 'connected')
    return msg('audience.incomplete.streamDown');
  if (!getIndexUrl(settings)) return msg('audience.incomplete.noIndex');
  if (state.discoveryError)
    return msg('audience.incomplete.searchFailed', { cause: state.discoveryError });
  const isDone =
    state.discovery?.isFinished &&
    isCurrent(core, state) &&
    !(await new ReaderTable(db).hasUnreadSince(Date.now() - FIRST_READ_MS));
  return isDone ? undefined : msg('audience.incomplete.searching');
}
