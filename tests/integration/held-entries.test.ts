import { startFileServer } from '../sandbox/file-server';
import { recordLexicon } from '../sandbox/walks';
import { scheduleOf } from './schedule';
import {
  ARTICLE,
  SHORT_WAITS,
  articleMapping,
  mayOnArticles,
  tides,
  useSandbox,
  waitFor,
} from './site';

const STORIES = 'com.example.tides.story';
const lexicons = [recordLexicon(STORIES, 'tid', ['name'], { name: { type: 'string' } })];
const sandbox = useSandbox({ lexicons, intervals: SHORT_WAITS });
let site, schedule, service, pages;

const idOf = ({ documentId }) => ({ contentType: ARTICLE, documentId });
const hold = (entry, options) => service.create({ kind: 'entry', ...idOf(entry), ...options });
const publish = ({ documentId }, locale) => site.articles.publish({ documentId, locale });
const pathOf = ({ slug }) => `/articles/${slug}`;
const postsOf = async (entry) =>
  (await site.account.posts()).filter(({ value }) =>
    value.embed.external.uri.endsWith(pathOf(entry)),
  );
const standingOf = async ({ documentId }) =>
  (await site.ask(`GET /entries?contentType=${ARTICLE}&locale=en&documentIds=${documentId}`))
    .entries[0];
const postStateOf = async (entry) =>
  (await site.ask(`GET /entries/post?${new URLSearchParams({ ...idOf(entry), locale: 'en' })}`))[0]
    .state;

beforeAll(async () => {
  pages = await startFileServer();
  const announce = { enabled: true, waitForPage: true };
  const publications = [{ ...tides, url: pages.url, announce, mappings: [articleMapping] }];
  const mappers = [{ contentType: ARTICLE, collection: STORIES, fields: { name: 'title' } }];
  site = await (await sandbox.newSite()).start({ config: { publications, lexicons, mappers } });
  schedule = scheduleOf(site);
  ({ service } = schedule);
  await site.app.addLocale('fr');
  await site.settled();
});
afterAll(() => pages.stop());

it('keeps an embargoed article and its post back, and lets the site link to it meanwhile', async () => {
  const draft = await site.draft();
  pages.files.set(pathOf(draft), 'Here');
  const held = await hold(draft, { at: '2040-01-01T09:00Z' });
  expect(held).toMatchObject({ status: 'scheduled', cid: null, publication: null });
  expect(await site.lookUpEntry(draft)).toEqual([]);
  await expect(hold(draft, { publication: 'tides' })).rejects.toThrow('held already');

  const writes = await site.writesDuring(async () => {
    await publish(draft);
    await site.app.sync.resync();
    await site.app.sync.reconcile();
  });
  expect(writes).toEqual([]);
  expect(await site.lookUpEntry(draft)).toMatchObject([{ uri: held.uri, cid: null }]);
  expect(await standingOf(draft)).toMatchObject({
    hold: { id: held.id, at: held.at },
    records: [{ state: 'held' }],
  });
  expect(await postStateOf(draft)).toBe('planned');

  await schedule.setClock('2040-01-01T09:00Z', { wait: false });
  expect(await schedule.ended(held)).toMatchObject({ status: 'published', uri: held.uri });
  await waitFor(async () => (await postsOf(draft)).length > 0);
  const { uri, value } = await site.recordOf(draft);
  expect(uri).toBe(held.uri);
  expect(Math.abs(Date.parse(value.publishedAt) - Date.now())).toBeLessThan(600_000);
  expect(await postsOf(draft)).toHaveLength(1);
});

it('holds changes to an article that is on the network, but not its removal', async () => {
  const entry = await site.publish({ title: 'Before' });
  const french = { documentId: entry.documentId, locale: 'fr' };
  await site.articles.update({
    ...french,
    data: { title: 'Avant', slug: 'avant' },
    status: 'published',
  });
  await site.settled();
  const held = await hold(entry);
  expect(held.warnings).toEqual([expect.stringContaining('on the network already')]);

  await site.republish(entry, { title: 'After' });
  await site.articles.unpublish(french);
  expect(await site.recordsOf({ slug: 'avant' })).toEqual([]);
  expect((await site.recordOf(entry)).value.title).toBe('Before');
  const stories = async () =>
    (await site.account.records(STORIES))
      .map(({ value }) => value.name)
      .filter((name) => ['Before', 'Avant', 'After'].includes(name));
  expect(await stories()).toEqual(['Before']);

  const released = await schedule.ended(await service.release({ id: held.id }));
  expect(await site.recordOf(entry)).toMatchObject({
    uri: released.uri,
    value: { title: 'After' },
  });
  expect(await stories()).toEqual(['After']);
});

