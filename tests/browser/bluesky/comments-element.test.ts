import fs from 'node:fs';
import path from 'node:path';
import { picture } from '../../integration/pictures';
import { ARTICLE, DOCUMENT, PUBLICATION, tides, useSandbox, waitFor } from '../../integration/site';
import { labelOn, startAppView } from '../../sandbox/app-view';
import { openBrowser, violations } from '../../sandbox/browser';
import { startFileServer } from '../../sandbox/file-server';

const ELEMENTS = path.resolve(__dirname, '../../../site/dist/elements.mjs');
const ERROR = 'The comments could not be loaded.';
const POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; require-trusted-types-for 'script'; " +
  'img-src http://127.0.0.1:*; connect-src http://127.0.0.1:* http://localhost:*';

const sandbox = useSandbox();
let site, appView, web, browser, page, setup;
/** The addresses that the page has fetched. */
let fetched;

beforeAll(async () => {
  [appView, web, browser] = await Promise.all([startAppView(), startFileServer(), openBrowser()]);
  const publications = [{ ...tides, announce: { enabled: true } }];
  setup = { config: { publications, appViewUrl: appView.url } };
  site = await (await sandbox.newSite()).start(setup);
  ({ page } = browser);
  page.on(
    'request',
    (request) => request.resourceType() === 'fetch' && fetched.push(request.url()),
  );
  for (const name of ['/elements.mjs', '/again.mjs'])
    serve(name, 'text/javascript', fs.readFileSync(ELEMENTS));
  web.files.set('/avatar.jpg', await picture('teal'));
});
afterEach(async () => {
  appView.isDown = false;
  expect(browser.errors.splice(0)).toEqual([]);
  // Or the tests together would be a burst of posts.
  await site.app.run((strapi) =>
    strapi.db
      .query('plugin::strapi-plugin-atproto.announcement')
      .updateMany({ where: { status: 'posted' }, data: { dueAt: '2000-01-01T00:00:00.000Z' } }),
  );
});
afterAll(async () => {
  await browser?.close();
  web?.stop();
  appView?.stop();
});

/** `body` may be a function, which may wait. Returns the file's URL. */
function serve(name, type, body) {
  web.files.set(name, async (response) => {
    response.setHeader('content-type', `${type}; charset=utf-8`);
    response.setHeader('content-security-policy', POLICY);
    return typeof body === 'function' ? body(response) : body;
  });
  return web.url + name;
}
const serveJson = (name, body) => serve(name, 'application/json', JSON.stringify(body));

const repliesLink = (href) => ({ rel: 'replies', type: 'application/json', href });
const commentsUrl = (slug) =>
  `${site.app.url}/api/atproto/comments?url=${encodeURIComponent(`${tides.url}/articles/${slug}`)}`;

/** An article with its post, if it gets one, and the link tags of a page for each source. */
async function publish(data) {
  const entry = await site.publish(data);
  await site.settled();
  const { uri, rkey, value } = await site.recordOf(entry);
  const post = value.bskyPostRef;
  if (post)
    appView.addPost({ ...post, record: { text: entry.title }, likeCount: 1234, repostCount: 2 });
  const standard = [
    { rel: DOCUMENT, href: uri },
    { rel: PUBLICATION, href: value.site },
  ];
  const src = commentsUrl(entry.slug);
  return {
    ...{ entry, rkey, value, src, post: post?.uri },
    links: { Strapi: [...standard, repliesLink(src)], AppView: standard },
    reply: (text, rest) => appView.reply(post.uri, { text, ...rest }),
  };
}

/** Opens a page on another origin than Strapi's, under a strict Content-Security-Policy. */
async function open(links, { attributes, lang = 'en', css = '', width = 800 } = {}) {
  const write = (given) =>
    Object.entries(given)
      .map(([name, value]) => `${name}="${value}"`)
      .join(' ');
  const own = { 'plc-url': site.network.plcUrl, 'appview-url': appView.url, ...attributes };
  serve('/style.css', 'text/css', `body { margin: 20px; font-family: sans-serif } ${css}`);
  const html = `<!doctype html><html lang="${lang}"><title>Article</title>
    <link rel="stylesheet" href="/style.css">
    <link rel="replies" type="application/atom+xml" href="/feed.xml">
    ${links.map((link) => `<link data-article ${write(link)}>`).join('')}
    <script type="module" src="/elements.mjs"></script><script type="module" src="/again.mjs"></script>
    <main><h1>Article</h1><atproto-comments ${write(own)}></atproto-comments></main>`;
  fetched = [];
  await page.setViewportSize({ width, height: 700 });
  await page.goto(serve('/article', 'text/html', html));
}

