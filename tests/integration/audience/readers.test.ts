// Subscribers and recommends, from a real PDS's firehose, a Jetstream, a relay and a backlink index.

import { Visitor } from '../../sandbox/consent';
import { startIndexes } from '../../sandbox/indexes';
import { startJetstream } from '../../sandbox/jetstream';
import { RECOMMEND, SUBSCRIPTION } from '../../sandbox/reader';
import { createEditor, useGuests } from '../editorial/guests';
import { SHORT_WAITS, tides, useSandbox, waitFor, xrpcError } from '../site';
import { findStored, getPublic, newReader, publishArticle } from './audience';

const sandbox = useSandbox({ intervals: { ...SHORT_WAITS, audienceMs: 500 } });
const guests = useGuests(sandbox);
const publications = [{ ...tides, audience: { enabled: true } }];
const ELSEWHERE = 'at://did:plc:aaaaaaaaaaaaaaaaaaaaaaaa/site.standard';
let indexes, site, publication;

const reader = () => newReader(guests.network);
const firehose = () => ({ kind: 'firehose', url: guests.network.directUrl });
const countsOf = ({ url = tides.url } = {}) => getPublic(site, 'audience', { url });
const expectCounts = (expected, article) =>
  waitFor(
    async () => {
      const { data } = await countsOf(article);
      return Object.entries(expected).every(([name, value]) => data[name] === value);
    },
    { explain: async () => JSON.stringify(await countsOf(article)), timeoutMs: 20_000 },
  );
const whenComplete = () =>
  waitFor(async () => (await countsOf()).meta.incomplete.length === 0, {
    explain: async () => JSON.stringify(await site.ask('GET /audience/status')),
  });

async function start(config) {
  site = await (await sandbox.newSite()).start({ config: { publications, ...config } });
  await site.settled();
  [publication] = await site.account.publications();
}

beforeAll(async () => {
  indexes = await startIndexes([guests.network], { pageSize: 2 });
});
afterEach(() => (indexes.isDown = false));
afterAll(() => indexes.stop());

describe('on a firehose', () => {
  const config = () => ({ publications, stream: firehose(), relayUrl: indexes.url });
  beforeAll(async () => {
    await start(config());
    await whenComplete();
  });

  it('counts a reader once, and forgets them with their last record', async () => {
    const [article, ana] = [await publishArticle(site), await reader()];
    const subscriptions = [await ana.subscribe(publication), await ana.subscribe(publication)];
    const recommends = [await ana.recommend(article), await ana.recommend(article)];
    recommends.push(
      await ana.recommend({ uri: `at://${site.account.did}/site.standard.document/3aaaaaaaaaaaa` }),
    );
    await expectCounts({ subscribers: 1, recommends: 1 });
    expect((await countsOf(article)).data).toMatchObject({ subscribers: 1, recommends: 1 });

    await subscriptions[0].delete();
    for (const record of recommends) await record.delete();
    await expectCounts({ subscribers: 1, recommends: 0 });
    await subscriptions[1].edit({ publication: `${ELSEWHERE}.publication/3aaaaaaaaaaaa` });
    await expectCounts({ subscribers: 0 });
    await waitFor(async () => (await findStored(site, ana.did)).length === 0);
  });

  it('forgets an account that is deactivated, and counts it again when it is back', async () => {
    const ana = await reader();
    await ana.subscribe(publication);
    await expectCounts({ subscribers: 1 });
    await ana.deactivate();
    await expectCounts({ subscribers: 0 });
    expect(await findStored(site, ana.handle)).toEqual([]);
    await ana.activate();
    await expectCounts({ subscribers: 1 });

    guests.network.proxy.inject('listRecords', xrpcError(502, 'BadGateway'));
    await site.app.service('audience').refresh();
    guests.network.proxy.heal();
    expect((await countsOf()).data.subscribers).toBe(1);
    await site.app.service('audience').erase({ actor: ana.handle });
    await ana.subscribe(publication);
    await (await reader()).recommend(await publishArticle(site));
    await expectCounts({ subscribers: 0, recommends: 1 });
    expect(await findStored(site, ana.did)).toEqual([]);

    for (const [isErased, subscribers] of [
      [false, 1],
      [true, 0],
    ]) {
      await site.ask('PUT /audience/erased', { actor: ana.did, isErased });
      await expectCounts({ subscribers });
    }
  });

  it('counts the recommends of a guest’s article, even from before its acceptance', async () => {
    const desk = createEditor(site);
    const article = await (await desk.invite(await guests.create())).submit({ markdown: 'Mud.' });
    const early = await reader();
    await early.recommend(article);
    const isRead = (strapi, did) =>
      strapi.db.connection('atproto_readers').where({ did }).whereNotNull('confirmed_at').first();
    await waitFor(() => site.app.run(isRead, early.did));
    await desk.accept(article);
    await (await reader()).recommend(article);
    await expectCounts({ recommends: 2 }, { url: tides.url + article.path });
  });

  it('resumes from its cursor after a restart, without a new search', async () => {
    const ana = await reader();
    await site.app.stop();
    await ana.subscribe(publication);
    const { requests } = indexes;
    await site.start({ config: config() });
    await expectCounts({ subscribers: 1 });
    await whenComplete();
    expect(indexes.requests).toBe(requests);
  });
});

