// Moderation, answers, the event, and what reading costs.

import { startAppView } from '../../sandbox/app-view';
import { createEditor, useGuests } from '../editorial/guests';
import {
  ARTICLE,
  gate,
  mayOnArticles,
  SHORT_WAITS,
  tides,
  useSandbox,
  waitFor,
  xrpcError,
} from '../site';
import {
  findStored,
  getPublic,
  newReader,
  PATIENT,
  publishArticle,
  textsOnSite,
  withAudience,
} from './audience';

const sandbox = useSandbox({ intervals: PATIENT });
const guests = useGuests(sandbox);
let appView, ana, ben, site, audience;

const setupOf = (options, rest) => ({
  config: { appViewUrl: appView.url, publications: withAudience(options) },
  ...rest,
});
const moderate = ({ uri }, action, options) => audience.moderate({ uri, action, ...options });
const texts = async (filter = {}) =>
  (await audience.listComments(filter)).results.map(({ text }) => text);

async function start(setup = setupOf()) {
  site = await (await sandbox.newSite()).start(setup);
  audience = site.app.service('audience');
}

const listen = ({ app }) =>
  app.run((strapi) => {
    const heard = (globalThis.heard = []);
    strapi.eventHub.on('atproto.comment', async (event) => void heard.push(event));
  });
const heardBy = ({ app }) => app.run(() => globalThis.heard);

beforeAll(async () => {
  appView = await startAppView([sandbox.network]);
  [ana, ben] = [await newReader(sandbox.network), await newReader(sandbox.network)];
  await ana.setProfile({ displayName: 'Ána Sandpiper' });
});
afterEach(() => (appView.isDown = false));
afterAll(() => appView.stop());

describe('with comments that need approval', () => {
  beforeAll(() => start(setupOf({ comments: 'Approved ' })));

  it('shows nothing until it is approved, and a changed reply only once it is approved again', async () => {
    const article = await publishArticle(site);
    const reply = await ana.reply(article.post, 'Kind words');
    await ben.reply(reply, 'Below');
    expect(await textsOnSite(site, article)).toEqual([]);
    await audience.refresh();
    expect(await textsOnSite(site, article)).toEqual([]);
    expect(await texts({ status: 'pending', article: article.uri })).toEqual([
      'Below',
      'Kind words',
    ]);

    expect(await moderate(reply, 'approve')).toMatchObject({ status: 'shown', isVisible: true });
    expect(await textsOnSite(site, article)).toEqual(['Kind words']);
    expect((await getPublic(site, 'audience', { url: article.url })).data.replies).toBe(1);

    await reply.edit({ text: 'Buy now' });
    await audience.refresh();
    expect(await textsOnSite(site, article)).toEqual([]);
    await expect(moderate(reply, 'approve', { cid: reply.cid })).rejects.toThrow('has changed');
    expect(await texts({ status: 'pending', author: ana.did })).toEqual(['Buy now']);
  });

  it('keeps an approval while the author is away, and shows the publication’s own answer at once', async () => {
    const [article, author] = [await publishArticle(site), await newReader(sandbox.network)];
    const reply = await author.reply(article.post, 'Why?');
    await audience.refresh();
    await moderate(reply, 'approve');
    await audience.reply({ uri: reply.uri, text: 'The Moon.' });
    await site.settled();
    await listen(site);
    for (const act of [author.deactivate, author.activate]) {
      await act();
      await audience.refresh();
    }
    expect(await textsOnSite(site, article)).toEqual(['Why?', 'The Moon.']);
    expect(await heardBy(site)).toEqual([]);
  });
});

