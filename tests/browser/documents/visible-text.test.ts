// Chromium judges the converter. A text counts as visible if changing its letters changes the pixels.

import { html, markdown, SITE_CSS } from '../../sandbox/archive';
import { openBrowser } from '../../sandbox/browser';
import { useSandbox, withMapping } from '../../integration/site';

const sandbox = useSandbox();
const fields = { title: 'title', path: 'slug', content: ['body', 'page'] };
let site, browser, render;

beforeAll(async () => {
  site = await sandbox.newSite();
  await site.app.changeFields('article', (attributes) => {
    attributes.page = { type: 'customField', customField: 'global::ckeditor' };
  });
  const lifecycles = `module.exports = {
    register: ({ strapi }) => strapi.customFields.register({ name: 'ckeditor', type: 'richtext' }),
  };`;
  await site.start({ config: withMapping({ fields }), lifecycles });
  browser = await openBrowser({ viewport: { width: 1280, height: 720 } });
  await browser.page.route('**/*', (route) => route.abort());
  render = (source) =>
    site.app.run(
      (_, from, source) => {
        const load = process.getBuiltinModule('module').createRequire(from);
        const { gfm, gfmHtml } = load('micromark-extension-gfm');
        // GitHub's filter would show a script as text, which no site does.
        const { exit, ...rest } = gfmHtml();
        const { htmlFlowData, htmlTextData, ...unfiltered } = exit;
        return load('micromark').micromark(source, {
          allowDangerousHtml: true,
          extensions: [gfm()],
          htmlExtensions: [{ ...rest, exit: unfiltered }],
        });
      },
      __filename,
      source,
    );
});
afterAll(() => browser?.close());

/** Numbers and single letters are left out, since lists and line numbers are drawn with them. */
const wordsOf = (text) => text.match(/\p{L}{2,}/gu) ?? [];

async function listVisibleWords(markup) {
  const { page } = browser;
  // With letters of one width, an invisible change moves nothing.
  const font = '* { font-family: monospace !important }';
  await page.setContent(`<!doctype html><style>${SITE_CSS} ${font}</style><body>${markup}`);
  const texts = await page.evaluate(() => {
    const { document, NodeFilter } = globalThis;
    // A visitor can open these.
    for (const details of document.querySelectorAll('details')) details.open = true;
    const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    globalThis.nodes = [];
    while (walker.nextNode()) {
      const { data, parentElement } = walker.currentNode;
      if (/\p{L}{2}/u.test(data) && parentElement.tagName !== 'STYLE')
        globalThis.nodes.push(walker.currentNode);
    }
    return globalThis.nodes.map(({ data }) => data);
  });

  const setText = (index, text) =>
    page.evaluate(([index, text]) => (globalThis.nodes[index].data = text), [index, text]);
  const before = await page.screenshot();
  const words = [];
  for (const [index, text] of texts.entries()) {
    await setText(index, text.replace(/\p{L}/gu, 'W'));
    if (!before.equals(await page.screenshot())) words.push(...wordsOf(text));
    await setText(index, text);
  }
  return words;
}

async function expectSameWords(data, markup, { chrome = [] } = {}) {
  const { value } = await site.recordOf(await site.publish(data));
  const visible = (await listVisibleWords(markup)).filter((word) => !chrome.includes(word));
  expect(wordsOf(value.textContent ?? '')).toEqual(visible);
  // The record's own Markdown must show the same again, and hide nothing.
  const shown = await listVisibleWords(await render(value.content.text.markdown));
  expect(shown.filter((word) => !chrome.includes(word))).toEqual(visible);
  expect(JSON.stringify(value)).not.toMatch(/secret/i);
}

it('tells visible text from hidden text', async () => {
  const markup = '<p>Shown</p><p style="opacity:0">Faded</p><p hidden>Gone</p>';
  expect(await listVisibleWords(markup)).toEqual(['Shown']);
});

describe.each(Object.entries(html))('a record has what Chromium shows of %s', (_, samples) => {
  it.each(samples.map((sample) => [sample[0], sample]))('%s', (_, [, page, , options]) =>
    expectSameWords({ page }, options?.page ?? page, options),
  );
});

describe('a record has what Chromium shows of Markdown with', () => {
  it.each(markdown.map((sample) => [sample[0], sample]))('%s', async (_, [, body, , options]) =>
    expectSameWords({ body }, options?.page ?? (await render(body)), options),
  );
});
