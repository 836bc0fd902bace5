import { mapContent } from './models';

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
])('converts %j', async (body, expected) => {
  expect((await mapContent({ body })).markdown).toBe(expected);
});

it('decodes entities once', async () => {
  const { markdown, text } = await mapContent({ body: '<p>It&#8217;s R&amp;D, or &amp;amp;</p>' });
  expect(text).toBe('It’s R&D, or &amp;');
  expect(markdown).toBe('It’s R\\&D, or \\&amp;');
});

it('takes an editor plugin at its word', async () => {
  expect((await mapContent({ page: '<b>a</b>\n\n*b*' })).markdown).toBe('**a** \\*b\\*');
});

it.each([
  '<p align="center"><img src="https://a.org/a.png"></p>\n\n# Still *Markdown*',
  '<https://a.org> is **Markdown**',
])('does not take %j for HTML', async (body) => {
  expect((await mapContent({ body })).markdown).toBe(body);
});
