'use strict';

const { once } = require('node:events');
const http = require('node:http');
const { createDemoSite } = require('./demo/site');

const FALLBACK = '<!doctype html><title>Home</title>';

/** Serves the demo's public site for `app`. Without `hasProofs`, it has only a fallback page. */
async function startSiteServer(app, options) {
  const site = { hasProofs: true };

  async function answer({ url, method }) {
    if (!site.hasProofs)
      return new Response(FALLBACK, { headers: { 'content-type': 'text/html' } });
    // Made for each request, since the app starts later, and may restart on another port.
    const handle = createDemoSite({ strapiUrl: app.url, plcUrl: app.network.plcUrl, ...options });
    return handle(new Request(site.url + url, { method }));
  }

  const server = http.createServer(async (request, response) => {
    const reply = await answer(request).catch(
      (error) => new Response(error.message, { status: 502 }),
    );
    response.writeHead(reply.status, Object.fromEntries(reply.headers)).end(await reply.text());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  site.url = `http://localhost:${server.address().port}`;
  site.stop = () => server.close().closeAllConnections();
  return site;
}

module.exports = { startSiteServer };
