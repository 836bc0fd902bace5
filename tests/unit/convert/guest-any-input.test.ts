import fc from 'fast-check';
import { toBlocks } from '../../../server/src/convert/content/guest/to-blocks';
import { toSafeHtml, toSafeMarkdown } from '../../../server/src/convert/content/guest/write';
import { ContentError } from '../../../server/src/convert/errors';
import {
  blob,
  blocknote,
  BODY,
  fables,
  fetched,
  gutenberg,
  logue,
  oxa,
  prosemirror,
  uriOf,
  dangersIn,
  leaflet,
  lettersIn,
  markpub,
  offprint,
  pckt,
  PHOTO,
  read,
  wordpress,
} from '../guest-records';
import { FILE, validateBlocks } from '../guest-strapi';
import { render } from '../render';

const settings = { seed: 1, numRuns: Number(process.env.RUNS ?? 200) };

const PIECES = [
  ...'ab  *_~`\\[]()<>&#!|-:"=.潮🌊\n\t\0\u00a0',
  ...[
    '\n\n',
    '**',
    '```',
    '\n- ',
    '\n2. ',
    '\n> ',
    '\n|-|\n',
    '[^a]',
    '[^a]: ',
    '[a]: ',
    '](',
    '&lt;',
    '[x] ',
  ],
  ...['javascript:a', 'HTTP://a.example', 'www.a.example', 'a@b.example', `blob:${PHOTO}`],
  ...'b i u del code pre p h2 ul ol li table tr td blockquote script br hr'
    .split(' ')
    .flatMap((name) => [`<${name}>`, `</${name}>`]),
  ...[
    '<a href=/a>',
    '<a href="javascript:a">',
    '</a>',
    '<img src=a onerror=b>',
    '&lt;img src=a onerror=b>',
  ],
];
const text = fc
  .array(fc.constantFrom(...PIECES), { maxLength: 25, size: 'max' })
  .map((pieces) => pieces.join(''));
const junk = fc.jsonValue({ maxDepth: 2 });
const mostly = (arbitrary) => fc.oneof({ arbitrary, weight: 8 }, junk);
const few = (item) => mostly(fc.array(mostly(item), { maxLength: 3 }));

const FEATURES = 'bold italic strikethrough code underline link footnote header horizontalRule';
const facets = few(
  fc.record({
    index: mostly(fc.record({ byteStart: fc.nat(20), byteEnd: fc.nat(60) })),
    features: few(
      fc.record({
        $type: fc.constantFrom(...FEATURES.split(' ').map((name) => `a.b#${name}`)),
        uri: mostly(text),
        contentPlaintext: text,
      }),
    ),
  }),
);

const BLOCKS =
  'text header heading blockquote code codeBlock orderedList bulletList table image website html other paragraph unorderedList gallery component';
const blocksOf = (prefix) => {
  const block = (inner) =>
    fc.record(
      {
        $type: fc.constantFrom(...BLOCKS.split(' ').map((name) => prefix + name)),
        ...Object.fromEntries(
          ['plaintext', 'text', 'src', 'title', 'alt', 'html', 'language'].map((name) => [
            name,
            mostly(text),
          ]),
        ),
        ...{ facets, level: junk, start: junk, checked: fc.boolean(), content: inner },
        ref: mostly(fc.constant(uriOf('blog.pckt.gallery'))),
        component: mostly(fc.constant(uriOf('app.offprint.component'))),
        image: mostly(fc.constant(blob(PHOTO))),
      },
      { requiredKeys: ['$type'] },
    );
  return fc.array(block(few(block(few(block(junk))))), { maxLength: 3 });
};

