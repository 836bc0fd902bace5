'use strict';

const { once } = require('node:events');
const http = require('node:http');
const { buffer } = require('node:stream/consumers');
const { setTimeout: sleep } = require('node:timers/promises');

/** Stands in front of the PDS, or of another `target`, keeps a log of the calls, and lets a test interfere with them. */
class FaultProxy {
  /** Each is `{ method, url, body, bytes, time, status }`, where `method` is such as `applyWrites`. */
  calls = [];
  /** Added to every request. */
  delayMs = 0;
  /** A benchmark turns this off. */
  keepsBodies = true;
  #faults = [];
  #server = http.createServer((request, response) => {
    this.#handle(request, response).catch(() => response.destroy());
  });

  async start() {
    await once(this.#server.listen(0, '127.0.0.1'), 'listening');
    this.url = `http://localhost:${this.#server.address().port}`;
    return this;
  }

  stop() {
    this.#server.close();
    this.#server.closeAllConnections();
  }

  /**
   * Hands the calls that `match` to `fault(call, forward)`, until `heal()` or for so many `times`.
   * `match` is a method's name, `'*'` or a predicate. The fault gives the reply: a status,
   * `{ status, headers, json }`, what `forward()` gave, or `'drop'` to cut the connection.
   */
  inject(match, fault, { times = Infinity } = {}) {
    const matches =
      typeof match === 'function' ? match : ({ method }) => match === '*' || match === method;
    this.#faults.push({ matches, fault, times });
  }

  heal() {
    this.#faults = [];
  }

  callsTo(method) {
    return this.calls.filter((call) => call.method === method);
  }

  /** Every write that the PDS applied, as `{ action, collection, rkey, value }`. */
  get writes() {
    return this.callsTo('applyWrites')
      .filter((call) => call.applied)
      .flatMap((call) => call.body.writes)
      .map(({ $type, ...write }) => ({ action: $type.split('#')[1], ...write }));
  }

  async #handle(request, response) {
    const data = await buffer(request);
    const isJson =
      this.keepsBodies && data.length > 0 && /json/.test(request.headers['content-type']);
    const call = {
      method: request.url.split('?')[0].split('.').at(-1),
      url: request.url,
      body: isJson ? JSON.parse(data) : undefined,
      bytes: data.length,
      time: Date.now(),
    };
    this.calls.push(call);

    const forward = async () => {
      if (this.delayMs) await sleep(this.delayMs);
      const reply = await this.#forward(request, data);
      call.answeredAt = Date.now();
      call.applied = reply.status === 200;
      return reply;
    };
    const rule = this.#faults.find(({ matches, times }) => times > 0 && matches(call));
    if (rule) rule.times -= 1;
    const outcome = await (rule ? rule.fault(call, forward) : forward());
    if (outcome === 'drop') return response.destroy();

    const reply = typeof outcome === 'number' ? { status: outcome } : outcome;
    call.status = reply.status;
    if (reply.json) response.setHeader('content-type', 'application/json');
    response.writeHead(reply.status, reply.headers);
    response.end(reply.json ? JSON.stringify(reply.json) : reply.data);
  }

  async #forward({ url, method, headers }, data) {
    const upstream = http.request(new URL(url, this.target), { method, headers, agent: false });
    const [reply] = await once(upstream.end(data), 'response');
    return { status: reply.statusCode, headers: reply.headers, data: await buffer(reply) };
  }
}

module.exports = { FaultProxy };
