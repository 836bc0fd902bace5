import { getTextBlobCids } from '../../../server/src/convert/content/guest/read';
import { toMarkpubFacets } from '../../../server/src/convert/content/markpub-facets';
import {
  blob,
  BODY,
  facet,
  markpub,
  PHOTO,
  read,
  shown,
  UNLISTED,
  wordpress,
} from '../guest-records';

const STRONG = 'at.markpub.facets.baseFormatting#strong';
const HEADER = 'at.markpub.facets.baseFormatting#header';

describe('Markpub', () => {
  it('reads GFM, with nothing to note', () => {
    const content = markpub('# Tides\n\nHigh *and* ~~low~~\nwater.\n\n| a |\n|--:|\n| 1 |');
    expect(shown(content)).toBe(
      '<h1>Tides</h1><p>High <em>and</em> <del>low</del> water.</p>' +
        '<table><thead><tr><th align="right">a</th></tr></thead><tbody><tr><td align="right">1</td></tr></tbody></table>',
    );
    expect(read(content).notes).toEqual([]);
  });

  it('reads the older rawMarkdown', () => {
    expect(shown(markpub(undefined, { rawMarkdown: '**Old**' }))).toBe(
      '<p><strong>Old</strong></p>',
    );
  });

  it('prefers textBlob to the preview', () => {
    const content = markpub('Preview', { textBlob: blob(BODY, 'text/markdown') });
    expect(getTextBlobCids({ content })).toEqual([BODY]);
    expect(shown(content, { stored: '\uFEFF# Whole' })).toBe('<h1>Whole</h1>');
  });

  it('leaves front matter out, and still counts its bytes', () => {
    const text = '---\ntitle: Marée\n---\n\nSpring tide';
    expect(shown(markpub(text, { facets: [facet(text, 'tide', STRONG)] }))).toBe(
      '<p>Spring <strong>tide</strong></p>',
    );
  });

  it('changes nothing for facets that repeat the markup', () => {
    const text = '# 潮 **high**\n\nA **b** c\n\n---\n\nLow\n===\n\n> ## Quoted\n> text';
    expect(shown(markpub(text, { facets: toMarkpubFacets(text) }))).toBe(shown(markpub(text)));
  });

  it('applies facets by UTF-8 bytes, past escapes, entities and prefixes', () => {
    const text = '> 🌊 \\* &copy; 潮\n> rises here';
    const facets = [
      facet(text, '潮', STRONG),
      facet(text, 'here', 'app.bsky.richtext.facet#link', { uri: 'https://a.example/' }),
    ];
    expect(shown(markpub(text, { facets }))).toBe(
      '<blockquote><p>🌊 * © <strong>潮</strong> rises <a href="https://a.example/">here</a></p></blockquote>',
    );
  });

  it('makes headings and rules of plain lines, and drops declared front matter', () => {
    const text = 'draft\n\nChapter\nText\n\n~\n\nEnd';
    const facets = [
      facet(text, 'draft', 'at.markpub.facets.baseBlocks#yaml-front-matter'),
      facet(text, 'Chapter', HEADER, { level: 2 }),
      facet(text, '~', 'at.markpub.facets.baseBlocks#horizontalRule'),
    ];
    expect(shown(markpub(text, { facets }))).toBe('<h2>Chapter</h2><p>Text</p><hr><p>End</p>');
  });

  it.each([[[STRONG, 'com.example#loud']], [[{ $type: STRONG }, { $type: 'com.example#loud' }]]])(
    'understands an unknown facet through a lens',
    (types) => {
      const facets = [facet('a b', 'b', 'com.example#loud')];
      const lenses = [{ facets: types, outputCode: 'throw 1', outputTargetHTML: '<script>' }];
      expect(shown(markpub('a b', { facets }))).toBe('<p>a b</p>');
      expect(shown(markpub('a b', { facets, lenses }))).toBe('<p>a <strong>b</strong></p>');
    },
  );

  it('resolves references, and lists footnotes at the end', () => {
    expect(shown(markpub('[a][x][^n]\n\n[^n]: Note\n\n[x]: ../other'))).toBe(
      '<p><a href="https://journal.example/other">a</a><sup>[1]</sup></p><hr><ol><li>Note</li></ol>',
    );
  });

  it('finds the record’s own blobs behind images, and no others', () => {
    const served = `https://pds.example/xrpc/com.atproto.sync.getBlob?did=did:plc:a&cid=${PHOTO}`;
    const content = markpub(`![a](${served}) ![b](blob:${PHOTO}) ![c](blob:${UNLISTED})`);
    expect(shown(content)).toBe(
      `<p><img src="blob:${PHOTO}" alt="a"> <img src="blob:${PHOTO}" alt="b"> c</p>`,
    );
    expect(read(content).notes).toEqual([expect.stringContaining('An image')]);
  });
});

it('reads site.standard.content.markdown', () => {
  expect(shown({ $type: 'site.standard.content.markdown', text: '- a' })).toBe(
    '<ul><li>a</li></ul>',
  );
});

describe('WordPress', () => {
  it('reads its blocks, with absolute addresses', () => {
    const html =
      '<!-- wp:heading --><h2 class="wp-block-heading">Tides</h2>' +
      '<figure><img src="/a.png" alt="A" srcset="b.png 2x"><figcaption>Low <u>water</u></figcaption></figure>';
    expect(shown(wordpress(html))).toBe(
      '<h2>Tides</h2><p><img src="https://journal.example/a.png" alt="A"></p><p>Low <u>water</u></p>',
    );
  });

  it('makes a link of an embed, and says so', () => {
    const content = wordpress('<iframe src="https://video.example/1" title="Film"></iframe>');
    expect(shown(content)).toBe('<p><a href="https://video.example/1">Film</a></p>');
    expect(read(content).notes).toEqual([expect.stringContaining('Embedded')]);
  });
});

describe('textContent', () => {
  const textContent = '# <b>One</b>\nline\n\n*Two*';
  const inBlob = { $type: 'blog.pckt.content', blob: blob(BODY) };

  it.each([
    ['absent', undefined, undefined, []],
    ['unknown', { $type: 'constructor' }, undefined, [expect.stringContaining('format')]],
    ...[
      ['empty', markpub(' \n')],
      ['of the wrong shape', markpub({ a: 1 })],
      ['in a missing blob', markpub('Preview', { textBlob: blob(BODY) })],
      ['not JSON', inBlob, '{'],
      ['not UTF-8', markpub('', { textBlob: blob(BODY) }), [0xff]],
    ].map(([name, content, stored]) => [
      name,
      content,
      stored,
      [expect.stringContaining('could not be read')],
    ]),
  ])('is shown as plain text when the content is %s', (_, content, stored, notes) => {
    expect(shown(content, { textContent, stored })).toBe(
      '<p># &lt;b>One&lt;/b><br>line</p><p>*Two*</p>',
    );
    expect(read(content, { textContent, stored }).notes).toEqual(notes);
  });

  it('has a paragraph for each line if it has no blank line', () => {
    expect(shown(undefined, { textContent: 'One.\nTwo.\r\nThree.\n\n' })).toBe(
      '<p>One.</p><p>Two.</p><p>Three.</p>',
    );
  });

  it('says so when there is no text at all', () => {
    expect(read(undefined)).toEqual({
      tree: { type: 'root', children: [] },
      notes: ['It has no text that could be read.'],
    });
  });
});
