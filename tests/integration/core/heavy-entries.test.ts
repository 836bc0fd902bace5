// Content that takes too long to convert, or too much memory, fails alone.

import { createGuest } from '../../sandbox/guest';
import {
  ARTICLE,
  articleMapping,
  SHORT_WAITS,
  tides,
  useSandbox,
  waitFor,
  withMapping,
} from '../site';

const sandbox = useSandbox();
const config = withMapping({ fields: { title: 'title', path: 'slug', content: 'body' } });
const DENSE_HTML = '<p><b>a</b> <i>b</i></p>'.repeat(125_000);
const countThreads = ({ app }) => app.run(() => process.report.getReport().workers.length);
const failureOf = (site, entry) => waitFor(async () => (await site.stateOf(entry))?.lastError);

it('sends other entries and answers visitors while one is being converted', async () => {
  const site = await (await sandbox.newSite()).start({ config });
  const old = await site.publish();
  await site.recordOf(old);
  expect(await countThreads(site)).toBe(0);

  const heavy = await site.publish({ body: DENSE_HTML });
  const other = await site.publish({ body: '<p>Low <b>water</b>.</p>' });
  await site.unpublish(old);
  const listPaths = async () => (await site.account.documents()).map(({ value }) => value.path);
  await waitFor(async () => String(await listPaths()) === `/articles/${other.slug}`);
  expect(await site.lookUpEntry(heavy)).toMatchObject([{ cid: null }]);
  expect(await site.stateOf(heavy)).toMatchObject({ status: 'absent' });
  const { results } = await site.ask('GET /records?status=pending');
  expect(results).toMatchObject([{ documentId: heavy.documentId, state: 'pending' }]);

  // A shutdown is not the entry's fault, so it does not become a retry.
  await site.app.stop();
  await site.app.start({ listen: false });
  const listAttempts = (strapi) =>
    strapi.db.connection('atproto_marks').distinct().pluck('attempts');
  expect(await site.app.run(listAttempts)).toEqual([0]);
});

it('fails an entry once at the time limit, which is longer than the lease of two instances', async () => {
  const intervals = { ...SHORT_WAITS, leaseMs: 2_000, heartbeatMs: 400, conversionMs: 3_000 };
  const site = await (await sandbox.newSite()).start({ config, intervals });
  const heavy = await site.draft({ title: 'Heavy', body: DENSE_HTML });
  const second = await (await sandbox.newSite({ sameAs: site })).start({ config, intervals });
  await site.app.run(
    async (strapi, uid, documentId) => {
      await strapi.documents(uid).publish({ documentId });
    },
    ARTICLE,
    heavy.documentId,
  );

  const reason = '"Heavy" (en) was not sent: converting its content takes more than 3 seconds.';
  expect(await failureOf(site, heavy)).toContain(reason);
  await site.settled();
  expect((site.app.output + second.app.output).split(reason)).toHaveLength(2);

  // Nothing converts it again unasked, even in a process that has never seen it.
  await second.app.stop();
  await site.restart({ config, intervals: SHORT_WAITS });
  expect(await site.app.sync.reconcile()).toMatchObject({ unsynced: 0, queued: 0 });
  expect((await site.ask('GET /records')).results[0].details.reason).toContain(reason);
  expect(await countThreads(site)).toBe(0);

  await site.republish(heavy, { body: '<p>Short.</p>' });
  expect((await site.recordOf(heavy)).value.textContent).toBe('Short.');
});

it('fails an entry that uses up its thread’s memory, and lives', async () => {
  const site = await (
    await sandbox.newSite()
  ).start({ config, intervals: { conversionMs: 200_000 } });
  const heavy = await site.publish({ body: '*a* [b](/c) '.repeat(410_000) });
  expect(await failureOf(site, heavy)).toContain('converting its content takes too much memory');
  const next = await site.publish({ body: '<p>Next.</p>' });
  expect((await site.recordOf(next)).value.textContent).toBe('Next.');
});

it('converts previews and guests’ articles in a thread, which ends when idle', async () => {
  const site = await (
    await sandbox.newSite()
  ).start({
    config: withMapping({ fields: { ...articleMapping.fields, content: 'body' } }),
    intervals: { idleThreadMs: 1_500 },
  });
  const { documentId } = await site.draft({ body: '<p>Low <b>water</b>.</p>' });
  const { records } = await site.app.sync.preview({ contentType: ARTICLE, documentId });
  expect(records[0].record.content.text.markdown).toBe('Low **water**.');
  expect(await countThreads(site)).toBe(1);
  await waitFor(async () => (await countThreads(site)) === 0);

  const publication = tides.key;
  const guest = await createGuest(site.network, 'heavy-guest', tides.url);
  const { uri, cid } = await guest.submit({ markdown: 'Mind the <b>mud</b>.' });
  await site.app.editorial.addContributor({ publication, actor: guest.did });
  await site.app.editorial.refresh({ publication });
  await site.app.editorial.accept({ publication, uri, cid });
  expect(await countThreads(site)).toBe(1);
  const { body } = await site.app.request('/api/atproto/guest-documents');
  expect(body.data).toMatchObject([{ body: 'Mind the **mud**.' }]);
});

it('sends no summary of a paid article whose body it cannot compare the summary with', async () => {
  const fields = { title: 'title', path: 'slug', description: 'summary', content: 'body' };
  const site = await (
    await sandbox.newSite()
  ).start({
    config: withMapping({ fields, summaryOnly: true, teaser: { paragraphs: 1 } }),
    intervals: { conversionMs: 1_500 },
  });
  const heavy = await site.publish({ summary: 'It may quote the body.', body: DENSE_HTML });
  expect(await failureOf(site, heavy)).toContain('takes more than 1.5 seconds');
  expect(await site.documentCount()).toBe(0);
});
