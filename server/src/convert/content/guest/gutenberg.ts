// Reads WordPress's Gutenberg blocks, as SkyPress stores them. Their text is HTML in `attributes`.

import escape from 'lodash/escape';
import omit from 'lodash/omit';
import type { BlockContent, ListItem } from 'mdast';
import { readEmbed, readHtmlBlock, readRule, readTable } from './block-formats';
import { BlockReader, imageBlock, type ReadBlock, type ReadContext } from './block-reader';
import { getInteger, getObject, getObjects, getString, type JsonObject } from './json';

/** The attributes that hold HTML. Those of `CAPTIONS` come after a block's inner blocks. */
const TEXTS = ['title', 'summary', 'content', 'value', 'text'];
const CAPTIONS = ['caption', 'citation'];

/** Each of these only arranges its inner blocks. */
const LAYOUTS = ['group', 'columns', 'column', 'buttons', 'gallery', 'details', 'spacer', 'more'];

/** A reader gets a block's `attributes`, with its `innerBlocks`. */
const BLOCKS: Record<string, ReadBlock> = {
  ...Object.fromEntries(LAYOUTS.map((name) => [name, readTexts])),
  paragraph: readTexts,
  verse: readTexts,
  'list-item': readTexts,
  heading({ level, content }, reader) {
    const tag = `h${getInteger(level ?? 2, 1, 6)}`;
    return reader.html(`<${tag}>${getString(content)}</${tag}>`);
  },
  quote: readQuote,
  pullquote: readQuote,
  code: readCode,
  preformatted: readCode,
  separator: readRule,
  list: readList,
  table: readSections,
  image: readImage,
  cover: (block, reader) => (block.url ? readImage : readTexts)(block, reader),
  'media-text': (block, reader) =>
    readImage({ ...block, url: block.mediaUrl, alt: block.mediaAlt }, reader),
  button: ({ url, text }, reader) =>
    reader.html(`<a href="${escape(getString(url))}">${getString(text)}</a>`),
  embed: readMedia,
  video: readMedia,
  audio: readMedia,
  html: ({ content }, reader) => readHtmlBlock({ html: content }, reader),
  freeform: ({ content }, reader) => reader.html(content),
};

export function readGutenberg(blocks: unknown, context: ReadContext): BlockContent[] {
  return new BlockReader(context, {
    typePrefix: 'core/',
    getType: ({ name }) => getString(name),
    readers: BLOCKS,
    prepare: withAttributes,
    readUnknown(block, reader) {
      const htmlFields = [...TEXTS, ...CAPTIONS].filter((name) => getString(block[name]));
      const rest = omit(block, [...htmlFields, 'innerBlocks', 'metadata']);
      return [...readTexts(block, reader), ...reader.salvage(rest)];
    },
  }).article(blocks);
}

function withAttributes({ name, attributes, innerBlocks }: JsonObject): JsonObject {
  return { ...getObject(attributes), name, innerBlocks };
}

function readTexts(block: JsonObject, reader: BlockReader): BlockContent[] {
  const read = (name: string) =>
    getString(block[name]) ? reader.html(`<p>${getString(block[name])}`) : [];
  return [...TEXTS.flatMap(read), ...reader.blocks(block.innerBlocks), ...CAPTIONS.flatMap(read)];
}

function readQuote(block: JsonObject, reader: BlockReader): BlockContent[] {
  return [{ type: 'blockquote', children: readTexts(block, reader) }];
}

function readCode({ content }: JsonObject, reader: BlockReader): BlockContent[] {
  return reader.html(`<pre><code>${getString(content)}</code></pre>`);
}

function readImage(block: JsonObject, reader: BlockReader): BlockContent[] {
  const { blob, url: src, alt, title, ...rest } = block;
  return [...imageBlock(blob, alt, { src, title }), ...readTexts(rest, reader)];
}

function readMedia({ url, src, caption }: JsonObject, reader: BlockReader): BlockContent[] {
  return [...readEmbed({ url, src }, reader), ...readTexts({ caption }, reader)];
}

/** An older list has its items as HTML in `values`. */
function readList(block: JsonObject, reader: BlockReader): BlockContent[] {
  const ordered = block.ordered === true;
  const start = typeof block.start === 'number' ? block.start : 1;
  const children = getObjects(block.innerBlocks).map((item): ListItem => ({
    type: 'listItem',
    children: reader.blocks(item),
  }));
  if (children.length > 0) return [{ type: 'list', ordered, start, children }];
  return reader.html(`${ordered ? `<ol start="${start}">` : '<ul>'}${getString(block.values)}`);
}

/** A table has its rows in three sections. */
function readSections(
  { head, body, foot, caption }: JsonObject,
  reader: BlockReader,
): BlockContent[] {
  const rows = [head, body, foot].flatMap(getObjects).map(({ cells }) => ({
    content: getObjects(cells).map(({ content, colspan, rowspan }) => ({
      colspan: toNumber(colspan),
      rowspan: toNumber(rowspan),
      content: { name: 'core/paragraph', attributes: { content } },
    })),
  }));
  return [...readTable({ content: rows }, reader), ...readTexts({ caption }, reader)];
}

function toNumber(value: unknown): unknown {
  return typeof value === 'string' ? Number(value) : value;
}
