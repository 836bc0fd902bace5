import { mapContent } from '../models';

it.each([
  [
    '<h2>One</h2>\n\n<p>a <strong>b </strong><i>c</i> <u>d</u> x<sup>2</sup></p>',
    '## One\n\na **b** *c* <u>d</u> x<sup>2</sup>',
  ],
  [
    '<p>a<script>no()</script><style>p{}</style><!-- memo --> <a href="javascript:no()">b</a></p>',
    'a b',
  ],
  ['<p>*a* &lt;b&gt;</p><p>&nbsp;</p><p>1. c</p>', '\\*a\\* \\<b>\n\n1\\. c'],
  ['<ol start="3"><li>a<ul><li>b</li></ul></li></ol>', '3. a\n   - b'],
  ['<pre><code class="language-js">a &lt; b\n\nc</code></pre>', '```js\na < b\n\nc\n```'],
  [
    '<figure class="image"><img src="/uploads/a.png" alt="A"><figcaption>B</figcaption></figure>',
    '![A](https://cms.example.com/strapi/uploads/a.png)\n\nB',
  ],
  [
    '<figure class="media"><oembed url="https://a.org/film"></oembed></figure>',
    '[https://a.org/film](https://a.org/film)',
  ],
  [
    '<table><caption>Tides</caption><tr><th>a</th><th>b|c</th></tr><tr><td colspan="2"><p>d</p><p>e</p></td></tr></table>',
    'Tides\n\n| a | b\\|c |\n| - | - |\n| d<br>e | |',
  ],
  ['<div><b style="font-weight:normal"><h1>a</h1><p>b</p></b></div>', '# a\n\nb'],
  ['<blockquote><p>a</p><cite>b</cite></blockquote><hr>', '> a\n>\n> b\n\n---'],
  ['<img src="https://a.org/a.png"><p>a</p><script>no()</script>', '![](https://a.org/a.png)\n\na'],
  ['<strong>a</strong> b<p>c\n\nd</p>', '**a** b\n\nc d'],
  [
    '<table><tr><th>a</th></tr><tr><td><table><tr><td><a href="https://a.org">b</a></td><td>c</td></tr></table></td></tr></table>',
    '| a |\n| - |\n| [b](https://a.org)<br>c |',
  ],
  [
    '<p>Area <math><mi>π</mi><mi>r</mi></math> <code><a href="https://a.org">fn</a></code></p>',
    'Area πr [`fn`](https://a.org)',
  ],
  [
    '<ul><li><label class="todo-list__label"><input type="checkbox" checked><span>a</span></label></li></ul>',
    '- [x] a',
  ],
  [
    '<p><span style="text-decoration: line-through">20</span> 10</p><pre class="language-js"><code>a</code></pre>',
    '~~20~~ 10\n\n```js\na\n```',
  ],
  [
    '<ol><li data-list="bullet">a</li></ol><div class="ql-code-block-container"><div>b</div><div>  c</div></div>',
    '- a\n\n```\nb\n  c\n```',
  ],
  ['<p>See https://a.org/a_b.</p>', 'See [https://a.org/a_b](https://a.org/a_b).'],
  [
    '<p>(https://a.org/a), <a href="https://b.org/">at https://b.org/</a> <code>https://c.org/</code></p>',
    '([https://a.org/a](https://a.org/a)), [at https://b.org/](https://b.org/) `https://c.org/`',
  ],
  [
    '<div style="background-color:#fff;background-image:url(a.jpg)"><h2 style="color:#fff">a</h2></div>',
    '## a',
  ],
  ['<p>a</p><p class="d-none" style="display:block">b</p>', 'a'],
  ['<ul><li aria-level="1">a</li></ul><ul><ul><li aria-level="2">b</li></ul></ul>', '- a\n  - b'],
])('converts %j', async (body, expected) => {
  expect((await mapContent({ body })).markdown).toBe(expected);
});

it('decodes entities once', async () => {
  const { markdown, text } = await mapContent({ body: '<p>It&#8217;s R&amp;D, or &amp;amp;</p>' });
  expect(text).toBe('It’s R&D, or &amp;');
  expect(markdown).toBe('It’s R\\&D, or \\&amp;');
});

it('takes an editor plugin at its word', async () => {
  expect((await mapContent({ page: 'Hi <b>a</b>\n\n*b*<script>no()</script>' })).markdown).toBe(
    'Hi **a**\n\n\\*b\\*',
  );
});

it.each([
  [
    '<p align="center"><img src="https://a.org/a.png"></p>\n\n# Still *Markdown*',
    '![](https://a.org/a.png)\n\n# Still *Markdown*',
  ],
  ['<https://a.org> is **Markdown**', '<https://a.org> is **Markdown**'],
  ['<p align="center"><br />\n\n# Left open\n\nText', '# Left open\n\nText'],
  ['<p>a</p>\n\n<b>Note:</b> run `npm i`', 'a\n\n**Note:** run `npm i`'],
  ['<div>a</div>\n\n<https://a.org> is it', 'a\n\n<https://a.org> is it'],
  ['<table><tr><td>\n\n```js\na\n```\n\n</td></tr></table>', '```js\na\n```'],
  ['Use `<div>` or\n\n    <p>code</p>', 'Use `<div>` or\n\n    <p>code</p>'],
  ['An _aside_\n\n<div>a</div>', 'An _aside_\n\na'],
])('does not take %j for HTML', async (body, expected) => {
  expect((await mapContent({ body })).markdown).toBe(expected);
});

it('does not take the code samples of Markdown for deeply nested HTML', async () => {
  const body = `Use\n\n\`\`\`\n${'<div> Vec<T>\n'.repeat(300)}\`\`\``;
  expect((await mapContent({ body })).markdown).toBe(body);
});

it('refuses a style sheet that would take too long to match', async () => {
  const page = `<style>${'p > b { opacity: 0 }'.repeat(3000)}</style>${'<p>a</p>'.repeat(3000)}`;
  await expect(mapContent({ page })).rejects.toThrow('Remove the style sheet');
});

it('refuses a style sheet whose nesting multiplies its selectors', async () => {
  const page = `<style>${'a, b {'.repeat(40)} opacity: 0</style><p>a</p>`;
  await expect(mapContent({ page })).rejects.toThrow('Remove the style sheet');
});

it('warns of shortcodes that it cannot render, and of images that only their author has', async () => {
  const page =
    '[gallery]\n\n[caption]<img src="file:///C:/Temp/clip_image001.png"> A[/caption][map zoom=3]';
  const { markdown, warnings } = await mapContent({ page });
  expect(markdown).toBe('A');
  expect(warnings).toEqual([
    expect.stringContaining('only on the computer that it was pasted from'),
    'goes without shortcodes that only its site can render: [gallery], [map].',
  ]);
});
