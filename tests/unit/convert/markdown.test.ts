import { tests as examples } from 'commonmark-spec';
import { Composer } from '../../../server/src/convert/content/composer';
import { Findings } from '../../../server/src/convert/content/findings';
import { LinkResolver } from '../../../server/src/convert/content/links';
import { parseMarkdown } from '../../../server/src/convert/content/markdown';
import { listNodes } from '../../../server/src/convert/content/nodes';
import { mapContent } from '../models';
import { render } from '../render';

const markdownOf = async (body) => (await mapContent({ body })).markdown;
const HERE = 'https://example.com/site/posts';
const UPLOADS = 'https://cms.example.com/strapi/uploads';

it('passes Markdown on as written', async () => {
  const body =
    'Title\r\n=====\r\n\r\n* __one__  \n+ <kbd>two</kbd> &copy; [a](HTTPS://A.org/é)\n\n\n';
  expect((await mapContent({ body }, { renderingRules: 'marked' })).content).toEqual({
    $type: 'at.markpub.markdown',
    flavor: 'gfm',
    renderingRules: 'marked',
    text: { $type: 'at.markpub.text', markdown: body },
  });
});

it('renders every CommonMark example without raw HTML as before, but for its URLs', () => {
  const article = `${HERE}/one`;
  const absolute = (html) =>
    html.replace(/\b(href|src)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))/gi, (_, name, ...values) => {
      const url = values.slice(0, 3).join('').replaceAll('&ouml;', 'ö').replaceAll('&quot;', '"');
      const href = URL.canParse(url, article) ? new URL(url, article).href : url;
      // The renderer encodes a backslash, which a browser reads as a slash.
      return `${name.toLowerCase()}="${unescape(href).replace(/[\\/]+/g, '/')}"`;
    });

  expect(examples.length).toBeGreaterThan(600);
  const changed = examples.filter(({ markdown }) => {
    const source = markdown.replaceAll('→', '\t');
    if (listNodes(parseMarkdown(source)).some(({ type }) => type === 'html')) return false;
    const result = new Composer(
      new LinkResolver({ article, media: HERE }),
      new Findings(),
    ).markdown(source).markdown;
    const html = render(result);
    return (
      absolute(html) !== absolute(render(source)) ||
      /<(a href|img src)="(?!"|[\w+.-]+:)[^"<\n]*"/.test(html)
    );
  });
  expect(changed.map(({ number, markdown }) => `${number}: ${markdown}`)).toEqual([]);
});

it.each([
  ['🌊 [a](two "t") [b](#end)', `🌊 [a](${HERE}/two "t") [b](${HERE}/one#end)`],
  ['[![a](/uploads/a.png)](/uploads/b.png)', `[![a](${UPLOADS}/a.png)](${UPLOADS}/b.png)`],
  ['[a](</b c>) [d](//a.org/e\\(f)', '[a](<https://example.com/b%20c>) [d](https://a.org/e\\(f)'],
  ['![a][r]\n\n> [r]:\n> /uploads/a.png', `![a](${UPLOADS}/a.png)\n\n>`],
  ["a <img alt='b' SRC='/uploads/a.png'>", `a ![b](${UPLOADS}/a.png)`],
  ['a <img srcset="a.png 1x, b.png 2x">', `a ![](${HERE}/b.png)`],
])('makes the URLs in %j absolute', async (body, expected) => {
  expect(await markdownOf(body)).toBe(expected);
});

it.each([
  '`[a](/b)`',
  '```\n[a]: /b\n<span class="sidenote">c</span>\n```',
  'a\n\n    ![a](/b)',
  'a <kbd>b</kbd> Vec<T> [sic] [b](https://a.org) [x] [y][z]',
  '\\[a](/b) [c](mailto:a@b.org)',
  '---\n\nBetween rules\n\n---',
  '---\nA heading\n---',
  '---\n\n## Update\n\nNote: we shipped it.\n\n---\n\nBody',
])('leaves %j alone', async (body) => {
  expect(await markdownOf(body)).toBe(body);
});

it.each([
  ['YAML', '\ufeff---\r\ntitle: "A: b"\r\nscore: 1.5\r\ntags: [c]\r\n$type: x\r\n---\r\n\r\nBody'],
  ['YAML', '---\rtitle: "A: b"\rscore: 1.5\rtags: [c]\r---\rBody'],
  ['TOML', '+++\ntitle = "A: b"\nscore = 1.5\ntags = ["c"]\n+++\nBody'],
])('lifts %s front matter out', async (format, body) => {
  const { content, text } = await mapContent({ body });
  expect(content).toMatchObject({ extensions: [format], text: { markdown: 'Body' } });
  expect(content.frontMatter).toEqual([
    { $type: 'at.markpub.markdown#frontMatter', title: 'A: b', score: '1.5', tags: ['c'] },
  ]);
  expect(text).toBe('Body');
});

it.each([
  ['So $a_1 * b_2$ holds', ['LaTeX']],
  ['$$\nx^2\n$$', ['LaTeX']],
  ['```math\nx\n```', ['LaTeX']],
  ['From $5 to $10, `$a$` and \\$b\\$', undefined],
])('declares the extensions of %j', async (body, extensions) => {
  expect((await mapContent({ body })).content.extensions).toEqual(extensions);
});

