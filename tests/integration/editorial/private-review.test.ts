import { randomUUID } from 'node:crypto';
import { startFileServer } from '../../sandbox/file-server';
import { colourOf, picture } from '../pictures';
import { DOCUMENT, gate, tides, useSandbox } from '../site';
import { createEditor, useGuests } from './guests';
import { dataUrl, pageAddressOf, visitPage } from './writer-page';

const sandbox = useSandbox();
const guests = useGuests(sandbox);
const config = { publications: [{ ...tides, editorial: { review: 'private' } }] };
let site, desk, web;
let count = 0;

beforeAll(async () => {
  site = await (await sandbox.newSite()).start({ config });
  desk = createEditor(site);
  web = await startFileServer();
});
afterAll(() => web.stop());

async function newWriter(known) {
  const guest = known ?? (await desk.invite(await guests.create()));
  const page = visitPage(pageAddressOf(site));
  await page.signIn(guest);

  /** Sends a private version, and resolves to what names it. */
  async function send(fields, earlier) {
    const form = { title: `Piece ${(count += 1)}`, markdown: 'Mud.', ...earlier?.form, ...fields };
    const {
      rkey,
      version: cid,
      isChanged,
    } = await page.submit({ ...form, version: earlier?.cid }, earlier?.rkey);
    return { form, rkey, cid, isChanged, uri: `at://${guest.did}/${DOCUMENT}/${rkey}` };
  }
  async function publish({ rkey, cid }) {
    await page.grant(guest);
    return page.ask('publish', { rkey, version: cid });
  }
  return { ...page, guest, send, publish };
}

const findStored = (text) =>
  site.app.run(async (strapi, text) => {
    const tables = (await strapi.db.dialect.schemaInspector.getTables()).filter((name) =>
      /^atproto_/.test(name),
    );
    const found = [];
    for (const table of tables) {
      const rows = await strapi.db.connection(table);
      const decoded = rows.map(({ data }) => Buffer.from(data ?? '', 'base64').toString());
      if (JSON.stringify([rows, decoded]).includes(text)) found.push(table);
    }
    return found;
  }, text);
const download = async (url) => Buffer.from(await (await fetch(url)).arrayBuffer());

it('writes nothing until the writer publishes the approved version, and holds no token meanwhile', async () => {
  const { guest, ask, send, publish } = await newWriter();
  const { address } = await ask('add-image', { image: await dataUrl('blue') });
  const draft = await send({
    markdown: `Lugworms.\n\n![Casts](${address})`,
    cover: await dataUrl('red'),
  });
  expect(await guests.network.grantsOf(guest)).toEqual([]);
  expect(await desk.find(draft)).toMatchObject({
    status: 'pending',
    draft: { notBefore: null },
    latest: { cid: draft.cid, decision: null },
  });
  expect((await desk.review(draft)).article.cover).toMatch(/^data:image/);
  await expect(ask('publish', { rkey: draft.rkey, version: draft.cid })).rejects.toThrow(
    'not approved',
  );

  expect(await desk.accept(draft)).toMatchObject({
    isLive: false,
    latest: { decision: 'accepted' },
  });
  await expect(ask('publish', { rkey: draft.rkey, version: draft.cid })).rejects.toThrow(
    'has to allow',
  );
  expect([await guest.documents(), await desk.acceptancesOf(draft)]).toEqual([[], []]);
  expect(guests.network.proxy.callsTo('uploadBlob')).toEqual([]);

  const before = Date.now();
  expect(await publish(draft)).toEqual({ notes: [] });
  const [{ uri, cid, value }] = await guest.documents();
  expect(Date.parse(value.publishedAt)).toBeGreaterThanOrEqual(before);
  expect(await colourOf(await guest.blob(value.content.images[0]))).toBe('blue');
  expect(await desk.acceptancesOf(draft)).toMatchObject([{ value: { document: { uri, cid } } }]);
  expect(await colourOf(await download((await desk.served(draft)).coverImage))).toBe('red');
  expect(await guests.network.grantsOf(guest)).toEqual([]);
  expect(await desk.history(draft)).toMatchObject([
    { action: 'submitted', cid: draft.cid, isDraft: true, by: guest.did },
    { action: 'accepted', cid: draft.cid, isDraft: true },
    { action: 'submitted', cid },
    { action: 'accepted', cid },
  ]);
  // As after a reply that was lost.
  expect(await ask('publish', { rkey: draft.rkey, version: draft.cid })).toEqual({ notes: [] });
  expect((await ask('drafts')).drafts).toEqual([]);
});

