// `.ci/full appview` runs these against Bluesky's own AppView, and `npm test` against the stand-in.

import { startBluesky } from '../../sandbox/bluesky';
import { startIndexes } from '../../sandbox/indexes';
import { ARTICLE, tides, useSandbox } from '../site';
import {
  findStored,
  getPublic,
  newReader,
  PATIENT,
  publishArticle,
  textsOnSite,
  withAudience,
} from './audience';

const THREADGATE = 'app.bsky.feed.threadgate';
const sandbox = useSandbox({ intervals: PATIENT });
let site, bluesky, ana, ben;

const start = (config) => ({
  config: { appViewUrl: bluesky.url, publications: withAudience(), ...config },
});
const reader = () => newReader(sandbox.network);
const audience = () => site.app.service('audience');

async function refresh() {
  await site.settled();
  await bluesky.settled();
  await audience().refresh({ publication: 'tides' });
}

async function listed({ uri }) {
  const { results, pagination } = await audience().listComments({ article: uri, pageSize: 100 });
  return Object.assign(results, { total: pagination.total });
}
const textsInPanel = async (article) => (await listed(article)).map(({ text }) => text).sort();

beforeAll(async () => {
  bluesky = await startBluesky(sandbox.network, { maxReplies: 100 });
  site = await (await sandbox.newSite()).start(start());
  [ana, ben] = [await reader(), await reader()];
});
afterAll(() => bluesky.stop());

it('copies replies, quotes and counts, and serves them in the shape that they have with the audience off', async () => {
  const article = await publishArticle(site);
  await ana.setProfile({ displayName: 'Ana' });
  const facets = [
    {
      index: { byteStart: 0, byteEnd: 4 },
      features: [{ $type: 'app.bsky.richtext.facet#link', uri: tides.url }],
    },
  ];
  const first = await ana.reply(article.post, 'Here, at low water?', { facets });
  await ben.reply(first, 'Yes.');
  await ben.quote(article.post, 'Read this.');
  await Promise.all([ana.like(article.post), ben.like(article.post)]);
  await ben.repost(article.post);
  await refresh();

  expect([...(await listed(article))]).toMatchObject([
    { kind: 'quote', text: 'Read this.', parent: null },
    { kind: 'reply', text: 'Yes.', parent: { uri: first.uri } },
    {
      status: 'shown',
      author: { did: ana.did, handle: ana.handle, displayName: 'Ana' },
      article: { url: article.url },
    },
  ]);
  const counts = { subscribers: 0, recommends: 0, replies: 2, quotes: 1, likes: 2, reposts: 1 };
  expect((await getPublic(site, 'audience', { url: article.url })).data).toEqual(counts);
  expect((await getPublic(site, 'audience', { publication: 'tides' })).data).toEqual(counts);

  const { requests } = bluesky;
  const stored = await getPublic(site, 'comments', { url: article.url });
  expect(bluesky.requests).toBe(requests);
  await site.restart(start({ publications: [tides] }));
  expect(await getPublic(site, 'comments', { url: article.url })).toEqual(stored);
  await site.restart(start());
});

const NO_UNAUTHENTICATED = {
  $type: 'com.atproto.label.defs#selfLabels',
  values: [{ val: '!no-unauthenticated' }],
};

it.each([
  ['deletes it', ({ posts }) => Promise.all(posts.map((post) => post.delete()))],
  ['blocks the publication', ({ author }) => author.block(site.account)],
  ['is labelled', ({ author }) => bluesky.label(author.did, 'spam')],
  [
    'has it labelled',
    async ({ posts }) => {
      for (const { uri } of posts) await bluesky.label(uri, 'rude');
    },
  ],
  ['deactivates their account', ({ author }) => author.deactivate()],
  [
    'asks not to be shown to signed-out readers',
    ({ author }) => author.setProfile({ labels: NO_UNAUTHENTICATED }),
  ],
])('forgets a comment, and those below it, when its author %s', async (_, act) => {
  const [article, author] = [await publishArticle(site), await reader()];
  const posts = [
    await author.reply(article.post, 'Whelk'),
    await author.quote(article.post, 'Whelk'),
  ];
  await ben.reply(posts[0], 'Below');
  await ana.reply(article.post, 'Stays');
  await refresh();
  expect(await textsInPanel(article)).toEqual(['Below', 'Stays', 'Whelk', 'Whelk']);
  expect(await findStored(site, author.did)).toEqual(['atproto_comments']);

  await act({ author, posts });
  await refresh();
  expect([await textsInPanel(article), await textsOnSite(site, article)]).toEqual([
    ['Stays'],
    ['Stays'],
  ]);
  expect(await findStored(site, author.did)).toEqual([]);
});

it('has no comments for a post that has been deleted', async () => {
  const article = await publishArticle(site);
  await ana.reply(article.post, 'Whelk');
  await refresh();
  await site.account.delete('app.bsky.feed.post', article.post.rkey);
  await refresh();
  expect(await getPublic(site, 'comments', { url: article.url })).toEqual({
    data: [],
    meta: { post: null, total: 0, isStale: false },
  });
  expect(await textsInPanel(article)).toEqual([]);
});

