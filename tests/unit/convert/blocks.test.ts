import fc from 'fast-check';
import { parseFragment } from 'parse5';
import { blockTrees } from '../arbitraries';
import { mapContent } from '../models';
import { render } from '../render';

const text = (text, marks) => ({ type: 'text', text, ...marks });
const node = (type, children, rest) => ({ type, children, ...rest });
const paragraph = (...children) => node('paragraph', children);
const item = (words) => node('list-item', [text(words)]);
const markdownOf = async (...blocks) => (await mapContent({ blocks })).markdown;

it('writes every kind of node', async () => {
  const image = {
    url: 'http://localhost:1337/uploads/reef.jpg',
    provider: 'local',
    alternativeText: 'A [reef]',
    caption: 'At "low" water',
  };
  const blocks = [
    node('heading', [text('One\nand two')], { level: 2 }),
    paragraph(
      text('See '),
      node('link', [text('this', { bold: true })], { url: '../two' }),
      text('.'),
    ),
    paragraph(text('')),
    node('list', [item('a'), node('list', [item('b')], { format: 'unordered' }), item('c')], {
      format: 'ordered',
    }),
    node('quote', [text('Said\nso')]),
    node('code', [text('```\n*x*')], { language: 'js' }),
    node('image', [text('')], { image }),
    node('callout', [text('Unknown, but kept')]),
  ];

  const { markdown, text: plain, warnings } = await mapContent({ blocks });
  expect(markdown.split('\n\n')).toEqual([
    '## One<br>and two',
    'See **[this](https://example.com/site/two)**.',
    '1. a\n   - b\n2. c',
    '> Said\\\n> so',
    '````js\n```\n*x*\n````',
    '![A \\[reef\\]](https://cms.example.com/strapi/uploads/reef.jpg)',
    'At "low" water',
    'Unknown, but kept',
  ]);
  expect(plain).toBe(
    'One\nand two\n\nSee this.\n\na\nb\nc\n\nSaid\nso\n\n```\n*x*\n\nAt "low" water\n\nUnknown, but kept',
  );
  expect(warnings).toEqual([]);
});

it("keeps an image's public address when Strapi knows only a local one", async () => {
  const image = { url: 'https://cms.example.org/uploads/a.jpg', provider: 'local' };
  const { markdown } = await mapContent(
    { blocks: [{ type: 'image', image }] },
    { mediaUrl: 'http://localhost:1337' },
  );
  expect(markdown).toBe(`![](${image.url})`);
});

it.each([
  [[text('a', { bold: true }), text(' '), text('b', { italic: true })], '**a** *b*'],
  [
    [text('a', { underline: true }), text(' '), text('b', { strikethrough: true })],
    '<u>a</u> ~~b~~',
  ],
  [[text('a`b', { code: true, bold: true })], '**``a`b``**'],
  [[text('Note: ', { bold: true }), text('read ')], '**Note:** read'],
  [[text('a ', { bold: true }), text('b', { bold: true, italic: true })], '**a _b_**'],
  [[text('It costs $5 or $10, not $x$')], 'It costs $5 or $10, not \\$x$'],
  [[node('link', [text('click')], { url: ' java\tscript:alert(1)' })], 'click'],
])('writes marks as a person would in case %#', async (children, expected) => {
  expect(await markdownOf(paragraph(...children))).toBe(expected);
});

it.each([
  '# no',
  '1. no',
  '> no',
  '**no** _no_',
  '<b>no</b> &amp;',
  '[no](no)',
  '---',
  '    no',
  'a | b\n- | -',
])('keeps %j as text', async (typed) => {
  const html = render(await markdownOf(paragraph(text(typed))));
  expect(charactersIn(parseFragment(html))).toEqual(spell(typed, ['p']));
});

it('keeps the text and the marks of any tree', async () => {
  await fc.assert(
    fc.asyncProperty(blockTrees, async (blocks) => {
      const { markdown, text: plain } = await mapContent({ blocks });
      const expected = blocks.flatMap((block) => charactersOf(block));
      // A tight list has no paragraphs.
      const seen = charactersIn(parseFragment(render(markdown))).map((item) =>
        item.replace(/ p\b/, ''),
      );
      expect(seen).toEqual(expected);
      expect([...plain.replace(/\s/g, '')]).toEqual(expected.map(([first]) => first));
    }),
    { seed: 3, numRuns: Number(process.env.RUNS ?? 400) },
  );
});

const TAGS = { bold: 'strong', italic: 'em', underline: 'u', strikethrough: 'del', code: 'code' };

/** Each visible character, with the elements around it. */
function spell(words, tags) {
  return [...words.replace(/\s/g, '')].map((character) =>
    [character, ...tags.toSorted()].join(' '),
  );
}

function charactersOf(block, outer = []) {
  if (block.type === 'text') {
    const marks = Object.keys(TAGS).filter((mark) => block[mark]);
    return spell(block.text, [...new Set([...outer, ...marks.map((mark) => TAGS[mark])])]);
  }
  const tags = {
    heading: [`h${block.level}`],
    quote: ['blockquote'],
    code: ['pre', 'code'],
    list: [block.format === 'ordered' ? 'ol' : 'ul'],
    link: [`a=${block.url}`],
  };
  return block.children.flatMap((child) =>
    charactersOf(child, [...outer, ...(tags[block.type] ?? [])]),
  );
}

function charactersIn({ childNodes }, outer = []) {
  return childNodes.flatMap((child) => {
    if (child.nodeName === '#text') return spell(child.value, [...new Set(outer)]);
    if (!child.tagName) return [];
    const href = child.attrs.find(({ name }) => name === 'href')?.value;
    const tags = child.tagName === 'li' ? [] : [href ? `a=${href}` : child.tagName];
    return charactersIn(child, [...outer, ...tags]);
  });
}
