// Titles, descriptions, tags and dated paths, as an old archive has them.

import { map, mapContent } from '../models';

it.each([
  ['Ebb &amp; flow &#8211; 3 < 4', 'Ebb & flow – 3 < 4'],
  ['It&#146;s &hellip; &#x1F30A;&nbsp;', 'It’s … 🌊'],
  ['The <em>Mary&nbsp;Rose</em> <span hidden>draft</span>', 'The Mary\u00A0Rose'],
  ['<p>Cut off before its end', 'Cut off before its end'],
  ['<B>Loud</B><!-- memo --> & clear', 'Loud & clear'],
  ['Why <div> is <i>no</i> button', 'Why <div> is no button'],
  ['&amp;amp; &lt;b&gt;once&lt;/b&gt;', '&amp; <b>once</b>'],
  ['A <em>cut off', 'A cut off'],
  ['A <a href="/b">cut off', 'A cut off'],
  ['<o:p>A</o:p>', 'A'],
  ['<![CDATA[Hi]]>', 'Hi'],
  ['<header hidden>Secret</header>A', 'A'],
  ['<x-note hidden>Secret</x-note>A', 'A'],
  ['A <span style="display:none"> Secret', 'A'],
  ['[caption id="a"]<img src="a.png"> Pier[/caption]', 'Pier'],
  ...[
    'Why <a href="#"> is bad',
    '<p> vs <div>',
    '<script src="x"> explained',
    'Too many <div>s',
    '<div>タグの使い方',
    '[Video] Using [gallery ids="1"] well',
    'Why <div> is no button',
    'Vec<T> and a <b and c> d',
    'The <br> tag',
    'R&D at AT&T; ?a=1&copy=2',
    'C:\\*.md &nosuch;',
  ].map((title) => [title, title]),
])('reads the title %j as a browser would show it', async (title, expected) => {
  expect((await map({ title })).value.title).toBe(expected);
});

it('reads a summary and tags in the same way', async () => {
  const { value } = await map(
    {
      summary: '<p>A calm day</p>\n<p>[&hellip;]</p>',
      keywords: 'بحر، قمر, <b>Salt</b> &amp; sand',
      labels: [{ name: 'Q&amp;A' }],
    },
    { fields: { description: 'summary', tags: ['keywords', 'labels'] } },
  );
  expect(value.description).toBe('A calm day\n\n[…]');
  expect(value.tags).toEqual(['بحر', 'قمر', 'Salt & sand', 'Q&A']);
});

it.each([
  ...['a; b', 'a؛ b', 'a；b', '#a #b'].map((keywords) => [keywords, ['a', 'b']]),
  ['Issue #5, C#', ['Issue #5', 'C#']],
])('splits the tags %j', async (keywords, expected) => {
  expect((await map({ keywords }, { fields: { tags: 'keywords' } })).value.tags).toEqual(expected);
});

describe('a missing description', () => {
  const SENTENCE = 'The tide goes out over the flats, and the boats settle on their sides.';

  it.each([
    [
      `# Head\n\n![A](a.png)\n\nA caption\n\n\`\`\`\ncode\n\`\`\`\n\n<https://a.org>\n\nIt is **low**\nwater.[^1]\n\n[^1]: Note`,
      'It is low water.',
    ],
    [`${SENTENCE} `.repeat(500), `${SENTENCE} ${SENTENCE}`],
    ['word '.repeat(200), `${'word '.repeat(55)}word…`],
    ['潮が引く。'.repeat(100), '潮が引く。'.repeat(24)],
    ['- Only\n- a list', 'Only a list'],
    ['![A](a.png)', undefined],
    [
      `<p><img src="data:image/png;base64,${'A'.repeat(5000)}"></p><p>Real start.</p>`,
      'Real start.',
    ],
    [`Out.[^1] ${`${SENTENCE}\n\n`.repeat(99)}[^1]: Note`, `Out. ${SENTENCE} ${SENTENCE}`],
    ['> [!NOTE]\n> Updated.', 'Updated.'],
    ['![A](a.png)\n\nPhoto by Ann.\n\nReal start.', 'Real start.'],
    ['![A](a.png)\n*The pier.*\n\nReal start.', 'Real start.'],
  ])('is the opening sentences in case %#', async (body, expected) => {
    expect((await mapContent({ body })).value.description).toBe(expected);
  });

  it('also fills a mapped field that is empty, and comes from a mapped text', async () => {
    const fields = { description: 'summary', textContent: 'body' };
    expect((await map({ summary: ' ', body: 'Low water.' }, { fields })).value.description).toBe(
      'Low water.',
    );
  });

  it.each([
    [{ summaryOnly: true }, undefined],
    [{ transform: ({ content, ...record }) => ({ ...record, textContent: 'Open.' }) }, 'Open.'],
  ])('gives away nothing that the mapping holds back in case %#', async (settings, expected) => {
    expect((await mapContent({ body: 'Open. Secret.' }, settings)).value.description).toBe(
      expected,
    );
  });
});

describe('a dated path', () => {
  const pathOf = async (data, timeZone, publishedAt = 'written') => {
    const settings = { timeZone, pathTemplate: '/{year}/{month}/{slug}', fields: { publishedAt } };
    return (await map({ slug: 'a', ...data }, settings)).value.path;
  };

  it.each([
    ['2024-02-29T22:00:00Z', undefined, '/2024/02/a'],
    ['2024-02-29T22:00:00Z', 'Asia/Tokyo', '/2024/03/a'],
    ['2024-03-01 07:00 +09:00', '+09:00', '/2024/03/a'],
    ['2024-01-01T03:00:00Z', 'America/New_York', '/2023/12/a'],
    // These name no zone, and so are on the site's calendar already.
    ['1 March 2024', 'America/New_York', '/2024/03/a'],
    ['2024-02-29 22:00', 'Asia/Tokyo', '/2024/02/a'],
  ])('for %s in %s is %s', async (written, timeZone, expected) => {
    expect(await pathOf({ written }, timeZone)).toBe(expected);
  });

  it('keeps the day of a date field', async () => {
    expect(await pathOf({ day: '2024-03-01' }, 'America/Los_Angeles', 'day')).toBe('/2024/03/a');
  });
});
