import fc from 'fast-check';
import { MappingProblem } from '../../server/src/mapping/problem';
import { assertValid } from '../../server/src/mapping/validate';
import { publishedLexicons } from '../sandbox/lexicons';
import { FIRST_LIVE, compile, map } from './models';

describe('a mapping', () => {
  it.each([
    [{ fields: { title: 'constructor' } }, 'names "constructor", which article does not have'],
    [{ fields: { title: 'seo.title' } }, 'The fields of seo that fit are: metaTitle.'],
    [{ fields: { title: 'featured' } }, 'a field of type boolean, but needs one of: string'],
    [{ fields: { title: 'title.text' } }, 'Only components and relations have fields'],
    [{ fields: { publishedAt: 'seo.' } }, 'which seo does not have'],
    [{ fields: { description: 'notes' } }, 'is private'],
    [{ pathTemplate: '/{slug' }, 'has a brace without its partner'],
    [{ pathTemplate: '/{slgu}' }, 'names "slgu"'],
  ])('is refused: %j', (settings, message) => {
    expect(compile(settings)).toMatchObject([{ message: expect.stringContaining(message) }]);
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

  it('owns a mapped field even when it is empty, and no unmapped one', () => {
    const { value, owned } = map({ summary: null }, { fields: { description: 'summary' } });
    expect(value).not.toHaveProperty('description');
    expect(owned).toEqual(['$type', 'site', 'title', 'publishedAt', 'updatedAt', 'description']);
  });
});

describe('the path', () => {
  const pathOf = (slug, pathPrefix) =>
    map({ slug }, { pathPrefix, fields: { path: 'slug' } }).value.path;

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
  ])('of the prefix %j and the slug %j is %j', (prefix, slug, expected) => {
    expect(pathOf(slug, prefix)).toBe(expected);
  });

  it('follows a template, which wins over the prefix', () => {
    const settings = { pathPrefix: 'no', pathTemplate: '{locale}/{year}/{month}/{ slug }.html' };
    expect(map({ slug: 'a' }, settings).value.path).toBe('/en/2024/02/a.html');
    expect(map({ slug: 'a', locale: null }, settings).value.path).toBe('/2024/02/a.html');
  });

  it.each([
    [' ', '`slug` is empty'],
    ['../admin', 'a part made of dots'],
    ['%2e%2e/admin', 'a part made of dots'],
    ['https://example.com/site-two/a', 'an address outside'],
    ['a'.repeat(8001), 'over 8000 characters'],
  ])('cannot be made from the slug in case %#', (slug, message) => {
    expect(() => pathOf(slug)).toThrow(message);
  });
});

describe('the date', () => {
  const dateOf = (field, value) =>
    map({ [field]: value }, { fields: { publishedAt: field } }).value.publishedAt;

  it.each([
    ['day', '1998-07-04', '1998-07-04T00:00:00.000Z'],
    ['stamp', '1700000000000', '2023-11-14T22:13:20.000Z'],
    ['written', ' 2020/1/2 3:04 ', '2020-01-02T03:04:00.000Z'],
    ['written', '2020-01-02t03:04:05.678901+0130', '2020-01-02T01:34:05.678Z'],
    ['written', '', FIRST_LIVE],
    ['publishedAt', '2030-01-01T00:00:00.000Z', FIRST_LIVE],
  ])('from the field %s with %j is %s', (field, value, expected) => {
    expect(dateOf(field, value)).toBe(expected);
  });

  it.each([
    ['01/02/2024', 'ambiguous'],
    ['2023-02-30', 'cannot be read'],
    ['2023-01-01 25:00', 'cannot be read'],
    ['soon', 'cannot be read'],
  ])('is not guessed from %j', (text, message) => {
    expect(() => dateOf('written', text)).toThrow(message);
  });
});

it('takes tags from text, lists and relations, each once', () => {
  const entry = {
    keywords: ' #Tides,sea,, 潮、月',
    labels: ['SEA', { name: 'a, b' }, 2024, null],
    topics: [{ name: 'tides' }, { name: 'Sun, Moon' }],
  };
  const { value } = map(entry, { fields: { tags: ['keywords', 'labels', 'topics.name'] } });
  expect(value.tags).toEqual(['Tides', 'sea', '潮', '月', 'a, b', '2024', 'Sun, Moon']);
});

it('cuts a title that is within the grapheme limit but over the byte limit, between graphemes', () => {
  const family = '👨‍👩‍👧‍👦';
  const { value, warnings } = map({ title: family.repeat(300) });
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
])('makes plain text of the field %s with %j', (field, text, expected) => {
  expect(map({ [field]: text }, { fields: { textContent: field } }).value.textContent).toBe(
    expected,
  );
});

it('refuses a record that breaks its lexicon', () => {
  const record = { ...map({}).value, publishedAt: 'yesterday' };
  expect(() => assertValid('site.standard.document', record)).toThrow(/not a valid.*publishedAt/);
});

it('gives a valid record, or a reason of its own, for any text', () => {
  const lexicons = publishedLexicons();
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.string({ unit: fc.constantFrom('\ud83c', '%', '/', '.', ',', '#', ' ', '\0', 'a') }),
    fc
      .tuple(fc.string({ unit: 'grapheme', minLength: 1 }), fc.nat(900))
      .map(([unit, times]) => unit.repeat(times)),
  );
  const fields = { path: 'slug', description: 'summary', textContent: 'body', tags: 'keywords' };
  const entry = fc.record({ title: text, slug: text, summary: text, body: text, keywords: text });

  fc.assert(
    fc.property(entry, (data) => {
      try {
        const { value } = map(data, { fields });
        lexicons?.assertValid(value);
        expect(
          Object.values(value)
            .flat()
            .every((item) => item.isWellFormed()),
        ).toBe(true);
        expect(new URL(`https://example.com${value.path}`).pathname).toBe(value.path);
      } catch (error) {
        if (!(error instanceof MappingProblem) || error.message.includes('not a valid'))
          throw error;
      }
    }),
    { seed: 1, numRuns: 200 },
  );
});
