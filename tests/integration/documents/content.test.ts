import { picture } from '../pictures';
import { ARTICLE, gate, tides, TOPIC, useSandbox, waitFor } from '../site';

const sandbox = useSandbox();
const publicUrl = 'https://cms.example.com';
const mapping = {
  contentType: ARTICLE,
  pathTemplate: '/{locale}/{slug}',
  filters: { membersOnly: false },
  fields: {
    title: 'title',
    description: 'summary',
    content: ['body', 'story', 'sections'],
    tags: ['topics', 'keywords'],
    contributors: 'author',
  },
};
const configWith = (changes, rest) => ({
  publications: [{ ...tides, mappings: [{ ...mapping, ...changes }] }],
  ...rest,
});

let site;
beforeAll(async () => {
  site = await (await sandbox.newSite()).start({ publicUrl, config: configWith() });
  await site.app.addLocale('fr');
});

const previewOf = ({ documentId }, on = site) =>
  on.app.sync.preview({ contentType: ARTICLE, documentId });
const markdownOf = async (entry, on = site) =>
  (await on.recordOf(entry)).value.content.text.markdown;
const create = (uid, data, status = 'published') =>
  site.app.documents(uid).create({ data, status });
const translate = ({ documentId }, data) =>
  site.articles.update({ documentId, locale: 'fr', data, status: 'published' });
const titlesOf = (writes) => writes.map(({ action, value }) => value?.title ?? action).sort();