describe('with comments that show at once', () => {
  beforeAll(() => start());

  it('hides a comment with those below it, blocks an author everywhere, and undoes both', async () => {
    const [one, other] = [await publishArticle(site), await publishArticle(site)];
    const first = await ana.reply(one.post, 'First');
    await ben.reply(first, 'Below');
    await ana.reply(other.post, 'Elsewhere');
    await audience.refresh();
    const onSite = async () => [await textsOnSite(site, one), await textsOnSite(site, other)];
    const total = async () => (await getPublic(site, 'audience', { url: tides.url })).data.replies;

    await moderate(
      { uri: ` https://bsky.app/profile/${ana.handle}/post/${first.uri.split('/').at(-1)} ` },
      'Hide',
    );
    expect([await onSite(), await total()]).toEqual([[[], ['Elsewhere']], 1]);
    expect((await audience.listComments({ author: ben.did })).results).toMatchObject([
      { status: 'shown', isVisible: false },
    ]);
    expect(await texts({ status: 'hidden' })).toEqual(['First']);
    await moderate(first, 'show');

    await moderate(first, 'block-author');
    await ana.reply(other.post, 'Later');
    await audience.refresh();
    expect([await onSite(), await total()]).toEqual([[[], []], 0]);
    expect(await texts({ status: 'blocked' })).toEqual(['Later', 'Elsewhere', 'First']);
    await moderate(first, 'unblock-author');
    expect(await onSite()).toEqual([
      ['First', 'Below'],
      ['Elsewhere', 'Later'],
    ]);

    for (const author of [' ANA sand', `@${ana.handle}`, `https://bsky.app/profile/${ana.did}`])
      expect(await texts({ author, article: other.uri })).toEqual(['Later', 'Elsewhere']);
    expect(await texts({ author: '%' })).toEqual([]);
    await expect(moderate(one.post, 'hide')).rejects.toThrow('not here');
    await expect(moderate({ uri: 'https://example.com' }, 'hide')).rejects.toThrow(
      'Give the AT-URI',
    );
  });

  it('posts an answer once, through a double click and a reply of the PDS that is lost', async () => {
    const article = await publishArticle(site);
    const reply = await ana.reply(article.post, 'Why?');
    await audience.refresh();
    site.proxy.inject(
      'applyWrites',
      async (_, forward) => (await forward(), xrpcError(502, 'BadGateway')()),
      { times: 1 },
    );
    const answer = () => audience.reply({ uri: reply.uri, text: ` Ask @${ben.handle}\r\n` });
    const [queued] = await Promise.all([answer(), answer()]);
    await site.settled();
    expect(await answer()).toMatchObject({ status: 'posted', uri: queued.uri });
    await site.settled();

    expect((await site.account.posts()).filter(({ value }) => value.reply)).toMatchObject([
      {
        uri: queued.uri,
        value: {
          text: `Ask @${ben.handle}`,
          facets: [{ features: [{ did: ben.did }] }],
          reply: { root: { uri: article.post.uri }, parent: { uri: reply.uri, cid: reply.cid } },
        },
      },
    ]);
    await waitFor(async () => (await textsOnSite(site, article)).length === 2);
    await expect(audience.reply({ uri: reply.uri, text: 'é'.repeat(301) })).rejects.toThrow(
      '300 characters',
    );
    await expect(moderate(queued, 'block-author')).rejects.toThrow('own account');
  });

  it('says that an answer was refused, and posts it when it is tried again', async () => {
    const reply = await ana.reply((await publishArticle(site)).post, 'Again?');
    await audience.refresh();
    site.proxy.inject('applyWrites', xrpcError(400, 'InvalidRecord', 'No'));
    await audience.reply({ uri: reply.uri, text: 'Yes.' });
    await site.settled();
    const answers = async () =>
      (await audience.listComments({ pageSize: 100 })).results.find(({ uri }) => uri === reply.uri)
        .answers;
    expect(await answers()).toMatchObject([
      { status: 'failed', reason: expect.stringContaining('No') },
    ]);
    site.proxy.heal();
    await audience.reply({ uri: reply.uri, text: 'Yes.' });
    await site.settled();
    expect(await answers()).toMatchObject([{ status: 'posted' }]);
  });

  it('leaves a reply shown on Bluesky if the editor changes their mind while it is being hidden', async () => {
    const article = await publishArticle(site);
    const reply = await ana.reply(article.post, 'Borderline');
    await audience.refresh();
    const hold = gate();
    site.proxy.inject('applyWrites', hold.fault, { times: 1 });
    await moderate(reply, 'hide', { onBluesky: true });
    await hold.reached;
    await moderate(reply, 'show');
    hold.release();
    await site.settled();
    expect(await site.account.records('app.bsky.feed.threadgate')).toMatchObject([
      { value: { hiddenReplies: [] } },
    ]);
  });

  it('keeps the last copy while the AppView is down, says so, and goes on publishing', async () => {
    const article = await publishArticle(site);
    await ana.reply(article.post, 'Stays');
    await audience.refresh();
    appView.isDown = true;
    await expect(audience.refresh()).rejects.toThrow('answered 503');
    expect(await getPublic(site, 'comments', { url: article.url })).toMatchObject({
      data: [{ text: 'Stays' }],
      meta: { isStale: true },
    });
    expect((await site.ask('GET /audience/status')).stale).toContain('shows the last copy');
    appView.isDown = false;
    await audience.refresh();
    expect((await site.ask('GET /audience/status')).stale).toBeNull();
  });

  it('lets only a role with the permission moderate, and an entry’s editor see its numbers', async () => {
    const article = await publishArticle(site);
    const [gone, reply] = [
      await ben.reply(article.post, 'Gone'),
      await ana.reply(article.post, 'Mine'),
    ];
    await audience.refresh();
    await gone.delete();
    await audience.refresh();
    const moderator = await site.addAdmin('moderator', ['moderate']);
    const other = await site.addAdmin('other', [
      'read',
      'resync',
      'review',
      'schedule',
      mayOnArticles('read'),
    ]);
    const decision = {
      comments: [gone, reply].map(({ uri, cid }) => ({ uri, cid })),
      action: 'hide',
    };
    for (const [route, json] of [
      ['GET /audience/comments'],
      ['GET /audience/subscribers/export'],
      ['POST /audience/moderate', decision],
      ['POST /audience/reply', { uri: reply.uri, text: 'No' }],
    ])
      expect((await site.api(route, json, other)).status).toBe(403);
    expect(
      (await site.api('PUT /audience/erased', { actor: ana.did, isErased: true }, moderator))
        .status,
    ).toBe(403);

    const numbers = `GET /entries/audience?${new URLSearchParams({ contentType: ARTICLE, documentId: article.entry.documentId, locale: 'en' })}`;
    expect(await site.ask(numbers, undefined, other)).toMatchObject([{ counts: { replies: 1 } }]);
    expect(await site.ask(numbers, undefined, moderator)).toEqual([]);
    expect(
      (await site.api('POST /audience/moderate', decision, moderator)).body.error.message,
    ).toContain('Of the 2 comments, 1 stayed');
    expect(await textsOnSite(site, article)).toEqual([]);
  });

  it('erases a reader, and copies nothing of theirs again until that is undone', async () => {
    const [article, author] = [await publishArticle(site), await newReader(sandbox.network)];
    const reply = await author.reply(article.post, 'Forget me');
    await ben.reply(reply, 'Below');
    await audience.refresh();
    await moderate(reply, 'block-author');
    await moderate(reply, 'unblock-author');
    expect(await findStored(site, author.did)).toEqual(['atproto_comments']);
    await audience.erase({ actor: ` @${author.handle}` });
    expect(await findStored(site, author.did)).toEqual([]);
    await audience.refresh();
    expect([await findStored(site, author.did), await textsOnSite(site, article)]).toEqual([
      [],
      [],
    ]);

    await site.ask('PUT /audience/erased', { actor: author.did, isErased: false });
    await audience.refresh();
    expect(await textsOnSite(site, article)).toEqual(['Forget me', 'Below']);
  });
});