/** Replaces the article's link tags, as a router does. */
function setLinks(links, parent = 'head') {
  return page.evaluate(
    ([links, parent]) => {
      for (const link of document.querySelectorAll('link[data-article]')) link.remove();
      for (const given of links) {
        const link = Object.assign(document.createElement('link'), given);
        link.dataset.article = '';
        document.querySelector(parent).append(link);
      }
    },
    [links, parent],
  );
}

const element = () => page.locator('atproto-comments');
const part = (name) => page.locator(`[part=${name}]:visible`);
const texts = () => part('text').allTextContents();
const counts = () => part('counts').locator('span').allTextContents();
const focused = () => element().evaluate(({ shadowRoot }) => shadowRoot.activeElement?.textContent);
const styleOf = (locator, name) =>
  locator.first().evaluate((node, name) => getComputedStyle(node)[name], name);

async function expectSoon(read, expected) {
  const matches = async () => JSON.stringify(await read()) === JSON.stringify(expected);
  await waitFor(matches, { timeoutMs: 15_000, explain: async () => JSON.stringify(await read()) });
}

/** Waits until the page has had `count` answers and has drawn a frame since. */
async function answered(count) {
  const finished = () =>
    page.evaluate(
      () =>
        performance
          .getEntriesByType('resource')
          .filter(({ initiatorType }) => initiatorType === 'fetch').length,
    );
  await expectSoon(finished, count);
  await page.evaluate(
    () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),
  );
}

async function expectNothing(requests) {
  await answered(requests);
  expect([await element().boundingBox(), fetched.length]).toEqual([null, requests]);
}

const facet = (byteStart, byteEnd, kind, feature) => ({
  index: { byteStart, byteEnd },
  features: [{ $type: `app.bsky.richtext.facet#${kind}`, ...feature }],
});
const author = (name, rest) => ({ did: `did:web:${name}.test`, handle: `${name}.test`, ...rest });

