import { ContentError } from '../../../server/src/convert/errors';
import {
  blob,
  blocknote,
  BODY,
  fables,
  facet,
  gutenberg,
  leaflet,
  logue,
  offprint,
  oxa,
  page,
  pckt,
  PHOTO,
  prosemirror,
  read,
  shown,
} from '../guest-records';

const LOW_WATER = '<p>Low <em>water</em></p>';
const PICTURE = 'https://pictures.example/flats.jpg';

describe('a body in one field', () => {
  it.each([
    ['actor.rpg.news#markdown', 'value'],
    ['app.blento.markdown', 'value'],
    ['app.greengale.document', 'content'],
    ['app.wtr.content.markdown', 'markdown'],
    ['at.markpub.text', 'markdown'],
    ['at.unthread.content', 'content'],
    ['com.pricelessmisc.content.markdown', 'markdown'],
    ['com.scanash.content.markdown', 'markdown'],
    ['dev.disnet.blog.content.markdown', 'markdown'],
    ['download.darkworld.content.markdown#markdown', 'body'],
    ['me.tompscanlan.content.markdown', 'markdown'],
    ['net.commoninternet.lichen.content.markdown', 'text'],
    ['pub.lemma.blog.entry', 'content'],
    ['rip.nate.content.markdown', 'text'],
    ['site.standard.document#markdown', 'value'],
  ])('reads the Markdown of %s', ($type, field) => {
    expect(shown({ $type, [field]: 'Low *water*' })).toBe(LOW_WATER);
  });

  it.each([
    'co.idno.html',
    'com.apparition.content',
    'net.yrriban.content',
    'site.standard.document.content#html',
  ])('reads and sanitizes the HTML of %s', ($type) => {
    expect(shown({ $type, html: `${LOW_WATER}<script>run()</script>` })).toBe(LOW_WATER);
  });

  it.each([
    ['site.standard.markdown', { blob: blob(BODY) }, 'Low *water*'],
    ['at.markpub.text', { textBlob: blob(BODY) }, 'Low *water*'],
    ['net.yrriban.content', { blobs: { 'doc.html': blob(BODY) } }, LOW_WATER],
  ])('reads %s from its blob', ($type, fields, stored) => {
    expect(shown({ $type, ...fields }, { stored })).toBe(LOW_WATER);
  });
});

describe('blocks with facets', () => {
  const facets = [facet('Low water', 'water', 'a.b#emphasis')];

  it('reads a whole Leaflet document, whose blocks have `text`', () => {
    const blocks = [
      { $type: 'pub.leaflet.blocks.text', text: 'Low water', facets },
      { $type: 'pub.leaflet.blocks.separator' },
    ];
    expect(shown({ $type: 'pub.leaflet.document', pages: [page(...blocks)] })).toBe(
      `${LOW_WATER}<hr>`,
    );
  });

  it.each(['blog.afterword', 'is.logue'])('reads the items of %s', (app) => {
    const block = (name, fields) => ({ $type: `${app}.block.${name}`, ...fields });
    const runs = [block('text', { plaintext: 'One ' }), block('text', { plaintext: 'line' })];
    const items = [
      block('heading', { plaintext: 'Tides', level: 2 }),
      block('text', { plaintext: 'Low water', facets }),
      block('unorderedList', { content: [block('listItem', { content: runs })] }),
      block('image', { image: blob(PHOTO), alt: 'Flats' }),
    ];
    expect(shown({ $type: `${app}.content`, items })).toBe(
      `<h2>Tides</h2>${LOW_WATER}<ul><li>One line</li></ul><p><img src="blob:${PHOTO}" alt="Flats"></p>`,
    );
  });

  it('reads OXA', () => {
    const block = (name, fields) => ({ $type: `pub.oxa.blocks.defs#${name}`, ...fields });
    const content = oxa(
      block('heading', { text: 'Tides', level: 3 }),
      block('paragraph', { text: 'Low water', facets }),
      block('thematicBreak'),
      block('code', { value: 'ebb()' }),
    );
    expect(shown(content)).toBe(`<h3>Tides</h3>${LOW_WATER}<hr><pre><code>ebb()\n</code></pre>`);
  });
});

it('reads Fables, whose text is plain', () => {
  const content = fables(
    { type: 'heading', level: 2, content: 'Tides' },
    { type: 'paragraph', content: '*Low*' },
    { type: 'divider' },
    { type: 'quote', content: 'Ebb' },
  );
  expect(shown(content)).toBe('<h2>Tides</h2><p>*Low*</p><hr><blockquote><p>Ebb</p></blockquote>');
});

