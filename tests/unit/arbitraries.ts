import fc from 'fast-check';

const textOf = (units, maxLength) => fc.string({ unit: fc.constantFrom(...units), maxLength });

const SYNTAX = [
  ...'*_~`\\[]()<>&#!|$-+=.:"\'',
  '**',
  '1.',
  '&amp;',
  '<u>',
  '    ',
  '\n',
  '\t',
  '\u00a0',
];
const WORDS = [
  'a',
  'b',
  ' ',
  ' ',
  '潮',
  '。',
  '「',
  'é',
  '🌊',
  'www.a.org',
  'https://a.org',
  'a@b.org',
];
const words = textOf([...SYNTAX, ...WORDS, ...WORDS], 5);

const sometimes = fc.constantFrom(false, false, true);
const leaf = fc.record({
  type: fc.constant('text'),
  text: words,
  ...Object.fromEntries(
    ['bold', 'italic', 'underline', 'strikethrough', 'code'].map((mark) => [mark, sometimes]),
  ),
});
const node = (type, child, rest) =>
  fc.record({
    type: fc.constant(type),
    children: fc.array(child, { minLength: 1, maxLength: 4 }),
    ...rest,
  });
const url = fc.constantFrom('https://a.org/', 'https://a.org/(b)?c=d&e', 'mailto:a@b.org');
const inline = fc.oneof(
  { weight: 4, arbitrary: leaf },
  { weight: 1, arbitrary: node('link', leaf, { url }) },
);

const { list } = fc.letrec((tie) => ({
  list: node('list', fc.oneof({ maxDepth: 3 }, node('list-item', inline), tie('list')), {
    format: fc.constantFrom('ordered', 'unordered'),
  }),
}));

/** What Strapi's Blocks editor can make. */
export const blockTrees = fc.array(
  fc.oneof(
    node('paragraph', inline),
    node('heading', inline, { level: fc.integer({ min: 1, max: 6 }) }),
    node('quote', inline),
    node('code', fc.record({ type: fc.constant('text'), text: words })),
    list,
  ),
  { maxLength: 4 },
);

const MARKUP = [
  ...[
    '<p>',
    '</p>',
    '<table><tr><td colspan=2>',
    '<ul><li>',
    '<a href="x">',
    '<img src=',
    '<b>',
    '<pre>',
  ],
  ...[
    '<span class="sidenote">',
    '</span>',
    '<script>',
    '<!--',
    '<h2>',
    '<dl><dt>',
    '<input>',
    '<svg>',
  ],
  ...[
    '---\n',
    'a: 1.5\n',
    '```',
    '\n\n',
    '[a]: ',
    '[^a]',
    '](/x)',
    '![',
    '\r',
    '\0',
    '\ud83c',
    '\ufeff',
  ],
];

/** Whatever a text field can hold. */
export const anyText = fc.oneof(
  fc.string({ unit: 'binary' }),
  textOf([...SYNTAX, ...WORDS, ...MARKUP, '%', '/', ','], 40),
  textOf([...MARKUP, 'a'], 20).map((markup) => `<div>${markup}</div>`),
  fc
    .tuple(fc.string({ unit: 'grapheme', minLength: 1 }), fc.nat(900))
    .map(([unit, times]) => unit.repeat(times)),
);