describe.each([
  ['Strapi', 1],
  ['AppView', 3],
])('with comments from %s', (source, requests) => {
  it('shows the thread, the counts and a link to reply, and keeps text as text', async () => {
    const { links, post, reply } = await publish();
    const markup = '<img src=x onerror="throw 1"> <b>&amp;</b>';
    const first = reply('one two six', {
      author: author('ada', { displayName: '<i>Ada</i>', avatar: `${web.url}/avatar.jpg` }),
      likeCount: 3,
      facets: [
        facet(0, 3, 'mention', { did: 'did:web:bo.test' }),
        facet(4, 7, 'link', { uri: 'javascript:alert(1)' }),
        facet(8, 11, 'link', { uri: `${web.url}/six` }),
      ],
    });
    appView.reply(first.uri, { text: markup });
    const avatar = page.waitForRequest(`${web.url}/avatar.jpg`);
    await open(links[source]);

    await expectSoon(texts, ['one two six', markup]);
    expect(await part('replies').locator('[part=text]').textContent()).toBe(markup);
    expect(await part('name').allTextContents()).toEqual(['<i>Ada</i>', '@reader.test']);
    expect(await counts()).toEqual(['Replies 2', 'Likes 1,234', 'Reposts 2']);
    expect(await part('meta').first().textContent()).toMatch(/^@ada\.test.+Likes 3$/);
    const onBluesky = (uri) =>
      uri.replace('at://', 'https://bsky.app/profile/').replace('app.bsky.feed.', '');
    const anchors = await element()
      .locator('a')
      .evaluateAll((all) => all.map(({ href, rel }) => [href, rel]));
    expect(anchors.slice(0, 4)).toEqual(
      [
        onBluesky(post),
        onBluesky(first.uri),
        'https://bsky.app/profile/did:web:bo.test',
        `${web.url}/six`,
      ].map((href) => [href, 'nofollow ugc']),
    );
    expect(await element().locator('img').getAttribute('loading')).toBe('lazy');
    const headers = await (await avatar).allHeaders();
    expect([headers.host, headers.referer]).toEqual([new URL(web.url).host, undefined]);
    expect(await violations(page, 'body')).toEqual([]);
    expect(fetched).toHaveLength(requests);
    expect(await element().evaluate((node) => [node.innerHTML, node.getAttributeNames()])).toEqual([
      '',
      ['plc-url', 'appview-url'],
    ]);
  });

  it('leaves out what may not be shown, and links to what is too deep', async () => {
    const { links, post, reply } = await publish();
    appView.addUnfitReplies(post);
    const chain = [reply('1', { labels: [labelOn(post, 'bot')] })];
    while (chain.length < 8)
      chain.push(appView.reply(chain.at(-1).uri, { text: `${chain.length + 1}` }));
    await open(links[source]);

    await expectSoon(texts, ['1', '2', '3', '4', '5', '6']);
    expect(
      await page.getByRole('link', { name: 'More replies on Bluesky' }).getAttribute('href'),
    ).toBe(`https://bsky.app/profile/did:web:reader.test/post/${chain[5].uri.split('/').at(-1)}`);
  });

  it('shows the counts and the link to reply under a post with no replies', async () => {
    await open((await publish()).links[source]);
    await expectSoon(counts, ['Replies 0', 'Likes 1,234', 'Reposts 2']);
    expect(await part('button').allTextContents()).toEqual(['Reply on Bluesky']);
  });

  it('takes no space without a post, whatever style the page gives it', async () => {
    const { links } = await publish({ date: '2019-05-01' });
    await open(links[source], { css: 'atproto-comments { display: grid; padding: 2em }' });
    await expectNothing(Math.min(requests, 2));
  });

  it('takes no space once the article is unpublished', async () => {
    const { links, entry } = await publish();
    await site.unpublish(entry);
    await site.settled();
    await open(links[source]);
    await expectNothing(Math.min(requests, 2));
  });

  it('says that it failed, and tries again by keyboard without losing the focus', async () => {
    const { links, reply, src } = await publish();
    reply('At last');
    appView.isDown = true;
    await open(links[source]);
    expect(await part('error').textContent()).toBe(ERROR);
    expect(await violations(page, 'body')).toEqual([]);

    await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
    await answered(2 * requests);
    await expectSoon(() => part('button').getAttribute('aria-disabled'), null);
    expect(await focused()).toBe('Try again');

    appView.isDown = false;
    // Strapi waits a few seconds before it asks Bluesky again.
    if (source === 'Strapi') await waitFor(async () => (await fetch(src)).ok);
    await page.keyboard.press('Enter');
    await expectSoon(texts, ['At last']);
    expect(await focused()).toBe('Comments');
    await page.keyboard.press('Tab');
    expect(await focused()).toBe('Reply on Bluesky');
  });

  it('shows 1,000 replies at most, 50 at a time', async () => {
    const { links, reply } = await publish();
    for (let number = 1; number <= 1_010; number += 1) reply(`Reply ${number}`);
    await open(links[source]);
    await expectSoon(() => part('text').count(), 50);
    expect((await counts())[0]).toBe('Replies 1,000');

    const more = page.getByRole('button', { name: 'Show more comments' });
    await more.press('Enter');
    expect([await part('text').count(), await focused()]).toEqual([
      100,
      expect.stringMatching(/Reply 51$/),
    ]);
    for (let shown = 100; shown < 1_000; shown += 50) await page.locator('button').press('Enter');
    expect([(await texts()).at(-1), await more.count()]).toEqual(['Reply 1000', 0]);
  });
});