it('is off by default, and then keeps hidden what was hidden before it was turned on', async () => {
  await start({
    config: { appViewUrl: appView.url, publications: [{ ...tides, announce: { enabled: true } }] },
  });
  const article = await publishArticle(site);
  const [rude] = [await ana.reply(article.post, 'Rude'), await ben.reply(article.post, 'Kind')];
  const entry = {
    contentType: ARTICLE,
    documentId: article.entry.documentId,
    locale: 'en',
    publication: 'tides',
  };
  await site.ask('PUT /entries/comments', { ...entry, uri: rude.uri, isHidden: true });
  expect((await getPublic(site, 'audience', { url: article.url })).error.status).toBe(404);
  await expect(audience.refresh({ publication: 'tides' })).rejects.toThrow('has the audience off');

  await site.restart(setupOf());
  await waitFor(async () => (await texts()).length === 2);
  expect([await texts({ status: 'hidden' }), await textsOnSite(site, article)]).toEqual([
    ['Rude'],
    ['Kind'],
  ]);
  await site.ask('PUT /entries/comments', { ...entry, uri: rude.uri, isHidden: false });
  expect((await getPublic(site, 'audience', { url: article.url })).data.replies).toBe(2);
});

it('finds a new comment by itself, and tells of it once, with two instances that also refresh', async () => {
  const setup = setupOf({}, { intervals: { ...SHORT_WAITS, audienceMs: 500 } });
  await start(setup);
  const article = await publishArticle(site);
  const second = await (await sandbox.newSite({ sameAs: site })).start(setup);
  await Promise.all([site, second].map(listen));
  const heard = async () => (await Promise.all([site, second].map(heardBy))).flat();

  const reply = await ana.reply(article.post, 'One');
  await waitFor(async () => (await heard()).length > 0);
  await ben.quote(article.post, 'Two');
  await Promise.all([site, second].map(({ app }) => app.service('audience').refresh()));
  await reply.edit({ text: 'One, changed' });
  await audience.refresh();
  expect((await heard()).sort((a, b) => a.text.localeCompare(b.text))).toMatchObject([
    {
      publication: 'tides',
      uri: reply.uri,
      kind: 'reply',
      status: 'shown',
      text: 'One',
      article: { uri: article.uri },
    },
    { kind: 'quote', text: 'Two' },
  ]);
});

