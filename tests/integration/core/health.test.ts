import { startMailServer } from '../../sandbox/mail-server';
import { ARTICLE, mayOnArticles, SHORT_WAITS, useSandbox, waitFor, withMapping } from '../site';

const sandbox = useSandbox({ intervals: SHORT_WAITS });
const lifecycles = `module.exports = {
  bootstrap({ strapi }) {
    strapi.heard = [];
    for (const name of ['atproto.stalled', 'atproto.recovered'])
      strapi.eventHub.on(name, (payload) => void strapi.heard.push({ name, ...payload }));
  },
};`;
// Six seconds leave a busy machine time to send what has waited for its quota.
const alerts = { afterMinutes: 0.1, email: ' desk@example.com, ops@example.com ' };

let mail, site, setup;
const health = async () => {
  const { status, body } = await site.app.request('/api/atproto/health');
  return [status, body];
};
const heardBy = async (...sites) =>
  (await Promise.all(sites.map(({ app }) => app.run((strapi) => strapi.heard.splice(0))))).flat();
const nextEmail = () => waitFor(() => mail.inbox.shift());
const healthWhen = (health) => site.statusWhen((status) => status.health === health);

beforeAll(async () => {
  mail = await startMailServer();
  setup = {
    lifecycles,
    smtpPort: mail.port,
    publicUrl: 'https://cms.example.com',
    config: withMapping({}, { alerts }),
  };
  site = await (await sandbox.newSite()).start({ ...setup, config: withMapping() });
  await site.importArticles(10);
  await site.app.sync.resync();
  await site.settled();
});
afterAll(() => mail.stop());

it('is healthy during an outage that is shorter than the default quarter of an hour', async () => {
  expect(await site.settled()).toMatchObject({ health: 'ok', oldestPendingSeconds: 0 });
  site.proxy.inject('*', () => 502);
  const entry = await site.publish();
  expect(
    await site.statusWhen(({ oldestPendingSeconds }) => oldestPendingSeconds >= 1),
  ).toMatchObject({ health: 'ok' });
  expect(await health()).toEqual([200, { health: 'ok' }]);

  site.proxy.heal();
  await site.unpublish(entry);
  await site.settled();
  await site.restart(setup);
  await site.settled();
});

it('tells of a longer one everywhere, with true counts and one alert between two instances', async () => {
  const reader = await site.addAdmin('reader', ['read', mayOnArticles('read')]);
  const editor = await site.addAdmin('editor', [mayOnArticles('read')]);
  const second = await (await sandbox.newSite({ sameAs: site })).start(setup);
  await site.settled();
  site.proxy.inject('applyWrites', () => 502);
  const { documentId } = await site.publish();

  const status = await healthWhen('stalled');
  expect(status).toMatchObject({
    pending: 1,
    synced: 10,
    paused: false,
    reason: expect.stringContaining('502'),
  });
  expect(status.oldestPendingSeconds).toBeGreaterThanOrEqual(1);
  expect(await health()).toEqual([503, { health: 'stalled' }]);
  expect(await site.app.command('status').result).toMatchObject({
    code: 3,
    stdout: expect.stringMatching(/has stalled[^]*: 10 on the network, 1 not/),
  });
  const obstacleFor = async (user) =>
    (
      await site.ask(
        `GET /entries?contentType=${ARTICLE}&documentIds=${documentId}&locale=en`,
        undefined,
        user,
      )
    ).publications[0].obstacle;
  expect(await obstacleFor(editor)).toEqual({ kind: 'stalled', detail: null });
  expect((await obstacleFor(reader)).detail).toContain('502');

  expect(await nextEmail()).toMatchObject({
    to: ['desk@example.com', 'ops@example.com'],
    subject: 'Publishing to the AT Protocol has stalled (cms.example.com)',
    text: expect.stringContaining('answered 502'),
  });
  site.proxy.heal();
  expect((await nextEmail()).subject).toContain('has recovered');
  expect(await health()).toEqual([200, { health: 'ok' }]);
  const names = (await heardBy(site, second)).map(({ name, health }) => `${name} ${health}`);
  expect(names.sort()).toEqual(['atproto.recovered ok', 'atproto.stalled stalled']);
  expect(mail.inbox).toEqual([]);
});

it("takes a wait for a backfill's quota, and a paused run, for no stall", async () => {
  await site.settled();
  // A write that has failed is read back a minute later, which on a slow machine is during this test.
  await site.app.run((strapi) => strapi.db.connection('atproto_marks').delete());
  await site.importArticles(5);
  const headers = () => ({ 'ratelimit-reset': Math.floor(Date.now() / 1000) + 12 });
  site.proxy.inject('applyWrites', () => ({ status: 429, headers: headers() }), { times: 1 });
  await site.app.sync.resync();
  expect(
    await site.statusWhen(({ oldestPendingSeconds }) => oldestPendingSeconds >= 8),
  ).toMatchObject({ health: 'ok' });

  await site.app.sync.pause();
  expect(await site.app.sync.status()).toMatchObject({
    health: 'ok',
    pending: 5,
    oldestPendingSeconds: 0,
  });
  await site.app.sync.resume();
  await site.settled();
  expect(await heardBy(site)).toEqual([]);
});

it('gives its metrics to a read-only token, and to nobody without one', async () => {
  const { accessKey: token } = await site.app.run((strapi) =>
    strapi
      .service('admin::api-token')
      .create({ name: 'Prometheus', type: 'read-only', lifespan: null }),
  );
  expect((await site.app.request('/api/atproto/metrics')).status).toBe(401);
  const { type, body } = await site.app.request('/api/atproto/metrics', { token });
  expect(type).toMatch(/^text\/plain; .*version=0\.0\.4/);
  expect(body.split('\n')).toEqual(
    expect.arrayContaining([
      'atproto_health{health="ok"} 1',
      'atproto_health{health="stalled"} 0',
      'atproto_oldest_pending_seconds 0',
      'atproto_synced 16',
      'atproto_publication_records{publication="tides",state="failed"} 0',
      'atproto_account_state{account="main",state="connected"} 1',
    ]),
  );
});

it('tells once of being signed out, over a restart and an outage of the mail server', async () => {
  const signedOut = { ...setup, env: { ...site.env, ATPROTO_APP_PASSWORD: 'wron-gpas-swor-dxyz' } };
  mail.isDown = true;
  await site.restart(signedOut);
  await waitFor(() => site.app.output.includes('An alert could not be e-mailed'));
  expect(await heardBy(site)).toMatchObject([{ name: 'atproto.stalled', health: 'paused' }]);
  expect(await health()).toEqual([503, { health: 'paused' }]);

  await site.restart(signedOut);
  mail.isDown = false;
  expect(await nextEmail()).toMatchObject({
    subject: expect.stringContaining('is paused'),
    text: expect.stringContaining('refused the identifier or the app password'),
  });
  expect(await heardBy(site)).toEqual([]);

  await site.restart(setup);
  expect((await nextEmail()).subject).toContain('has recovered');
});
