// Removals, then an editor's change with its post, then related entries, then backfills, and last late covers.

import countBy from 'lodash/countBy';
import { picture } from '../pictures';
import {
  ARTICLE,
  articleMapping,
  gate,
  SHORT_WAITS,
  tides,
  TOPIC,
  useSandbox,
  waitFor,
  withMapping,
} from '../site';

const sandbox = useSandbox({ intervals: SHORT_WAITS });
const fail = () => 503;
const uploadLimit = (seconds) => () => ({
  status: 429,
  headers: { 'retry-after': seconds },
  json: { error: 'RateLimitExceeded' },
});
const linkAll = (site, table, row) =>
  site.app.run(
    async (strapi, table, [idColumn, row]) => {
      const ids = await strapi.db.connection('articles').pluck('id');
      await strapi.db.connection.batchInsert(
        table,
        ids.map((id) => ({ [idColumn]: id, ...row })),
        100,
      );
    },
    table,
    row,
  );

it('sends a backfill by date, the newest first, however its rows are ordered', async () => {
  const site = await (await sandbox.newSite()).start();
  for (const date of ['2024-01-01', '2016-01-01', '2025-01-01', '2020-01-01'])
    await site.importArticles(110, { date });
  const writes = await site.writesDuring(() => site.app.sync.resync());
  const dates = writes.map(({ value }) => value.publishedAt);
  expect(dates).toHaveLength(440);
  expect(dates).toEqual(dates.toSorted().toReversed());
});

it('sends a removal before the edits that were waiting', async () => {
  const site = await (await sandbox.newSite()).start();
  const old = await site.publish();
  const writes = await site.writesDuring(async () => {
    const hold = gate();
    site.proxy.inject('applyWrites', hold.fault, { times: 1 });
    await site.publish();
    await hold.reached;
    await site.publishTogether([
      { title: 'One', slug: 'one' },
      { title: 'Two', slug: 'two' },
    ]);
    await site.unpublish(old);
    hold.release();
  });
  expect(writes.map(({ action }) => action)).toEqual(['create', 'delete', 'create', 'create']);
});

it('retries a removal and a post before the articles of a renamed topic', async () => {
  const publications = [{ ...tides, announce: { enabled: true } }];
  const site = await (await sandbox.newSite()).start({ config: { publications } });
  const topics = site.app.documents(TOPIC);
  const topic = await topics.create({ data: { name: 'Tides' }, status: 'published' });
  await site.importArticles(700, { date: '2020-01-01' });
  await linkAll(site, 'articles_topics_lnk', ['article_id', { topic_id: topic.id }]);
  const old = await site.publish({ date: '2020-01-01' });
  await site.app.sync.resync();

  const isFirst =
    (test) =>
    ({ method, body }) =>
      method === 'applyWrites' && test(body.writes[0]);
  const writes = await site.writesDuring(async () => {
    const hold = gate();
    site.proxy.inject('applyWrites', hold.fault, { times: 1 });
    site.proxy.inject(
      isFirst(({ value }) => !value),
      fail,
      { times: 1 },
    );
    site.proxy.inject(
      isFirst(({ value }) => value?.text),
      fail,
      { times: 1 },
    );
    await topics.update({
      documentId: topic.documentId,
      data: { name: 'Sea' },
      status: 'published',
    });
    await hold.reached;
    await site.unpublish(old);
    await site.publish();
    hold.release();
  });
  const lastRenamed = writes.findLastIndex(({ value }) => value?.tags);
  const urgent = writes.slice(0, lastRenamed).filter(({ value }) => !value || value.text);
  expect(urgent.map(({ action }) => action)).toEqual(['delete', 'create']);
});

it('leaves one mark for a topic of many articles, and finds those that have left it too', async () => {
  const site = await (await sandbox.newSite()).start();
  const topics = site.app.documents(TOPIC);
  const { id, documentId } = await topics.create({ data: { name: 'Tides' }, status: 'published' });
  await site.importArticles(520);
  await linkAll(site, 'articles_topics_lnk', ['article_id', { topic_id: id }]);
  await site.app.sync.resync();
  await site.settled();
  const countTags = async () => countBy(await site.account.documents(), 'value.tags');

  await site.app.restart({ listen: false });
  await topics.update({ documentId, data: { name: 'Sea' }, status: 'published' });
  expect(await site.app.run((strapi) => strapi.db.connection('atproto_marks'))).toHaveLength(1);
  await site.app.restart();
  await site.settled();
  expect(await countTags()).toEqual({ Sea: 520 });

  await topics.unpublish({ documentId });
  await site.settled();
  expect(await countTags()).toEqual({ undefined: 520 });
});

it('posts about an article whose document waits in a paused backfill', async () => {
  const site = await (await sandbox.newSite()).start();
  const entry = await site.publish({ date: '2001-01-01' });
  await site.settled();
  await site.importArticles(450);
  const hold = gate();
  site.proxy.inject('applyWrites', hold.fault, { times: 1 });
  await site.app.sync.resync();
  await hold.reached;
  await site.app.sync.pause();
  hold.release();

  const { documentId } = entry;
  const article = { contentType: ARTICLE, documentId, locale: 'en', publication: tides.key };
  expect((await site.api('POST /entries/post/send', article)).status).toBe(200);
  await waitFor(async () => (await site.account.posts()).length === 1);
  expect((await site.account.documents()).length).toBeLessThan(451);
});

it('sends all text before the covers that met the limit on uploads, which wait without being converted', async () => {
  const transform = () => void (globalThis.conversions = (globalThis.conversions ?? 0) + 1);
  const config = withMapping({
    fields: { ...articleMapping.fields, coverImage: 'cover' },
    transform,
  });
  const site = await (await sandbox.newSite()).start({ config });
  const countConversions = () => site.app.run(() => globalThis.conversions);
  const countMarks = (where) =>
    site.app.run(
      (strapi, where) => strapi.db.query('plugin::strapi-plugin-atproto.mark').count({ where }),
      where,
    );
  const makeDue = () =>
    site.app.run((strapi) =>
      strapi.db.connection('atproto_marks').update({ due_at: 0, queued_at: 0 }),
    );

  const { id } = await site.app.upload('cover.jpg', await picture('red'));
  await site.importArticles(200, { date: '2016-01-01' });
  await site.importArticles(10, { date: '2025-01-01' });
  await linkAll(site, 'files_related_mph', [
    'related_id',
    { file_id: id, related_type: ARTICLE, field: 'cover' },
  ]);
  site.proxy.inject('uploadBlob', uploadLimit(86_400));
  await site.app.sync.resync();
  await site.runWhen(({ state }) => state === 'done');
  expect(await site.documentCount()).toBe(210);

  const before = await countConversions();
  await makeDue();
  await waitFor(async () => (await countMarks({ dueAt: { $gt: Date.now() } })) === 210);
  expect(await countConversions()).toBe(before);

  site.proxy.heal();
  const writes = await site.writesDuring(async () => {
    await site.importArticles(1, { date: '2010-01-01' });
    const hold = gate();
    site.proxy.inject('applyWrites', hold.fault, { times: 1 });
    await site.publish();
    await hold.reached;
    await makeDue();
    await site.app.sync.reconcile();
    hold.release();
  });
  const years = writes.slice(1).map(({ value }) => value.publishedAt.slice(0, 4));
  expect(years).toEqual(['2010', ...Array(10).fill('2025'), ...Array(200).fill('2016')]);
  expect(writes.slice(2).every(({ value }) => value.coverImage)).toBe(true);
});
