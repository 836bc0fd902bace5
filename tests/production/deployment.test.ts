// One site as a team would deploy it, with `allowPrivateNetwork` off. The tests build on each other.

import { inSequence, openPanel } from '../browser/panel';
import { colourOf, picture } from '../integration/pictures';
import { ARTICLE, articleMapping, tides } from '../integration/site';
import { answerConsent, openBrowser } from '../sandbox/browser';
import { startFileServer } from '../sandbox/file-server';
import { createGuest } from '../sandbox/guest';
import { DOMAINS, URLS } from '../sandbox/production/addresses';
import { startDeployment } from '../sandbox/production/deployment';
import { startForwardProxy } from '../sandbox/production/forward-proxy';
import { waitFor } from '../sandbox/wait-for';

const PANEL = `${URLS.strapi}/admin/plugins/strapi-plugin-atproto`;
const step = inSequence();
const publication = tides.key;
const fields = { ...articleMapping.fields, content: 'body', coverImage: 'cover' };
const mapping = { ...articleMapping, fields };
const config = {
  // Nothing polls, so a submission that nobody asked for has come by the stream.
  pollEveryMinutes: 0,
  stream: { kind: 'firehose', url: URLS.guestPds.replace('https:', 'wss:') },
  publications: [
    { ...tides, url: URLS.site, mappings: [mapping], editorial: { submissionPage: true } },
  ],
};
const stops = [];
let deployment, app, account, guest, admin, token;

const xrpc = (server, method) => `${server}/xrpc/com.atproto.${method}`;
const explain = async () =>
  [JSON.stringify(await app.sync.status()), app.output.slice(-3000)].join('\n');

/** With no service among them, the PDS is no configured origin, and every request to it is checked. */
const credentials = () => ({
  ATPROTO_IDENTIFIER: account.handle,
  ATPROTO_APP_PASSWORD: account.appPassword,
});

/** Waits until nginx has logged `expected` because of `action`, and resolves to all that it logged. */
async function expectRequests(action, expected) {
  const { length } = deployment.requests();
  await action();
  const logged = () => deployment.requests().slice(length);
  await waitFor(() => expected.every((line) => logged().includes(line)), {
    timeoutMs: 10_000,
    explain: () => `nginx logged only\n${logged().join('\n')}`,
  });
  return logged();
}

/** Publishes an article, and checks that the PDS holds it with a cover of that colour. */
async function publishWithCover(slug, colour, data) {
  const cover = (await app.upload(`${slug}.jpg`, await picture(colour))).id;
  await app
    .documents(ARTICLE)
    .create({ data: { title: slug, slug, cover, ...data }, status: 'published' });
  const isOurs = ({ value }) => value.path === `/articles/${slug}` && value.coverImage;
  const { value } = await waitFor(async () => (await account.documents()).find(isOurs), {
    explain,
  });
  expect(await colourOf(await account.blob(value.coverImage))).toBe(colour);
  return value;
}

async function download(url) {
  const response = await fetch(url);
  expect(response.status).toBe(200);
  return Buffer.from(await response.arrayBuffer());
}

async function isListening() {
  return (await app.service('mappers').status()).stream.state === 'connected';
}

async function submissionOf({ uri }) {
  const { results } = await app.editorial.listSubmissions({ publication });
  return results.find((item) => item.uri === uri);
}

beforeAll(async () => {
  deployment = await startDeployment((stop) => stops.unshift(stop));
  ({ app } = deployment);
  account = await deployment.createHostedAccount('tides');
  guest = await createGuest({ createAccount: deployment.createGuestAccount }, 'harbour', URLS.site);
});
afterAll(async () => {
  for (const stop of stops) await stop();
});

