'use strict';

// Makes the guarded requests that its parent asks for, on whichever Node it was started with.

let createGuardedFetch;

const causesOf = (error) => (error ? `${error.message} ${causesOf(error.cause)}` : '');

async function request({ url, init, policy, limits, shutDownAfterHeaders }) {
  const shutdown = new AbortController();
  const send = createGuardedFetch(
    { allowPrivateNetwork: false, trustedUrls: [], signal: shutdown.signal, ...policy },
    { timeoutMs: 30_000, maxBytes: 1000, ...limits },
  );
  const body = init?.bytes && Buffer.from(init.bytes, 'base64');
  const response = await send(new URL(url), { ...init, body });
  // Node holds some abort listeners weakly, so a limit must be shown to outlast a collection.
  globalThis.gc();
  if (shutDownAfterHeaders) shutdown.abort();
  return { status: response.status, url: response.url, text: await response.text() };
}

process.on('message', async ({ options, ...details }) => {
  if (options) {
    ({ createGuardedFetch } = require(options.bundle));
    return process.send({ version: process.versions.node });
  }
  process.send(await request(details).catch((error) => ({ error: causesOf(error) })));
});
