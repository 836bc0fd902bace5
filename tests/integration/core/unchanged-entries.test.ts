// A reconciliation converts only the entries whose inputs have changed.

import { picture } from '../pictures';
import { ARTICLE, articleMapping, TOPIC, useSandbox, withMapping } from '../site';

const sandbox = useSandbox();
const fields = { ...articleMapping.fields, content: 'body', coverImage: 'cover' };
const transform = (record) => {
  (globalThis.converted ??= []).push(record.title);
  return globalThis.suffix ? { ...record, title: record.title + globalThis.suffix } : record;
};
let site, topic, cover, chart;

/** Resolves to the titles that `action` has converted, and to the entries that it has found outdated. */
async function watch(action) {
  await site.settled();
  await site.app.run(() => void (globalThis.converted = []));
  const { differences = [] } = await action();
  const converted = await site.app.run(() => globalThis.converted.toSorted());
  return { converted, outdated: differences.map(({ label }) => label.split('"')[1]).toSorted() };
}
const compare = (options) => watch(() => site.app.sync.reconcile({ dryRun: true, ...options }));
const runSql = (table, where, change) =>
  site.app.run(
    (strapi, table, where, change) => strapi.db.connection(table).where(where).update(change),
    table,
    where,
    change,
  );
const NOTHING = { converted: [], outdated: [] };

beforeAll(async () => {
  site = await (await sandbox.newSite()).start({ config: withMapping({ fields, transform }) });
  topic = await site.app.documents(TOPIC).create({ data: { name: 'Tides' }, status: 'published' });
  cover = await site.app.upload('cover.jpg', await picture('red'));
  chart = await site.app.upload('chart.jpg', await picture('blue'));
  await site.publish({ title: 'Plain', body: 'Low water.' });
  await site.publish({ title: 'Topic', topics: [topic.documentId] });
  await site.publish({ title: 'Cover', cover: cover.id });
  await site.publish({ title: 'Chart', body: `<p><img src="${chart.url}"></p>` });
});

it('converts nothing for a reconciliation or the panel, even after a restart', async () => {
  await site.settled();
  await site.app.restart();
  expect(await compare()).toEqual(NOTHING);
  expect(await watch(() => site.ask('GET /records'))).toEqual(NOTHING);
});

it.each([
  ['a field', 'Plain', () => runSql('articles', { title: 'Plain' }, { body: 'High water.' })],
  ['a related entry', 'Topic', () => runSql('topics', {}, { name: 'Sea' })],
  ['a cover', 'Cover', () => runSql('files', { id: cover.id }, { url: chart.url })],
  [
    'a file in the body',
    'Chart',
    () => runSql('files', { id: chart.id }, { url: `https://cdn.example.com/${chart.hash}.jpg` }),
  ],
])(
  'finds a change of %s that has bypassed Strapi, and converts only that entry',
  async (_, title, change) => {
    await change();
    expect(await compare()).toEqual({ converted: [title], outdated: [title] });
    expect(await site.writesDuring(() => site.app.sync.reconcile())).toMatchObject([
      { value: { title } },
    ]);
    expect(await compare()).toEqual(NOTHING);
  },
);

it('converts an entry only once for a change that leaves its record as it is', async () => {
  await runSql('articles', { title: 'Plain' }, { members_only: true });
  expect(await compare()).toEqual({ converted: ['Plain'], outdated: [] });
  expect(await compare()).toEqual(NOTHING);
});

it('counts an archive that has never been sent without converting it', async () => {
  const rows = await site.importArticles(3);
  const { converted, outdated } = await compare();
  expect([converted, outdated.length]).toEqual([[], 3]);
  for (const { slug } of rows) await runSql('articles', { slug }, { published_at: null });
});

it('finds a transform that has changed without notice only when it is thorough', async () => {
  const all = ['Chart', 'Cover', 'Plain', 'Topic'];
  await site.app.run(() => void (globalThis.suffix = '!'));
  expect(await compare()).toEqual(NOTHING);
  expect(await compare({ thorough: true })).toEqual({ converted: all, outdated: all });
  expect(await site.app.sync.resync({ contentType: ARTICLE, dryRun: true })).toMatchObject({
    updates: 4,
  });
  await site.app.run(() => void delete globalThis.suffix);
});

it('finds settings that have changed while automatic sync was off', async () => {
  const changed = { fields, transform, renderingRules: 'marked' };
  await site.restart({ config: withMapping(changed, { enableAutoSync: false }) });
  expect((await compare()).outdated).toEqual(['Chart', 'Plain']);
});
