// Listens to a Jetstream or a firehose. No event is trusted as data: each is only a hint that a repo
// should be read again. So nothing is verified here, and a commit's blocks are never decoded.

import { decodeAll } from '@atproto/lex-cbor';
import throttle from 'lodash/throttle';
import { WebSocket, type ClientOptions } from 'ws';
import { arrayOrEmpty, isString, objectOrEmpty } from '../../../shared/json';
import { CodedError } from '../../../shared/messages/format';
import { msg } from '../../../shared/messages/message';

export interface Subscription {
  kind: 'jetstream' | 'firehose';
  url: string;
  /** Without it, the events of the whole network come. It must not be empty. */
  dids?: string[];
  collections: string[];
  cursor?: number;
  signal: AbortSignal;
}

export interface Listener {
  onOpen(): void;
  /**
   * Called when the DID's identity, its account or a subscribed collection has changed. `frame` is
   * the event as it came. In either format, the strings of its records are in it as UTF-8.
   */
  onHint(did: string, frame: Buffer): void;
  /** Called when every hint up to `cursor` has been delivered. */
  onProgress(cursor: number): void;
  /** Called if the server no longer has all the events since the cursor. */
  onGap(): void;
}

/** The server has understood the request and has refused it, as it does a cursor that it does not know. */
export class StreamRefusedError extends Error {
  override name = 'StreamRefusedError';
}

interface StreamEvent {
  did?: unknown;
  cursor?: unknown;
  /** Only a commit has them. */
  collections?: unknown[];
  info?: unknown;
  error?: unknown;
}

/** The largest message that the protocol allows is 5 MB. */
const SOCKET_LIMITS: ClientOptions = { maxPayload: 6_000_000, handshakeTimeout: 15_000 };

const JETSTREAM_V2_PATH = '/xrpc/network.bsky.jetstream.subscribeEvents';
const FIREHOSE_PATH = '/xrpc/com.atproto.sync.subscribeRepos';
const HEARTBEAT_MS = 30_000;
const PROGRESS_MS = 100;
/** Proxies refuse a URL with more DIDs. Jetstream v1 can take them in a message instead. */
const MAX_DIDS_IN_URL = 100;
/** A firehose's commit begins with this, which is `{ t: '#commit', op: 1 }` in DAG-CBOR. */
const COMMIT_HEADER = Buffer.from('a261746723636f6d6d6974626f7001', 'hex');

/** Listens until the subscription's signal aborts. Rejects if the connection ends before that. */
export function listenToStream(subscription: Subscription, listener: Listener): Promise<void> {
  const { kind, signal } = subscription;
  const { url, protocols, hello } =
    kind === 'firehose' ? toFirehoseRequest(subscription) : toJetstreamRequest(subscription);
  const reader = createFrameReader(subscription, listener);

  return new Promise((resolve, reject) => {
    const socket = new WebSocket(url, protocols, SOCKET_LIMITS);
    const stop = () => socket.terminate();
    const fail = (error: Error) => {
      if (!signal.aborted) reject(error);
      stop();
    };
    let isAlive = true;
    // A dead connection emits no event, so only a missing pong reveals it.
    const heartbeat = setInterval(() => {
      if (!isAlive) return stop();
      isAlive = false;
      if (socket.readyState === WebSocket.OPEN) socket.ping();
    }, HEARTBEAT_MS).unref();
    signal.addEventListener('abort', stop);

    socket.on('open', () => {
      if (hello) socket.send(JSON.stringify(hello));
      listener.onOpen();
    });
    socket.on('pong', () => (isAlive = true));
    socket.on('message', (frame: Buffer) => {
      // During a replay, the pong is behind all that has yet to be read.
      isAlive = true;
      const error = reader.read(frame);
      if (error) fail(error);
    });
    socket.on('unexpected-response', (_, { statusCode }) => {
      const ErrorClass = statusCode === 400 ? StreamRefusedError : Error;
      fail(new ErrorClass(`Unexpected server response: ${statusCode}`));
    });
    socket.on('error', fail);
    socket.on('close', (code) => {
      clearInterval(heartbeat);
      reader.flush();
      signal.removeEventListener('abort', stop);
      if (signal.aborted) resolve();
      else reject(new CodedError(msg('network.streamClosed', { code })));
    });
  });
}

