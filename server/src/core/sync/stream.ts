// One instance holds each connection to the stream, and says which repos have changed.

import chunk from 'lodash/chunk';
import isEqual from 'lodash/isEqual';
import uniq from 'lodash/uniq';
import { formatMessage } from '../../../../shared/messages/format';
import { msg } from '../../../../shared/messages/message';
import type { Settings } from '../../../../shared/settings/schema';
import { getRootMessage } from '../../atproto/errors';
import { listenToStream, StreamRefusedError, type Subscription } from '../../atproto/streams';
import { ROWS_PER_STATEMENT } from '../../strapi/database';
import type { RowOf } from '../../strapi/table';
import type { Core } from '../core';
import { LeasedTable } from '../db/leases';
import { collect } from '../feature';
import { rest } from '../jobs';
import { Lease } from './lease';
import { STREAMS_TABLE } from './tables';
import { Alarm, Backoff } from './timing';

const REPOS_STREAM = 'stream';
/** A connection that ends sooner than this counts as failed, and the backoff goes on growing. */
const MIN_CONNECTION_MS = 10_000;
/** The cursor of a quiet stream is dated anew this often, since it is still good. */
const REDATE_MS = 60_000;

/** A connection has a row, whose lease elects the instance that listens. */
type StreamRow = RowOf<typeof STREAMS_TABLE>;
type Stream = NonNullable<Settings['stream']>;

/** Says what one connection is for. */
export interface StreamFollower {
  /** It names the connection's row. */
  name: string;
  /** An older cursor is not used. */
  maxReplayMs: number;
  /** It is called again and again. Another answer ends the connection, and with none there is none. */
  loadInterest(): Promise<Pick<Subscription, 'dids' | 'collections'> | undefined>;
  /** It runs for every event of interest, and so must not wait for anything. */
  isWanted?(did: string, frame: Buffer): boolean;
  onRepoChanged(dids: string[]): Promise<void>;
  /** Called when events have been missed, as they have before the first connection. */
  onGap?(): Promise<void>;
}

/** Follows the repos that the features name, through their `stream` hooks. */
export function watchStream(core: Core, signal: AbortSignal): Promise<void> {
  return followStream(core, signal, {
    name: REPOS_STREAM,
    // Replaying more of a relay would cost far more than asking each repo for its revision.
    maxReplayMs: 60 * 60_000,
    async loadInterest() {
      const all = await collect(core, async ({ stream }) =>
        stream ? [await stream.interest(core)] : [],
      );
      const dids = uniq(all.flatMap(({ dids }) => dids)).sort();
      const collections = uniq(all.flatMap(({ collections }) => collections));
      return dids.length > 0 ? { dids, collections } : undefined;
    },
    async onRepoChanged(dids) {
      for (const { stream } of core.features) await stream?.onRepoChanged(core, dids);
    },
  });
}

export async function followStream(core: Core, signal: AbortSignal, follower: StreamFollower) {
  const { settings, log } = core;
  const { name } = follower;
  const streams = new LeasedTable<StreamRow>(core.db, STREAMS_TABLE);
  const { intervals } = core.clock;
  if (!settings.stream) return;
  const lease = new Lease(name, streams, intervals);
  const backoff = new Backoff(intervals);

  do {
    const startedAt = Date.now();
    try {
      await streams.ensure(name);
      if (lease.isHeld || (await lease.acquire()))
        await listen(core, settings.stream, follower, { lease, signal });
    } catch (error) {
      if (Date.now() - startedAt > MIN_CONNECTION_MS) backoff.reset();
      const cause = getRootMessage(error)
        .replace(/\p{Cc}/gu, ' ')
        .slice(0, 300);
      const reason = msg('sync.streamInterrupted', { cause });
      if (!backoff.isFailing) log.warn(`${formatMessage(reason)} Repos are polled meanwhile.`);
      // A server may refuse the cursor without saying so. It is kept longer where a gap costs much.
      const isRefused =
        error instanceof StreamRefusedError || (backoff.isFailing && !follower.onGap);
      const cursor = isRefused && { position: null };
      backoff.fail();
      if (lease.isHeld)
        await streams.update(name, { state: 'retrying', reason, ...cursor }).catch(() => {});
    }
  } while (await rest(backoff.remainingMs || intervals.pollMs, signal));
  await lease.release().catch(() => {});
}