describe('ProseMirror', () => {
  const text = (text, ...marks) => ({ type: 'text', text, marks });
  const node = (type, content, attrs) => ({ type, content, attrs });
  const line = (words) => node('paragraph', [text(words)]);

  it.each([
    ['marks', node('paragraph', [text('Low '), text('water', { type: 'italic' })]), LOW_WATER],
    ...[{ href: '/a' }, { attrs: { href: '/a' } }].map((link) => [
      'a link',
      node('paragraph', [text('Ebb', { type: 'link', ...link })]),
      '<p><a href="https://journal.example/a">Ebb</a></p>',
    ]),
    ['a heading', node('heading', [text('Tides')], { level: 2 }), '<h2>Tides</h2>'],
    ['a level outside attrs', { ...node('heading', [text('Tides')]), level: 3 }, '<h3>Tides</h3>'],
    ['a quote', node('blockquote', [line('Ebb')]), '<blockquote><p>Ebb</p></blockquote>'],
    [
      'code',
      node('codeBlock', [text('a\nb')], { language: 'js' }),
      '<pre><code class="language-js">a\nb\n</code></pre>',
    ],
    [
      'nested lists',
      node(
        'orderedList',
        [node('listItem', [line('A'), node('bulletList', [node('listItem', [line('B')])])])],
        { start: 4 },
      ),
      '<ol start="4"><li>A<ul><li>B</li></ul></li></ol>',
    ],
    [
      'a table',
      node('table', [node('tableRow', [node('tableHeader', [line('Port')], { colspan: 2 })])]),
      '<table><thead><tr><th>Port</th><th></th></tr></thead></table>',
    ],
    [
      'an image behind Mochott’s proxy',
      node('image', [], { src: `/api/image/did:plc:a/${PHOTO}`, alt: 'Flats', title: 'At dawn' }),
      `<p><img src="blob:${PHOTO}" alt="Flats"></p><p>At dawn</p>`,
    ],
    [
      'a card',
      node('linkCard', [], { url: PICTURE, title: 'Flats' }),
      `<p><a href="${PICTURE}">Flats</a></p>`,
    ],
    [
      'a footnote',
      node('paragraph', [text('Ebb'), { type: 'footnote', attrs: { content: 'Twice a day' } }]),
      '<p>Ebb<sup>[1]</sup></p><hr><ol><li>Twice a day</li></ol>',
    ],
    [
      'a template',
      node('customBlock', [], {
        snapshot: {
          html: '<h2>{{port}} {{ time }}</h2>',
          fields: [{ key: 'time', default: 'noon' }],
        },
        values: { port: '<b>Dover' },
      }),
      '<h2>&lt;b>Dover noon</h2>',
    ],
  ])('reads %s', (_, block, html) => {
    expect(shown(prosemirror(block))).toBe(html);
  });

  it('reads Mochott’s document with or without its record', () => {
    const doc = node('doc', [line('Ebb')]);
    expect(shown({ $type: 'site.mochott.article', content: doc })).toBe('<p>Ebb</p>');
    expect(shown({ $type: 'site.mochott.article#tiptapDocument', ...doc })).toBe('<p>Ebb</p>');
  });

  it('refuses a template that repeats a long value', () => {
    const attrs = {
      snapshot: { html: '{{a}}'.repeat(50_000) },
      values: { a: 'a'.repeat(500_000) },
    };
    expect(() => read(prosemirror(node('customBlock', [], attrs)))).toThrow(ContentError);
  });
});

describe('BlockNote', () => {
  const text = (text, styles) => ({ type: 'text', text, styles });
  const block = (type, words, more) => ({ type, inlineContent: [text(words)], ...more });

  it.each([
    [
      'styles',
      [
        {
          type: 'paragraph',
          content: [text('Low ', { bold: false }), text('water', { italic: true })],
        },
      ],
      LOW_WATER,
    ],
    [
      'a link',
      [{ type: 'quote', inlineContent: [{ type: 'link', href: PICTURE, content: [text('Ebb')] }] }],
      `<blockquote><p><a href="${PICTURE}">Ebb</a></p></blockquote>`,
    ],
    [
      'the children of a heading',
      [block('heading', 'Tides', { props: { level: 2 }, children: [block('paragraph', 'Ebb')] })],
      '<h2>Tides</h2><p>Ebb</p>',
    ],
    [
      'runs of list items',
      [
        block('bulletListItem', 'A', { children: [block('numberedListItem', 'B')] }),
        block('bulletListItem', 'C'),
        block('numberedListItem', 'D'),
      ],
      '<ul><li>A<ol><li>B</li></ol></li><li>C</li></ul><ol><li>D</li></ol>',
    ],
    [
      'an image',
      [{ type: 'image', props: { url: PICTURE, name: 'Flats', caption: 'At dawn' } }],
      `<p><img src="${PICTURE}" alt="Flats"></p><p>At dawn</p>`,
    ],
    [
      'a table',
      [{ type: 'table', content: { rows: [{ cells: [[text('A')], { content: [text('B')] }] }] } }],
      '<table><thead><tr><th>A</th><th>B</th></tr></thead></table>',
    ],
  ])('reads %s', (_, blocks, html) => {
    expect(shown(blocknote(...blocks))).toBe(html);
  });
});