it('has the comments of a guest’s article', async () => {
  await start(setupOf({ announce: { guests: true } }));
  const desk = createEditor(site);
  const submitted = await (
    await desk.invite(await guests.create())
  ).submit({ title: 'Cockles', markdown: 'Mud.' });
  await desk.accept(submitted);
  await site.settled();
  await ana.reply((await site.account.posts())[0], 'Well said.');
  await site.ask('POST /audience/refresh', {});
  expect((await audience.listComments()).results).toMatchObject([
    { article: { uri: submitted.uri, title: 'Cockles' } },
  ]);
});

it('reads an archive in batches within its budget, tells of none of its old comments, and then leaves it alone', async () => {
  const own = await startAppView();
  const config = { appViewUrl: own.url, publications: [tides] };
  await start({ config });
  await site.importArticles(100);
  await site.app.sync.resync({});
  await site.settled();
  // Another tool has announced each article years ago, and half of them have a reply.
  const createdAt = '2020-01-01T00:00:00.000Z';
  await site.app.run(async (strapi, did) => {
    const states = () => strapi.db.connection('atproto_sync_states');
    for (const [index, { id }] of (await states().whereNotNull('path')).entries()) {
      const rkey = `3cbbbbbbbbb${'abcdefghij'[Math.floor(index / 10)]}${'abcdefghij'[index % 10]}`;
      await states()
        .where({ id })
        .update({ post_uri: `at://${did}/app.bsky.feed.post/${rkey}` });
    }
  }, site.account.did);
  const uris = await site.app.run((strapi) =>
    strapi.db.connection('atproto_sync_states').whereNotNull('post_uri').pluck('post_uri'),
  );
  for (const [index, uri] of uris.entries()) {
    own.addPost({ uri, record: { $type: 'app.bsky.feed.post', text: 'Old', createdAt } });
    if (index % 2 === 0) own.reply(uri, { text: 'Long ago', indexedAt: createdAt });
  }
  const total = async () => (await audience.listComments()).pagination.total;
  const enable = (audienceMs) =>
    site.restart({
      config: { ...config, publications: [{ ...tides, audience: { enabled: true } }] },
      intervals: { ...SHORT_WAITS, audienceMs },
    });

  await enable(600_000);
  const threadCount = () => own.calls.filter((method) => method.endsWith('getPostThread')).length;
  await waitFor(async () => own.requests >= 30 && (await total()) === threadCount());
  await site.recordOf(await site.publish());
  expect(own.requests).toBe(30);

  await enable(1_000);
  await listen(site);
  await waitFor(
    async () => (await getPublic(site, 'audience', { publication: 'tides' })).data.replies === 50,
  );
  const dueTimes = await site.app.run((strapi) =>
    strapi.db.connection('atproto_audience_articles').pluck('due_at'),
  );
  own.stop();
  expect(threadCount()).toBe(50);
  expect(
    dueTimes.filter((time) => Number(time) > Date.now() + 86_400_000).length,
  ).toBeGreaterThanOrEqual(75);
  expect(await heardBy(site)).toEqual([]);
});
