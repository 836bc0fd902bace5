import { SecretBox } from '../../server/src/network/secret-box';
import { Visitor } from '../sandbox/consent';
import { picture } from './pictures';
import { POST, scheduleOf } from './schedule';
import { articleMapping, tides, useSandbox, waitFor } from './site';

const sandbox = useSandbox();
const RETURN_TO = 'http://localhost/admin/back';
const BASE = ['atproto', 'repo:site.standard.publication', 'repo:site.standard.document'];

/** Goes as far as the consent page's answer. */
async function begin(site, { visitor = new Visitor(), decision, account = site.account } = {}) {
  const handle = ` @${account.handle.toUpperCase()} `;
  const { url } = await site.ask('POST /connections/main/grant', { handle, returnTo: RETURN_TO });
  const { location } = (await visitor.request(url)).headers;
  return {
    visitor,
    start: url,
    consentUrl: location,
    callback: await visitor.consent(location, account, decision),
  };
}

async function connect(site, options) {
  const { visitor, callback, consentUrl } = await begin(site, options);
  expect((await visitor.request(callback)).headers.location).toBe(`${RETURN_TO}?oauth=granted`);
  await waitFor(async () => (await accountOf(site)).state === 'connected');
  return new URL(consentUrl).searchParams.get('client_id');
}

const accountOf = async (site) => (await site.overview()).accounts[0];
const refreshes = (site) =>
  site.proxy.calls.filter(({ method, status }) => method === '/oauth/token' && status === 200);