describe('an article', () => {
  it('is whole on the network, without what is private or a draft', async () => {
    const file = await site.app.upload('reef.jpg', await picture('red'), {
      alternativeText: 'A reef',
    });
    const [live, draft] = [
      await site.publish({ title: 'Live' }),
      await site.draft({ title: 'Secret' }),
    ];
    const entry = await site.publish({
      body: 'See [more](more).',
      story: [{ type: 'paragraph', children: [{ type: 'text', text: '*Blocks*', bold: true }] }],
      editorNotes: 'Secret',
      topics: [(await create(TOPIC, { name: 'Secret' }, 'draft')).documentId],
      sections: [
        { __component: 'blog.quote', text: 'Time and tide', attribution: 'A proverb' },
        { __component: 'blog.prose', body: '<p>R&amp;D</p>', memo: 'Secret' },
        {
          __component: 'blog.gallery',
          title: 'Seen',
          figures: [{ image: file.id, caption: 'One' }, { caption: 'Two' }],
        },
        { __component: 'blog.further-reading', articles: [draft.documentId, live.documentId] },
      ],
    });

    const { value } = await site.recordOf(entry);
    expect(value.content.text.markdown.split('\n\n')).toEqual([
      'See [more](https://tides.example.com/en/more).',
      '**\\*Blocks\\***',
      '> Time and tide\n>\n> — A proverb',
      'R\\&D',
      '## Seen',
      `![A reef](${publicUrl}${file.url})`,
      'One',
      'Two',
      '- Live',
    ]);
    expect(value.textContent).toMatch(/^See more.\n\n\*Blocks\*\n\nTime and tide/);
    expect(JSON.stringify(value)).not.toContain('Secret');
    expect(await previewOf(entry)).toMatchObject({
      records: [{ record: value, wordCount: 13 }],
      warnings: [],
    });
  });

  it('is previewed, as a draft, with the related entries that publishing would show', async () => {
    const topic = await create(TOPIC, { name: 'Published' });
    await site.app
      .documents(TOPIC)
      .update({ documentId: topic.documentId, data: { name: 'Secret' } });
    const cited = [await site.publish({ title: 'Cited' }), await site.draft({ title: 'Secret' })];
    const entry = await site.draft({
      topics: [topic.documentId],
      sections: [
        {
          __component: 'blog.further-reading',
          articles: cited.map(({ documentId }) => documentId),
        },
      ],
    });
    expect((await previewOf(entry)).records[0].record).toMatchObject({
      tags: ['Published'],
      textContent: 'Cited',
    });
  });

  it('has an estimate of a long HTML body in the lookup while it is queued', async () => {
    await site.settled();
    const hold = gate();
    site.proxy.inject('applyWrites', hold.fault, { times: 1 });
    const entry = await site.publish({
      body: '<p class="a b c">Low <b>water</b></p>'.repeat(2_300),
    });
    const [{ wordCount }] = await site.lookUpEntry(entry);
    hold.release();
    expect(wordCount / 4_600).toBeCloseTo(1, 1);
  });

  it('has its word count and reading time in the lookup, even before it is sent', async () => {
    await site.settled();
    site.proxy.inject('applyWrites', () => 503, { times: 1 });
    const entry = await site.publish({ body: '大潮'.repeat(500) });
    const counted = [{ wordCount: 1000, readingTime: 3 }];
    expect(await site.lookUpEntry(entry)).toMatchObject(counted);
    await site.settled();
    expect(await site.lookUpEntry(entry)).toMatchObject(counted);
  });

  it.each(['The tide turns.', 'The free tide turns.'])(
    'goes whole into a blob when the PDS refuses its size: %s',
    async (opening) => {
      const body = `${opening}\n\n${'Ebb and flow, 潮の満ち引き.\n\n'.repeat(5000)}`;
      const entry = await site.publish({ body });
      const { value } = await site.recordOf(entry);

      const { textBlob, markdown } = value.content.text;
      expect(textBlob.mimeType).toBe('text/markdown');
      expect(String(await site.account.blob(textBlob)).trimStart() === body).toBe(true);
      expect([markdown, value.textContent].map((start) => body.startsWith(start))).toEqual([
        true,
        true,
      ]);
      expect(value.textContent.length).toBeGreaterThan(50_000);

      await site.app.restart();
      const calls = site.proxy.callsTo('applyWrites').length;
      expect(await site.writesDuring(() => site.republish(entry))).toEqual([]);
      expect(site.proxy.callsTo('applyWrites')).toHaveLength(calls);
    },
  );

  it('fails alone when it is past a limit', async () => {
    const [deep, fine] = await site.publishTogether([
      { title: 'Deep', slug: 'deep', body: `${'>'.repeat(20_000)} a` },
      { title: 'Fine', slug: 'fine', body: 'a' },
    ]);
    expect(await markdownOf(fine)).toBe('a');
    expect((await site.stateOf(deep)).lastError).toMatch(
      /^"Deep" \(en\) was not sent: .*200 levels deep/,
    );
  });

  it("names contributors by DID, from DNS or from the PDS, and warns of a handle that is nobody's", async () => {
    const [ana, bo] = [
      await site.network.createAccount('ana'),
      await site.network.createAccount('bob'),
    ];
    site.network.dns.records.delete('_atproto.bob.test');
    const by = async (handle) => {
      const author = await create('api::author.author', { name: 'Name', handle, role: 'Secret' });
      const entry = await site.publish({ author: author.documentId });
      return { ...(await site.recordOf(entry)).value, ...(await previewOf(entry)) };
    };

    expect((await by(' @Ana.test')).contributors).toEqual([{ did: ana.did, displayName: 'Name' }]);
    expect((await by('bob.test')).contributors).toEqual([{ did: bo.did, displayName: 'Name' }]);
    const unknown = await by('nobody.test');
    expect(unknown.warnings).toEqual([expect.stringMatching(/no account has that handle.$/)]);

    const authorsAt = async ({ path }) =>
      (await site.app.request(`/api/atproto/pages?url=${tides.url}${path}`)).body.data[0].authors;
    expect(await authorsAt(await by('ana.test'))).toEqual([ana.did]);
    expect(await authorsAt(unknown)).toEqual([site.account.did]);
  });
});

