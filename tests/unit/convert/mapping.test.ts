import { assertValid } from '../../../server/src/convert/mapping/standard-site';
import { formatMessage } from '../../../shared/messages/format';
import { compile, FIRST_LIVE, map } from '../models';

describe('a mapping', () => {
  it.each([
    [{ fields: { title: 'constructor' } }, 'names "constructor", which article does not have'],
    [{ fields: { title: 'seo.title' } }, 'The fields of shared.seo that fit are: metaTitle.'],
    [{ fields: { title: 'featured' } }, 'a field of type boolean, but needs one of: string'],
    [{ fields: { title: 'title.text' } }, 'Only components and relations have fields'],
    [{ fields: { publishedAt: 'seo.' } }, 'which shared.seo does not have'],
    [{ fields: { description: 'notes' } }, 'is private'],
    [{ fields: { content: ['body', 'day'] } }, 'names "day", a field of type date'],
    [{ fields: { contributors: 'topics' } }, 'that holds a DID or a handle'],
    [{ pathTemplate: '/{slug' }, 'has a brace without its partner'],
    [{ pathTemplate: '/{slgu}' }, 'names "slgu"'],
  ])('is refused: %j', (settings, message) => {
    const messages = compile(settings).map(({ detail }) => formatMessage(detail));
    expect(messages).toEqual([expect.stringContaining(message)]);
  });

  it('loads only its fields, and no draft of a relation', () => {
    const { selection } = compile({ fields: { description: 'seo.metaTitle', tags: 'topics' } });
    expect(selection.select).toEqual([
      'id',
      'documentId',
      'locale',
      'createdAt',
      'updatedAt',
      'publishedAt',
      'title',
    ]);
    expect(selection.populate).toMatchObject({
      seo: { select: ['id', 'metaTitle'] },
      topics: { select: ['id', 'name'], where: { publishedAt: { $notNull: true } } },
    });
  });

  it('owns a mapped field even when it is empty, and no unmapped one', async () => {
    const { value, owned } = await map({ summary: null }, { fields: { description: 'summary' } });
    expect(value).not.toHaveProperty('description');
    expect(owned).toEqual(['$type', 'site', 'title', 'publishedAt', 'updatedAt', 'description']);
  });
});

describe('the path', () => {
  const pathOf = async (slug, pathPrefix) =>
    (await map({ slug }, { pathPrefix, fields: { path: 'slug' } })).value.path;

  it.each([
    ['', 'a', '/a'],
    ['blog', '/a', '/blog/a'],
    ['/blog/', '//a/b', '/blog/a/b'],
    ['/', ' a ', '/a'],
    ['blog', 'a/', '/blog/a/'],
    ['', '/', '/'],
    ['', 'marée', '/mar%C3%A9e'],
    ['', 'mar%c3%a9e', '/mar%C3%A9e'],
    ['', '100% why?#1', '/100%25%20why%3F%231'],
    ['', 'https://example.com/site/a?ref=1', '/a'],
  ])('of the prefix %j and the slug %j is %j', async (prefix, slug, expected) => {
    expect(await pathOf(slug, prefix)).toBe(expected);
  });

  it('follows a template, which wins over the prefix', async () => {
    const settings = { pathPrefix: 'no', pathTemplate: '{locale}/{year}/{month}/{ slug }.html' };
    expect((await map({ slug: 'a' }, settings)).value.path).toBe('/en/2024/02/a.html');
    expect((await map({ slug: 'a', locale: null }, settings)).value.path).toBe('/2024/02/a.html');
  });

  it.each([
    [' ', '`slug` is empty'],
    ['../admin', 'a part made of dots'],
    ['%2e%2e/admin', 'a part made of dots'],
    ['https://example.com/site-two/a', 'an address outside'],
    ['a'.repeat(8001), 'over 8000 characters'],
  ])('cannot be made from the slug in case %#', async (slug, message) => {
    await expect(pathOf(slug)).rejects.toThrow(message);
  });
});

describe('the date', () => {
  const dateOf = async (field, value) =>
    (await map({ [field]: value }, { fields: { publishedAt: field } })).value.publishedAt;

  it.each([
    ['day', '1998-07-04', '1998-07-04T00:00:00.000Z'],
    ['stamp', '1700000000000', '2023-11-14T22:13:20.000Z'],
    ['stamp', '1700000000', '2023-11-14T22:13:20.000Z'],
    ['written', ' 2020/1/2 3:04 ', '2020-01-02T03:04:00.000Z'],
    ['written', '2020-01-02t03:04:05.678901+0130', '2020-01-02T01:34:05.678Z'],
    ['written', '20200102', '2020-01-02T00:00:00.000Z'],
    ['written', '２０２０年1月2日', '2020-01-02T00:00:00.000Z'],
    ['written', '25.12.2020', '2020-12-25T00:00:00.000Z'],
    ['written', '12/25/2020 9:30 PM', '2020-12-25T21:30:00.000Z'],
    ['written', '03/03/2020', '2020-03-03T00:00:00.000Z'],
    ['written', 'March 5th, 2020', '2020-03-05T00:00:00.000Z'],
    ['written', 'Thu, 05 Mar 2020 10:00:00 -0500', '2020-03-05T15:00:00.000Z'],
    ['written', '', FIRST_LIVE],
    ['publishedAt', '2030-01-01T00:00:00.000Z', FIRST_LIVE],
  ])('from the field %s with %j is %s', async (field, value, expected) => {
    expect(await dateOf(field, value)).toBe(expected);
  });

  it.each([
    ['01/02/2024', 'ambiguous'],
    ['2023-02-30', 'cannot be read'],
    ['2023-01-01 25:00', 'cannot be read'],
    ['1/2/24', 'cannot be read'],
    ['31 Feb 2024', 'cannot be read'],
    ['soon', 'cannot be read'],
  ])('is not guessed from %j', async (text, message) => {
    await expect(dateOf('written', text)).rejects.toThrow(message);
  });
});

