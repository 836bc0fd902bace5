'use strict';

const { json } = require('node:stream/consumers');
const { startFileServer } = require('./file-server');

/** A web server on loopback whose hooks keep the requests that they get. */
async function startWebhookReceiver() {
  const server = await startFileServer();

  /** `answer(call, response)` gives a text or a status, and may take its time. */
  function hook(path, answer = () => 'Thanks') {
    const calls = [];
    server.files.set(path, async (response) => {
      const { authorization } = response.req.headers;
      const call = { ...(await json(response.req)), authorization, time: Date.now() };
      calls.push(call);
      return answer(call, response);
    });
    return { url: server.url + path, calls };
  }
  return { url: server.url, hook, stop: server.stop };
}

module.exports = { startWebhookReceiver };