/** Listens until the repos or collections of interest change, or `signal` aborts. */
async function listen(
  core: Core,
  stream: Stream,
  follower: StreamFollower,
  { lease, signal }: { lease: Lease; signal: AbortSignal },
) {
  const streams = new LeasedTable<StreamRow>(core.db, STREAMS_TABLE);
  const { intervals } = core.clock;
  const { name } = follower;
  const interest = await follower.loadInterest();
  await lease.confirm();
  const stored = await streams.find(name);
  if (!interest) {
    if (stored?.state !== 'idle') await streams.update(name, { state: 'idle', reason: null });
    return;
  }
  if (stored?.state !== 'retrying') await streams.update(name, { state: 'connecting' });
  const isRecent = Date.now() - Number(stored?.positionAt) < follower.maxReplayMs;
  const cursor =
    stored?.position && stored.url === stream.url && isRecent ? Number(stored.position) : undefined;

  if (signal.aborted) return;

  const alarm = new Alarm();
  const done = new AbortController();
  const heard = { dids: new Set<string>(), cursor, hasOpened: false, hasGap: false };
  const hint = (did: string) => {
    heard.dids.add(did);
    alarm.ring();
  };
  const connection = listenToStream(
    { ...stream, ...interest, cursor, signal: AbortSignal.any([signal, done.signal]) },
    {
      onOpen() {
        Object.assign(heard, { hasOpened: true, hasGap: cursor === undefined });
        // No server promises that its replay has no gap, and an unchanged repo costs one request.
        interest.dids?.forEach(hint);
        alarm.ring();
      },
      onHint: (did, frame) => (follower.isWanted?.(did, frame) ?? true) && hint(did),
      onProgress: (position) => (heard.cursor = position),
      onGap: () => (heard.hasGap = true),
    },
  );
  const finish = () => {
    done.abort();
    alarm.ring();
  };
  connection.then(finish, finish);

  try {
    let recorded = { cursor, at: Date.now() };
    for (let lookedAt = Date.now(); !done.signal.aborted;) {
      await alarm.sleep(intervals.pollMs);
      await lease.confirm();
      const { dids, cursor: reached, hasOpened, hasGap } = heard;
      Object.assign(heard, { dids: new Set(), hasOpened: false, hasGap: false });
      if (hasGap) await follower.onGap?.();
      for (const some of chunk([...dids], ROWS_PER_STATEMENT)) await follower.onRepoChanged(some);
      if (hasOpened) await streams.update(name, { state: 'connected', reason: null });
      // The cursor is stored only after the hints before it, so that a crash loses none.
      if (reached && (reached !== recorded.cursor || Date.now() - recorded.at > REDATE_MS)) {
        recorded = { cursor: reached, at: Date.now() };
        await streams.update(name, {
          url: stream.url,
          position: String(reached),
          positionAt: recorded.at,
        });
      }
      if (Date.now() - lookedAt < intervals.pollMs) continue;
      lookedAt = Date.now();
      if (!isEqual(await follower.loadInterest(), interest)) break;
    }
  } finally {
    done.abort();
  }
  await connection;
}

/** Resolves to a connection's state, or to undefined if no instance is listening. */
export async function readStreamState(
  { db }: Pick<Core, 'db'>,
  name = REPOS_STREAM,
): Promise<StreamRow | undefined> {
  const streams = new LeasedTable<StreamRow>(db, STREAMS_TABLE);
  return (await streams.isLeased(name)) ? streams.find(name) : undefined;
}