it('needs a new review for one other letter or another image, but not for the same text again', async () => {
  const { guest, send, publish } = await newWriter();
  let draft = await send({ cover: await dataUrl('red') });
  for (const change of [{ markdown: 'Mud!' }, { cover: await dataUrl('blue') }]) {
    await desk.accept(draft);
    expect(await send({}, draft)).toMatchObject({ cid: draft.cid, isChanged: false });
    const approved = draft;
    draft = await send(change, draft);
    expect((await desk.find(draft)).latest).toMatchObject({ cid: draft.cid, decision: null });
    for (const version of [approved, draft])
      await expect(publish(version)).rejects.toThrow('not approved');
    await expect(desk.accept(approved)).rejects.toThrow('has changed');
  }
  expect(await guest.documents()).toEqual([]);
});

it('serves the image from the web that was approved, whatever its address gives by then', async () => {
  const { send, publish } = await newWriter();
  web.files.set('/pier.jpg', await picture('red'));
  const draft = await send({ markdown: `![Pier](${web.url}/pier.jpg)` });
  await desk.accept(draft);
  web.files.set('/pier.jpg', await picture('blue'));
  await desk.review(draft);
  await publish(draft);
  const [, url] = /\((.*)\)/.exec((await desk.served(draft)).body);
  expect(await colourOf(await download(url))).toBe('red');
});

it('keeps an article back until its date, and treats one that is published around the page as any other', async () => {
  const { guest, send, publish } = await newWriter();
  const draft = await send();
  await expect(desk.accept(draft, { notBefore: '2001-01-01' })).rejects.toThrow('has passed');
  const approved = await desk.accept(draft, { notBefore: ' 31 January 2090 ' });
  expect(approved.draft).toEqual({ notBefore: '2090-01-31T00:00:00.000Z' });
  await expect(publish(draft)).rejects.toThrow('and not before');
  expect(await guest.documents()).toEqual([]);

  const record = { $type: DOCUMENT, site: tides.url, title: draft.form.title, textContent: 'Mud.' };
  await guest.put(draft.rkey, { ...record, publishedAt: new Date().toISOString() });
  expect(await desk.find(draft)).toMatchObject({
    status: 'pending',
    draft: null,
    latest: { decision: null },
  });
  expect(await desk.served(draft)).toBeUndefined();
});

it('accepts nothing whose approval ended while it was being written', async () => {
  const { guest, send, publish } = await newWriter();
  const draft = await send();
  await desk.accept(draft);
  const hold = gate();
  guests.network.proxy.inject('applyWrites', hold.fault, { times: 1 });
  const publishing = publish(draft);
  await hold.reached;
  await desk.requestChanges(draft, 'Wait.');
  hold.release();
  expect((await publishing).notes).toEqual([expect.stringContaining('not on the site yet')]);
  expect(await guest.documents()).toHaveLength(1);
  expect(await desk.find(draft)).toMatchObject({ status: 'pending', isLive: false });
});

it('makes one record, and accepts it, when Publish is pressed on two devices at once', async () => {
  const laptop = await newWriter();
  const phone = await newWriter(laptop.guest);
  const draft = await laptop.send();
  await desk.accept(draft);
  const hold = gate();
  guests.network.proxy.inject('applyWrites', hold.fault, { times: 1 });
  const first = laptop.publish(draft);
  await hold.reached;
  await phone.publish(draft);
  hold.release();
  await Promise.allSettled([first]);
  const documents = await laptop.guest.documents();
  expect(documents).toHaveLength(1);
  expect(await desk.find(draft)).toMatchObject({ isLive: true, acceptedCid: documents[0].cid });
});

it('leaves readers and the repo with the earlier version while a revision is private', async () => {
  const { guest, ask, send, publish } = await newWriter();
  const first = await send({ markdown: 'The tide turns.' });
  await desk.accept(first);
  await publish(first);
  const [before] = await guest.documents();

  const { form } = await ask('open', { rkey: first.rkey });
  const second = await send(
    { markdown: 'The tide waits.' },
    { form, rkey: first.rkey, cid: form.version },
  );
  expect(await desk.find(first)).toMatchObject({ status: 'changed', isLive: true });
  expect((await desk.review(first)).comparisons).toMatchObject([
    { against: 'accepted', fields: [] },
  ]);
  await desk.accept(second);
  expect([await guest.documents(), (await desk.served(first)).body]).toEqual([
    [before],
    'The tide turns.',
  ]);

  await publish(second);
  expect(await guest.documents()).toMatchObject([
    { value: { publishedAt: before.value.publishedAt } },
  ]);
  expect((await desk.served(first)).body).toBe('The tide waits.');
});

it('takes a revision back when its writer returns to the published text, and does not call it published', async () => {
  const { guest, ask, send, publish } = await newWriter();
  const first = await send({ markdown: 'The tide turns.' });
  await desk.accept(first);
  await publish(first);
  const { form } = await ask('open', { rkey: first.rkey });
  const second = await send(
    { markdown: 'The tide waits.' },
    { form, rkey: first.rkey, cid: form.version },
  );
  await desk.accept(second);

  expect(await send({ markdown: form.markdown }, second)).toMatchObject({ isChanged: false });
  expect(await desk.find(first)).toMatchObject({ status: 'accepted', draft: null });
  await expect(publish(second)).rejects.toThrow('not approved');
  expect(await guests.network.grantsOf(guest)).toEqual([]);
});

