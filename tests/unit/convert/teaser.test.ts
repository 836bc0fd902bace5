import fc from 'fast-check';
import { compile, map, mapContent } from '../models';

const READ_ON = '[Read on](https://example.com/site/posts/one)';
const teaserOf = (data, teaser = { paragraphs: 2 }, settings = {}) =>
  mapContent(data, { teaser, access: 'paid', facets: true, ...settings });

it.each([
  ['One\n\nTwo\n\nSecret', 'One\n\nTwo'],
  [
    '# Head\n\n![A](https://a.org/a.png)\n\nOne\n\nTwo\n\n## Secret\n\n![Secret](secret.png)\n\nSecret',
    '# Head\n\n![A](https://a.org/a.png)\n\nOne\n\nTwo',
  ],
  [
    '[^b]: Secret\n\n[One][1][^a]\n\nTwo\n\n[Secret][2][^b]\n\n[1]: https://a.org\n[2]: https://secret.org\n[^a]: Secret',
    '[One](https://a.org)\n\nTwo',
  ],
  ['---\nnote: Secret\n---\nOne\n\nTwo\n\nSecret', 'One\n\nTwo'],
  ['> One\n\n- Two\n- Secret', '> One\n\n- Two'],
  ['<p>One<br><br>Two<br> <br>Secret</p>', 'One\\\n\\\nTwo'],
  ['One<br><br>Two<br><br>Secret', 'One<br><br>Two'],
  // The teaser is never the whole article.
  ['One\n\nSecret', 'One'],
  ['Secret\nand more', ''],
])('cuts %j after two paragraphs', async (body, expected) => {
  const { markdown, value } = await teaserOf({ body });
  expect(markdown.trim()).toBe(`${expected}\n\n${READ_ON}`.trim());
  expect(JSON.stringify(value)).not.toMatch(/secret/i);
});

it('lets nothing beyond the opening through, whatever the blocks are', async () => {
  const shapes = [
    '@',
    '- @',
    '> @',
    '1. > @',
    '```\n@\n```',
    '| @ |\n| - |',
    '<div>@</div>',
    '[@](https://a.org/@)',
    'a[^@]\n\n[^@]: @',
  ];
  const blocks = fc.array(fc.constantFrom(...shapes), { minLength: 1, maxLength: 6 });
  await fc.assert(
    fc.asyncProperty(blocks, fc.nat(4), async (shapes, paragraphs) => {
      const shown = Math.min(paragraphs, shapes.length - 1);
      const body = shapes.map((shape, at) =>
        shape.replaceAll('@', at < shown ? `open${at}` : `secret${at}`),
      );
      const { value, text } = await teaserOf({ body: body.join('\n\n') }, { paragraphs });
      expect(JSON.stringify(value)).not.toContain('secret');
      expect(!!text).toBe(shown > 0);
    }),
    { seed: 1, numRuns: 150 },
  );
});

it('counts across fields, and still measures the whole article', async () => {
  const { text, value, reading } = await teaserOf({ summary: 'One', body: 'Two\n\nSecret words' });
  expect([text, value.description, reading.wordCount]).toEqual(['One\n\nTwo', 'One Two', 4]);
});

it('sends a field of its own, and falls back on the paragraphs if that is empty', async () => {
  const markdownOf = async (appendix, paragraphs) => {
    const settings = { fields: { content: 'body' } };
    return (
      await teaserOf(
        { body: 'One\n\nSecret', appendix },
        { field: 'appendix', paragraphs },
        settings,
      )
    ).markdown;
  };
  expect(await markdownOf('A *taste*')).toBe(`A *taste*\n\n${READ_ON}`);
  expect(await markdownOf(null)).toBe(READ_ON);
  expect(await markdownOf(null, 1)).toBe(`One\n\n${READ_ON}`);
});

it.each([
  [{ description: 'body', content: 'body' }, 'Open.'],
  [{ description: 'body', textContent: 'body' }, 'Open.'],
  [{ description: 'summary', content: 'body', textContent: 'summary' }, 'Open.'],
  [{ description: 'summary', content: 'body' }, 'Open.'],
  [{ description: 'written', content: 'body' }, 'A summary of its own'],
])('keeps the paid text out of the other fields under %j', async (fields, description) => {
  const body = 'Open.\n\nThe secret is behind the second sluice, an hour after the ebb.';
  const entry = { body, summary: body.slice(0, 55), written: 'A summary of its own' };
  const { value, owned } = await map(entry, { fields, teaser: { paragraphs: 1 } });
  expect(value).toMatchObject({ description, textContent: 'Open.' });
  expect(JSON.stringify(value)).not.toContain('secret');
  expect(owned).toEqual(expect.arrayContaining(['content', 'textContent']));
});

