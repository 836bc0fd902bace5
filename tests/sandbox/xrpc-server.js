'use strict';

const { once } = require('node:events');
const http = require('node:http');

/**
 * Serves what `answer(method, searchParams)` resolves to, which is `[status, body]`. `calls` lists the
 * methods that were asked for. While `isDown` is set, it answers 503.
 */
async function startXrpcServer(answer) {
  const state = { isDown: false, requests: 0, calls: [] };
  const server = http.createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, state.url);
    const method = pathname.replace('/xrpc/', '');
    state.requests += 1;
    state.calls.push(method);
    const [status, body] = state.isDown
      ? [503, { error: 'Unavailable' }]
      : await answer(method, searchParams).catch((error) => [500, { message: String(error) }]);
    // Bluesky's public AppView lets any page read it.
    const headers = { 'content-type': 'application/json', 'access-control-allow-origin': '*' };
    response.writeHead(status, headers).end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  state.url = `http://localhost:${server.address().port}`;
  state.stop = () => server.close().closeAllConnections();
  return state;
}

/** Gives one page of `items`, with the cursor of the next. */
function toPage(items, params, pageSize = Number(params.get('limit') ?? 50)) {
  const start = Number(params.get('cursor') ?? 0);
  const end = start + pageSize;
  return { page: items.slice(start, end), cursor: end < items.length ? String(end) : undefined };
}

module.exports = { startXrpcServer, toPage };