it('takes tags from text, lists and relations, each once', async () => {
  const entry = {
    keywords: ' #Tides,sea,, 潮、月',
    labels: ['SEA', { name: 'a, b' }, 2024, null],
    topics: [{ name: 'tides' }, { name: 'Sun, Moon' }],
  };
  const { value } = await map(entry, { fields: { tags: ['keywords', 'labels', 'topics.name'] } });
  expect(value.tags).toEqual(['Tides', 'sea', '潮', '月', 'a, b', '2024', 'Sun, Moon']);
});

it('cuts a title that is within the grapheme limit but over the byte limit, between graphemes', async () => {
  const family = '👨‍👩‍👧‍👦';
  const { value, warnings } = await map({ title: family.repeat(300) });
  expect(value.title).toBe(family.repeat(200));
  expect(warnings).toEqual([expect.stringContaining('a title that is too long')]);
});

it.each([
  [
    'body',
    '---\ntitle: x\n---\n# One\n\nTwo **[three](/a)** &amp; `four`',
    'One\n\nTwo three & four',
  ],
  ['body', '<p>One &#8217;</p><script>no()</script><ul><li>a</li><li>b</li></ul>', 'One ’\n\na\nb'],
  ['summary', 'Plain *text* stays', 'Plain *text* stays'],
])('makes plain text of the field %s with %j', async (field, text, expected) => {
  const { value } = await map({ [field]: text }, { fields: { textContent: field } });
  expect(value.textContent).toBe(expected);
});

it('refuses a record that breaks its lexicon', async () => {
  const record = { ...(await map({})).value, publishedAt: 'yesterday' };
  expect(() => assertValid('site.standard.document', record)).toThrow(/not a valid.*publishedAt/);
});

describe('contributors', () => {
  const read = (entry, contributors) => map(entry, { fields: { contributors } });

  it('come from DIDs, handles and profile URLs as they are typed, each once', async () => {
    const keywords =
      ' @Ana.Example.com, https://bsky.app/profile/bo.example.com/ DID:PLC:abc234\nana.example.com';
    expect((await read({ keywords }, 'keywords')).value.contributors).toEqual([
      { did: 'did:web:ana.example.com' },
      { did: 'did:web:bo.example.com' },
      { did: 'did:plc:abc234' },
    ]);
  });

  it('bring their name and role from a relation or from JSON', async () => {
    const entry = {
      authors: [{ name: 'Ana', handle: 'ana.example.com', role: 'author' }, { name: 'No account' }],
      people: [{ did: 'did:plc:abc234', role: 'photos' }],
    };
    const { value, warnings } = await read(entry, ['authors', 'people']);
    expect(value.contributors).toEqual([
      { did: 'did:web:ana.example.com', displayName: 'Ana', role: 'author' },
      { did: 'did:plc:abc234', role: 'photos' },
    ]);
    expect(warnings).toEqual([
      'goes without its contributor "No account", because they have no DID or handle.',
    ]);
  });

  it('are left out with a warning when they are neither', async () => {
    const { value, warnings } = await read({ keywords: 'Ana Example' }, 'keywords');
    expect(value).not.toHaveProperty('contributors');
    expect(warnings).toEqual([
      'goes without its contributor "Ana Example", because that is not a handle or a DID.',
    ]);
  });
});

it('spells labels as apps match them, and keeps ten', async () => {
  const labels = [' Graphic Media', 'graphic_media', ...'abcdefghij'];
  const { value, warnings } = await map({ labels }, { fields: { labels: 'labels' } });
  expect(value.labels).toEqual({
    $type: 'com.atproto.label.defs#selfLabels',
    values: ['graphic-media', ...'abcdefghi'].map((val) => ({ val })),
  });
  expect(warnings).toEqual([expect.stringContaining('more than 10 labels')]);
});

describe('a transform', () => {
  it('sees the entry, and owns the fields that it adds', async () => {
    const transform = async (record, { entry, publication }) => ({
      ...record,
      title: `${record.title}!`,
      about: `${publication} ${entry.keywords}`,
    });
    const { value, owned } = await map({ keywords: 'sea' }, { transform });
    expect(value).toMatchObject({ title: 'Title!', about: 'a sea' });
    expect(owned).toContain('about');
    expect(compile({ transform }).selection.select).toContain('keywords');
  });

  it('may change the record in place', async () => {
    const transform = (record) => void (record.tags = ['set']);
    expect((await map({}, { transform })).value.tags).toEqual(['set']);
  });

  it.each([
    [() => Promise.reject(new Error('no luck')), 'transform failed (no luck)'],
    [() => 'text', 'it must return the record'],
    [(record) => ({ ...record, path: '/elsewhere' }), 'it may not change path'],
    [(record) => ({ ...record, rating: 4.5 }), 'transform failed'],
    [(record) => ({ ...record, title: 7 }), 'not a valid site.standard.document'],
  ])('fails its entry in case %#', async (transform, message) => {
    await expect(map({}, { transform })).rejects.toThrow(message);
  });
});