const NODES = `paragraph text link heading quote blockquote codeBlock code bulletList bulletListItem
  checkListItem list table image embed footnote hardBreak customBlock html button other`.split(
  /\s+/,
);
const style = fc.constantFrom('bold', 'italic', 'code', 'strike', 'link', 'subscript');
const attributes = fc.record(
  {
    ...Object.fromEntries(
      ['content', 'url', 'src', 'alt', 'title', 'caption', 'values', 'language'].map((name) => [
        name,
        mostly(text),
      ]),
    ),
    ...{ level: junk, start: junk, colspan: junk },
    snapshot: fc.record({ html: text }),
    body: few(fc.record({ cells: few(fc.record({ content: text })) })),
  },
  { requiredKeys: [] },
);
/** One node has the fields of ProseMirror, BlockNote, Gutenberg and Fables at once. */
const editorNode = (inner) =>
  fc
    .record({
      type: fc.constantFrom(...NODES),
      text: mostly(text),
      href: mostly(text),
      marks: few(fc.record({ type: style, href: text })),
      styles: fc.dictionary(style, fc.boolean()),
      attrs: mostly(attributes),
      inner: fc.oneof({ arbitrary: inner, weight: 4 }, text),
    })
    .map(({ inner, ...node }) => ({
      ...node,
      ...{ name: `core/${node.type}`, props: node.attrs, attributes: node.attrs },
      ...{ content: inner, children: inner, innerBlocks: inner },
      tableContent: { rows: [{ cells: inner }] },
    }));
const textNode = fc.record({
  type: fc.constant('text'),
  text,
  marks: few(fc.record({ type: style })),
});
const editorNodes = fc.array(editorNode(few(editorNode(few(textNode)))), { maxLength: 3 });

const referenced = fc.tuple(
  fc
    .record({ title: mostly(text), images: few(attributes) })
    .map((fields) => fetched('blog.pckt.gallery', 'tides', fields)),
  mostly(text).map((plaintext) => {
    const itself = {
      $type: 'app.offprint.block.component',
      component: uriOf('app.offprint.component'),
    };
    const content = offprint({ $type: 'app.offprint.block.text', plaintext }, itself);
    return fetched('app.offprint.component', 'tides', { content });
  }),
  mostly(text).map((content) => fetched('app.greengale.document', 'tides', { content })),
);

const records = fc.record({
  records: referenced,
  textContent: mostly(text),
  stored: fc.oneof(text, fc.json()),
  content: fc.oneof(
    junk,
    text.map(wordpress),
    text.map((markdown) => markpub(markdown)),
    fc
      .tuple(mostly(text), facets, junk)
      .map(([markdown, facets, lenses]) => markpub(markdown, { facets, lenses })),
    fc.constantFrom({ ...leaflet(), blobPages: blob(BODY) }, { ...pckt(), blob: blob(BODY) }),
    blocksOf('pub.leaflet.blocks.').map((blocks) => leaflet(...blocks)),
    blocksOf('blog.pckt.block.').map((blocks) => pckt(...blocks)),
    blocksOf('app.offprint.block.').map((blocks) => offprint(...blocks)),
    blocksOf('is.logue.block.').map((blocks) => logue(...blocks)),
    blocksOf('pub.oxa.blocks.defs#').map((blocks) => oxa(...blocks)),
    ...[prosemirror, blocknote, gutenberg, fables].map((format) =>
      editorNodes.map((nodes) => format(...nodes)),
    ),
    fc.constant({
      $type: 'app.greengale.document#contentRef',
      uri: uriOf('app.greengale.document'),
    }),
  ),
});

function attempt({ content, ...options }) {
  try {
    return read(content, options);
  } catch (error) {
    if (error instanceof ContentError) return undefined;
    throw error;
  }
}

it('gives safe HTML, Markdown that reads the same, and valid Blocks, whatever a record holds', () => {
  fc.assert(
    fc.property(records, (record) => {
      const { tree } = attempt(record) ?? {};
      if (!tree) return;
      const html = toSafeHtml(tree);
      const rendered = render(toSafeMarkdown(tree));
      expect([...dangersIn(html), ...dangersIn(rendered)]).toEqual([]);
      expect(lettersIn(rendered)).toBe(lettersIn(html));
      validateBlocks(toBlocks(tree, (url) => (url.startsWith('blob:') ? FILE : undefined)));
    }),
    settings,
  );
});