it('shows the name that the writer had when the draft was approved', async () => {
  const guest = await guests.create();
  await guest.setName('Harbour Notes');
  const { send, publish } = await newWriter(await desk.invite(guest));
  const draft = await send();
  await desk.find(draft);
  await desk.accept(draft);
  await guest.setName('Buy now');
  await publish(draft);
  expect((await desk.served(draft)).author.displayName).toBe('Harbour Notes');
});

it('leaves no word of a piece that its writer has taken back and deleted', async () => {
  const { ask, send } = await newWriter();
  const { address } = await ask('add-image', { image: await dataUrl('green') });
  const first = await send({ title: 'Sandhoppers', markdown: `Sandhoppers. ![](${address})` });
  await desk.requestChanges(first, 'More.');
  const second = await send({ markdown: `Sandhoppers leap. ![](${address})` }, first);
  expect((await desk.review(second)).comparisons).toMatchObject([{ fields: [] }]);
  expect(await findStored('Sandhoppers')).toContain('atproto_archived_files');

  await ask('retract', { rkey: second.rkey });
  expect(await desk.find(second)).toBeUndefined();
  const { drafts } = await ask('drafts');
  expect(drafts).toMatchObject([{ form: { markdown: second.form.markdown } }]);
  await ask('delete-draft', drafts[0]);
  expect([await findStored('andhoppers'), await findStored(address.slice(5))]).toEqual([[], []]);
  expect((await desk.history(second)).at(-1).action).toBe('withdrawn');
});

it('gives a draft to its writer on any device, and to nobody else', async () => {
  const [laptop, other] = [await newWriter(), await newWriter()];
  const phone = await newWriter(laptop.guest);
  const { address } = await laptop.ask('add-image', { image: await dataUrl('red') });
  const save = (device, markdown, revision) =>
    device.call('save-draft', { id, revision, editedAt: 1, form: { markdown } });
  const id = randomUUID();

  await save(laptop, 'Ebb.', 0);
  expect((await phone.ask('drafts')).drafts).toMatchObject([
    { id, revision: 1, form: { markdown: 'Ebb.' } },
  ]);
  expect((await save(phone, 'Ebb and flow.', 1)).body).toEqual({ revision: 2 });
  expect((await save(phone, 'Ebb and flow.', 1)).body).toEqual({ revision: 2 });
  expect((await save(phone, 'Ebb and flow.', 2)).body).toEqual({ revision: 2 });
  expect((await save(laptop, 'Ebb only.', 1)).status).toBe(409);
  expect((await laptop.call('delete-draft', { id, revision: 1 })).status).toBe(409);

  expect((await other.ask('drafts')).drafts).toEqual([]);
  await other.ask('delete-draft', { id, revision: 2 });
  expect((await phone.ask('drafts')).drafts).toHaveLength(1);
  expect((await phone.ask('thumbnail', { address })).url).toMatch(/^data:image/);
  await expect(other.ask('thumbnail', { address })).rejects.toThrow('cannot be shown');
  expect((await visitPage(pageAddressOf(site)).call('drafts')).status).toBe(401);
});

it('refuses a draft and a submission past their limits, and says how to make room', async () => {
  const { ask, send } = await newWriter();
  const save = () =>
    ask('save-draft', { id: randomUUID(), revision: 0, editedAt: 1, form: { markdown: 'A' } });
  for (let index = 0; index < 20; index += 1) await save();
  await expect(save()).rejects.toThrow('you have 20 drafts already. Delete one');
  for (let index = 0; index < 10; index += 1) await send();
  await expect(send()).rejects.toThrow('10 private articles');
});

it('shows a draft only to an admin who may review', async () => {
  const draft = await (await newWriter()).send();
  const review = `GET /submissions/review?${new URLSearchParams({ publication: 'tides', uri: draft.uri })}`;
  const reviewer = await site.addAdmin('reviewer', ['review']);
  const other = await site.addAdmin('other', ['read', 'configure', 'resync', 'schedule']);
  expect((await site.ask(review, undefined, reviewer)).article.title).toBe(draft.form.title);
  for (const route of [review, 'GET /submissions'])
    expect((await site.api(route, undefined, other)).status).toBe(403);
});

it('keeps a submission private if the setting has changed under the page', async () => {
  const guest = await desk.invite(await guests.create());
  await site.restart({
    config: { publications: [{ ...tides, editorial: { submissionPage: true } }] },
  });
  const page = visitPage(pageAddressOf(site));
  await page.signIn(guest);
  const { rkey } = await page.ask('submit', {
    form: { title: 'Late', markdown: 'Mud.' },
    isPrivate: true,
  });
  expect(await desk.find({ uri: `at://${guest.did}/${DOCUMENT}/${rkey}` })).toMatchObject({
    title: 'Late',
  });
  expect(await guest.documents()).toEqual([]);
});