describe.each([
  ['v1', ''],
  ['v2', '/xrpc/network.bsky.jetstream.subscribeEvents'],
])('on a Jetstream %s', (_, path) => {
  it('asks by collection, takes an event only as a hint, and reads no repo for another site’s', async () => {
    const jetstream = await startJetstream();
    await start({ stream: { kind: 'jetstream', url: jetstream.url + path } });
    const { query } = await waitFor(() => jetstream.connections[0]);
    expect([...query.values()]).toEqual([SUBSCRIPTION, RECOMMEND]);
    const [ana, liar, stranger] = [await reader(), await reader(), await reader()];
    const record = await ana.subscribe(publication);

    jetstream.emit(stranger.did, SUBSCRIPTION, {
      publication: `${ELSEWHERE}.publication/3aaaaaaaaaaaa`,
    });
    jetstream.emit(stranger.did, RECOMMEND, null);
    jetstream.emit(stranger.did);
    for (const { did } of [liar, ana]) jetstream.emit(did, SUBSCRIPTION, record.value);
    await expectCounts({ subscribers: 1 });
    const asked = JSON.stringify(guests.network.proxy.callsTo('listRecords'));
    expect([ana, liar, stranger].map(({ did }) => asked.includes(did.slice(8)))).toEqual([
      true,
      true,
      false,
    ]);
    expect((await countsOf()).meta.incomplete).toEqual(['subscribers', 'recommends']);

    await record.delete();
    const cursor = jetstream.emit(ana.did, SUBSCRIPTION, null);
    await expectCounts({ subscribers: 0 });
    jetstream.drop();
    expect((await waitFor(() => jetstream.connections[1])).query.get('cursor')).toBe(
      String(cursor),
    );
    jetstream.stop();
  });
});

it.each(['relayUrl', 'backlinksUrl'])(
  'finds earlier readers through %s, and says so until it has',
  async (option) => {
    await start({ publications: [tides] });
    const article = await publishArticle(site);
    const readers = [await reader(), await reader(), await reader()];
    for (const one of readers) await one.subscribe(publication);
    await (await reader()).recommend(article);
    indexes.claims.splice(0, Infinity, (await reader()).did, 'did:nonsense');

    indexes.isDown = true;
    await site.restart({ config: { publications, stream: firehose(), [option]: indexes.url } });
    await waitFor(async () =>
      (await site.ask('GET /audience/status')).incomplete.includes('answered 503'),
    );
    expect((await countsOf()).meta.incomplete).toEqual(['subscribers', 'recommends']);
    indexes.isDown = false;
    await whenComplete();
    await expectCounts({ subscribers: 3, recommends: 1 });
    expect(await findStored(site, indexes.claims[0])).toEqual([]);
  },
);

it('lists and charts subscribers by their dates, and exports names as text', async () => {
  await start({ stream: firehose(), relayUrl: indexes.url });
  const names = ['=HYPERLINK("x")', 'Zoë;+1, "Z"', '@home'];
  const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString();
  for (const [index, createdAt] of [
    daysAgo(40),
    daysAgo(2),
    '2999-01-01T00:00:00.000Z',
  ].entries()) {
    const one = await reader();
    await one.setProfile({ displayName: names[index] });
    await one.subscribe(publication, { createdAt });
  }
  const article = await publishArticle(site);
  await (await reader()).recommend(article);
  await expectCounts({ subscribers: 3, recommends: 1 });

  const list = (options) =>
    site.app.service('audience').listSubscribers({ publication: 'tides', ...options });
  expect(await list({ pageSize: 2 })).toMatchObject({
    results: [
      { displayName: names[2], handle: expect.stringMatching(/^reader/) },
      { displayName: names[1] },
    ],
    pagination: { total: 3, pageCount: 2 },
  });
  expect((await list({ search: ' ZOE' })).results).toHaveLength(1);
  const { csv } = await site.ask('GET /audience/subscribers/export');
  for (const cell of [`"'=HYPERLINK(""x"")"`, `"Zoë;'+1, ""Z"""`, `"'@home"`])
    expect(csv).toContain(cell);

  const { days, articles } = await site.ask('GET /audience/overview?publication=tides&days=4');
  expect(days.map(({ subscribers }) => subscribers)).toEqual([1, 2, 2, 3]);
  expect(articles).toMatchObject([{ uri: article.uri, title: article.entry.title, recommends: 1 }]);
  await site.unpublish(article.entry);
  await expectCounts({ recommends: 0 });
});

