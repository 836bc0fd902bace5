// Reads BlockNote's blocks. Any block may have children, and a list is a run of items.

import type { BlockContent, List, PhrasingContent, TableRow } from 'mdast';
import { codeBlock, groupAdjacent, paragraph } from '../nodes';
import { readEmbed, readRule } from './block-formats';
import {
  BlockReader,
  headingBlock,
  imageBlock,
  toCodeText,
  type ReadBlock,
  type ReadContext,
} from './block-reader';
import { getObject, getObjects, getString, isJsonObject, type JsonObject } from './json';

const LIST_ITEM_TYPES = ['bulletListItem', 'numberedListItem', 'checkListItem', 'toggleListItem'];

const readParagraph: ReadBlock = (block, reader) => [paragraph(readText(block, reader))];
const readMedia: ReadBlock = ({ props }, reader) =>
  readEmbed({ ...getObject(props), title: getObject(props).name }, reader);

/** These read a block without its children, which `readSiblings` adds. */
const BLOCKS: Record<string, ReadBlock> = {
  ...Object.fromEntries(LIST_ITEM_TYPES.map((type) => [type, readParagraph])),
  paragraph: readParagraph,
  heading: (block, reader) => headingBlock(getObject(block.props).level, readText(block, reader)),
  quote: (block, reader) => [{ type: 'blockquote', children: readParagraph(block, reader) }],
  codeBlock: (block, reader) => [
    codeBlock(toCodeText(readText(block, reader)), getString(getObject(block.props).language)),
  ],
  divider: readRule,
  image({ props }, reader) {
    const { blob, url, alt, name, caption } = getObject(props);
    return [...imageBlock(blob, alt || name, { src: url }), paragraph(reader.text(caption))];
  },
  table: readTable,
  video: readMedia,
  audio: readMedia,
  file: readMedia,
};

export function readBlockNote(blocks: unknown, context: ReadContext): BlockContent[] {
  const reader: BlockReader = new BlockReader(context, {
    getType: ({ type }) => getString(type),
    readers: BLOCKS,
    readUnknown(block) {
      const inline = block.inlineContent ?? block.content;
      const rest = { ...block, children: undefined, inlineContent: undefined };
      return Array.isArray(inline)
        ? [...readParagraph(block, reader), ...reader.salvage({ ...rest, content: undefined })]
        : reader.salvage({ ...rest, content: inline });
    },
  });
  return readSiblings(blocks, reader);
}

function readSiblings(blocks: unknown, reader: BlockReader): BlockContent[] {
  const readTree = (block: JsonObject) =>
    reader.nested(() => [...reader.blocks(block), ...readSiblings(block.children, reader)]);
  const groups = groupAdjacent(getObjects(blocks), ({ type }) =>
    LIST_ITEM_TYPES.find((name) => name === type),
  );
  return groups.flatMap(({ key: itemType, items }): BlockContent[] => {
    if (!itemType) return items.flatMap(readTree);
    const { start } = getObject(items[0]?.props);
    const list: List = {
      type: 'list',
      ordered: itemType === 'numberedListItem',
      start: typeof start === 'number' ? start : 1,
      children: items.map((item) => ({
        type: 'listItem',
        checked: itemType === 'checkListItem' ? getObject(item.props).checked === true : null,
        children: readTree(item),
      })),
    };
    return [list];
  });
}

/** The lexicon calls the field `inlineContent`, and the editor itself calls it `content`. */
function readText({ inlineContent, content }: JsonObject, reader: BlockReader): PhrasingContent[] {
  return readInline(inlineContent ?? content, reader);
}

function readInline(content: unknown, reader: BlockReader, href?: unknown): PhrasingContent[] {
  if (typeof content === 'string') return reader.styledText(content, [], href);
  return getObjects(content).flatMap((run) =>
    reader.nested(() => {
      if (run.type === 'link') return readInline(run.content, reader, run.href);
      if (run.type !== 'text') return reader.inline(run);
      const styles = Object.entries(getObject(run.styles)).filter(([, isOn]) => isOn === true);
      const names = styles.map(([name]) => name);
      return reader.styledText(run.text, names, href);
    }),
  );
}

/** A cell is its inline content, or an object that has it. */
function readTable({ tableContent, content }: JsonObject, reader: BlockReader): BlockContent[] {
  const rows = getObjects(getObject(tableContent ?? content).rows).map(({ cells }): TableRow => ({
    type: 'tableRow',
    children: (Array.isArray(cells) ? (cells as unknown[]) : []).map((cell) => ({
      type: 'tableCell',
      children: reader.nested(() =>
        isJsonObject(cell) ? readText(cell, reader) : readInline(cell, reader),
      ),
    })),
  }));
  return [{ type: 'table', children: rows }];
}
