import { html, markdown } from '../../sandbox/archive';
import { mapContent } from '../models';

describe.each(Object.entries(html))('HTML with %s', (_, samples) => {
  it.each(samples.map((sample) => sample.slice(0, 3)))('%s', async (_, page, expected) => {
    const { markdown, value } = await mapContent({ page });
    expect(markdown).toBe(expected);
    expect(JSON.stringify(value)).not.toMatch(/secret/i);
  });
});

describe('a Markdown field with', () => {
  it.each(markdown.map((sample) => sample.slice(0, 3)))('%s', async (_, body, expected) => {
    const { markdown, value } = await mapContent({ body });
    expect(markdown).toEqual(
      expected instanceof RegExp ? expect.stringMatching(expected) : expected,
    );
    expect(JSON.stringify(value)).not.toMatch(/secret/i);
  });

  it.each(html.hidden.map((sample) => sample.slice(0, 2)))(
    'text hidden by %s',
    async (_, markup) => {
      const { value, text } = await mapContent({ body: `# Head\n\n${markup}\n\n**Foot**` });
      expect(text).toMatch(/^Head\n[^]+\nFoot$/);
      expect(JSON.stringify(value)).not.toMatch(/secret/i);
    },
  );
});
