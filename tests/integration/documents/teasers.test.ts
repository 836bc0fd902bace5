import { addPublication, saveMapping } from '../panel';
import { picture } from '../pictures';
import { ARTICLE, TOPIC, tides, useSandbox, waitFor, withMapping } from '../site';

const sandbox = useSandbox();
const body =
  'Open to all.\n\nThe secret is [behind the sluice][1].\n\n[1]: https://secret.example.com';
const fields = { title: 'title', path: 'slug', content: 'body' };
const withTeaser = (when, rest) => withMapping({ fields, teaser: { when, paragraphs: 1 } }, rest);

async function textOf(site, entry) {
  const { value } = await site.recordOf(entry);
  const isWhole = value.textContent.includes('secret');
  expect(JSON.stringify(value).includes('secret')).toBe(isWhole);
  return isWhole ? 'whole' : 'teaser';
}

/** Adds private fields for the condition to read. */
async function newSite(config) {
  const site = await sandbox.newSite();
  await site.app.changeFields('article', (attributes) => {
    attributes.tier = { type: 'enumeration', enum: ['free', 'gold'], private: true };
    attributes.premium = { type: 'boolean', private: true };
  });
  await site.app.changeFields('topic', (attributes) => {
    attributes.isPaid = { type: 'boolean', private: true };
  });
  return site.start({ config });
}

describe('with a condition on a private field or a topic', () => {
  const when = { $or: [{ premium: true }, { tier: 'gold' }, { topics: { isPaid: true } }] };
  let site, topics;
  beforeAll(async () => {
    const config = withTeaser(when);
    config.publications[0].announce = {
      enabled: true,
      waitForPage: false,
      template: '{description} {url}',
    };
    site = await newSite(config);
    topics = site.app.documents(TOPIC);
  });

  it('sends the opening and a link, in the record, the preview and the post', async () => {
    const entry = await site.publish({ body, premium: true });
    const post = await waitFor(async () => (await site.account.posts())[0]);
    const { value } = await site.recordOf(entry);
    const url = `${tides.url}/articles/${entry.slug}`;
    expect(value).toMatchObject({
      description: 'Open to all.',
      textContent: 'Open to all.',
      content: { text: { markdown: `Open to all.\n\n[Read on](${url})` } },
    });
    expect(post.value.embed.external.description).toBe('Open to all.');

    const draft = await site.draft({ body, tier: 'gold' });
    const { records } = await site.app.sync.preview({
      contentType: ARTICLE,
      documentId: draft.documentId,
    });
    expect(records[0].record.textContent).toBe('Open to all.');
    expect(JSON.stringify([site.proxy.writes, records])).not.toContain('secret');
  });

  it('cuts an article back when it becomes paid, and restores it at the same address', async () => {
    const entry = await site.publish({ body, premium: false });
    const { uri } = await site.recordOf(entry);
    expect(await textOf(site, entry)).toBe('whole');
    await site.republish(entry, { tier: 'gold' });
    expect(await textOf(site, entry)).toBe('teaser');
    await site.republish(entry, { tier: null });
    expect(await textOf(site, entry)).toBe('whole');
    expect((await site.recordOf(entry)).uri).toBe(uri);
  });

  it('follows the topic, and stays paid if that is only unpublished', async () => {
    const { documentId } = await topics.create({ data: { name: 'Marsh' }, status: 'published' });
    const entry = await site.publish({ body, topics: [documentId] });
    expect(await textOf(site, entry)).toBe('whole');
    await topics.update({ documentId, data: { isPaid: true }, status: 'published' });
    expect(await textOf(site, entry)).toBe('teaser');
    await topics.unpublish({ documentId });
    expect(await textOf(site, entry)).toBe('teaser');
  });

  it('stays paid when the field loses its value, and says why', async () => {
    const entry = await site.publish({ body, premium: true });
    await site.settled();
    await site.republish(entry, { premium: null, title: 'Edited' });
    expect(await textOf(site, entry)).toBe('teaser');
    expect((await site.stateOf(entry)).warnings).toContain('could not be worked out');
    await site.republish(entry, { premium: false });
    expect(await textOf(site, entry)).toBe('whole');
  });

  it('finds an article that became paid past the middleware', async () => {
    const entry = await site.publish({ body });
    await site.settled();
    await site.query('updateMany', {
      where: { documentId: entry.documentId },
      data: { premium: true },
    });
    await site.app.sync.reconcile();
    expect(await textOf(site, entry)).toBe('teaser');
  });

  it('removes the whole text if the paid version cannot be sent', async () => {
    const entry = await site.publish({ body });
    const { uri } = await site.recordOf(entry);
    await site.republish(entry, { premium: true, title: '' });
    expect(await site.recordsOf(entry)).toEqual([]);
    expect(await site.stateOf(entry)).toMatchObject({
      status: 'failed',
      lastError: expect.stringContaining('`title` is empty'),
    });
    await site.republish(entry, { title: 'Back' });
    expect([await textOf(site, entry), (await site.recordOf(entry)).uri]).toEqual(['teaser', uri]);
  });

  it('removes the whole text if the paid version is held', async () => {
    const entry = await site.publish({ body });
    await site.settled();
    const schedule = site.app.service('schedule');
    const hold = await schedule.create({
      kind: 'entry',
      contentType: ARTICLE,
      documentId: entry.documentId,
      at: '2099-01-01',
    });
    await site.republish(entry, { premium: true, title: 'Under embargo' });
    expect(await site.recordsOf(entry)).toEqual([]);
    await schedule.release({ id: hold.id });
    expect(await textOf(site, entry)).toBe('teaser');
  });

  it('lets go of the blob of a long text', async () => {
    const entry = await site.publish({ body: `Open.\n\n${'The secret is out. '.repeat(30_000)}` });
    const { textBlob } = (await site.recordOf(entry)).value.content.text;
    expect((await site.account.blob(textBlob)).length).toBeGreaterThan(500_000);
    await site.republish(entry, { premium: true });
    expect(await textOf(site, entry)).toBe('teaser');
    await expect(site.account.blob(textBlob)).rejects.toThrow(/not found/i);
  });
});

