// What every framework's example has to do. Each function adds tests to the `describe` that calls it.

import http from 'node:http';
import { text } from 'node:stream/consumers';
import { waitFor } from '../integration/site';
import { openBrowser, violations } from '../sandbox/browser';
import { COMMENT, WEBHOOK } from './blog';

const PROOF = '/.well-known/site.standard.publication';
export const CHROME =
  'Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/156.0.0.0 Safari/537.36';

/** A page as the server sends it. `tags` are the Standard.site and `at:` ones in its `<head>`. */
export async function getPage(url, userAgent = 'node') {
  const headers = userAgent ? { 'user-agent': userAgent } : {};
  const response = await new Promise((resolve, reject) =>
    http.get(encodeURI(url), { headers }, resolve).on('error', reject),
  );
  const html = await text(response);
  const [head] = html.split('</head>');
  const tags = [...head.matchAll(/<(?:link|meta) [^>]*>/g)].flatMap(([tag]) => {
    const name = /(?:rel|name)="((?:site\.standard\.|at:)\w+)"/.exec(tag)?.[1];
    return name ? `${name} ${/(?:href|content)="([^"]*)"/.exec(tag)[1]}` : [];
  });
  return { status: response.statusCode, headers: response.headers, html, head, tags: tags.sort() };
}

export async function tagsOfArticle(blog, path, publication = 'tides') {
  const [{ uri }] = await blog.site.lookUp({ url: blog.url + path });
  const owner = `at://${blog.site.account.did}`;
  return [
    `site.standard.document ${uri}`,
    `site.standard.publication ${blog.uris[publication]}`,
    `at:canonical ${uri}`,
    `at:alternate ${blog.uris[publication]}`,
    ...(path === '/articles/neaps' ? [`at:alternate ${blog.post.uri}`] : []),
    `at:author ${uri.split('/').slice(0, 3).join('/')}`,
    `at:me ${owner}`,
  ].sort();
}

export function itIsVerified(blog, { publication = 'tides', basePath = '' } = {}) {
  it('passes Check the site', async () => {
    const result = await blog.site.ask(`POST /publications/${publication}/verify`, {});
    expect(result.checks.filter(({ level }) => level !== 'ok')).toEqual([]);
    expect(result.isVerified).toBe(true);
    expect(result.pages).toBeGreaterThanOrEqual(2);
  });

  it('proves each publication, and the account', async () => {
    const read = async (path) => (await fetch(blog.url + path)).text();
    expect(await read(PROOF)).toBe(blog.uris.tides);
    expect(await read(`${PROOF}/journal`)).toBe(blog.uris.journal);
    expect(await read('/.well-known/atproto-did')).toBe(blog.site.account.did);
  });

  it("has the tags in the head of an article's page and of the home page", async () => {
    const path = `${basePath}/articles/neaps`;
    const expected = await tagsOfArticle(blog, path, publication);
    expect((await getPage(blog.url + path)).tags).toEqual(expected);
    expect((await getPage(blog.url + path, CHROME)).tags).toEqual(expected);
    expect((await getPage(blog.url + (basePath || '/'))).tags).toEqual([
      `at:canonical ${blog.uris[publication]}`,
      `at:me at://${blog.site.account.did}`,
      `site.standard.publication ${blog.uris[publication]}`,
    ]);
  });
}