describe('a sidenote', () => {
  const note = (text) =>
    `<label for="n" class="margin-toggle sidenote-number"></label>\n<input type="checkbox" id="n" class="margin-toggle"/><span class="sidenote">${text}</span>`;

  it('becomes a blockquote after its paragraph', async () => {
    const body = `Tides${note('By *the* <span>[Moon](moon)</span>.')} turn${note('1. Twice')}.\n\nNext`;
    const { markdown, text } = await mapContent({ body });
    expect(markdown).toBe(
      `Tides turn.\n\n> By *the* [Moon](${HERE}/moon).\n\n> 1\\. Twice\n\nNext`,
    );
    expect(text).toBe('Tides turn.\n\nBy the Moon.\n\n1. Twice\n\nNext');
  });

  it('does not break the list or swallow the line around it', async () => {
    const body = `- a${note('b')}\n- c\n# d <span class="sidenote">e</span>\nf`;
    expect(render(await markdownOf(body)).replaceAll('\n', '')).toBe(
      '<ul><li>a</li><li>c</li></ul><blockquote><p>b</p></blockquote><h1>d</h1><blockquote><p>e</p></blockquote><p>f</p>',
    );
  });

  it('becomes a blockquote in HTML too', async () => {
    expect(await markdownOf(`<p>Tides${note('Two')}turn.</p>`)).toMatch(/^Tides ?turn.\n\n> Two$/);
  });
});

describe('two fields', () => {
  it.each([
    ['```js\nopen', 'text'],
    ['<!-- open', 'text'],
    ['- a', '- b'],
    ['1. a', '    code'],
    ['[a][1] [1]\n\n[1]: https://a.org', '[b][1] [1] [1][]\n\n[1]: https://b.org'],
  ])('render as they would alone: %j and %j', async (body, appendix) => {
    const visible = (html) => html.replace(/<!--[^]*?(-->|$)|\s/g, '');
    const { markdown } = await mapContent({ body, appendix });
    expect(visible(render(markdown))).toBe(visible(render(body)) + visible(render(appendix)));
  });

  it('keep their own footnotes', async () => {
    const { markdown } = await mapContent({
      body: 'a[^1]\n\n[^1]: b',
      appendix: 'c[^1]\n\n[^1]: d',
    });
    expect(markdown).toBe('a[^1]\n\n[^1]: b\n\nc[^ref-1]\n\n[^ref-1]: d');
  });
});

it('gives facets by UTF-8 offsets, markup included', async () => {
  const body = '# Marée 🌊\n\n[潮](a) **強い** `**no**`\n\n---';
  const { content, markdown } = await mapContent({ body }, { facets: true });
  const covered = content.text.facets.map(({ index, features }) => [
    Buffer.from(markdown).subarray(index.byteStart, index.byteEnd).toString(),
    ...features,
  ]);
  expect(covered).toEqual([
    ['# Marée 🌊', { $type: 'at.markpub.facets.baseFormatting#header', level: 1 }],
    ['**強い**', { $type: 'at.markpub.facets.baseFormatting#strong' }],
    ['---', { $type: 'at.markpub.facets.baseBlocks#horizontalRule' }],
  ]);
});

it('warns of media at a local address, and only of that', async () => {
  const settings = { mediaUrl: 'http://0.0.0.0:1337' };
  expect((await mapContent({ body: '![a](/uploads/a.png)' }, settings)).warnings).toEqual([
    expect.stringContaining('shows media from http://0.0.0.0:1337, which readers cannot reach'),
  ]);
  expect((await mapContent({ body: '[a](http://localhost:3000)' }, settings)).warnings).toEqual([]);
});

it.each([
  ...[
    'script',
    'script src="x"',
    'style',
    'template',
    'dialog',
    'textarea',
    'iframe',
    'div',
  ].flatMap((tag) => [
    [`Put a <${tag}> tag in.\n\nSecond **para**.`, `Put a <${tag}> tag in.\n\nSecond para.`],
    [`Put a <${tag}> tag in.\n\nNext.`, `Put a <${tag}> tag in.\n\nNext.`],
  ]),
  [
    'Usage: git commit -m <title> then push\n\nNext.',
    'Usage: git commit -m <title> then push\n\nNext.',
  ],
  ['<b>x</b> List<String> here', 'x List<String> here'],
  ['# A <script> tag\n\n<script>SECRET</script>\n\nB', 'A <script> tag\n\nB'],
  ['# H\n\nA <script>SECRET("<script>")</script> b', 'H\n\nA b'],
  ['# H\n\nA <b>bold<br>end', 'H\n\nA bold\nend'],
  ['# H\n\nA <span hidden> SECRET', 'H\n\nA'],
  ['# H\n\n<div>\n    <p>a</p>\n\n    <p hidden>SECRET</p>\n\n    <p>b</p>\n</div>', 'H\n\na\n\nb'],
  ['> <div>\n>     <p>a</p>\n>\n>     <p hidden>SECRET</p>\n> </div>', 'a'],
  ['# H\n\n<div>a</div>\n\n    <p hidden>code</p>', 'H\n\na\n\n<p hidden>code</p>'],
  ['<style>h2{display:none}</style>\n\n# A\n\n## SECRET\n\n### B', 'A\n\nB'],
  ['<style>h1,ol li{display:none}</style>\n\n# SECRET\n\n1. SECRET\n\nA\n\n- B', 'A\n\nB'],
])('tells the tags of %j from its text', async (body, expected) => {
  const { text, markdown } = await mapContent({ body });
  expect(text).toBe(expected);
  expect(markdown).not.toContain('SECRET');
});

it('notes the definitions and footnotes that nothing refers to as hidden', async () => {
  const body = '[A][1][^a]\n\n[//]: # (Desk note)\n[1]: https://a.org\n\n[^a]: Used\n\n[^b]: Spare';
  expect((await mapContent({ body })).hiddenTexts).toEqual(['# (Desk note)', 'Spare']);
});
