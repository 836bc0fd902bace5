import { startFileServer } from '../sandbox/file-server';
import { tides, useSandbox } from './site';

const WELL_KNOWN = '/.well-known/site.standard.publication';
const PAGE = '/articles/neaps';
const sandbox = useSandbox();
let web, site, entry, record;

beforeAll(async () => {
  web = await startFileServer();
  site = await (
    await sandbox.newSite()
  ).start({ config: { publications: [{ ...tides, url: web.url }] } });
  entry = await site.publish({ slug: 'neaps' });
  record = await site.recordOf(entry);
});
afterAll(() => web.stop());

const tag = (kind, uri) => `<LINK href='${uri}' rel="site.standard.${kind}"/>`;
const page = (document = record.uri) =>
  tag('document', document) + tag('publication', record.value.site);

function serve(files) {
  web.files.clear();
  for (const entry of Object.entries({
    [WELL_KNOWN]: `${record.value.site}\n`,
    [PAGE]: page(),
    ...files,
  })) {
    web.files.set(...entry);
  }
}

async function check(files) {
  serve(files);
  const result = await site.ask('POST /publications/tides/verify', {});
  expect((await site.overview()).publications[0].verification.isVerified).toBe(result.isVerified);
  return result;
}

it('passes a site that has both proofs', async () => {
  expect(await check()).toMatchObject({
    isVerified: true,
    checks: [{ level: 'ok' }, { level: 'ok' }],
  });
});

it('asks for another check once there are pages that the last one did not see', async () => {
  await site.unpublish(entry);
  await site.settled();
  expect(await check()).toMatchObject({ isVerified: true, pages: 0 });
  await site.recordOf(await site.republish(entry));
  expect((await site.overview()).publications[0].verification).toBeNull();
});

const redirect = (response) => {
  response.setHeader('location', `${web.url.replace('127.0.0.1', 'localhost')}${PAGE}`);
  return 301;
};

const hangUp = (response) => (response.destroy(), 500);
const OLD = 'at://did:plc:old/x/y';
const tags = () =>
  `<link rel="site.standard.document" href="${record.uri}">\n<link rel="site.standard.publication" href="${record.value.site}">`;

it.each([
  ['a missing route', WELL_KNOWN, () => 404, /answers 404\. Have the site answer/],
  ['an HTML fallback', WELL_KNOWN, () => '<!doctype html>', /HTML fallback page/],
  ['another publication', WELL_KNOWN, () => OLD, /another publication: "at:\/\/did:plc:old/],
  ['an answer in JSON', WELL_KNOWN, () => `"${record.value.site}"`, /where the bare AT-URI/],
  ['an empty answer', WELL_KNOWN, () => '', /answers with nothing/],
  ['a redirect to another host', WELL_KNOWN, redirect, /redirects to localhost/],
  ['a site that hangs up', WELL_KNOWN, hangUp, /not fetched, because .* could not be reached/],
  ['a page without tags', PAGE, () => `<!-- ${page()} -->`, /no link tag for its document/],
  ['a page with one tag', PAGE, () => tag('document', record.uri), /tag for its publication/],
  ['another document', PAGE, () => page(OLD), /another document/],
  ['a page that is elsewhere', PAGE, () => 404, /answers 404\..*correct the mapping's path/],
  ['a page behind a login', PAGE, () => 401, /answers 401\. Readers' apps cannot pass a login/],
])('names %s, with the snippet that belongs there', async (_, path, answer, text) => {
  const { isVerified, checks } = await check({ [path]: answer });
  expect(isVerified).toBe(false);
  expect(checks.filter(({ level }) => level !== 'ok')).toEqual([
    {
      level: 'problem',
      text: expect.stringMatching(text),
      snippet: path === PAGE ? tags() : record.value.site,
    },
  ]);
});

it('tells a stale cache from a wrong answer', async () => {
  const { get } = web.files;
  web.files.get = (url) =>
    url.startsWith(`${WELL_KNOWN}?`) ? record.value.site : get.call(web.files, url);
  const { checks } = await check({ [WELL_KNOWN]: OLD });
  delete web.files.get;
  expect(checks[0]).toMatchObject({
    text: expect.stringContaining('a cache has an old copy'),
    snippet: 'Cache-Control: no-cache',
  });
});

it('has `doctor` find a password that the server does not have, and print what the site lacks', async () => {
  serve({ [WELL_KNOWN]: 404, [PAGE]: '<title>Neaps</title>' });
  site.app.configure({ env: { ...site.env, ATPROTO_APP_PASSWORD: 'wrong' } });
  const { code, stdout } = await site.app.command('doctor').result;
  expect(code).toBe(3);
  expect(stdout).toMatch(/✗ .*refused the identifier or the app password/);
  expect(stdout).toContain(`✗ ${web.url}${WELL_KNOWN} answers 404.`);
  expect(stdout).toContain(`\n    ${record.value.site}\n`);
  expect(stdout).toContain(tags().replace(/^/gm, '    '));
});

describe('the domain as the handle', () => {
  const DOMAIN = 'tides.example.com';

  it('is out of the question for an IP address, and verification does not need it', async () => {
    expect(await check()).toMatchObject({
      isVerified: true,
      handle: { level: 'info', text: expect.stringContaining('not a public domain name') },
    });
  });

  it('is explained at each step of a switch, and when it breaks', async () => {
    const { account, network, app } = await (await sandbox.newSite()).start();
    const token = await app.registerAdmin();
    const ask = async () =>
      (await app.request('/atproto/publications/tides/verify', { json: {}, token })).body.handle;
    const said = (level, pattern) => ({ level, text: expect.stringMatching(pattern) });
    const snippet = account.did;
    const name = (did) => network.dns.records.set(`_atproto.${DOMAIN}`, `did=${did}`);

    expect(await ask()).toEqual({ ...said('info', /names no account.*atproto-did/), snippet });
    name(site.account.did);
    expect(await ask()).toEqual({
      ...said('info', `another account, ${site.account.did}`),
      snippet,
    });
    name(account.did);
    expect(await ask()).toEqual(
      said('ok', `could be its handle.*sign in as ${account.did}.*my own domain`),
    );

    await account.agent.com.atproto.identity.updateHandle({ handle: DOMAIN });
    expect(await ask()).toEqual(said('ok', `^${DOMAIN} is the account's handle`));
    network.dns.records.delete(`_atproto.${DOMAIN}`);
    expect(await ask()).toEqual({ ...said('warning', 'apps show the handle as invalid'), snippet });
  });
});