describe('choosing a source', () => {
  it('honours what an editor has hidden, and never falls back to the AppView', async () => {
    const { entry, links, reply } = await publish();
    reply('Kind');
    const about = {
      contentType: ARTICLE,
      documentId: entry.documentId,
      locale: 'en',
      publication: 'tides',
    };
    await site.ask('PUT /entries/comments', { ...about, uri: reply('Rude').uri, isHidden: true });
    await open(links.AppView);
    await expectSoon(texts, ['Kind', 'Rude']);
    await open(links.Strapi);
    await expectSoon(texts, ['Kind']);

    web.files.set('/down', 502);
    await open([...links.AppView, repliesLink(`${web.url}/down`)]);
    expect(await part('error').textContent()).toBe(ERROR);
    expect(fetched).toEqual([`${web.url}/down`]);
  });

  it('prefers its src to the link tag, and sends no cookie', async () => {
    const { links, src, reply } = await publish();
    reply('From src');
    const answer = await (await fetch(src)).text();
    serve('/own.json', 'application/json', answer);
    await page.context().addCookies([{ name: 'session', value: '1', url: web.url }]);
    const requests = ['article', 'own.json'].map((name) =>
      page.waitForRequest(`${web.url}/${name}`),
    );
    await open(links.Strapi, { attributes: { src: 'own.json' } });

    await expectSoon(texts, ['From src']);
    expect(fetched).toEqual([`${web.url}/own.json`]);
    const cookies = requests.map(async (request) => (await request).headerValue('cookie'));
    expect(await Promise.all(cookies)).toEqual(['session=1', null]);
  });

  it("ignores the post of a document in another repo than the publication's", async () => {
    const { links, rkey, value, reply } = await publish();
    reply('Chosen by the guest');
    const guest = await site.network.createAccount('wren');
    await guest.put(rkey, value);
    const guestLink = { rel: DOCUMENT, href: `at://${guest.did}/${DOCUMENT}/${rkey}` };
    await open([guestLink, links.AppView[1]]);
    await expectNothing(0);
    await setLinks([guestLink]);
    await expectSoon(texts, ['Chosen by the guest']);
  });
});

describe('in a single-page app', () => {
  let first, second;
  beforeAll(async () => {
    [first, second] = [await publish(), await publish()];
    first.reply('First');
    second.reply('Second');
  });

  it('follows link tags that arrive, change and go away', async () => {
    await open([]);
    await expectNothing(0);
    await setLinks(first.links.Strapi, 'body');
    await expectSoon(texts, ['First']);
    await page
      .locator('[type="application/json"]')
      .evaluate((link, href) => (link.href = href), second.src);
    await expectSoon(texts, ['Second']);
    await setLinks(first.links.AppView);
    await expectSoon(texts, ['First']);
    await setLinks([]);
    await expectNothing(5);
  });

  it('clears the old thread at once, and drops a late answer', async () => {
    let release;
    const held = new Promise((resolve) => (release = resolve));
    const answer = await (await fetch(first.src)).text();
    const slow = serve('/slow.json', 'application/json', () => held.then(() => answer));
    await open(second.links.Strapi);
    await expectSoon(texts, ['Second']);
    await setLinks([repliesLink(slow)]);
    expect(await texts()).toEqual([]);

    await setLinks(second.links.Strapi);
    release();
    await answered(2);
    expect(await texts()).toEqual(['Second']);
  });

  it('neither fetches nor draws again when nothing that matters has changed', async () => {
    await open(first.links.Strapi);
    await part('button').focus();
    await setLinks([...second.links.AppView, repliesLink(first.src)]);
    expect(await focused()).toBe('Reply on Bluesky');

    await element().evaluate((node) => node.replaceWith(node.cloneNode()));
    await expectSoon(texts, ['First']);
    expect(fetched).toEqual([first.src]);
  });

  it('catches up when it is put back on another page', async () => {
    await open(first.links.Strapi);
    await expectSoon(texts, ['First']);
    const kept = await element().elementHandle();
    await kept.evaluate((node) => node.remove());
    await setLinks(second.links.Strapi);
    await kept.evaluate((node) => document.body.append(node));
    await expectSoon(texts, ['Second']);
  });

  it('has no property that React 19 would set in place of an attribute', async () => {
    await open([]);
    const [names, properties] = await element().evaluate((node) => {
      const names = node.constructor.observedAttributes;
      return [names, names.filter((name) => name in node)];
    });
    expect(names).toContain('src');
    expect(properties).toEqual([]);
  });
});

