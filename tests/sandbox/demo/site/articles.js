'use strict';

// The site's own documents and its guests' articles, in one shape.

const { runInThisContext } = require('node:vm');
const { html, trusted } = require('./html');

// They are ESM only, which Node's own `require` can load and Jest's cannot.
const load = runInThisContext('process').getBuiltinModule('module').createRequire(__filename);
const { micromark } = load('micromark');
const { gfm, gfmHtml } = load('micromark-extension-gfm');

/** micromark escapes raw HTML, and drops addresses that would run code. */
function renderMarkdown(markdown) {
  return trusted(micromark(markdown, { extensions: [gfm()], htmlExtensions: [gfmHtml()] }));
}

function fromRecord({ value, coverImageUrl }) {
  const { title, description, path, tags = [], content, textContent } = value;
  const markdown = content?.text?.markdown;
  return {
    ...{ title, description, path, tags },
    date: new Date(value.publishedAt),
    cover: coverImageUrl,
    body: () =>
      typeof markdown === 'string' ? renderMarkdown(markdown) : html`<p>${textContent}</p>`,
  };
}

function fromGuest({ title, description, path, tags, author, ...guest }) {
  return {
    ...{ title, description, path, tags },
    date: new Date(guest.publishedAt),
    cover: guest.coverImage,
    guest: author.displayName ?? author.handle ?? author.did,
    // The plugin has sanitised it.
    body: () => trusted(guest.bodyHtml),
  };
}

const textOf = ({ text, children = [] }) => text ?? children.map(textOf).join('');

/** Markdown, blocks, or the sections of a dynamic zone. Of the last two it shows only the text. */
function renderField(value) {
  if (typeof value === 'string') return renderMarkdown(value);
  return value.map((item) => {
    if (item.body) return renderMarkdown(item.body);
    const paragraphs = item.type === 'list' ? item.children : [item];
    return paragraphs.map((paragraph) => html`<p>${textOf(paragraph)}</p>`);
  });
}

function fromEntry({ title, summary, cover, date, publishedAt, ...entry }, strapiUrl) {
  const fields = [entry.body, entry.story, entry.sections, entry.text];
  return {
    ...{ title, description: summary, tags: [] },
    date: new Date(date ?? publishedAt),
    cover: cover && new URL(cover.url, strapiUrl).href,
    body: () => fields.filter(Boolean).map(renderField),
  };
}

module.exports = { fromEntry, fromGuest, fromRecord };
