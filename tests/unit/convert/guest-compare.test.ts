import { compareBodies } from '../../../server/src/convert/content/guest/compare';
import { parseMarkdown } from '../../../server/src/convert/content/markdown';

const compare = (before, after) => compareBodies(parseMarkdown(before), parseMarkdown(after));
const listChanged = ({ text }) => text.flatMap((part) => (part.kind === 'same' ? [] : part.text));

it('compares words, and shows no markup', () => {
  const result = compare(
    '## The **low** [tide](https://a.example)',
    '## The *high* [tide](https://a.example)',
  );
  expect([listChanged(result), result.links]).toEqual([['low', 'high'], []]);
});

it('compares text without spaces by its characters', () => {
  expect(listChanged(compare('今日は大潮です', '今日は小潮です'))).toEqual(['大', '小']);
});

it.each([
  ['two links trade places', '[here](/a) or [here](/b)', '[here](/b) or [here](/a)'],
  ['a link moves to other words', '[one](/a) two', 'one [two](/a)'],
  ['a link gets a title', '[one](/a)', '[one](/a "Buy now")'],
  ['a link in a footnote changes', 'A[^1]\n\n[^1]: [one](/a)', 'A[^1]\n\n[^1]: [one](/b)'],
  ['an image’s link changes', '[![](/i.png)](/a)', '[![](/i.png)](/b)'],
])('calls it out when %s, though no word changes', (_, before, after) => {
  const result = compare(before, after);
  expect(listChanged(result)).toEqual([]);
  expect(result.links).toMatchObject([{ before: expect.any(Object), after: expect.any(Object) }]);
});

it('finds one other link among a thousand', () => {
  const links = Array.from({ length: 1_000 }, (_, index) => `[source](/${index})`);
  const result = compare(links.join('\n\n'), links.with(617, '[source](/casino)').join('\n\n'));
  expect(result.links).toEqual([
    { before: { text: 'source', url: '/617' }, after: { text: 'source', url: '/casino' } },
  ]);
});

it('says when only the formatting differs', () => {
  expect(compare('It is not so.', 'It is ~~not~~ so.').isOnlyFormatting).toBe(true);
  expect(compare('It is *so*.', 'It is _so_.').isOnlyFormatting).toBe(false);
});
