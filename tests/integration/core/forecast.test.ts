// What the side panel, the records table, the counts and the confirmations say.

import map from 'lodash/map';
import omit from 'lodash/omit';
import { WALK, walkLexicon, walkMapper } from '../../sandbox/walks';
import {
  addPublication,
  deleteMapping,
  keepOff,
  listRecords,
  saveMapping,
  sidePanelOf,
  statusesOf,
} from '../panel';
import {
  ARTICLE,
  articleMapping,
  gate,
  NOTE,
  SHORT_WAITS,
  useSandbox,
  waitFor,
  withMapping,
} from '../site';

const sandbox = useSandbox({ intervals: SHORT_WAITS, lexicons: [walkLexicon] });
const newSite = async (config) => (await sandbox.newSite()).start({ config });
const FREE_ONLY = { filters: { membersOnly: false } };

async function panelSite() {
  const site = await newSite({ publications: [] });
  return { site, key: await addPublication(site, 'Tides') };
}

describe('the side panel', () => {
  let site;
  beforeAll(async () => {
    site = await newSite(withMapping(FREE_ONLY));
  });

  it('says what publishing a draft would lead to', async () => {
    const outlookOf = async (data) => sidePanelOf(site, await site.draft(data));
    expect(await outlookOf({})).toMatchObject({ state: 'draft', ifPublished: 'pending' });
    expect(await outlookOf({ membersOnly: true })).toMatchObject({ ifPublished: 'filtered' });
    expect(await outlookOf({ slug: null })).toMatchObject({
      ifPublished: 'failed',
      reason: expect.stringMatching(/^its field `slug` is empty/),
    });

    const keptOff = await site.draft();
    await keepOff(site, keptOff);
    expect(await sidePanelOf(site, keptOff)).toMatchObject({
      state: 'excluded',
      ifPublished: null,
    });
  });

  it('agrees with the preview of a draft that is left out', async () => {
    const { documentId } = await site.draft({ title: 'Paid', membersOnly: true });
    const { warnings } = await site.app.sync.preview({ contentType: ARTICLE, documentId });
    expect(warnings).toContain(
      '"Paid" (en) is left out of "Tide Tables" by its filters or locales.',
    );
  });

  it('calls an entry held only once it differs from what is public', async () => {
    const entry = await site.publish();
    const { uri } = await site.recordOf(entry);
    await site.ask('PUT /entries/hold', { contentType: ARTICLE, documentId: entry.documentId });
    expect(await sidePanelOf(site, entry)).toMatchObject({ state: 'synced', uri });

    await site.republish(entry, { title: 'Embargoed' });
    expect(await sidePanelOf(site, entry)).toMatchObject({ state: 'held', uri, next: null });
  });

  it('says that a held version could not be sent', async () => {
    const entry = await site.draft({ slug: null });
    await site.ask('PUT /entries/hold', { contentType: ARTICLE, documentId: entry.documentId });
    await site.republish(entry);
    expect(await sidePanelOf(site, entry)).toMatchObject({
      state: 'held',
      reason: expect.stringMatching(/^its field `slug` is empty/),
    });
  });

  it('counts an article whose new version fails among those that are public', async () => {
    const entry = await site.publish();
    const { uri } = await site.recordOf(entry);
    await site.republish(entry, { slug: null });
    await site.statusWhen(({ failed }) => failed === 1);

    const { length } = await site.account.documents();
    expect(await sidePanelOf(site, entry)).toMatchObject({ state: 'failed', uri });
    expect(await site.overview()).toMatchObject({
      ...{ records: length, failedButPublic: 1 },
      publications: [{ records: length }],
      mappings: [{ records: length }],
    });
  });

  it('does not promise a draft of a purged type anything, and the table drops its dead rows', async () => {
    const [kept, deleted] = [await site.publish(), await site.publish()];
    await site.settled();
    await site.articles.delete({ documentId: deleted.documentId });
    await site.app.sync.purge({ contentType: ARTICLE });
    await site.settled();

    const { publications, entries } = await statusesOf(site, [await site.draft()]);
    expect(publications).toMatchObject([{ mappingState: 'purged' }]);
    expect(entries[0].records).toMatchObject([{ state: 'off', ifPublished: null }]);
    expect((await listRecords(site)).results).toEqual([]);
    const absent = map((await listRecords(site, { status: 'absent' })).results, 'documentId');
    expect(absent).toContain(kept.documentId);
    expect(absent).not.toContain(deleted.documentId);
  });
});