const EMPTY_FIELDS = [
  [{ premium: true }, {}, 'whole'],
  [{ tier: { $ne: 'free' } }, {}, 'teaser'],
  [{ $not: { tier: 'free' } }, {}, 'teaser'],
  [{ $not: { tier: 'free' } }, { tier: 'free' }, 'whole'],
  [{ membersOnly: true }, { membersOnly: null }, 'teaser'],
  [{ membersOnly: { $eq: true, $notNull: true } }, { membersOnly: null }, 'whole'],
  [{ topics: { name: { $notIn: ['Free'] } } }, {}, 'teaser'],
  [undefined, {}, 'teaser'],
];

it('counts an empty field as paid only where that is a reason for doubt', async () => {
  const site = await newSite({ publications: [] });
  const key = await addPublication(site, 'Marsh', { fields });
  for (const [when, data, expected] of EMPTY_FIELDS) {
    await saveMapping(site, key, { fields, teaser: { when, paragraphs: 1 } });
    expect([when, await textOf(site, await site.publish({ body, ...data }))]).toEqual([
      when,
      expected,
    ]);
  }
});

it('cuts a text back while a guard holds everything else', async () => {
  const config = withTeaser({ premium: true });
  const site = await newSite(config);
  const [paid, edited] = [
    await site.publish({ body, premium: false }),
    await site.publish({ body, premium: false }),
  ];
  await site.settled();
  await site.app.changeFields('article', (attributes) => {
    attributes.isPremium = attributes.premium;
    delete attributes.premium;
  });
  await expect(site.restart({ config })).rejects.toThrow(/teaser\.when/);

  // The new field is empty in every entry, so only those that have it filled in are known to be free.
  await site.start({ config: withTeaser({ isPremium: true }) });
  await site.statusWhen(({ paused }) => paused);
  const fresh = await site.publish({ body, isPremium: false });
  await site.republish(paid, { isPremium: true });
  const documents = async () => (await site.account.documents()).map(({ value }) => value);
  await waitFor(async () =>
    (await documents()).every(({ textContent }) => textContent === 'Open to all.'),
  );
  expect((await documents()).map(({ title }) => title).sort()).toEqual(
    [paid.title, edited.title].sort(),
  );
  expect(await site.lookUpEntry(fresh)).toMatchObject([{ cid: null }]);
});

it('cuts the paid articles of a changed mapping ahead of the rest', async () => {
  const site = await newSite(withMapping({ fields }));
  const cover = (await site.app.upload('a.jpg', await picture('red'))).id;
  const entries = [
    await site.publish({ body, cover }),
    await site.publish({ body, premium: true }),
  ];
  await site.settled();
  const from = site.proxy.writes.length;
  const teaser = { when: { premium: true }, paragraphs: 1 };
  await site.restart({
    config: withMapping({ fields: { ...fields, coverImage: 'cover' }, teaser }),
  });
  await waitFor(() => site.proxy.writes.length >= from + 2);
  expect(site.proxy.writes.slice(from).map(({ value }) => value.title)).toEqual([
    entries[1].title,
    entries[0].title,
  ]);
});