function createFrameReader({ kind, dids, collections }: Subscription, listener: Listener) {
  const parse = kind === 'firehose' ? parseFirehoseFrame : parseJetstreamFrame;
  const wanted = dids && new Set(dids);
  const names = collections.map((name) => Buffer.from(name));
  const reportProgress = throttle((frame: Buffer) => {
    const { cursor } = parse(frame);
    if (typeof cursor === 'number') listener.onProgress(cursor);
  }, PROGRESS_MS);

  /** Returns the error that the frame tells of, if it does. */
  function read(frame: Buffer): Error | undefined {
    // A firehose sends every commit, and searching the bytes costs far less than decoding them.
    const isCommit = COMMIT_HEADER.equals(frame.subarray(0, COMMIT_HEADER.length));
    if (isCommit && !names.some((name) => frame.includes(name))) return void reportProgress(frame);

    const { did, cursor, collections: changed, info, error } = parse(frame);
    if (isString(error)) {
      const ErrorClass = /cursor|invalid/i.test(error) ? StreamRefusedError : Error;
      return new ErrorClass(error);
    }
    if (info === 'OutdatedCursor') listener.onGap();
    if (!isString(did) || typeof cursor !== 'number') return undefined;
    const isSubscribed = !changed || collections.some((name) => changed.includes(name));
    if (isSubscribed && (wanted?.has(did) ?? true)) listener.onHint(did, frame);
    reportProgress.cancel();
    listener.onProgress(cursor);
  }
  return { read, flush: () => reportProgress.flush() };
}

function parseFirehoseFrame(frame: Buffer): StreamEvent {
  try {
    const [header, body = {}] = [...decodeAll(frame)].map(objectOrEmpty);
    if (header?.op === -1) return { error: body.error };
    if (header?.t === '#info') return { info: body.name };
    const paths = arrayOrEmpty(body.ops).map((op) => String(objectOrEmpty(op).path));
    const collections =
      header?.t === '#commit' ? paths.map((path) => path.split('/')[0]) : undefined;
    return { did: body.repo ?? body.did, cursor: body.seq, collections };
  } catch {
    return {};
  }
}

function parseJetstreamFrame(frame: Buffer): StreamEvent {
  try {
    const event = objectOrEmpty(JSON.parse(frame.toString()));
    const { did, seq, collection, name } = objectOrEmpty(event.payload ?? event.commit);
    const collections = collection ? [collection] : undefined;
    return event.payload
      ? { did, cursor: seq, collections, info: name }
      : { did: event.did, cursor: event.time_us, collections, error: event.error };
  } catch {
    return {};
  }
}

interface StreamRequest {
  url: URL;
  protocols: string[];
  hello?: object;
}

function toFirehoseRequest({ url: base, cursor }: Subscription): StreamRequest {
  const url = new URL(base.endsWith(FIREHOSE_PATH) ? base : base + FIREHOSE_PATH);
  if (cursor !== undefined) url.searchParams.set('cursor', String(cursor));
  return { url, protocols: [] };
}

/** A URL without the v2 path means Jetstream v1, which servers of both versions speak. */
function toJetstreamRequest(subscription: Subscription): StreamRequest {
  const { dids = [], collections, cursor } = subscription;
  const url = new URL(subscription.url);
  const isV2 = url.pathname.endsWith(JETSTREAM_V2_PATH);
  if (!isV2) url.pathname = url.pathname.replace(/(\/subscribe|\/)?$/, '/subscribe');
  if (cursor !== undefined) url.searchParams.set('cursor', String(cursor));

  if (!isV2 && dids.length > MAX_DIDS_IN_URL) {
    url.searchParams.set('requireHello', 'true');
    const payload = { wantedDids: dids, wantedCollections: collections };
    return { url, protocols: [], hello: { type: 'options_update', payload } };
  }
  for (const did of dids) url.searchParams.append(isV2 ? 'dids' : 'wantedDids', did);
  for (const name of collections)
    url.searchParams.append(isV2 ? 'collections' : 'wantedCollections', name);
  return { url, protocols: isV2 ? ['xrpc.v1.json'] : [] };
}
