import fc from 'fast-check';
import { getAddress } from '../../../server/src/convert/mapping/document';
import { compileMapping } from '../../../server/src/convert/mapping/mapping';
import { toArticleEntry } from '../../../server/src/convert/mapping/reverse';
import { formatMessage } from '../../../shared/messages/format';
import { canonicalPath } from '../../../shared/site-url';
import { convert } from '../models';

const PUBLISHED = '2026-03-01T09:00:00.000Z';
const attributes = {
  title: { type: 'string' },
  description: { type: 'text', maxLength: 80 },
  intro: { type: 'richtext' },
  slug: { type: 'uid' },
  permalink: { type: 'string' },
  section: { type: 'enumeration', enum: ['news', 'essays'] },
  issue: { type: 'integer' },
  day: { type: 'date' },
  cover: { type: 'media' },
  category: { type: 'relation', relation: 'manyToOne', target: 'category' },
  blocks: { type: 'dynamiczone', components: ['shared.quote', 'shared.rich-text'] },
};
const models = Object.entries({
  article: attributes,
  category: { name: { type: 'string' }, slug: { type: 'uid' } },
  'shared.quote': { title: { type: 'string' }, body: { type: 'text' } },
  'shared.rich-text': { body: { type: 'richtext' } },
}).map(([uid, attributes]) => ({ uid, attributes, privateAttributes: {}, localized: true }));
const getModel = (uid) => models.find((model) => model.uid === uid);

function compile({ fields, ...rest }) {
  const settings = { contentType: 'article', fields: { title: 'title', ...fields }, ...rest };
  return compileMapping(settings, getModel('article'), { getModel, renderers: {} });
}

function reverse(settings, given, files = new Map()) {
  const article = {
    title: 'Slack water',
    path: null,
    rkey: '3kabc',
    publishedAt: PUBLISHED,
    description: null,
    tags: [],
    labels: [],
    author: { did: 'did:web:guest.example', handle: null, displayName: null },
    cover: null,
    body: { type: 'root', children: [] },
    ...given,
  };
  return toArticleEntry(compile(settings), article, files, convert);
}

describe('the address of an imported entry', () => {
  const pieces = ['a', 'Z', '7', '-', '.', ' ', 'é', '潮', '🌊', '?', '#', '%', '+', '\\'];
  const escapes = ['%2F', '%20', '%25', '%2541', '%00', '%0A', '%C3', '%E2%80%83', 'https:'];
  const segment = fc
    .array(fc.constantFrom(...pieces, ...escapes), { minLength: 1, maxLength: 5 })
    .map((some) => some.join(''))
    .filter((text) => !/^(\/\.\.?)?$/.test(canonicalPath(text)));
  const text = fc.array(segment, { minLength: 1, maxLength: 3 }).map((some) => some.join('/'));
  const uid = fc.stringMatching(/^\w[\w.~-]{0,30}$/);

  it.each([
    ['/blog/{permalink}', text.map((slug) => `/blog/${slug}`)],
    ['/{locale}/c++ (é)/{slug}/', uid.map((slug) => `/pt-BR/c++ (é)/${slug}`)],
    ['/{year}/{month}/{slug}.html', uid.map((slug) => `/2026/03/${slug}.html`)],
    ['/{section}/{issue}/{permalink}', text.map((slug) => `/essays/12/${slug}`)],
  ])('is the path that it was made from, if that fits %s', async (pathTemplate, paths) => {
    const settings = { pathTemplate, fields: { publishedAt: 'day' } };
    const where = {
      firstLiveAt: '2030-01-01T00:00:00Z',
      publication: { url: 'https://example.com' },
    };
    const property = fc.asyncProperty(paths.map(canonicalPath), async (path) => {
      const { data, locale } = await reverse(settings, { path });
      const address = getAddress({ ...data, locale }, compile(settings), where);
      expect(canonicalPath(address.path)).toBe(path);
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it.each([
    ['/blog/{slug}', { path: '/elsewhere/%C3%89lan%20vital' }, { slug: 'elan-vital' }],
    ['/blog/{slug}', { path: '/blog/%E6%BD%AE' }, { slug: '3kabc' }],
    ['/blog/{slug}', {}, { slug: 'slack-water' }],
    ['/blog/{permalink}', { title: '?!' }, { permalink: '3kabc' }],
    ['/blog/{permalink}', { path: '/blog/caf%C3%A9' }, { permalink: 'café' }],
    ['/blog/{permalink}', { path: '/blog/..%2Fadmin' }, { permalink: '..%2Fadmin' }],
    ['/blog/{permalink}', { path: `/blog/${'a'.repeat(300)}` }, { permalink: 'a'.repeat(255) }],
    ['/{section}/{slug}', { path: '/poems/tide' }, { slug: 'tide' }],
    ['/{issue}/{slug}', { path: '/latest/tide' }, { slug: 'tide' }],
  ])('has values that its fields can hold: %s, %j', async (pathTemplate, article, expected) => {
    const { data } = await reverse({ pathTemplate }, article);
    expect(data).toEqual({ title: expect.any(String), ...expected });
  });

  it("is in one of the mapping's locales", async () => {
    const settings = { pathTemplate: '/{locale}/{slug}', locales: ['fr', 'pt-BR'] };
    expect((await reverse(settings, { path: '/pt-br/a' })).locale).toBe('pt-BR');
    expect((await reverse(settings, { path: '/de/a' })).locale).toBe('fr');
  });

  it('links to the category that the path names', async () => {
    const settings = { pathTemplate: '/{category.slug}/{slug}', fields: { tags: ['category'] } };
    const { relations } = await reverse(settings, { path: '/birds/terns', tags: ['Safety'] });
    expect(relations.at(-1)).toMatchObject({ name: 'category', by: ['slug'], values: ['birds'] });
  });
});

describe('the fields of an imported entry', () => {
  it("fit Strapi's example blog", async () => {
    const fields = { description: 'description', content: ['blocks'], coverImage: 'cover' };
    const image = { type: 'image', url: 'blob:a', alt: 'Flats' };
    const body = { type: 'root', children: [{ type: 'paragraph', children: [image] }] };
    const files = new Map([['blob:a', { id: 7, url: 'https://cms.example/a.jpg' }]]);
    const article = { description: '🌊'.repeat(50), cover: 'blob:a', body };
    expect((await reverse({ fields }, article, files)).data).toEqual({
      title: 'Slack water',
      description: `${'🌊'.repeat(39)}…`,
      cover: 7,
      blocks: [
        {
          __component: 'shared.rich-text',
          body: expect.stringContaining('![Flats](https://cms.example/a.jpg)'),
        },
      ],
    });
  });

  it('keep a description as text in a Markdown field', async () => {
    const description = '<script>1</script> [a](javascript:1)';
    const { data } = await reverse({ fields: { description: 'intro' } }, { description });
    expect(data.intro).not.toMatch(/(?<!\\)(<script|\[a\]\()/);
  });

  it('come with a note when none can hold the body', async () => {
    expect((await reverse({}, {})).notes.map(formatMessage)).toEqual([
      'The mapping has no field that can hold the body.',
    ]);
  });
});
