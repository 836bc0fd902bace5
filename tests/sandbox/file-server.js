'use strict';

const { once } = require('node:events');
const http = require('node:http');

/** A web server on loopback. Each of its `files` is bytes, a status, or a function that gives one. */
async function startFileServer() {
  const files = new Map();
  const requests = [];
  const server = http.createServer(async (request, response) => {
    requests.push(request.url);
    const file = files.get(request.url) ?? 404;
    const answer = typeof file === 'function' ? await file(response) : file;
    if (typeof answer === 'number') response.writeHead(answer).end();
    else response.end(answer);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  function stop() {
    server.close();
    server.closeAllConnections();
  }
  return { url: `http://127.0.0.1:${server.address().port}`, files, requests, stop };
}

module.exports = { startFileServer };
