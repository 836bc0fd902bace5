'use strict';

const { once } = require('node:events');
const { WebSocketServer } = require('ws');

/** A stand-in for Jetstream, in both versions. It filters nothing, and replays nothing. */
async function startJetstream() {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  await once(server, 'listening');
  const connections = [];
  let clock = Date.now() * 1000;
  server.on('connection', (socket, { url }) => {
    const { pathname, searchParams: query } = new URL(url, 'ws://localhost');
    const connection = { socket, pathname, query, messages: [] };
    socket.on('message', (data) => connection.messages.push(JSON.parse(data)));
    connections.push(connection);
  });

  /** Returns the event's cursor. Without a `collection` it is an identity event, and a `record` of null is a deletion. */
  function emit(did, collection, record) {
    clock += 1;
    const kind = collection ? 'commit' : 'identity';
    const operation = record === null ? 'delete' : 'create';
    const change = collection
      ? { operation, collection, rkey: 'a', ...(record && { record }) }
      : { did };
    const $type = `network.bsky.jetstream.subscribeEvents#${kind}`;
    for (const { socket, pathname } of connections) {
      const message = pathname.startsWith('/xrpc/')
        ? { $type: 'message', payload: { $type, did, seq: clock, ...change } }
        : { did, time_us: clock, kind, [kind]: change };
      socket.send(JSON.stringify(message));
    }
    return clock;
  }

  const drop = () => server.clients.forEach((socket) => socket.terminate());
  return {
    url: `ws://127.0.0.1:${server.address().port}`,
    connections,
    openCount: () => server.clients.size,
    emit,
    drop,
    stop() {
      drop();
      server.close();
    },
  };
}

module.exports = { startJetstream };
