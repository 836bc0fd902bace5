import sharp from 'sharp';
import { encodeImage } from '../../../server/src/convert/images';
import { mapContent } from '../models';

const SIGNED = 'https://bucket.example.com/pier.png?X-Amz-Expires=900&X-Amz-Signature=abc';
const LASTING = 'https://cms.example.com/api/atproto/media/pier.png';
const files = { [SIGNED]: { hash: 'pier', documentId: 'f1', url: LASTING } };

it.each([
  [`![A](${SIGNED})`, `![A](${LASTING})`],
  [`![A][1]\n\n[1]: <${SIGNED}>`, `![A](${LASTING})`],
  [`*See* <img src="${SIGNED.replace('&', '&amp;')}">`, `*See* ![](${LASTING})`],
  [`[![A](${SIGNED})](${SIGNED})`, `![A](${LASTING})`],
  [`See <${SIGNED}>`, `See <${LASTING}>`],
  [`[${SIGNED}](${SIGNED})`, `[https://bucket.example.com/pier.png](${LASTING})`],
])('gives the library file in %j its lasting address', async (body, expected) => {
  const result = await mapContent({ body }, { files });
  expect([result.markdown, result.warnings, result.files]).toEqual([expected, [], [files[SIGNED]]]);
  expect(JSON.stringify(result.value)).not.toContain('Signature');
});

it.each([
  SIGNED,
  'https://cdn.example.com/pier.png?Expires=1&Signature=abc&Key-Pair-Id=K',
  'https://a.blob.example.com/pier.png?se=2024-01-01&sig=abc',
  'https://a.example.com/storage/v1/object/sign/b/pier.png?token=abc',
])('leaves out %s, which is signed and not in the library, and says so', async (url) => {
  const { markdown, warnings } = await mapContent({ body: `One\n\n![A](${url})\n\n[Two](${url})` });
  expect(markdown).toBe('One\n\nTwo');
  expect(warnings).toEqual([expect.stringContaining('goes without the file "pier.png"')]);
});

it('keeps a signature that is an example in code, or that does not expire', async () => {
  const body = `Run \`curl ${SIGNED}\`, and see [it](https://books.example.com/b.html?id=1&sig=abc).`;
  const { markdown, text, warnings } = await mapContent({ body });
  expect([markdown, warnings]).toEqual([body, []]);
  expect(text).toContain(SIGNED);
});

it('shows the caption of a file, unless that is only its name', async () => {
  const file = (caption) => ({
    name: 'a.png',
    url: 'https://a.org/a.png',
    mime: 'image/png',
    caption,
  });
  const { markdown } = await mapContent({ cover: [file('Low *water*'), file('a.png')] });
  expect(markdown).toBe('![](https://a.org/a.png)\n\nLow \\*water\\*\n\n![](https://a.org/a.png)');
});

it.each([
  ['[![A](a.png)](https://a.org)', 'an image inside a link'],
  ['- ![A](a.png)', 'an image in a list item'],
  ['| a |\n| - |\n| ![A](a.png) |', 'an image in a table cell'],
  ['- a\n\n  > b', 'a code block or a quote in a list item'],
  ['a ![A](a.png "Title")', 'an image with a title'],
  ['H<sub>2</sub>O', 'inline HTML'],
])('keeps %j, and says in a preview that an app drops it', async (body, words) => {
  const { markdown, remarks, warnings } = await mapContent({ body });
  expect(markdown.replace('https://example.com/site/posts/', '')).toBe(body);
  expect([remarks, warnings]).toEqual([[expect.stringContaining(words)], []]);
});

it('remarks on an opening image only if there is a cover for it to replace', async () => {
  const remarksOf = async (fields) =>
    (
      await mapContent(
        { body: '![A](a.png)\n\nb<br>c', slug: 'https://a.org/c.png' },
        { fields: { content: 'body', ...fields } },
      )
    ).remarks;
  expect(await remarksOf({})).toEqual([]);
  expect(await remarksOf({ coverImage: 'slug' })).toEqual([
    expect.stringContaining('in place of the cover'),
  ]);
});

it.each([
  ['viewBox="0 0 24 24"', [512, 512]],
  ['width="32" height="16"', [1024, 512]],
  ['width="900" height="600"', [900, 600]],
])('draws an SVG with %s large enough for an icon', async (size, expected) => {
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" ${size}><circle cx="8" cy="8" r="8"/></svg>`;
  const { width, height } = await sharp((await encodeImage(Buffer.from(svg))).bytes).metadata();
  expect([width, height]).toEqual(expected);
});

it.each([
  ['x https://b.org/a.png?disposition=a(1).png&X-Amz-Signature=SECRET y', 'x `a.png` y'],
  [
    '![https://b.org/a?X-Amz-Signature=SECRET](https://a.org/a.png)',
    '![https://b.org/a](https://a.org/a.png)',
  ],
  [
    '[a](https://a.org "https://b.org/a?X-Amz-Signature=SECRET")',
    '[a](https://a.org "https://b.org/a")',
  ],
  ['A\n\n![](/_next/image?url=https%3A%2F%2Fb.org%2Fa.png%3FX-Amz-Signature%3DSECRET&w=64)', 'A'],
  ['A\n\n![](https://cdn.discordapp.com/a.png?ex=1&is=2&hm=SECRET&)', 'A'],
  ['A\n\n![](https://private-user-images.githubusercontent.com/a.png?jwt=SECRET)', 'A'],
  ['A https://a.org/storage/v1/object/sign/b/a.png?token=SECRET', 'A `a.png`'],
])('leaves no signature of %j in the record', async (body, expected) => {
  const { markdown, value } = await mapContent({ body });
  expect(markdown).toBe(expected);
  expect(JSON.stringify(value)).not.toContain('SECRET');
});

it.each([
  [`(See ${SIGNED}).`, '(See https://bucket.example.com/pier.png).'],
  [`好吗?看${SIGNED}。好`, '好吗?看https://bucket.example.com/pier.png。好'],
])('keeps the text around the signature in %j', async (summary, expected) => {
  expect((await mapContent({ summary })).text).toBe(expected);
});

it.each([
  [
    'https://github.com/x/y/blob/main/a.png',
    'https://raw.githubusercontent.com/x/y/main/a.png',
    '[![](IMAGE)](LINK)',
  ],
  ['https://viewer.example.org/a.png', 'https://a.org/a.png', '![](IMAGE)'],
  ['https://a.org/a.png', 'https://i0.wp.com/a.org/a-30x20.png', '![](LINK)'],
])('takes %s for a larger copy only if it is no page', async (link, image, expected) => {
  const { markdown } = await mapContent({ page: `<a href="${link}"><img src="${image}"></a>` });
  expect(markdown).toBe(expected.replace('IMAGE', image).replace('LINK', link));
});