describe('given a bad answer', () => {
  let article, good;
  beforeAll(async () => {
    article = await publish();
    article.reply('one two');
    good = await (await fetch(article.src)).json();
  });
  const withComment = (changes) => ({ ...good, data: [{ ...good.data[0], ...changes }] });

  it.each([
    ['a list', () => []],
    ['no meta', () => ({ data: [] })],
    ['no data', () => ({ meta: good.meta })],
    ['no author', () => withComment({ author: null })],
    ['a text that is an object', () => withComment({ text: {} })],
    ['a bad date', () => withComment({ createdAt: 'soon' })],
    ['a bad facet', () => withComment({ facets: [null] })],
    ['a bad reply', () => withComment({ replies: [7] })],
  ])('fails on %s', async (_, answer) => {
    await open([repliesLink(serveJson('/bad.json', answer()))]);
    expect(await part('error').textContent()).toBe(ERROR);
  });

  it("fails on an AppView's malformed thread", async () => {
    const query = new URLSearchParams({ uri: article.post, depth: '10', parentHeight: '0' });
    const url = serveJson(`/xrpc/app.bsky.feed.getPostThread?${query}`, { thread: { post: 7 } });
    await open(article.links.AppView, { attributes: { 'appview-url': web.url } });
    expect(await part('error').textContent()).toBe(ERROR);
    expect(fetched.at(-1)).toBe(url);
  });

  it('puts only http and https addresses in links and images', async () => {
    const script = 'javascript:alert(1)';
    const link = (byteStart, uri) => ({
      byteStart,
      byteEnd: byteStart + 3,
      feature: { type: 'link', uri },
    });
    const { data } = withComment({
      url: script,
      hasMore: true,
      author: author('ada', { avatar: 'data:image/gif;base64,R0lGOD' }),
      facets: [link(0, script), link(4, `${web.url}/two`)],
    });
    const meta = { post: { ...good.meta.post, url: script } };
    await open([repliesLink(serveJson('/scripts.json', { data, meta }))]);
    await expectSoon(texts, ['one two']);
    const addresses = element().locator('[href], [src]');
    expect(await addresses.evaluateAll((all) => all.map(({ href }) => href))).toEqual([
      `${web.url}/two`,
    ]);
  });

  it('gives up after 15 seconds', async () => {
    await open([]);
    await page.evaluate(() => {
      const timeout = AbortSignal.timeout.bind(AbortSignal);
      AbortSignal.timeout = (ms) => timeout((globalThis.limitMs = ms) / 100);
    });
    await setLinks([
      repliesLink(serve('/never.json', 'application/json', () => new Promise(() => {}))),
    ]);
    expect(await part('error').textContent()).toBe(ERROR);
    expect(await page.evaluate(() => globalThis.limitMs)).toBe(15_000);
  });
});

describe("in a site's own style and language", () => {
  let article;
  beforeAll(async () => {
    article = await publish();
    const avatar = `${web.url}/avatar.jpg`;
    let { uri } = article.reply('When is the best time to see the lowest ones? See the tables.', {
      author: author('ada', { displayName: 'Ada Marsh', avatar }),
      facets: [facet(50, 60, 'link', { uri: `${web.url}/tables` })],
      indexedAt: '2020-03-04T12:00:00.000Z',
      likeCount: 12,
    });
    article.reply('متى يكون أفضل وقت لرؤيتها؟', {
      author: author('layla', { displayName: 'ليلى' }),
    });
    article.reply('\u2069\u202eBackwards', {
      author: author('eve', { displayName: 'Eve\u2069\u202e' }),
    });
    for (let depth = 2; depth <= 11; depth += 1) {
      const long = depth === 10;
      ({ uri } = appView.reply(uri, {
        text: long ? 'w'.repeat(120) : 'At low water on a big tide, an hour either side.',
        author: author(long ? 'h'.repeat(60) : 'bo', { displayName: long ? 'N'.repeat(60) : 'Bo' }),
      }));
    }
  });

  it.each([
    ['light', 'rgb(34, 34, 34)', '#fff'],
    ['dark', 'rgb(221, 221, 221)', '#15181c'],
  ])('inherits the font and colour of a %s page', async (_, colour, background) => {
    const css = `body { font-family: serif; color: ${colour}; background: ${background} }`;
    await open(article.links.Strapi, { css });
    for (const name of ['text', 'link', 'button']) {
      expect([await styleOf(part(name), 'color'), await styleOf(part(name), 'fontFamily')]).toEqual(
        [colour, 'serif'],
      );
    }
    expect(await violations(page, 'body')).toEqual([]);
  });

  it("takes the publication's accent, and the page's rules for its parts", async () => {
    const [accent, white] = ['rgb(11, 92, 173)', 'rgb(255, 255, 255)'];
    const css = `:root { --atproto-accent: ${accent} } ::part(avatar) { border-radius: 3px }`;
    await open(article.links.Strapi, { css });
    expect(await styleOf(part('link'), 'color')).toBe(accent);
    expect(await styleOf(part('avatar'), 'borderRadius')).toBe('3px');
    expect(await styleOf(part('button'), 'backgroundColor')).toBe('rgba(0, 0, 0, 0)');

    await element().evaluate(
      ({ style }, white) => style.setProperty('--atproto-accent-foreground', white),
      white,
    );
    expect(await styleOf(part('button'), 'color')).toBe('color(srgb 1 1 1)');
    expect(await styleOf(part('button'), 'backgroundColor')).toMatch(
      /^color\(srgb 0.04\d* 0.36\d* 0.67\d*\)$/,
    );
    expect(await violations(page, 'body')).toEqual([]);
  });

  it('keeps ten levels and long words readable on a phone', async () => {
    await open([repliesLink(`${article.src}&depth=10`)], { width: 320 });
    await expectSoon(() => part('text').count(), 12);
    expect((await part('text').nth(9).boundingBox()).width).toBeGreaterThan(180);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
  });

  it("keeps a name's or a text's direction to itself", async () => {
    await open(article.links.Strapi);
    expect(await styleOf(part('text').filter({ hasText: 'متى' }), 'direction')).toBe('rtl');
    expect(await styleOf(part('text'), 'direction')).toBe('ltr');
    const handle = page.getByText('@eve.test');
    const lefts = await handle.evaluate(({ firstChild }) =>
      [0, 1, 2, 3].map((at) => {
        const range = new Range();
        range.setStart(firstChild, at);
        range.setEnd(firstChild, at + 1);
        return range.getBoundingClientRect().left;
      }),
    );
    expect(lefts).toEqual(lefts.toSorted((a, b) => a - b));
  });

  it("takes its words from attributes, and follows the page's language", async () => {
    await open(article.links.Strapi, { lang: 'de', attributes: { 'label-likes': 'Gefällt' } });
    await expectSoon(counts, ['Replies 8', 'Gefällt 1.234', 'Reposts 2']);
    expect(await part('date').first().textContent()).toBe('04.03.2020');

    await element().evaluate((node) => node.setAttribute('label-reply', 'Antworten'));
    expect(await part('button').textContent()).toBe('Antworten');
    await page.evaluate(() => (document.documentElement.lang = 'not a language'));
    expect(await part('date').first().textContent()).toBe('Mar 4, 2020');
    expect(fetched).toHaveLength(1);
  });
});

