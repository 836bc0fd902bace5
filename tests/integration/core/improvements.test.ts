// An upgrade changes how content is converted, and must not rewrite an archive unasked.

import { listRecords, sidePanelOf } from '../panel';
import { DOCUMENT, TOPIC, useSandbox, waitFor, withMapping } from '../site';
import { OLD_BODIES, upgrade } from './older-records';

const sandbox = useSandbox();
const config = withMapping({
  fields: { title: 'title', path: 'slug', content: 'body', description: 'summary', tags: 'topics' },
});
let site, entries, topic;

const markdownOf = async (entry) => (await site.recordOf(entry)).value.content.text.markdown;
const improvable = async () => (await site.overview()).improvable;

beforeEach(async () => {
  site = await (await sandbox.newSite()).start({ config });
  topic = await site.app.documents(TOPIC).create({ data: { name: 'Tides' }, status: 'published' });
  entries = {};
  for (const [slug, body] of Object.entries(OLD_BODIES))
    entries[slug] = await site.publish({ slug, body, summary: 'Calm', topics: [topic.documentId] });
});

it('leaves the records alone, counts them, and lists those with hidden text first', async () => {
  const from = await upgrade(site, { config: { ...config, reconcileEveryMinutes: 0.005 } });
  await waitFor(async () => (await improvable()).records === 3);
  expect(await improvable()).toEqual({ records: 3, withHiddenText: 1 });

  expect(await site.app.sync.reconcile()).toMatchObject({ outdated: 0, queued: 0 });
  await site.app.documents(TOPIC).publish({ documentId: topic.documentId });
  await site.settled();
  expect(site.proxy.writes.slice(from)).toEqual([]);
  expect(await sidePanelOf(site, entries.hidden)).toMatchObject({ state: 'synced' });

  const { results } = await listRecords(site, { status: 'improvable' });
  expect(results.map(({ improvement }) => improvement)).toEqual([
    'hidden-text',
    'formatting',
    'formatting',
  ]);
  expect(results[0].documentId).toBe(entries.hidden.documentId);
  expect((await site.app.command('status').result).stdout).toContain(
    '3 records of an earlier release would improve',
  );
});

it('rewrites one that is published again or has really changed, and all at a backfill', async () => {
  await upgrade(site, { config: { ...config, reconcileEveryMinutes: 0 } });
  await waitFor(async () => (await improvable()).records === 3);

  expect(await site.writesDuring(() => site.republish(entries.hidden))).toHaveLength(1);
  expect(await markdownOf(entries.hidden)).toBe('*Open.*');

  const rename = (strapi, slug) =>
    strapi.db.connection('articles').where({ slug }).update({ title: 'Past the middleware' });
  await site.app.run(rename, 'reference');
  expect(await site.writesDuring(() => site.app.sync.reconcile())).toMatchObject([
    { value: { title: 'Past the middleware' } },
  ]);
  expect(await improvable()).toEqual({ records: 1, withHiddenText: 0 });

  expect(await site.app.sync.resync({ dryRun: true })).toMatchObject({ updates: 1, unchanged: 3 });
  expect(await site.writesDuring(() => site.app.sync.resync())).toHaveLength(1);
  expect(await improvable()).toEqual({ records: 0, withHiddenText: 0 });
});

it('repairs an entry that was changed past the middleware before the upgrade', async () => {
  await site.settled();
  const change = () =>
    site.query('update', { where: { id: entries.reference.id }, data: { summary: 'Rough' } });
  await upgrade(site, { config }, change);
  expect(await site.writesDuring(() => site.app.sync.reconcile())).toMatchObject([
    { collection: DOCUMENT, value: { description: 'Rough' } },
  ]);
});

it('rewrites those with hidden text, or all, when an admin who may resync chooses', async () => {
  await upgrade(site, { config });
  await waitFor(async () => (await improvable()).records === 3);
  const viewer = await site.addAdmin('viewer', ['read']);
  const operator = await site.addAdmin('operator', ['resync']);
  expect((await site.api('POST /improve', {}, viewer)).status).toBe(403);

  const improve = (options) =>
    site.writesDuring(() => site.ask('POST /improve', options, operator));
  expect(await improve({ onlyHiddenText: true })).toMatchObject([
    { value: { path: '/articles/hidden' } },
  ]);
  expect(await improve({})).toHaveLength(2);
  expect(await improve({})).toEqual([]);
  expect(await site.account.posts()).toEqual([]);
});