it("gives a mapper's entries a side panel, from which they can be kept off and held", async () => {
  const site = await newSite({ publications: [], lexicons: [walkLexicon], mappers: [walkMapper] });
  const walks = site.app.documents(WALK);
  const options = { contentType: WALK };
  const walk = await walks.create({ data: { title: 'Dunes' } });
  const { documentId } = walk;
  expect(await sidePanelOf(site, walk, options)).toMatchObject({ ifPublished: 'pending' });

  await site.ask('PUT /entries/hold', { contentType: WALK, documentId });
  await walks.publish({ documentId });
  expect(await site.settled()).toMatchObject({ synced: 0 });
  expect(await sidePanelOf(site, walk, options)).toMatchObject({ state: 'held' });
  await site.ask('POST /entries/hold/release', { contentType: WALK, documentId });
  await site.statusWhen(({ synced, pending }) => synced === 1 && pending === 0);
  expect(await sidePanelOf(site, walk, options)).toMatchObject({
    state: 'synced',
    uri: expect.stringContaining(walkMapper.collection),
  });

  await keepOff(site, walk, options);
  expect(await site.settled()).toMatchObject({ synced: 0 });
  expect(await sidePanelOf(site, walk, options)).toMatchObject({ state: 'excluded', uri: null });
});

it('plans a post only for a draft that would go to the network', async () => {
  const [publication] = withMapping(FREE_ONLY).publications;
  const site = await newSite({ publications: [{ ...publication, announce: { enabled: true } }] });
  const postOf = async ({ documentId }) => {
    const query = new URLSearchParams({ contentType: ARTICLE, documentId, locale: 'en' });
    return (await site.ask(`GET /entries/post?${query}`))[0].state;
  };
  const [free, paid, keptOff] = [
    await site.draft(),
    await site.draft({ membersOnly: true }),
    await site.draft(),
  ];
  await keepOff(site, keptOff);
  expect([await postOf(free), await postOf(paid), await postOf(keptOff)]).toEqual([
    'planned',
    'none',
    'none',
  ]);

  await site.app.sync.purge({ contentType: ARTICLE });
  expect(await postOf(free)).toBe('none');
});

describe('a change of the settings', () => {
  it('removes the records that its confirmation named, and is guarded without one', async () => {
    const { site, key } = await panelSite();
    await site.publishTogether(
      [true, true, true, null, false].map((membersOnly, n) => ({
        title: 'A',
        slug: `a-${n}`,
        membersOnly,
      })),
    );
    await site.query('updateMany', { where: { slug: 'a-3' }, data: { membersOnly: null } });
    await site.settled();

    await saveMapping(site, key, FREE_ONLY, { agrees: false });
    await waitFor(async () => (await site.app.sync.guards()).length === 1);
    expect(await site.account.documents()).toHaveLength(5);
    await saveMapping(site, key, {});
    await site.statusWhen(({ paused, pending }) => !paused && pending === 0);

    expect(await saveMapping(site, key, FREE_ONLY)).toMatchObject({
      removals: 4,
      byNulls: 1,
      emptyFields: ['membersOnly'],
    });
    await site.statusWhen(({ synced, pending }) => synced === 1 && pending === 0);
    expect(await site.app.sync.guards()).toEqual([]);
  });

  it('says how many addresses change, and how many documents are left behind', async () => {
    const { site, key } = await panelSite();
    for (let count = 0; count < 3; count += 1) await site.publish();
    await site.settled();

    const { version, settings } = (await site.ask('GET /settings')).publications[0];
    const details = omit(settings, 'key');
    const moved = {
      version,
      settings: { ...details, url: 'https://new.example.com' },
      dryRun: true,
    };
    expect(await site.ask(`PUT /publications/${key}`, moved)).toMatchObject({
      impact: { updates: 0 },
      consequences: { addresses: 3 },
    });
    expect(await saveMapping(site, key, { pathPrefix: '/news' })).toMatchObject({ addresses: 3 });
    expect(await saveMapping(site, key, { enabled: false })).toMatchObject({ leftBehind: 3 });
  });

  it('says that a newly mapped locale will be sent, before the writer has the settings', async () => {
    const { site, key } = await panelSite();
    await site.app.addLocale('fr');
    await saveMapping(site, key, { locales: ['en'] });
    const entry = await site.publish();
    await site.settled();
    const { documentId } = entry;
    const row = {
      documentId,
      locale: 'fr',
      title: 'Marée',
      slug: 'maree',
      publishedAt: new Date(),
    };
    await site.query('createMany', { data: [row] });
    await site.restart({ config: { publications: [] }, env: {} });

    await saveMapping(site, key, {});
    expect(await sidePanelOf(site, entry, { locale: 'fr' })).toMatchObject({ next: 'create' });
  });

  it('previews an entry that has a record as left out by a new filter', async () => {
    const { site, key } = await panelSite();
    await site.recordOf(await site.publish({ membersOnly: true }));
    const settings = { ...articleMapping, ...FREE_ONLY };
    expect(await site.ask(`POST /publications/${key}/preview`, { settings })).toMatchObject({
      document: null,
      warnings: [expect.stringContaining('is left out of "Tides"')],
    });
  });

  it('clears the failures of a mapping that is deleted', async () => {
    const { site, key } = await panelSite();
    await site.publishTogether([{ title: 'One' }, { title: 'Two' }]);
    await site.statusWhen(({ failed }) => failed === 2);

    await deleteMapping(site, key);
    expect(await site.overview()).toMatchObject({ failed: 0, failures: [] });
    expect((await listRecords(site)).results).toEqual([]);
  });
});