it('uploads no blob of a long paid text', async () => {
  const { blobs, text } = await teaserOf(
    { page: `<p>One</p>${'<p>Secret words</p>'.repeat(9000)}` },
    { paragraphs: 1 },
    { maxRecordBytes: 50_000 },
  );
  expect([blobs, text]).toEqual([[], 'One']);
});

it('fails an entry whose transform puts the paid text back, and no other', async () => {
  const run = (transform) =>
    teaserOf({ body: 'One\n\nTwo\n\nBehind the sluice' }, undefined, { transform });
  await expect(
    run((record, { entry }) => ({ ...record, raw: { body: entry.body } })),
  ).rejects.toThrow('beyond the teaser');
  expect((await run((record) => ({ ...record, title: 'Members: One' }))).value.title).toBe(
    'Members: One',
  );
});

it('sends a free article whole, and labels the link with its address in another language', async () => {
  const body = 'Un\n\nDeux\n\nTrois';
  expect((await teaserOf({ body }, undefined, { access: 'free' })).markdown).toBe(body);
  const { markdown } = await teaserOf(
    { body, locale: 'fr' },
    { paragraphs: '0' },
    { fields: { content: 'body' } },
  );
  expect(markdown).toBe('[https://example.com/site/posts/one](https://example.com/site/posts/one)');
});

it('refuses a teaser that has no length, is the body, or is private', () => {
  const withTeaser = (teaser) => compile({ fields: { content: 'body' }, teaser });
  expect(() => withTeaser({ when: {} })).toThrow('needs `paragraphs`');
  expect(() => withTeaser({ paragraphs: 1.5 })).toThrow('a whole number of paragraphs');
  expect(withTeaser({ field: 'body' })).toMatchObject([
    { path: ['teaser', 'field'], detail: { code: 'mapping.teaserIsBody' } },
  ]);
  expect(withTeaser({ field: 'notes' })).toMatchObject([
    { detail: { code: 'mapping.privateField' } },
  ]);
});

const italic = (text) => [{ type: 'paragraph', children: [{ type: 'text', text, italic: true }] }];

it.each([
  [{ page: '<p>Secret story.</p><hr>' }, 2, ''],
  [{ page: '<p>Secret story.</p><p><img src="/a.png"></p>' }, 2, ''],
  [{ body: 'One\n\nSecret story.<br><br>\n\n&nbsp;\n\n⁂' }, 3, 'One'],
  [{ body: 'One<br>\n<br>\nSecret\n\nEnd' }, 1, 'One'],
  [{ body: 'One<br> <br>Secret\n\nEnd' }, 1, 'One'],
  [{ body: '[**One <br><br>Secret**](https://a.org)\n\nEnd' }, 1, '[**One**](https://a.org)'],
  [{ page: '<p><em>One<br><br>Secret</em></p><p>End</p>' }, 1, '*One*'],
  [{ blocks: italic('One\n\nSecret') }, 1, '*One*'],
  [
    { page: '<table><tr><td>Menu</td><td><p>One</p><p>Secret</p></td></tr></table><p>End</p>' },
    1,
    '',
  ],
  [{ body: `One\n\n| a | ${'secret '.repeat(200)} |\n| - | - |\n\nEnd` }, 2, 'One'],
  [{ body: '| a | b |\n| - | - |\n| 1 | 2 |\n\nSecret' }, 1, '| a | b |\n| - | - |\n| 1 | 2 |'],
])('counts the paragraphs that a reader sees in case %#', async (data, paragraphs, expected) => {
  const { markdown, value } = await teaserOf(data, { paragraphs });
  expect(markdown).toBe(`${expected}\n\n${READ_ON}`.trim());
  expect(JSON.stringify(value)).not.toMatch(/secret/i);
});

it.each([
  [
    'Open here.\n\nThe killer is Bob, and he did it with a rope in the hall.',
    'Open here. The killer is Bob, and he […]',
    'Open here.',
  ],
  ['开头。\n\n凶手是管家，他用绳子在大厅里作案。', '开头。凶手是管家，他用绳子…', '开头。'],
  ['Open.\n\n## Introduction\n\nPaid.', 'Our introduction to tides.', 'Our introduction to tides.'],
])('keeps a summary of %j only if it is no excerpt', async (body, summary, expected) => {
  const fields = { content: 'body', description: 'summary' };
  const { value } = await map({ body, summary }, { fields, teaser: { paragraphs: 1 } });
  expect(value.description).toBe(expected);
});

it('lets a transform add a tag that is a paid heading too', async () => {
  const transform = (record) => ({ ...record, tags: ['analysis'] });
  const body = 'One\n\nTwo\n\n## Analysis\n\nPaid.';
  expect((await teaserOf({ body }, undefined, { transform })).value.tags).toEqual(['analysis']);
});