it('reads a thread that is deeper than one answer, and shows the site that it goes on', async () => {
  const article = await publishArticle(site);
  const chain = [article.post];
  for (let depth = 1; depth <= 23; depth += 1)
    chain.push(await [ana, ben][depth % 2].reply(chain.at(-1), `Depth ${depth}`));
  await refresh();
  expect((await listed(article)).total).toBe(23);
  let [deepest] = (await getPublic(site, 'comments', { url: article.url, depth: 10 })).data;
  while (deepest.replies[0]) [deepest] = deepest.replies;
  expect(deepest).toMatchObject({ text: 'Depth 10', hasMore: true });

  await chain[15].delete();
  await refresh();
  expect((await listed(article)).total).toBe(14);
});

it('hides a reply on Bluesky too, keeps what else the threadgate says, and shows it again', async () => {
  const article = await publishArticle(site);
  const [rude, other] = [
    await ana.reply(article.post, 'Rude'),
    await ben.reply(article.post, 'Hidden in the app'),
  ];
  const gate = { $type: THREADGATE, post: article.post.uri, createdAt: new Date().toISOString() };
  await site.account.put(article.post.rkey, { ...gate, hiddenReplies: [other.uri] });
  const readGate = async () => {
    await site.settled();
    return (await site.account.records(THREADGATE)).find(({ rkey }) => rkey === article.post.rkey)
      .value;
  };
  await refresh();
  expect(await textsInPanel(article)).toEqual(['Rude']);

  await audience().moderate({ uri: rude.uri, action: 'hide', onBluesky: true });
  expect(await readGate()).toEqual({ ...gate, hiddenReplies: [other.uri, rude.uri] });
  await refresh();
  expect([...(await listed(article))]).toMatchObject([
    { status: 'hidden', isHiddenOnBluesky: true },
  ]);

  await audience().moderate({ uri: rude.uri, action: 'show' });
  expect(await readGate()).toEqual({ ...gate, hiddenReplies: [other.uri] });
  await refresh();
  expect(await textsOnSite(site, article)).toEqual(['Rude']);
});

it('puts an answer into the thread of a reply, and into that of a quote', async () => {
  const article = await publishArticle(site);
  const [reply, quote] = [
    await ana.reply(article.post, 'Why?'),
    await ben.quote(article.post, 'Hm.'),
  ];
  await refresh();
  await audience().reply({ uri: reply.uri, text: 'The Moon.' });
  const { uri } = await audience().reply({ uri: quote.uri, text: 'Thanks.' });
  await refresh();
  expect(await textsOnSite(site, article)).toEqual(['Why?', 'The Moon.']);
  const { thread } = await (
    await fetch(`${bluesky.url}/xrpc/app.bsky.feed.getPostThread?uri=${quote.uri}`)
  ).json();
  expect(thread.replies).toMatchObject([{ post: { uri } }]);
});

it('puts an answer into the thread of an attached post that is itself a reply', async () => {
  const entry = await site.publish({ date: '2020-03-10' });
  const { uri, value } = await site.recordOf(entry);
  const first = (await publishArticle(site)).post;
  const second = await ben.reply(first, 'And here is the link.');
  const { documentId } = entry;
  const address = { contentType: ARTICLE, documentId, locale: 'en', publication: 'tides' };
  await site.ask('POST /entries/post/attach', { ...address, url: second.uri });
  const reply = await ana.reply(second, 'Which tide?');
  await refresh();
  expect([...(await listed({ uri }))]).toMatchObject([{ mayHideOnBluesky: false }]);

  const answer = await audience().reply({ uri: reply.uri, text: 'The neap.' });
  await refresh();
  const posted = (await site.account.posts()).find((post) => post.uri === answer.uri);
  expect(posted.value.reply.root.uri).toBe(first.uri);
  expect(await textsOnSite(site, { url: tides.url + value.path })).toEqual([
    'Which tide?',
    'The neap.',
  ]);
});

it('makes posts to which nobody can reply', async () => {
  await site.restart(start({ publications: withAudience({ announce: { replies: 'nobody' } }) }));
  const article = await publishArticle(site);
  await bluesky.settled();
  await ana.reply(article.post, 'Anyway');
  await ana.like(article.post);
  await refresh();
  expect((await getPublic(site, 'audience', { url: article.url })).data).toMatchObject({
    replies: 0,
    likes: 1,
  });
});

it('keeps all that it has seen of a thread that is wider than one answer, and finds the rest through backlinks', async () => {
  await site.restart(start());
  const article = await publishArticle(site);
  const [early, blocker] = [await reader(), await reader()];
  const countsOf = () => getPublic(site, 'audience', { url: article.url });
  await early.replyMany(article.post, 60);
  await refresh();
  await ana.replyMany(article.post, 55);
  await ben.replyMany(article.post, 10);
  await refresh();
  const { data, meta } = await countsOf();
  expect(data.replies).toBeGreaterThanOrEqual(100);
  expect(meta.incomplete.includes('replies')).toBe(data.replies < 125);
  expect((await audience().listComments({ author: early.did })).pagination.total).toBe(60);

  const indexes = await startIndexes([sandbox.network]);
  await site.restart(start({ backlinksUrl: indexes.url }));
  await blocker.reply(article.post, 'Blocked');
  await blocker.block(site.account);
  await refresh();
  await refresh();
  expect((await countsOf()).data.replies).toBe(125);
  expect((await countsOf()).meta.incomplete).not.toContain('replies');

  for (const { rkey } of (await early.posts()).filter((_, index) => index % 6 === 0))
    await early.delete('app.bsky.feed.post', rkey);
  await refresh();
  indexes.stop();
  expect((await countsOf()).data.replies).toBe(115);
});