describe('routing', () => {
  it('removes the record of an entry that stops matching the filter', async () => {
    const entry = await site.publish();
    expect(
      titlesOf(await site.writesDuring(() => site.republish(entry, { membersOnly: true }))),
    ).toEqual(['delete']);
  });

  it('gives each locale a record, has all follow a shared field, and removes only the one that goes', async () => {
    const entry = await site.publish({ title: 'Tide', slug: 'tide' });
    const { documentId } = entry;
    await translate(entry, { title: 'Marée', slug: 'tide' });
    const paths = async () => (await site.recordsOf(entry)).map(({ value }) => value.path).sort();
    expect(await paths()).toEqual(['/en/tide', '/fr/tide']);

    await site.republish(entry, { keywords: 'sea' });
    expect((await site.recordsOf(entry)).map(({ value }) => value.tags)).toEqual([
      ['sea'],
      ['sea'],
    ]);

    await site.articles.unpublish({ documentId, locale: 'fr' });
    expect(await paths()).toEqual(['/en/tide']);
    await site.articles.publish({ documentId, locale: 'fr' });
    await site.articles.delete({ documentId, locale: 'en' });
    expect(await paths()).toEqual(['/fr/tide']);
  });

  it('counts each locale once in a dry run, however far apart their rows are', async () => {
    const entry = await site.publish();
    await site.importArticles(210, { membersOnly: false });
    await translate(entry, { title: 'Loin', slug: 'loin' });
    const { synced } = await site.settled();
    expect(await site.app.sync.resync({ dryRun: true })).toMatchObject({
      creates: 210,
      unchanged: synced,
    });
  });

  it('warns of two entries at one URL for as long as they are', async () => {
    const other = await sandbox.newSite();
    await other.start({ config: configWith({ pathTemplate: '/{keywords}' }) });
    const inPanel = async () => (await other.overview()).warnings;
    const first = await other.publish({ title: 'First', keywords: 'marée' });
    const second = await other.publish({ title: 'Second', keywords: 'mar%C3%A9e/' });
    await other.settled();

    expect((await previewOf(first, other)).warnings).toEqual([
      expect.stringContaining(
        '"First" (en) has the same URL, https://tides.example.com/mar%C3%A9e, as "Second" (en).',
      ),
    ]);
    expect(await inPanel()).toEqual([expect.stringContaining('"First" (en) and "Second" (en)')]);

    await other.republish(second, { keywords: 'other' });
    await other.settled();
    expect([(await previewOf(first, other)).warnings, await inPanel()]).toEqual([[], []]);
  });

  it('sends each locale to its publication, on its account, with its own blobs', async () => {
    const other = await sandbox.newSite();
    const french = await other.network.createAccount('marees');
    const fields = { ...mapping.fields, coverImage: 'cover' };
    const only = (locale, rest) => [{ ...mapping, fields, locales: [locale], ...rest }];
    await other.start({
      config: {
        accounts: { french: { identifier: french.handle, appPassword: french.appPassword } },
        publications: [
          { ...tides, mappings: only('en') },
          {
            key: 'fr',
            name: 'Marées',
            url: 'https://marees.example.com',
            account: 'french',
            mappings: only('fr', { summaryOnly: true }),
          },
        ],
      },
    });
    await other.app.addLocale('fr');
    const cover = (await other.app.upload('a.jpg', await picture('red'))).id;
    const { documentId } = await other.publish({ title: 'Tide', body: 'Free', cover });
    const data = { title: 'Marée', slug: 'maree', body: 'Payant', cover };
    await other.articles.update({ documentId, locale: 'fr', data, status: 'published' });
    await other.settled();

    expect(await other.account.documents()).toMatchObject([
      { value: { title: 'Tide', textContent: 'Free' } },
    ]);
    const [{ value }, ...more] = await french.documents();
    expect([value.title, value.content, value.textContent, more]).toEqual([
      'Marée',
      undefined,
      undefined,
      [],
    ]);
    expect(await french.blob(value.coverImage)).toHaveLength(value.coverImage.size);
  });
});

describe("a developer's functions", () => {
  it('shape the record, and changing them updates it', async () => {
    const other = await sandbox.newSite();
    const transform = (record, { entry }) => ({
      ...record,
      shore: entry.keywords,
      leak: entry.editorNotes,
    });
    const renderers = { 'blog.quote': ({ text }, { escape }) => `*${escape(text)}*` };
    await other.start({ config: configWith({ transform }, { renderers }) });
    const sections = [{ __component: 'blog.quote', text: 'a_*' }];
    const entry = await other.publish({ keywords: 'north', editorNotes: 'Secret', sections });
    const { value } = await other.recordOf(entry);
    expect([value.content.text.markdown, value.shore, value.leak]).toEqual([
      '*a\\_\\**',
      'north',
      undefined,
    ]);
    expect((await other.stateOf(entry)).warnings).toContain('`editorNotes`, which is private');

    const changed = (config) =>
      other.writesDuring(async () => {
        const before = other.proxy.writes.length;
        await other.restart({ config });
        await waitFor(() => other.proxy.writes.length > before);
      });
    await changed(configWith({ transform }));
    expect(await markdownOf(entry, other)).toBe('> a\\_\\*');
    await changed(configWith());
    expect((await other.recordOf(entry)).value).not.toHaveProperty('shore');
  });

  it('stop the boot when they are for no component', async () => {
    const other = await sandbox.newSite();
    await expect(
      other.start({ config: configWith({}, { renderers: { quote: () => '' } }) }),
    ).rejects.toThrow(/renderers.quote is not a component. The components are: .*blog.quote/);
  });
});
