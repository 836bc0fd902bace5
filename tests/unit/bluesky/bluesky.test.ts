import fc from 'fast-check';
import { StaleCache } from '../../../server/src/features/bluesky/comments';
import { fillTemplate, fitPost } from '../../../server/src/features/bluesky/post-record';
import { DEFAULT_POST_TEMPLATE } from '../../../shared/post';

const url = 'https://tides.example.com/articles/spring';
const values = { title: 'Marée', description: '', url, tags: [] };
const composePost = (template, given) => fitPost(fillTemplate(template, given));

function faceted({ text, facets }) {
  return facets.map(({ index, features: [{ uri, tag }] }) => [
    Buffer.from(text).subarray(index.byteStart, index.byteEnd).toString(),
    uri ?? tag,
  ]);
}

describe("a post's text", () => {
  it('links the URL, the tags and what the editor typed, and nothing in the title', () => {
    const title = 'Our #1 tip: évitez example.com {url}';
    const post = composePost('🌊 {Title} #sea, via example.org\r\n{ url } {tags}', {
      ...values,
      title,
      tags: ['The Moon', '2026'],
    });
    expect(post.text).toBe(`🌊 ${title} #sea, via example.org\n${url} #TheMoon`);
    expect(faceted(post)).toEqual([
      ['#sea', 'sea'],
      ['example.org', 'https://example.org/'],
      [url, url],
      ['#TheMoon', 'TheMoon'],
    ]);
  });

  it('leaves no gap for what is empty', () => {
    expect(composePost('{title}\n\n{description}\n\n{url}\n\n{tags}', values).text).toBe(
      `Marée\n\n${url}`,
    );
  });

  it('cuts a long title, or long words of the editor, and keeps the link apart', () => {
    const { text } = composePost(DEFAULT_POST_TEMPLATE, { ...values, title: 'é'.repeat(500) });
    expect(text).toBe(`${'é'.repeat(297 - url.length)}…\n\n${url}`);
    expect(composePost(`${'word '.repeat(99)}{url}`, values).text).toMatch(
      /^word .*… https:\S+spring$/,
    );
  });

  it('always fits, and keeps a link that covers its URL', () => {
    const words = fc
      .array(fc.constantFrom('a', ' ', '\n', '👨‍👩‍👧‍👦', 'e\u0301', '#x', '…'), {
        maxLength: 400,
        size: 'max',
      })
      .map((list) => list.join(''));
    fc.assert(
      fc.property(
        words,
        words,
        words,
        fc.array(words, { maxLength: 4 }),
        (own, title, description, tags) => {
          const post = composePost(`${own} {title} {description} {url} {tags}`, {
            title,
            description,
            url,
            tags,
          });
          expect([...new Intl.Segmenter().segment(post.text)].length).toBeLessThanOrEqual(300);
          expect(Buffer.byteLength(post.text)).toBeLessThanOrEqual(3_000);
          expect(faceted(post)).toContainEqual([url, url]);
        },
      ),
      { seed: 7, numRuns: 60 },
    );
  });
});

describe('the cache of comments', () => {
  const down = () => Promise.reject(new Error('down'));
  const options = { freshMs: 60, retryMs: 15, failureMs: 3, maxEntries: 2 };

  it('gives the old copy in an outage, and a new one after it', async () => {
    let time = 0;
    const cache = new StaleCache({ ...options, now: () => time });
    await expect(cache.get('a', down)).rejects.toThrow('down');
    await expect(cache.get('a', async () => 'unasked')).rejects.toThrow('down');
    time = 3;
    await cache.get('a', async () => 'old');
    expect(await cache.get('a', async () => 'unasked')).toEqual({ value: 'old', isStale: false });
    time = 64;
    expect(await cache.get('a', down)).toEqual({ value: 'old', isStale: true });
    time = 80;
    expect(await cache.get('a', async () => 'new')).toEqual({ value: 'new', isStale: false });
  });

  it('asks once for many readers, and forgets what was wanted longest ago', async () => {
    const cache = new StaleCache(options);
    const fetch = jest.fn(async () => 'value');
    await Promise.all(['a', 'a', 'b', 'a', 'c'].map((key) => cache.get(key, fetch)));
    expect(fetch).toHaveBeenCalledTimes(3);
    await expect(cache.get('a', down)).resolves.toMatchObject({ value: 'value' });
    await expect(cache.get('b', down)).rejects.toThrow('down');
  });
});
