// Reads ProseMirror's documents, which Tiptap and Mochott write too.

import escape from 'lodash/escape';
import type { BlockContent, PhrasingContent } from 'mdast';
import { codeBlock, groupAdjacent, paragraph } from '../nodes';
import { readCard, readEmbed, readHtmlBlock, readRule, readTable } from './block-formats';
import {
  BlockReader,
  headingBlock,
  imageBlock,
  toCodeText,
  type ReadBlock,
  type ReadContext,
} from './block-reader';
import { getObject, getObjects, getString, type JsonObject } from './json';

const INLINE_TYPES = ['text', 'hardBreak', 'hard_break', 'footnote', 'mention'];
const PLACEHOLDER = /\{\{\s*([\w.-]+)\s*\}\}/g;

/** A reader gets the node with its `attrs` merged in, since some apps store them on the node. */
const NODES: Record<string, ReadBlock> = {
  doc: readChildren,
  paragraph: ({ content }, reader) => [paragraph(readInline(content, reader))],
  heading: ({ level, content }, reader) => headingBlock(level, readInline(content, reader)),
  blockquote: (node, reader) => [{ type: 'blockquote', children: readChildren(node, reader) }],
  codeBlock: ({ content, language }, reader) => [
    codeBlock(toCodeText(readInline(content, reader)), getString(language)),
  ],
  horizontalRule: readRule,
  bulletList: readList,
  orderedList: readList,
  taskList: readList,
  table: ({ content }, reader) => {
    const rows = getObjects(content).map((row) => ({
      content: getObjects(row.content).map(withAttrs),
    }));
    return readTable({ content: rows }, reader);
  },
  // Mochott shows an image's title as its caption.
  image: ({ blob, alt, src, title }, reader) => [
    ...imageBlock(blob, alt, { src }),
    paragraph(reader.text(title)),
  ],
  linkCard: readCard,
  embed: readEmbed,
  customBlock: readTemplate,
};

export function readProseMirror(doc: unknown, context: ReadContext): BlockContent[] {
  return new BlockReader(context, {
    getType: ({ type }) => getString(type),
    readers: NODES,
    prepare: withAttrs,
    readUnknown: (node, reader) => [...readOwnText(node, reader), ...readChildren(node, reader)],
  }).article(doc);
}

function withAttrs(node: JsonObject): JsonObject {
  return { ...getObject(node.attrs), ...node, attrs: undefined };
}

function readOwnText(node: JsonObject, reader: BlockReader): BlockContent[] {
  const content = Array.isArray(node.content) ? undefined : node.content;
  return reader.salvage({ ...node, content, marks: undefined });
}

/** The children of a node are blocks or inline nodes, and an unknown node may have either. */
function readChildren({ content }: JsonObject, reader: BlockReader): BlockContent[] {
  const children = Array.isArray(content) ? getObjects(content) : [];
  return groupAdjacent(children, ({ type }) => INLINE_TYPES.includes(getString(type))).flatMap(
    ({ key: isInline, items }) =>
      isInline ? [paragraph(readInline(items, reader))] : reader.blocks(items),
  );
}

function readInline(content: unknown, reader: BlockReader): PhrasingContent[] {
  return getObjects(content).flatMap((child) =>
    reader.nested((): PhrasingContent[] => {
      const node = withAttrs(child);
      if (node.type === 'hardBreak' || node.type === 'hard_break') return [{ type: 'break' }];
      if (node.type === 'footnote' && getString(node.content))
        return reader.addFootnote({ contentPlaintext: node.content });
      if (node.type === 'mention')
        return reader.text(`@${getString(node.label) || getString(node.id)}`);
      if (node.type !== 'text') return reader.inline(child);

      const marks = getObjects(node.marks).map(withAttrs);
      const styles = marks.map(({ type }) => getString(type));
      return reader.styledText(node.text, styles, marks.find(({ type }) => type === 'link')?.href);
    }),
  );
}

function readList({ type, start, content }: JsonObject, reader: BlockReader): BlockContent[] {
  const children = getObjects(content)
    .map(withAttrs)
    .map((item) => ({
      type: 'listItem' as const,
      checked: typeof item.checked === 'boolean' ? item.checked : null,
      children: reader.nested(() => readChildren(item, reader)),
    }));
  const ordered = type === 'orderedList';
  return [{ type: 'list', ordered, start: typeof start === 'number' ? start : 1, children }];
}

/** Mochott's custom block has a copy of an HTML template, and the values to fill it with. */
function readTemplate(node: JsonObject, reader: BlockReader): BlockContent[] {
  const { html, fields } = getObject(node.snapshot);
  if (!getString(html)) {
    reader.notes.addUnknownBlock('customBlock');
    return reader.salvage(node);
  }
  const values = new Map<unknown, unknown>([
    ...getObjects(fields).map((field) => [field.key, field.default] as const),
    ...Object.entries(getObject(node.values)),
  ]);
  const filled = getString(html).replace(PLACEHOLDER, (_, key: string) => {
    const value = values.get(key);
    const text = typeof value === 'number' ? String(value) : getString(value);
    // A value counts each time it is used, since a short template can repeat a long one.
    reader.budget.addText(text);
    return escape(text);
  });
  return readHtmlBlock({ html: filled }, reader);
}