it('cancels a hold when its entry is unpublished or deleted', async () => {
  const [first, second] = [await site.draft(), await site.draft()];
  const [one, two] = [await hold(first, { trigger: 'webhook' }), await hold(second)];
  await site.unpublish(first);
  // It is held everywhere, so in this publication too.
  const query = { publication: 'tides', documentId: first.documentId };
  expect((await service.list(query)).results).toMatchObject([{ id: one.id, status: 'scheduled' }]);

  await publish(first);
  await site.unpublish(first);
  await site.articles.delete({ documentId: second.documentId });
  expect((await service.list({ documentId: first.documentId })).results).toMatchObject([
    { status: 'cancelled', reason: 'The entry was unpublished.' },
  ]);
  expect((await service.find({ id: two.id })).reason).toBe('The entry was deleted.');
  expect((await fetch(one.triggerUrl, { method: 'POST' })).status).toBe(409);
  expect(await site.recordsOf(first)).toEqual([]);
});

it('sends nothing of a cancelled hold until the entry is published again', async () => {
  const draft = await site.draft();
  const { id } = await hold(draft);
  await publish(draft);
  await service.cancel({ id });
  await site.app.sync.resync();
  expect(await site.recordsOf(draft)).toEqual([]);
  expect(await site.lookUpEntry(draft)).toEqual([]);
  expect((await standingOf(draft)).records).toMatchObject([{ state: 'withheld' }]);

  pages.files.set(pathOf(draft), 'Here');
  await waitFor(async () => (await postStateOf(draft)) === 'none');
  await publish(draft);
  expect(await site.recordsOf(draft)).toHaveLength(1);
  await waitFor(async () => (await postStateOf(draft)) === 'posted');
});

it('never sends a draft whose hold is released', async () => {
  const draft = await site.draft();
  const ended = await schedule.send({ kind: 'entry', ...idOf(draft) });
  expect(ended).toMatchObject({
    status: 'failed',
    reason: expect.stringContaining('not published'),
  });
  expect(await site.recordsOf(draft)).toEqual([]);
  await expect(hold({ documentId: draft.documentId.toUpperCase() })).rejects.toThrow(
    'has no entry',
  );
});

it('lets whoever may publish every locale hold an entry, and nobody else', async () => {
  const draft = await site.draft({ title: 'Secret' });
  const editor = await site.addAdmin(
    'editor',
    ['read', 'publish'].map((verb) => mayOnArticles(verb)),
  );
  const planner = await site.addAdmin('planner', ['schedule']);
  expect((await site.api('PUT /entries/hold', idOf(draft), planner)).status).toBe(403);

  const { id } = await site.ask('PUT /entries/hold', idOf(draft), editor);
  const later = { ...idOf(draft), at: '2041-01-01T09:00Z' };
  expect(await site.ask('PUT /entries/hold', later, editor)).toMatchObject({
    id,
    status: 'scheduled',
  });
  const listed = `GET /schedule/writes?documentId=${draft.documentId}`;
  expect((await site.ask(listed)).results).toMatchObject([{ title: 'Secret', mayChange: true }]);
  expect((await site.ask(listed, undefined, planner)).results).toMatchObject([
    { title: null, mayChange: false },
  ]);
  expect((await site.api(`POST /schedule/writes/${id}/release`, {}, planner)).status).toBe(403);

  await site.articles.update({
    documentId: draft.documentId,
    locale: 'fr',
    data: { title: 'Oui' },
  });
  expect((await site.api('POST /entries/hold/release', idOf(draft), editor)).status).toBe(403);
});

it("holds an announcement until the article's page is live", async () => {
  const entry = await site.publish();
  const asked = () => pages.requests.filter((path) => path === pathOf(entry)).length;
  pages.files.set('/', 'The front page');
  pages.files.set(pathOf(entry), (response) => (response.setHeader('location', '/'), 302));
  await waitFor(() => asked() >= 2);
  expect(await site.recordsOf(entry)).toHaveLength(1);
  expect(await postsOf(entry)).toEqual([]);
  expect(await postStateOf(entry)).toBe('awaitingPage');

  pages.files.set(pathOf(entry), 'Built');
  await waitFor(async () => (await postStateOf(entry)) === 'posted');
  expect(await postsOf(entry)).toHaveLength(1);
});