it('reads comments and errors from a Strapi that restricts CORS to other origins', async () => {
  const cors = { name: 'strapi::cors', config: { origin: ['https://admin.example.com'] } };
  const others = [
    'logger',
    'errors',
    'security',
    'poweredBy',
    'query',
    'body',
    'session',
    'favicon',
    'public',
  ];
  const middlewares = others.map((name) => `strapi::${name}`).toSpliced(3, 0, cors);
  fs.writeFileSync(
    path.join(site.app.folder, 'config/middlewares.json'),
    JSON.stringify(middlewares),
  );
  await site.restart(setup);
  const [{ links, src, reply }, unread] = [await publish(), await publish()];
  reply('From afar');
  await open(links.Strapi);
  await expectSoon(texts, ['From afar']);

  appView.isDown = true;
  const urls = [
    `${src}&depth=0`,
    commentsUrl('none'),
    unread.src,
    `${site.app.url}/api/atproto/publications`,
  ];
  const statuses = await page.evaluate(
    (urls) =>
      Promise.all(
        urls.map((url) =>
          fetch(url).then(
            ({ status }) => status,
            () => 'refused',
          ),
        ),
      ),
    urls,
  );
  expect(statuses).toEqual([400, 404, 502, 'refused']);
});

it("asks nothing of a reader's own machine from a public page", async () => {
  const { links, src, reply } = await publish();
  reply('Seen only by the developer.');
  await open(links.Strapi);
  await page.getByText('Seen only by the developer.').waitFor();

  // The browser resolves no such name, so the test answers for it.
  const origin = 'http://tides.example.com';
  const html = `<link rel="replies" type="application/json" href="${src}">
    <script type="module" src="/elements.mjs"></script><atproto-comments></atproto-comments>`;
  await page.route(`${origin}/**`, (route) =>
    route.fulfill(
      route.request().url().endsWith('.mjs')
        ? { path: ELEMENTS }
        : { contentType: 'text/html', body: html },
    ),
  );
  fetched = [];
  await page.goto(`${origin}/article`);
  await page.evaluate(() =>
    document.querySelector('atproto-comments').setAttribute('src', '/marker'),
  );
  await waitFor(() => fetched.length > 0);
  expect(fetched).toEqual([`${origin}/marker`]);
});
