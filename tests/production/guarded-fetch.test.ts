import { randomBytes } from 'node:crypto';
import { NODE_VERSIONS, nodeOf } from '../sandbox/current/stack';
import { PRIVATE_ADDRESSES, PUBLIC_ADDRESS } from '../sandbox/production/addresses';
import { startForwardProxy } from '../sandbox/production/forward-proxy';
import { sha256, useGuardedRequests } from './guarded-requests';

// A request that lacks a limit never ends.
jest.setTimeout(20_000);

const world = useGuardedRequests();
const { connections, originAt } = world;
const [PRIVATE_ADDRESS] = PRIVATE_ADDRESSES;
const follow = { init: { redirect: 'follow' } };
const unguarded = { policy: { allowPrivateNetwork: true } };
const failure = (reason) => ({ error: expect.stringContaining(reason) });
const urlOf = (address) => `https://${address.includes(':') ? `[${address}]` : address}`;

describe.each(NODE_VERSIONS)('the guarded fetch on Node %i', (major) => {
  let request;
  beforeAll(async () => {
    const client = await world.startClient(nodeOf(major));
    expect(Number.parseInt(client.version)).toBe(major);
    ({ request } = client);
  });

  it('reaches a public address, by name and by number', async () => {
    for (const origin of [originAt(), urlOf(PUBLIC_ADDRESS)]) {
      expect(await request(origin)).toEqual({
        status: 200,
        url: `${origin}/`,
        text: PUBLIC_ADDRESS,
      });
    }
    expect(await request(`${originAt()}/empty`)).toMatchObject({ status: 204, text: '' });
  });

  it('sends the method, the headers, and a body with its length', async () => {
    const bytes = randomBytes(300_000);
    const headers = { authorization: 'Bearer token', 'content-type': 'image/png' };
    const init = { method: 'post', headers, bytes: bytes.toString('base64') };
    expect(JSON.parse((await request(`${originAt()}/echo`, { init })).text)).toMatchObject({
      method: 'POST',
      headers: { ...headers, 'content-length': '300000' },
      hash: sha256(bytes),
    });
  });

  it.each(['127.0.0.1', '::1', ...PRIVATE_ADDRESSES])(
    'connects to %s, by name or by number, only with allowPrivateNetwork',
    async (address) => {
      const origins = [originAt([address]), urlOf(address)];
      for (const origin of origins) expect(await request(origin)).toEqual(failure('non-unicast'));
      expect(connections).toEqual([]);

      for (const origin of origins) expect((await request(origin, unguarded)).text).toBe(address);
      // The connections that those left open must not serve a guarded request.
      for (const origin of origins) expect(await request(origin)).toEqual(failure('non-unicast'));
    },
  );

  it('refuses a private address in another spelling, and a name that has one among others', async () => {
    const mapped = `::ffff:${PRIVATE_ADDRESS}`;
    const origins = [
      urlOf(mapped),
      'https://2130706433',
      originAt([mapped]),
      originAt([PUBLIC_ADDRESS, PRIVATE_ADDRESS]),
    ];
    for (const origin of origins) expect(await request(origin)).toEqual(failure('non-unicast'));
    expect(await request('https://localhost')).toEqual(failure('not a public domain'));
    expect(await request(`http://${PUBLIC_ADDRESS}:443`)).toEqual(failure('Forbidden protocol'));
    expect(connections).toEqual([]);
  });

  it('connects to the address that it checked, when a name changes its address', async () => {
    const answers = [PUBLIC_ADDRESS];
    const origin = originAt((type) => (type === 'A' ? [answers.shift() ?? PRIVATE_ADDRESS] : []));
    const init = { headers: { connection: 'close' } };
    expect((await request(origin, { init })).text).toBe(PUBLIC_ADDRESS);
    expect(await request(origin, { init })).toEqual(failure('non-unicast'));
    expect(connections).toEqual([PUBLIC_ADDRESS]);
  });

  it('follows a few redirects to public addresses, and none to a private one', async () => {
    const redirect = `${originAt()}/redirect`;
    const next = `${originAt()}/`;
    expect(await request(`${redirect}?to=${next}`, follow)).toMatchObject({ url: next });
    expect(await request(`${redirect}?to=${next}`)).toMatchObject({ status: 302 });
    expect(await request(redirect, follow)).toEqual(failure('more than 5 redirects'));
    for (const to of [urlOf(PRIVATE_ADDRESS), originAt([PRIVATE_ADDRESS])])
      expect(await request(`${redirect}?to=${to}`, follow)).toEqual(failure('non-unicast'));
    expect(new Set(connections)).toEqual(new Set([PUBLIC_ADDRESS]));
  });

  it('refuses a certificate that is for another name', async () => {
    expect(await request(originAt(undefined, 'other.'))).toEqual(failure('altnames'));
  });

  it.each(['/large', '/compressed'])('gives up on %s, which is over the size limit', async (at) => {
    expect(await request(originAt() + at)).toEqual(failure('too large'));
    expect((await request(originAt() + at, { limits: { maxBytes: 5000 } })).text).toHaveLength(
      5000,
    );
  });

  describe.each([false, true])('with allowPrivateNetwork %s', (allowPrivateNetwork) => {
    const policy = { allowPrivateNetwork };

    it.each(['/no-headers', '/no-end'])('gives up on %s at the time limit', async (at) => {
      const options = { policy, limits: { timeoutMs: 500 } };
      expect(await request(originAt() + at, options)).toEqual(failure('abort'));
    });

    it('stops reading at shutdown', async () => {
      const options = { policy, limits: { timeoutMs: 3_600_000 }, shutDownAfterHeaders: true };
      expect(await request(`${originAt()}/no-end`, options)).toEqual(failure('abort'));
    });
  });

  it('checks addresses as before when proxy variables are set, and leaves the proxy to unguarded requests', async () => {
    const proxy = await startForwardProxy();
    try {
      const names = ['HTTPS_PROXY', 'https_proxy', 'HTTP_PROXY', 'http_proxy'];
      const { request } = await world.startClient(nodeOf(major), {
        ...Object.fromEntries(names.map((name) => [name, proxy.url])),
        NODE_USE_ENV_PROXY: '1',
      });
      const inside = originAt([PRIVATE_ADDRESS]);
      expect((await request(originAt())).text).toBe(PUBLIC_ADDRESS);
      expect(await request(inside)).toEqual(failure('non-unicast'));
      expect(proxy.hosts).toEqual([]);

      expect((await request(inside, { policy: { trustedUrls: [inside] } })).status).toBe(200);
      // Node 20 does not know NODE_USE_ENV_PROXY.
      expect(proxy.hosts).toEqual(major === 20 ? [] : [new URL(inside).hostname]);
    } finally {
      proxy.stop();
    }
  });
});