describe('a backfill', () => {
  const isBatch = ({ body }) => body?.writes?.length > 100;

  it('says in its dry run which entries are not sent, and why', async () => {
    const site = await newSite(withMapping(FREE_ONLY));
    const [, , keptOff] = [await site.draft(), await site.draft(), await site.publish()];
    await site.publish({ membersOnly: true });
    await keepOff(site, keptOff);
    await site.settled();
    expect(await site.ask('POST /resync', { dryRun: true })).toMatchObject({
      creates: 0,
      leftOut: { drafts: 2, filtered: 1, excluded: 1, held: 0 },
    });
  });

  it('tells sent, failed and skipped apart, and starts once when it is asked for twice', async () => {
    const site = await newSite();
    await site.publishTogether([{ title: 'Sent before', slug: 'before' }], NOTE);
    await site.settled();
    await site.importArticles(3);
    await site.importArticles(2, { slug: null });

    const held = gate();
    site.proxy.inject('applyWrites', held.fault, { times: 1 });
    const request = { idempotencyKey: 'the-same-form' };
    const first = await site.ask('POST /resync', request);
    expect(await site.ask('POST /resync', request)).toEqual(first);
    held.release();
    expect(await site.runWhen(({ endedAt }) => endedAt)).toMatchObject({
      ...{ id: first.run, state: 'done', total: 6, done: 6 },
      ...{ sent: 3, failed: 2, skipped: 1, cancelled: 0 },
    });
  });

  it.each([
    ['arrives', (fault) => fault],
    ['is lost', (fault) => (call, forward) => fault(call, forward).then(() => 'drop')],
  ])('counts the batch that was under way at a cancel, whose answer %s', async (_, wrap) => {
    const site = await newSite();
    await site.settled();
    await site.importArticles(450);
    const held = gate({ after: true });
    site.proxy.inject(isBatch, wrap(held.fault), { times: 1 });
    await site.app.sync.resync();
    await held.reached;
    await site.app.sync.cancel();
    held.release();

    const sent = await site.documentCount();
    expect(sent).toBe(200);
    expect((await site.app.sync.runs())[0]).toMatchObject({ sent, done: sent, cancelled: 250 });
  });

  it('sends no more of its entries while it is paused, whatever is saved', async () => {
    const { site, key } = await panelSite();
    await site.settled();
    const rows = await site.importArticles(450, { body: 'Old' });
    const held = gate({ after: true });
    site.proxy.inject(isBatch, held.fault, { times: 1 });
    await site.app.sync.resync();
    await held.reached;
    await site.app.sync.pause();
    held.release();
    await site.statusWhen(({ synced }) => synced === 200);

    const last = await site.query('findOne', { where: { slug: rows[100].slug } });
    expect(await sidePanelOf(site, last)).toMatchObject({ state: 'paused', next: null });
    const fields = { title: 'title', path: 'slug', description: 'body' };
    expect(await saveMapping(site, key, { fields })).toMatchObject({ creates: 0, updates: 200 });
    const isChanged = ({ value }) => value.description === 'Old';
    await waitFor(async () => (await site.account.documents()).every(isChanged));
    const activeMarks = (strapi) =>
      strapi.db.query('plugin::strapi-plugin-atproto.mark').count({ where: { run: null } });
    await waitFor(async () => (await site.app.run(activeMarks)) === 0);
    expect(await site.account.documents()).toHaveLength(200);

    await site.app.sync.resume();
    expect(await site.documentCount()).toBe(450);
  });
});
