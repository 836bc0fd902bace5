'use strict';

const { once } = require('node:events');
const http = require('node:http');
const { text } = require('node:stream/consumers');

const API = '/@atproto/oauth-provider/~api';
const NAVIGATION = {
  'sec-fetch-site': 'cross-site',
  'sec-fetch-mode': 'navigate',
  'sec-fetch-dest': 'document',
};

/** Keeps cookies and answers a consent page as a browser would, for tests that need no real one. */
class Visitor {
  #cookies = new Map();

  /** `origins` leads public origins to the loopback servers that stand for them. */
  constructor(origins = {}) {
    this.origins = origins;
  }

  /** It follows no redirect. Not `fetch`, which sets the `sec-fetch-*` headers itself. */
  async request(href, { json, method = json ? 'POST' : 'GET', headers } = {}) {
    const url = new URL(href);
    const jar = this.#cookies.get(url.hostname) ?? new Map();
    this.#cookies.set(url.hostname, jar);
    const cookie = [...jar].map((pair) => pair.join('=')).join('; ');
    const request = http.request(
      (this.origins[url.origin] ?? url.origin) + url.pathname + url.search,
      {
        method,
        agent: false,
        headers: {
          ...NAVIGATION,
          cookie,
          ...(json && { 'content-type': 'application/json' }),
          ...headers,
        },
      },
    );
    const [response] = await once(request.end(json && JSON.stringify(json)), 'response');
    for (const line of response.headers['set-cookie'] ?? []) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line);
      jar.set(name, value);
    }
    const body = await text(response);
    const isJson = /json/.test(response.headers['content-type']);
    return {
      status: response.statusCode,
      headers: response.headers,
      body: isJson ? JSON.parse(body) : body,
    };
  }

  /**
   * Signs in on the consent page at `url`, and decides. With `scopes`, it allows only those.
   * Resolves to the callback's URL.
   */
  async consent(url, { handle, did, password }, decision = 'consent', scopes = undefined) {
    const { origin, hostname } = new URL(url);
    await this.request(url);
    const call = async (endpoint, json, more) => {
      const { status, body } = await this.request(origin + API + endpoint, {
        json,
        headers: {
          'sec-fetch-site': 'same-origin',
          'sec-fetch-mode': 'same-origin',
          'sec-fetch-dest': 'empty',
          'x-csrf-token': this.#cookies.get(hostname).get('csrf-token'),
          origin,
          referer: url,
          ...more,
        },
      });
      if (status !== 200)
        throw new Error(`${endpoint} answered ${status}: ${JSON.stringify(body)}`);
      return body;
    };
    const { ephemeralToken } = await call('/sign-in', { locale: 'en', username: handle, password });
    const authorization = `Bearer ${ephemeralToken}`;
    const answer = await call(
      `/${decision}`,
      decision === 'consent' ? { sub: did, scope: scopes?.join(' ') } : {},
      {
        authorization,
      },
    );
    const back = new URL(
      (
        await this.request(answer.url, {
          headers: { 'sec-fetch-site': 'same-origin', referer: url },
        })
      ).headers.location,
    );
    return back.href;
  }
}

module.exports = { Visitor };
