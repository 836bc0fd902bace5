'use strict';

const assert = require('node:assert');
const { randomBytes } = require('node:crypto');
const { once } = require('node:events');
const { TID } = require('@atproto/common-web');
const { WebSocket, WebSocketServer } = require('ws');
const { RECOMMEND, createReader } = require('../sandbox/reader');
const { waitFor } = require('../sandbox/wait-for');
const { publication, withSite } = require('./site');

const EVENTS = 300_000;
const CID = 'bafyreie5737gdxlw5i64vzichcalba3z2v5n6icifvx5xytvske7mr3hpm';

const randomDid = () =>
  `did:plc:${randomBytes(12)
    .toString('hex')
    .replace(/[0189]/g, 'z')}`;
const randomRef = (collection) => ({
  uri: `at://${randomDid()}/${collection}/${TID.nextStr()}`,
  cid: CID,
});

function toJetstreamFrame(did, record) {
  const change = record ? { operation: 'create', record, cid: CID } : { operation: 'delete' };
  const address = {
    rev: TID.nextStr(),
    collection: record?.$type ?? RECOMMEND,
    rkey: TID.nextStr(),
  };
  const commit = { ...address, ...change };
  return Buffer.from(JSON.stringify({ did, time_us: Date.now() * 1000, kind: 'commit', commit }));
}

/** Resolves to the frames that the PDS's firehose sends while `write` makes `count` commits. */
async function record(network, count, write) {
  const socket = new WebSocket(`${network.directUrl}/xrpc/com.atproto.sync.subscribeRepos`);
  const frames = [];
  socket.on('message', (frame) => frames.push(frame));
  await once(socket, 'open');
  for (let index = 0; index < count; index += 1) await write(index);
  await waitFor(() => frames.length >= count);
  socket.terminate();
  return frames;
}

/** Each resolves to events that are for other sites, and to a last one, in which `reader` subscribes to `own`. */
const SOURCES = {
  async jetstream(_, reader, own) {
    const createdAt = new Date().toISOString();
    const others = Array.from({ length: 10_000 }, (_, index) => {
      const document = randomRef('site.standard.document').uri;
      return toJetstreamFrame(randomDid(), index % 10 && { $type: RECOMMEND, document, createdAt });
    });
    return [others, toJetstreamFrame(reader.did, (await reader.subscribe(own)).value)];
  },

  async firehose(network, reader, own) {
    const stranger = await createReader(network, `stranger${TID.nextStr().slice(-6)}`);
    // The deeper a repo's tree, the more blocks each commit carries.
    for (let batch = 0; batch < 10; batch += 1)
      await stranger.replyMany({ ...randomRef('app.bsky.feed.post'), value: {} }, 200);
    const others = await record(network, 300, (index) =>
      index % 100
        ? stranger.like(randomRef('app.bsky.feed.post'))
        : stranger.subscribe(randomRef('site.standard.publication')),
    );
    return [others, (await record(network, 1, () => reader.subscribe(own))).at(-1)];
  },
};

/** Resolves to the events of other sites that Strapi gets through in a second of its CPU time. */
async function eventRate(network, kind) {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  await once(server, 'listening');
  const connected = once(server, 'connection');
  const config = {
    stream: { kind, url: `ws://127.0.0.1:${server.address().port}` },
    publications: [{ ...publication, audience: { enabled: true } }],
    // Neither is ever asked anything that it could answer.
    ...{ relayUrl: network.directUrl, appViewUrl: network.directUrl },
  };

  return withSite(network, { config }, async ({ app, account }) => {
    const reader = await createReader(network, `reader${TID.nextStr().slice(-6)}`);
    const [others, last] = await SOURCES[kind](network, reader, (await account.publications())[0]);
    const [socket] = await connected;
    const options = { binary: kind === 'firehose' };
    const cpuSeconds = () =>
      app.run(() => (process.cpuUsage().user + process.cpuUsage().system) / 1e6);

    const before = await cpuSeconds();
    for (let index = 0; index < EVENTS; index += 1) {
      const frame = others[index % others.length];
      if (index % 1000) socket.send(frame, options);
      else await new Promise((resolve) => socket.send(frame, options, resolve));
    }
    socket.send(last, options);
    const listReaders = () =>
      app.run((strapi) => strapi.db.connection('atproto_readers').pluck('did'));
    await waitFor(async () => (await listReaders()).length > 0);
    const seconds = (await cpuSeconds()) - before;
    assert.deepEqual(await listReaders(), [reader.did]);
    return { perSecond: EVENTS / seconds, bytes: Buffer.concat(others).length / others.length };
  }).finally(() => server.close());
}

module.exports = { eventRate };