describe('the page on which a reader acts', () => {
  let article;
  beforeAll(async () => {
    await start();
    article = await publishArticle(site);
  });

  function submit(pageUrl, handle, origin = new URL(pageUrl).origin) {
    const body = new URLSearchParams({ handle });
    return fetch(pageUrl, { method: 'POST', body, headers: { origin }, redirect: 'manual' });
  }

  /** Resolves to where the reader is sent in the end. */
  async function act(account, pageUrl, decision) {
    const begun = await submit(pageUrl, ` @${account.handle.toUpperCase()} `);
    const callback = await new Visitor().consent(begun.headers.get('location'), account, decision);
    const cookie = begun.headers.getSetCookie()[0].split(';')[0];
    return (await fetch(callback, { headers: { cookie }, redirect: 'manual' })).headers.get(
      'location',
    );
  }

  it('writes one record however often it is used, keeps no token, and undoes all that the reader has', async () => {
    const ana = await reader();
    const { subscribeUrl, recommendUrl } = (await countsOf(article)).meta;
    const page = `${article.url}?ref=1`;
    expect(await act(ana, subscribeUrl, 'reject')).toBe(`${tides.url}/`);
    expect(await act(ana, `${subscribeUrl}?return=${encodeURIComponent(page)}`)).toBe(
      `${page}#atproto=subscribed`,
    );
    await act(ana, subscribeUrl);
    expect(await act(ana, recommendUrl)).toBe(`${article.url}#atproto=recommended`);
    expect((await countsOf(article)).data).toMatchObject({ subscribers: 1, recommends: 1 });
    expect(await ana.records(SUBSCRIPTION)).toMatchObject([
      { value: { publication: publication.uri } },
    ]);
    expect(await guests.network.grantsOf(ana)).toEqual([]);

    await ana.subscribe(publication);
    const other = await ana.subscribe({ uri: `${ELSEWHERE}.publication/3aaaaaaaaaaaa` });
    expect(await act(ana, `${subscribeUrl}?undo=1`)).toContain('#atproto=unsubscribed');
    expect(await ana.records(SUBSCRIPTION)).toMatchObject([{ uri: other.uri }]);
    expect((await countsOf(article)).data).toMatchObject({ subscribers: 0, recommends: 1 });
  });

  it('asks for the one collection, and only when its own form is sent', async () => {
    const ana = await reader();
    const { recommendUrl } = (await countsOf(article)).meta;
    const location = new URL((await submit(recommendUrl, ana.handle)).headers.get('location'));
    expect(new URL(location.searchParams.get('client_id')).searchParams.get('scope')).toBe(
      `atproto repo:${RECOMMEND}`,
    );

    expect(await (await submit(recommendUrl, ana.handle, 'https://example.org')).text()).toContain(
      'Nothing was changed',
    );
    const typo = await submit(recommendUrl, '"><b>nobody');
    expect([typo.status, await typo.text()]).toEqual([
      400,
      expect.stringContaining('value="&quot;&gt;&lt;b&gt;nobody"'),
    ]);
    const foreign = recommendUrl.replace(encodeURIComponent(site.account.did), ana.did);
    expect((await fetch(foreign)).status).toBe(404);
  });

  it.each([
    'https://example.org/',
    `${tides.url}.example.org/`,
    `${tides.url}@example.org/`,
    '//example.org',
    `blob:${tides.url}/x`,
    'javascript:alert(1)',
  ])('does not return to %s', async (target) => {
    const { subscribeUrl } = (await countsOf()).meta;
    const html = await (await fetch(`${subscribeUrl}?return=${encodeURIComponent(target)}`)).text();
    expect(/<a href="([^"]*)"/.exec(html)[1]).toBe(tides.url);
  });
});