describe('Gutenberg', () => {
  const block = (name, attributes, ...innerBlocks) => ({
    name: `core/${name}`,
    attributes,
    innerBlocks,
  });
  const lowWater = block('paragraph', { content: 'Low <em onclick="run()">water</em>' });

  it.each([
    ['a layout', block('columns', {}, block('column', {}, lowWater)), LOW_WATER],
    ['a heading', block('heading', { content: 'Tides' }), '<h2>Tides</h2>'],
    [
      'a quote',
      block('quote', { citation: 'A pilot' }, lowWater),
      `<blockquote>${LOW_WATER}<p>A pilot</p></blockquote>`,
    ],
    ['code', block('code', { content: 'a &lt; b' }), '<pre><code>a &lt; b\n</code></pre>'],
    [
      'nested lists',
      block(
        'list',
        { ordered: true },
        block('list-item', { content: 'A' }, block('list', { values: '<li>B</li>' })),
      ),
      '<ol><li>A<ul><li>B</li></ul></li></ol>',
    ],
    [
      'a gallery',
      block(
        'gallery',
        {},
        block('image', { url: PICTURE, alt: 'Flats', caption: 'At <b>dawn</b>' }),
      ),
      `<p><img src="${PICTURE}" alt="Flats"></p><p>At <strong>dawn</strong></p>`,
    ],
    [
      'a table',
      block('table', {
        head: [{ cells: [{ content: 'Port' }] }],
        body: [{ cells: [{ content: 'Dover' }] }],
      }),
      '<table><thead><tr><th>Port</th></tr></thead><tbody><tr><td>Dover</td></tr></tbody></table>',
    ],
    ['an embed', block('embed', { url: PICTURE }), `<p><a href="${PICTURE}">${PICTURE}</a></p>`],
  ])('reads %s', (_, given, html) => {
    expect(shown(gutenberg(given))).toBe(html);
  });
});

describe('an unknown block', () => {
  const run = { type: 'text', text: 'Ebb' };
  const aside = 'Mind the mud';

  it.each([
    ...[leaflet, pckt, offprint, logue, oxa].map((format) => [
      'a.b.tide',
      format({ $type: 'a.b.tide', plaintext: 'Ebb', aside }),
    ]),
    ['tide', fables({ type: 'tide', content: 'Ebb', aside, style: { font: 'Times New Roman' } })],
    [
      'tide',
      prosemirror({ type: 'tide', attrs: { title: 'Ebb' }, content: [{ ...run, text: aside }] }),
    ],
    ['tide', blocknote({ type: 'tide', inlineContent: [run], props: { aside, textColor: 'red' } })],
    [
      'acme/tide',
      gutenberg({
        name: 'acme/tide',
        attributes: { content: '<span>Ebb</span>', aside, className: 'is wide' },
      }),
    ],
  ])('keeps its text, and is named as %s (%#)', (type, content) => {
    expect(shown(content)).toBe(`<p>Ebb</p><p>${aside}</p>`);
    expect(read(content).notes).toEqual([expect.stringContaining(`unknown block (${type})`)]);
  });

  it('keeps its place inside a line', () => {
    const content = prosemirror({
      type: 'paragraph',
      content: [run, { type: 'emoji', attrs: { label: '🌊' } }, run],
    });
    expect(shown(content)).toBe('<p>Ebb🌊Ebb</p>');
    expect(read(content).notes).toEqual([expect.stringContaining('(emoji)')]);
  });

  it('is named even if the article has nothing else', () => {
    expect(read(pckt({ $type: 'a.b.map', zoom: 3 }), { textContent: 'Ebb' }).notes).toEqual([
      expect.stringContaining('(a.b.map)'),
      expect.stringContaining('plain text is shown'),
    ]);
  });
});
