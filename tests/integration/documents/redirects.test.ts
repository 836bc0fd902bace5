import { createSite } from '../../../site';
import { articleMapping, tides, useSandbox, waitFor, withMapping } from '../site';

const sandbox = useSandbox();
let site;
beforeAll(async () => {
  site = await (await sandbox.newSite()).start();
});

const get = (query, { app } = site) =>
  app.request(`/api/atproto/redirects?${new URLSearchParams(query)}`);

/** The redirects whose paths have `word` in them, once everything has been sent. */
async function listed(word) {
  await site.settled();
  const { data } = (await get({ publication: 'tides' })).body;
  return data
    .filter(({ from }) => from.includes(word))
    .map(({ from, to }) => `${from} ${to}`.replaceAll('/articles/', ''));
}

it('leads every old path straight to the current one, and makes no loop', async () => {
  const entry = await site.publish({ slug: 'ebb-1' });
  await site.settled();
  // The second path is on the site for a moment, and never on the network.
  await site.republish(entry, { slug: 'ebb-2' });
  await site.republish(entry, { slug: 'ebb-3' });
  expect(await listed('ebb')).toEqual(['ebb-1 ebb-3', 'ebb-2 ebb-3']);
  await site.republish(entry, { slug: 'ebb-1' });
  expect(await listed('ebb')).toEqual(['ebb-2 ebb-1', 'ebb-3 ebb-1']);
});

it('drops a path for good once another article has taken it', async () => {
  const first = await site.publish({ slug: 'neap' });
  await site.republish(first, { slug: 'neap-old' });
  expect(await listed('neap')).toEqual(['neap neap-old']);
  const second = await site.publish({ slug: 'neap' });
  expect((await get({ path: '/articles/neap' })).body.data).toEqual([]);
  await site.articles.delete({ documentId: second.documentId });
  expect(await listed('neap')).toEqual([]);
});

it('keeps the redirect from a path that is left while the first record is being built', async () => {
  const transform = () => globalThis.hold?.();
  const other = await (await sandbox.newSite()).start({ config: withMapping({ transform }) });
  await other.settled();
  await other.app.run(() => {
    globalThis.hold = () => {
      delete globalThis.hold;
      return new Promise((resolve) => (globalThis.release = resolve));
    };
  });

  const entry = await other.publish({ slug: 'slack' });
  await waitFor(() => other.app.run(() => !!globalThis.release));
  await other.republish(entry, { slug: 'slack-water' });
  await other.app.run(() => globalThis.release());

  await other.recordOf({ slug: 'slack-water' });
  expect((await get({}, other)).body.data).toEqual([
    { from: '/articles/slack', to: '/articles/slack-water' },
  ]);
});

it('names no draft, and no article that is off the network', async () => {
  const draft = await site.draft({ slug: 'flood-draft' });
  await site.republish(draft, { slug: 'flood-1' });
  await site.articles.update({ documentId: draft.documentId, data: { slug: 'flood-2' } });
  expect(await listed('flood')).toEqual([]);

  await site.articles.publish({ documentId: draft.documentId });
  expect(await listed('flood')).toEqual(['flood-1 flood-2']);
  await site.unpublish(draft);
  expect(await listed('flood')).toEqual([]);
  await site.republish(draft, { slug: 'flood-3' });
  expect(await listed('flood')).toEqual(['flood-1 flood-3', 'flood-2 flood-3']);
});

it('is paged, and says what is wrong with a request', async () => {
  const all = (await get({})).body.data;
  const second = {
    data: [all[1]],
    meta: { pagination: { page: 2, pageSize: 1, pageCount: all.length, total: all.length } },
  };
  expect((await get({ page: 2, pageSize: 1 })).body).toEqual(second);
  expect((await get({ 'pagination[page]': 2, 'pagination[pageSize]': 1 })).body).toEqual(second);
  expect((await get({ path: 'articles/ebb-2/' })).body.data).toEqual([
    { from: '/articles/ebb-2', to: '/articles/ebb-1' },
  ]);
  expect([(await get({ publication: 'nosuch' })).status, (await get({ page: 0 })).status]).toEqual([
    404, 400,
  ]);
});

it('lets a site answer with a 301, which keeps the query', async () => {
  const { redirect } = createSite({ strapiUrl: site.app.url });
  const response = await redirect(new Request(`${tides.url}/articles/ebb-2/?from=feed`));
  expect([response.status, response.headers.get('location')]).toEqual([
    301,
    '/articles/ebb-1?from=feed',
  ]);
  expect(await redirect(new Request(`${tides.url}/articles/ebb-1`))).toBeUndefined();
  expect(
    await redirect(new Request(`${tides.url}/articles/ebb-2`, { method: 'POST' })),
  ).toBeUndefined();
});

it('moves dated paths with the time zone, and redirects from the old ones', async () => {
  const { path, publishedAt, ...fields } = articleMapping.fields;
  const config = withMapping({
    pathPrefix: undefined,
    pathTemplate: '/{year}/{month}/{day}/{slug}',
    fields,
  });
  const other = await (await sandbox.newSite()).start({ config });
  const [entry] = await other.importArticles(1, {
    slug: 'dawn',
    publishedAt: '2024-02-29T22:00:00.000Z',
  });
  await other.app.sync.resync();
  const before = await other.recordOf(entry);
  expect(before.value.path).toBe('/2024/02/29/dawn');

  await other.restart({
    config: { publications: [{ ...config.publications[0], timeZone: ' asia/tokyo ' }] },
  });
  await waitFor(async () => (await other.recordOf(entry)).value.path === '/2024/03/01/dawn');
  expect(await other.recordOf(entry)).toMatchObject({
    uri: before.uri,
    value: { publishedAt: before.value.publishedAt },
  });
  expect((await get({}, other)).body.data).toEqual([
    { from: '/2024/02/29/dawn', to: '/2024/03/01/dawn' },
  ]);

  const settings = { name: 'Other', url: 'https://other.example.com', timeZone: 'Mars/Olympus' };
  expect((await other.api('POST /publications', { settings })).body.error.message).toContain(
    'must be a time zone',
  );
});