step(
  'signs in with a handle and an app password, refreshes, and publishes with a cover',
  async () => {
    await deployment.expireNextToken();
    await expectRequests(async () => {
      await deployment.restartStrapi({ config, env: credentials() });
      await publishWithCover('springs', 'red');
    }, [
      `200 https://${account.handle}/.well-known/atproto-did`,
      `200 ${xrpc(URLS.entryway, 'server.createSession')}`,
      `200 ${xrpc(URLS.entryway, 'server.refreshSession')}`,
      `200 ${xrpc(URLS.pds, 'repo.uploadBlob')}`,
      `200 ${xrpc(URLS.pds, 'repo.applyWrites')}`,
    ]);
    expect(await app.run((strapi) => strapi.config.environment)).toBe('production');
    expect(app.output).not.toContain('outbound proxy');
  },
);

step('signs in at the entryway when that is the service, and writes to the PDS', async () => {
  await deployment.expireNextToken();
  const requests = await expectRequests(async () => {
    await deployment.restartStrapi({ env: { ...credentials(), ATPROTO_SERVICE: URLS.entryway } });
    await publishWithCover('neaps', 'green');
  }, [
    `200 ${xrpc(URLS.entryway, 'server.createSession')}`,
    `200 ${xrpc(URLS.entryway, 'server.refreshSession')}`,
    `200 ${xrpc(URLS.pds, 'repo.applyWrites')}`,
  ]);
  expect(requests.filter((line) => line.includes(xrpc(URLS.entryway, 'repo.')))).toEqual([]);
});

step(
  'connects with OAuth as a confidential client, refreshes, and publishes with a cover',
  async () => {
    await deployment.restartStrapi({ env: {} });
    token = await app.registerAdmin();
    admin = await openPanel({ app });
    stops.unshift(admin.close);
    const { page, button, see, dialog } = admin;

    await page.goto(`${PANEL}/connection`);
    await button('Connect').click();
    await dialog.getByLabel('Handle').fill(account.handle);
    await deployment.expireNextToken();
    const requests = await expectRequests(async () => {
      await button('Continue', dialog).click();
      await answerConsent(page, account);
      await see('The account has allowed access');
      await publishWithCover('slack-water', 'blue');
    }, [
      `200 ${URLS.strapi}/api/atproto/oauth/client-metadata.json`,
      `200 ${URLS.strapi}/api/atproto/oauth/jwks.json`,
      `200 ${URLS.entryway}/oauth/authorize`,
      `302 ${URLS.strapi}/api/atproto/oauth/callback`,
      `200 ${xrpc(URLS.pds, 'repo.applyWrites')}`,
    ]);
    // One exchanges the code, and the next replaces the token that had run out.
    const grants = requests.filter((line) => line === `200 ${URLS.entryway}/oauth/token`);
    expect(grants.length).toBeGreaterThan(1);
    expect(page.url()).toContain(`${PANEL}/connection`);
    expect(admin.errors).toEqual([]);
  },
);

step('passes Check the site', async () => {
  const { link, button, see } = admin;
  await expectRequests(async () => {
    await link('Overview').click();
    await button('Check the site').click();
    await see('The site is verified.');
    await see(`${new URL(URLS.site).host} names the account, so it could be its handle.`);
  }, [
    `200 ${URLS.site}/.well-known/atproto-did`,
    `200 ${URLS.site}/.well-known/site.standard.publication`,
    `200 ${URLS.site}/articles/slack-water`,
  ]);
});

step("sends a reader's browser to Strapi's public address for the comments", async () => {
  const url = `${URLS.site}/articles/slack-water`;
  const { body } = await app.request(`/api/atproto/pages?url=${url}`);
  const [{ commentsUrl }] = body.data;
  expect(commentsUrl).toBe(`${URLS.strapi}/api/atproto/comments?url=${encodeURIComponent(url)}`);
  expect((await fetch(commentsUrl)).status).toBe(200);
});

step('links an image in a body to its address under the sub-path', async () => {
  const { url } = await app.upload('chart.jpg', await picture('blue'));
  const { content } = await publishWithCover('chart', 'red', { body: `![A chart](${url})` });
  expect(content.text.markdown).toContain(`(${URLS.strapi}${url})`);
  expect(await colourOf(await download(URLS.strapi + url))).toBe('blue');
});

