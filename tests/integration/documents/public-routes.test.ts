// What a visitor's request costs.

import { createGuest } from '../../sandbox/guest';
import { queriesFor } from '../../sandbox/queries';
import { picture } from '../pictures';
import { ARTICLE, articleMapping, gate, tides, useSandbox, withMapping } from '../site';

const sandbox = useSandbox();
const transform = () => void (globalThis.conversions = (globalThis.conversions ?? 0) + 1);
const urlOf = ({ slug }) => `${tides.url}/articles/${slug}`;
const get = (route, headers) => fetch(site.app.url + route, { headers });
let site, entry, guestImage;

beforeAll(async () => {
  site = await (
    await sandbox.newSite()
  ).start({ config: withMapping({ ...articleMapping, transform }) });
  entry = await site.publish({ slug: 'ebb' });
  await site.settled();
  const publication = tides.key;
  const guest = await createGuest(site.network, 'harbour', tides.url);
  const coverImage = await guest.upload(await picture('red'));
  await site.app.editorial.addContributor({ publication, actor: guest.did });
  for (const slug of ['one', 'two', 'three']) {
    const { uri, cid } = await guest.submit({
      path: `/articles/${slug}`,
      markdown: 'Mud.',
      coverImage,
    });
    await site.app.editorial.refresh({ publication });
    await site.app.editorial.accept({ publication, uri, cid });
  }
  await site.settled();
  const { body } = await site.app.request('/api/atproto/guest-documents');
  guestImage = new URL(body.data[0].coverImage).pathname;
});

it.each([
  ['an article', () => `documents?url=${urlOf(entry)}`, 1, 3],
  ['an entry', () => `documents?contentType=${ARTICLE}&documentId=${entry.documentId}`, 1, 3],
  ['a guest’s article', () => `documents?url=${urlOf({ slug: 'two' })}`, 1, 3],
  ['no article', () => `documents?url=${urlOf({ slug: 'none' })}`, 0, 3],
  ['a page’s tags', () => `pages?url=${urlOf(entry)}`, 1, 4],
  ['the publications', () => 'publications', 1, 2],
  ['the guests’ articles', () => 'guest-documents', 3, 5],
])('looks up %s in a few queries', async (_, getRoute, results, most) => {
  const { body, queries } = await queriesFor(site.app, `/api/atproto/${getRoute()}`);
  expect(body.data).toHaveLength(results);
  expect(queries).toHaveLength(most);
});

it.each([
  [() => '/.well-known/site.standard.publication', 'no-cache'],
  [() => '/.well-known/atproto-did', 'no-cache'],
  [() => '/api/atproto/publications', 'no-cache'],
  [() => `/api/atproto/documents?url=${urlOf(entry)}`, 'no-cache'],
  [() => `/api/atproto/pages?url=${urlOf(entry)}`, 'no-cache'],
  [() => '/api/atproto/redirects', 'no-cache'],
  [() => '/api/atproto/guest-documents', 'no-cache'],
  [() => `/api/atproto/comments?url=${urlOf(entry)}`, 'public, max-age=0, s-maxage=30'],
  [() => guestImage, 'public, max-age=3600'],
])('answers 304 to a client that has reply %#', async (getRoute, cacheControl) => {
  const first = await get(getRoute());
  const etag = first.headers.get('etag');
  expect([first.status, first.headers.get('cache-control')]).toEqual([200, cacheControl]);

  const second = await get(getRoute(), { 'if-none-match': `"other", ${etag}` });
  expect([second.status, await second.text()]).toEqual([304, '']);
  expect(second.headers.get('etag')).toBe(etag);
  expect(second.headers.get('cache-control')).toBe(cacheControl);
  expect((await get(getRoute(), { 'if-none-match': '"other"' })).status).toBe(200);
});

it('names a queued entry’s record without converting it or asking the PDS, and then gives a new tag', async () => {
  const hold = gate();
  site.proxy.inject('applyWrites', hold.fault, { times: 1 });
  const queued = await site.publish();
  await hold.reached;
  const countWork = async () => [
    await site.app.run(() => globalThis.conversions),
    site.proxy.calls.length,
  ];
  const before = await countWork();
  const route = `/api/atproto/documents?url=${urlOf(queued)}`;
  const early = await get(route);
  for (const name of ['pages', 'comments'])
    expect((await get(`/api/atproto/${name}?url=${urlOf(queued)}`)).status).toBe(200);
  expect(await countWork()).toEqual(before);

  hold.release();
  const { uri, cid } = await site.recordOf(queued);
  expect((await early.json()).data).toMatchObject([{ uri, cid: null }]);
  const late = await get(route, { 'if-none-match': early.headers.get('etag') });
  expect((await late.json()).data).toMatchObject([{ uri, cid }]);
});