/** Rewrites the stored session, so that its access token has run out. */
async function ageSession({ app }) {
  const { secret } = app.database;
  const box = new SecretBox([[secret], secret, secret]);
  const [{ name, value }] = await app.run((strapi) =>
    strapi.db.connection('atproto_secrets').where('name', 'like', 'session:%'),
  );
  const aged = box.seal(box.open(value).replace(/"expires_at":"\d+/, '"expires_at":"2000'));
  await app.run(
    (strapi, name, value) =>
      strapi.db.connection('atproto_secrets').where({ name }).update({ value }),
    name,
    aged,
  );
}

describe('an account that is connected with OAuth', () => {
  let site;
  beforeAll(async () => {
    site = await (await sandbox.newSite()).start();
  });

  it('takes over from an app password without rewriting a record, and asks for no more than it needs', async () => {
    const entry = await site.publish();
    expect(await site.writesDuring(() => connect(site))).toEqual([]);
    expect((await accountOf(site)).oauth).toEqual({
      isShortLived: true,
      scopes: BASE,
      missingScopes: [],
    });

    await site.restart({ env: {} });
    await site.republish(entry, { title: 'With OAuth' });
    expect((await site.recordOf(entry)).value.title).toBe('With OAuth');
  });

  it('warns of a held post that the grant does not cover, and sends it once it does', async () => {
    const schedule = scheduleOf(site);
    const held = await schedule.service.create({ kind: 'post', text: 'Allowed?' });
    const release = async () => schedule.ended(await schedule.service.release({ id: held.id }));
    expect(held.warnings).toEqual([expect.stringContaining('repo:app.bsky.feed.post')]);
    expect(await release()).toMatchObject({ status: 'failed', reason: held.warnings[0] });

    await connect(site);
    expect((await release()).status).toBe('published');
    await site.account.delete(POST, held.uri.split('/').at(-1));
  });

  it('has its tokens and keys stored encrypted', async () => {
    const rows = await site.app.run((strapi) =>
      strapi.db.connection('atproto_secrets').select('value'),
    );
    expect(rows.length).toBeGreaterThan(0);
    for (const { value } of rows) expect(value).toMatch(/^v1(\.[\w-]+){3}$/);
  });

  it('takes a callback once, and only in the browser that began it', async () => {
    const { visitor, callback, start } = await begin(site);
    expect((await new Visitor().request(start)).status).toBe(400);
    expect((await new Visitor().request(callback)).status).toBe(400);
    expect((await visitor.request(callback.replace(/state=./, 'state='))).status).toBe(400);
    const replies = await Promise.all([visitor.request(callback), visitor.request(callback)]);
    expect(replies.map(({ status }) => status).sort()).toEqual([302, 400]);
    expect(await site.network.grantsOf(site.account)).toHaveLength(1);
  });

  it('stays as it was when consent is denied, and says why a handle cannot be used', async () => {
    const { visitor, callback } = await begin(site, { decision: 'reject' });
    expect((await visitor.request(callback)).headers.location).toBe(`${RETURN_TO}?oauth=denied`);
    await site.recordOf(await site.publish());

    const { body } = await site.api('POST /connections/main/grant', {
      handle: 'nobody.test',
      returnTo: RETURN_TO,
    });
    expect(body.error.message).toContain('no account has the handle nobody.test');
  });

  it('keeps its session through an outage of the token endpoint', async () => {
    const before = site.proxy.calls.length;
    site.proxy.inject('/oauth/token', () => 'drop', { times: 1 });
    site.proxy.inject('/oauth/token', () => 503, { times: 1 });
    await ageSession(site);
    await site.recordOf(await site.publish());
    const tries = site.proxy.calls.slice(before).filter(({ method }) => method === '/oauth/token');
    expect(tries.map(({ status }) => status)).toEqual(
      expect.arrayContaining([undefined, 503, 200]),
    );
  });

  it('is refreshed once when two instances need that at the same moment', async () => {
    const draft = await site.draft();
    const second = await (await sandbox.newSite({ sameAs: site })).start({ env: {} });
    second.token = site.token;
    const before = refreshes(site).length;
    site.proxy.inject('/oauth/token', async (_, forward) => {
      await new Promise((resolve) => setTimeout(resolve, 300));
      return forward();
    });
    await ageSession(site);
    const tests = await Promise.all(
      [site, second].map((one) => one.ask('POST /connections/main/test', { settings: {} })),
    );
    expect(tests).toMatchObject([{ isWorking: true }, { isWorking: true }]);
    expect(refreshes(site)).toHaveLength(before + 1);
    await site.articles.publish({ documentId: draft.documentId });
    await site.recordOf(draft);
  });

  it('pauses when revoked, keeps the queue, and carries on after reconnecting', async () => {
    await site.network.revokeGrants(site.account);
    const entry = await site.publish();
    expect(await site.statusWhen(({ paused }) => paused)).toMatchObject({
      failed: 0,
      reason: expect.stringContaining('Connect the account again'),
    });
    const query = new URLSearchParams({
      contentType: articleMapping.contentType,
      documentIds: entry.documentId,
      locale: 'en',
    });
    expect((await site.ask(`GET /entries?${query}`)).publications[0].obstacle.kind).toBe('paused');

    await connect(site);
    await site.recordOf(entry);
  });

  it('asks again when a feature needs more, and sends articles meanwhile', async () => {
    await site.restart({
      env: {},
      config: { publications: [{ ...tides, announce: { enabled: true } }] },
    });
    expect((await accountOf(site)).oauth.missingScopes).toEqual(['repo:app.bsky.feed.post']);
    const { slug } = await site.publish();
    await waitFor(async () =>
      (await site.account.documents()).some(({ value }) => value.path.endsWith(slug)),
    );
    expect(await site.app.sync.status()).toMatchObject({
      paused: false,
      reason: expect.stringContaining('must allow more'),
    });

    await connect(site);
    await site.settled();
    expect(await site.account.posts()).toHaveLength(1);
  });

  it('is revoked on disconnecting', async () => {
    expect(await site.ask('DELETE /connections/main/grant')).toEqual({ isRevoked: true });
    expect(await site.network.grantsOf(site.account)).toEqual([]);
    expect(await accountOf(site)).toMatchObject({ state: 'unconfigured', oauth: null });
  });
});

it('is a confidential client at an https address, with metadata and public keys', async () => {
  const publicUrl = 'https://cms.sandbox.arpa';
  const mapping = { ...articleMapping, fields: { ...articleMapping.fields, coverImage: 'cover' } };
  const site = await sandbox.newSite();
  await site.start({
    env: {},
    publicUrl,
    config: { publications: [{ ...tides, mappings: [mapping] }] },
  });
  await site.network.route(publicUrl, site.app.url);

  const clientId = await connect(site, { visitor: new Visitor({ [publicUrl]: site.app.url }) });
  expect(clientId).toBe(`${publicUrl}/api/atproto/oauth/client-metadata.json`);
  expect((await site.app.request(new URL(clientId).pathname)).body).toMatchObject({
    token_endpoint_auth_method: 'private_key_jwt',
    dpop_bound_access_tokens: true,
  });
  const { keys } = (await site.app.request('/api/atproto/oauth/jwks.json')).body;
  expect(keys).toMatchObject([{ kty: 'EC', crv: 'P-256' }]);
  expect(keys[0]).not.toHaveProperty('d');
  expect((await accountOf(site)).oauth).toMatchObject({
    isShortLived: false,
    scopes: [...BASE, 'blob:image/*'],
  });

  await ageSession(site);
  const cover = (await site.app.upload('cover.jpg', await picture('red'))).id;
  expect((await site.recordOf(await site.publish({ cover }))).value.coverImage).toBeDefined();
});