export function itShowsGuests(blog) {
  it("shows a guest's article as safe HTML, with the guest's own record in its tags", async () => {
    const { html, tags } = await getPage(blog.url + blog.guest.path);
    expect(html).toContain('<strong>grows</strong>');
    expect(html).not.toMatch(/<script>alert|href="javascript/);
    expect(tags).toEqual(await tagsOfArticle(blog, blog.guest.path));
    expect(tags).toContain(`at:author at://${blog.writer.did}`);
  });

  it("links a guest's byline and the masthead to a page that lists their articles", async () => {
    const path = `/writers/${blog.writer.did.replace('did:plc:', '')}`;
    for (const page of [blog.guest.path, '/'])
      expect((await getPage(blog.url + page)).html).toContain(`href="${path}"`);
    const { status, html } = await getPage(blog.url + path);
    expect([status, />\s*Kelp\s*<\/a>/.test(html.replace(/<!--.*?-->/g, ''))]).toEqual([200, true]);
  });
}

export function itShowsComments(blog) {
  it("shows an article's comments in a browser, and on no other page", async () => {
    const { page, errors, close } = await openBrowser();
    page.on('console', (message) => /hydrat/i.test(message.text()) && errors.push(message.text()));
    // Next.js may keep a page that has been left, and hide it.
    const comment = page.getByText(COMMENT).filter({ visible: true });
    const open = async (title) => {
      await page.getByRole('link', { name: 'My blog' }).click();
      await page.getByRole('link', { name: title }).click();
      await page.getByRole('heading', { name: title }).waitFor();
    };
    try {
      await page.goto(`${blog.url}/articles/neaps`);
      await comment.waitFor();
      expect(await violations(page, 'body')).toEqual([]);

      await open('Kelp');
      await page.locator(`link[href="${blog.guest.uri}"]`).waitFor({ state: 'attached' });
      expect(await page.locator('link[rel="site.standard.document"]').count()).toBe(1);
      expect(await comment.count()).toBe(0);

      await open('Neap tides');
      await comment.waitFor();
      expect(errors).toEqual([]);
    } finally {
      await close();
    }
  });

  it('has buttons that subscribe to the publication, and recommend the article that is open', async () => {
    const { page, errors, close } = await openBrowser();
    const findButton = (name, ...parts) =>
      page
        .locator(
          `atproto-${name} a${parts.map((part) => `[href*="${encodeURIComponent(part)}"]`).join('')}`,
        )
        .filter({ visible: true });
    try {
      await page.goto(blog.url);
      await findButton('subscribe', blog.url).waitFor();
      await page.getByRole('link', { name: 'Kelp' }).click();
      await findButton('recommend', blog.guest.uri, encodeURI(blog.guest.path)).click();
      await page.getByRole('heading', { name: 'Recommend “Kelp”' }).waitFor();
      await page.getByRole('link', { name: 'Back to the site' }).click();
      await page.getByRole('heading', { name: 'Kelp', exact: true }).waitFor();
      expect(errors).toEqual([]);
    } finally {
      await close();
    }
  });
}

export function itRefreshesOnTheWebhook(blog) {
  it("drops a revoked guest's cached page when Strapi sends its webhook", async () => {
    const { site, desk, url, secret } = blog;
    const guest = await blog.acceptGuest({ title: 'Wrack', markdown: 'It dries out.' });
    expect((await getPage(url + guest.path)).html).toContain('It dries out.');
    await desk.revoke(guest);
    // No webhook has been added yet, so this is the cache's.
    expect((await getPage(url + guest.path)).html).toContain('It dries out.');

    const { id } = await site.ask('POST /webhooks', { name: 'Site', url: url + WEBHOOK, secret });
    try {
      expect(await site.ask(`POST /webhooks/${id}/test`, {})).toMatchObject({ status: 200 });
      const shows = (status, round) =>
        // The caches would expire by themselves after a minute.
        waitFor(async () => (await getPage(url + guest.path)).status === status, {
          timeoutMs: 20_000,
          explain: () => `The page does not answer ${status} in round ${round}.`,
        });
      for (const round of [1, 2]) {
        // The first time the page is the cached one, and the second time it follows a 404.
        await desk.accept(guest);
        await shows(200, round);
        await desk.revoke(guest);
        await shows(404, round);
      }
    } finally {
      await site.ask(`DELETE /webhooks/${id}`);
    }
  });

  it('refuses the webhook without its secret', async () => {
    const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{}' };
    expect((await fetch(blog.url + WEBHOOK, init)).status).toBe(401);
  });
}

export function itRedirects(blog, basePath = '') {
  it("answers an article's old path with a 301", async () => {
    const { status, headers } = await getPage(
      `${blog.url}${basePath}/articles/spring-tides?from=feed`,
    );
    expect([status, new URL(headers.location, blog.url).href]).toEqual([
      301,
      `${blog.url}${basePath}/articles/springs?from=feed`,
    ]);
    expect(
      (await getPage(`${blog.url}${basePath}/articles/nosuch`)).headers.location,
    ).toBeUndefined();
  });
}

export function itListsRedirects(blog) {
  it("lists an article's old path for a static host", async () => {
    expect(await (await fetch(`${blog.url}/_redirects`)).text()).toContain(
      '/articles/spring-tides /articles/springs 301\n',
    );
  });
}

/** `restart` gives a server that has asked Strapi nothing yet. */
export function itOutlastsStrapi(blog, restart) {
  it.each([
    ['down', () => 'drop'],
    ['slow', () => new Promise(() => {})],
  ])(
    'renders an article without its tags, and disowns nothing, while Strapi is %s',
    async (state, fault) => {
      const { slug } = await blog.site.publish({ body: `Strapi is ${state}.` });
      expect((await fetch(blog.url + PROOF)).status).toBe(200);
      blog.breakPlugin(fault);

      const page = await getPage(`${blog.url}/articles/${slug}`);
      expect(page).toMatchObject({ status: 200, tags: [] });
      expect(page.html).toContain(`Strapi is ${state}.`);
      expect(await (await fetch(blog.url + PROOF)).text()).toBe(blog.uris.tides);

      await blog.example.stop();
      await restart();
      const proof = await fetch(blog.url + PROOF);
      expect([proof.status, proof.headers.get('cache-control')]).toEqual([503, 'no-store']);

      blog.strapi.heal();
      await waitFor(async () => (await fetch(blog.url + PROOF)).ok);
    },
  );
}

export function itCachesNoOutage(blog) {
  it('does not keep a page that an outage has left without its tags', async () => {
    const path = `/articles/${(await blog.publishUnannounced()).slug}`;
    blog.breakPlugin(() => 502);
    expect(await getPage(blog.url + path)).toMatchObject({ status: 200, tags: [] });
    blog.strapi.heal();
    await waitFor(async () => (await getPage(blog.url + path)).tags.length > 0, {
      timeoutMs: 90_000,
    });
  });
}

export function itBuildsNothingWithoutProofs(blog, build) {
  it('fails its build rather than leave the proofs out', async () => {
    blog.strapi.inject(
      ({ url }) => url.includes('/atproto/publications'),
      () => 502,
    );
    await expect(build()).rejects.toThrow(/answered 502/);
  });
}
