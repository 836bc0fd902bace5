import { compile, mapContent } from '../models';

const section = (name, data) => ({ __component: `shared.${name}`, ...data });
const file = (name, rest) => ({ name, url: `/uploads/${name}`, mime: 'image/png', ...rest });
const words = (text) => [{ type: 'paragraph', children: [{ type: 'text', text }] }];
const UPLOADS = 'https://cms.example.com/strapi/uploads';

it.each([
  ['text', { body: '__As__ written' }, '__As__ written'],
  [
    'quote',
    { title: 'A. Writer', body: 'One *two*\n\nThree' },
    '> One \\*two\\*\n>\n> Three\n>\n> — A. Writer',
  ],
  [
    'pull-quote',
    { text: '**One**\n', author: '- Ana', role: 'pilot' },
    '> **One**\n>\n> — Ana, pilot',
  ],
  [
    'gallery',
    {
      files: [file('a.png', { alternativeText: 'A' }), file('b.pdf', { mime: 'application/pdf' })],
    },
    `![A](${UPLOADS}/a.png)\n\n[b.pdf](${UPLOADS}/b.pdf)`,
  ],
  [
    'figure',
    { image: file('a.png'), alt: 'A', caption: 'B', width: '50%' },
    `![A](${UPLOADS}/a.png)\n\nB`,
  ],
  [
    'button',
    { text: 'Join', URL: '/join', variant: 'primary' },
    '[Join](https://example.com/join)',
  ],
  ['button', { text: 'Join', URL: null }, 'Join'],
  ['code', { code: 'a < b', language: 'js' }, '```js\na < b\n```'],
  [
    'embed',
    { html: '<iframe src="https://a.org/" title="Map"></iframe>' },
    '[Map](https://a.org/)',
  ],
  [
    'guide',
    {
      heading: 'How',
      steps: [{ title: 'First', body: words('a') }, { body: words('b') }],
      seeAlso: [{ name: 'Ana' }],
    },
    '## How\n\n### First\n\na\n\nb\n\n- Ana',
  ],
  [
    'card',
    { title: 'A', background: 'B', link: 'https://a.org/', webhookUrl: 'https://b.org/' },
    '## A\n\nB\n\n[https://a.org/](https://a.org/)',
  ],
  ['code-block', { language: 'py', content: '  a' }, '```py\n  a\n```'],
  ['picture', { src: '/uploads/a.png', alt: 'A' }, `![A](${UPLOADS}/a.png)`],
  ['citation', { citation: 'Salut', auteur: 'Jo' }, '> Salut\n>\n> — Jo'],
  ['meta-analysis', { key: 'Weight', value: '2 kg' }, 'Weight\n\n2 kg'],
  ['heading', { text: 'A', level: 'h3' }, '### A'],
  ['seo', { metaTitle: 'Hidden' }, ''],
  ['quote', { title: null, body: null }, ''],
  ['removed', { body: 'Gone' }, ''],
])('renders %s by default', async (name, data, expected) => {
  expect((await mapContent({ sections: [section(name, data)] })).markdown).toBe(expected);
});

it('joins fields and components in order, and derives the text from the same', async () => {
  const sections = [section('text', { body: '# One' }), section('quote', { body: 'Two' })];
  const { markdown, text } = await mapContent({
    summary: '*Lead*',
    sections,
    blocks: words('End'),
  });
  expect(markdown).toBe('\\*Lead\\*\n\n# One\n\n> Two\n\nEnd');
  expect(text).toBe('*Lead*\n\nOne\n\nTwo\n\nEnd');
});

it('shows the numbers and dates that are content, and names the other values in a preview', async () => {
  const walk = {
    title: 'Marsh',
    distanceKm: 4.5,
    startDate: '2024-03-01',
    price: 0,
    grade: 'easy',
  };
  const sections = [section('walk', walk), section('walk', { title: 'Draft', hidden: true })];
  const { markdown, remarks } = await mapContent({ sections });
  expect(markdown).toBe('## Marsh\n\nStart date: 2024-03-01\n\nPrice: 0');
  expect(remarks).toEqual([
    'has fields in its components that are left out: shared.walk.distanceKm, shared.walk.grade.',
  ]);
});

it('loads what it shows or names: no user and no more of a relation than its name', () => {
  const { on } = compile({ fields: { content: 'sections' } }).selection.populate.sections;
  expect(on['shared.seo']).toEqual({ select: ['id'] });
  expect(on['shared.button']).toEqual({ select: ['id', 'text', 'URL', 'variant'] });
  expect(on['shared.guide'].populate).toEqual({
    steps: { select: ['id', 'title', 'body'] },
    seeAlso: { select: ['id', 'name'] },
  });
});

describe('a renderer', () => {
  const sections = [section('button', { text: '*Join*', URL: '/join', variant: 'primary' })];
  const using = (renderer) => ({ renderers: { 'shared.button': renderer } });

  it.each([
    [
      ({ text }, { escape, entry }) => `[${escape(text)}](${entry.documentId})`,
      '[\\*Join\\*](https://example.com/site/posts/a1)',
    ],
    [() => '', ''],
    [() => undefined, '[\\*Join\\*](https://example.com/join)'],
  ])('decides in case %#', async (renderer, expected) => {
    expect((await mapContent({ sections }, using(renderer))).markdown).toBe(expected);
  });

  it('gets every public field', () => {
    const { selection } = compile({ fields: { content: 'sections' }, ...using(() => '') });
    expect(selection.populate.sections.on['shared.button'].select).toContain('variant');
  });

  it.each([
    [({ missing }) => missing.name, 'the renderer of shared.button failed (Cannot read'],
    [() => Promise.reject(new Error('late')), 'cannot be async'],
  ])('fails its entry in case %#', async (renderer, message) => {
    await expect(mapContent({ sections }, using(renderer))).rejects.toThrow(message);
  });
});