step(
  'hears of a guest article on the firehose, and serves it with its cover once accepted',
  async () => {
    await app.editorial.addContributor({ publication, actor: guest.handle });
    await app.editorial.refresh({ publication });
    await waitFor(isListening, { explain });

    const coverImage = await guest.upload(await picture('green'));
    const article = await guest.submit({ coverImage, markdown: 'The tide **turns**.' });
    await waitFor(() => submissionOf(article), { explain });

    const { page, button, see } = admin;
    const query = new URLSearchParams({ publication, uri: article.uri });
    await page.goto(`${PANEL}/inbox/review?${query}`);
    const widthOf = (image) => image.decode().then(() => image.naturalWidth);
    expect(await page.getByAltText('Cover image').evaluate(widthOf)).toBeGreaterThan(0);
    await button('Accept').click();
    await see('Readers get this version.');

    const { body } = await app.request(`/api/atproto/guest-documents?publication=${publication}`);
    expect(body.data).toMatchObject([{ uri: article.uri, author: { handle: guest.handle } }]);
    expect(await colourOf(await download(body.data[0].coverImage))).toBe('green');
    expect(String(await download(URLS.site + article.path))).toContain('<strong>turns</strong>');
  },
);

step(
  'signs a guest in on the submission page, with a secure cookie under the sub-path',
  async () => {
    const { page, errors, close } = await openBrowser();
    stops.unshift(close);
    const address = `${URLS.strapi}/api/atproto/submit/${publication}`;
    const press = (name) => page.getByRole('button', { name, exact: true }).click();
    const field = (label) => page.getByLabel(label, { exact: true });

    await page.goto(address);
    await field('Your handle').fill(guest.handle);
    await press('Sign in');
    await answerConsent(page, guest);
    await field('Title').fill('Waders');
    await field('Text').fill('Count them.');
    await press('Submit publicly');
    await page.getByText('Waiting for the editors').first().waitFor();

    expect((await guest.documents()).map(({ value }) => value.title)).toContain('Waders');
    expect(await page.context().cookies(address)).toMatchObject([
      { path: new URL(address).pathname, secure: true, httpOnly: true },
    ]);
    expect(errors).toEqual([]);
  },
);

step(
  'says that an outbound proxy is not used, and keeps a guest from a private address',
  async () => {
    const [proxy, files] = [await startForwardProxy(), await startFileServer()];
    stops.unshift(proxy.stop, files.stop);
    const inside = `inside.${DOMAINS.guests}`;
    deployment.dns.addresses.set(inside, ['127.0.0.1']);
    files.files.set('/private.jpg', await picture('red'));
    const image = `http://${inside}:${new URL(files.url).port}/private.jpg`;
    // The test itself can fetch it, and that is to be the only request.
    await download(image);

    await deployment.restartStrapi({
      env: { HTTPS_PROXY: proxy.url, HTTP_PROXY: proxy.url, NODE_USE_ENV_PROXY: '1' },
      proxy: { global: proxy.url },
    });
    expect(app.output).toContain(
      'An outbound proxy is set (HTTPS_PROXY, HTTP_PROXY, server.proxy.global)',
    );
    await publishWithCover('direct', 'green');

    const article = await guest.submit({ markdown: `![Private](${image})` });
    await app.editorial.refresh({ publication });
    const query = new URLSearchParams({ publication, uri: article.uri });
    const { body } = await app.request(`/atproto/submissions/review?${query}`, { token });
    expect(body.notes).toEqual([
      expect.stringContaining(`${new URL(image).host} is not a public address`),
    ]);
    expect(files.requests).toEqual(['/private.jpg']);

    // Strapi sends every use of `node:https` to its proxy, and the stream is one.
    await waitFor(isListening, { explain });
    const unchecked = [URLS.plc, config.stream.url].map((url) => new URL(url).hostname);
    expect(proxy.hosts).toContain(new URL(config.stream.url).hostname);
    expect(proxy.hosts.filter((host) => !unchecked.includes(host))).toEqual([]);
  },
);
