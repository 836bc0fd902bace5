// Reads the formats whose blocks have plain text and facets, such as Leaflet's, pckt's and
// Offprint's. They name their block types differently, but most blocks have the same fields, so the
// formats share most of their readers.

import sortBy from 'lodash/sortBy';
import type { BlockContent, List, ListItem, Paragraph, TableCell, TableRow } from 'mdast';
import { codeBlock, footnoteList, groupAdjacent, paragraph } from '../nodes';
import {
  BlockReader,
  getBlockList,
  headingBlock,
  imageBlock,
  linkBlock,
  type ReadBlock,
  type ReadContext,
} from './block-reader';
import { toProfileUrl } from './facets';
import { getInteger, getObject, getObjects, getString, getType, type JsonObject } from './json';
import type { NoteName, GuestNotes } from './notes';

const POST_URI = /^at:\/\/([^/]+)\/app\.bsky\.feed\.post\/([\w.:~-]+)$/;
const MAX_CELL_SPAN = 1_000;

const LEAFLET_BLOCKS: Record<string, ReadBlock> = {
  text: readParagraph,
  header: readHeading,
  blockquote: readQuote,
  code: readCode,
  math: readFormula,
  horizontalRule: readRule,
  separator: readRule,
  unorderedList: listReader({ ordered: false }),
  orderedList: listReader({ ordered: true }),
  image: ({ image, alt }) => imageBlock(image, alt),
  imageGallery: ({ images }, reader) =>
    getObjects(images).flatMap(({ image, alt }) => reader.nested(() => imageBlock(image, alt))),
  website: readCard,
  button: readCard,
  html: readHtmlBlock,
  iframe: (block, reader) => (block.url ? readEmbed : readHtmlBlock)(block, reader),
  bskyPost: readBlueskyPost,
  standardSitePost: skipWithNote('otherRecord'),
  standardSitePublication: skipWithNote('otherRecord'),
  poll: skipWithNote('interactive'),
  postsList: skipWithNote('interactive'),
  signup: skipWithNote('interactive'),
  membersOnlyDelimiter: skipWithNote('membersOnly'),
  // This block links to a subpage, which is read from the list of pages.
  page: () => [],
};

const PCKT_BLOCKS: Record<string, ReadBlock> = {
  text: readParagraph,
  heading: readHeading,
  blockquote: readQuote,
  codeBlock: readCode,
  horizontalRule: readRule,
  bulletList: listReader({ ordered: false }),
  orderedList: listReader({ ordered: true }),
  taskList: listReader({ ordered: false }),
  table: readTable,
  image: ({ attrs }) => readPcktImage(getObject(attrs)),
  website: readCard,
  iframe: readEmbed,
  blueskyEmbed: readBlueskyPost,
  mention: ({ did, handle }) =>
    linkBlock(toProfileUrl(did), `@${getString(handle) || getString(did)}`),
  gallery: referenceReader(readPcktGallery),
  noteEmbed: referenceReader(readQuote),
  // A break between blocks adds nothing, since each block starts a new line.
  hardBreak: () => [],
};

const OFFPRINT_BLOCKS: Record<string, ReadBlock> = {
  text: readParagraph,
  heading: readHeading,
  blockquote: readQuote,
  callout: readCallout,
  codeBlock: readCode,
  mathBlock: readFormula,
  horizontalRule: readRule,
  bulletList: listReader({ ordered: false }),
  orderedList: listReader({ ordered: true }),
  taskList: listReader({ ordered: false }),
  image: readFigure,
  imageGrid: readFigure,
  imageCarousel: readFigure,
  imageDiff: readFigure,
  webBookmark: readCard,
  button: readCard,
  webEmbed: readEmbed,
  blueskyPost: readBlueskyPost,
  component: referenceReader(({ content }, reader) =>
    reader.blocks(getBlockList(getObject(content), 'items', 'blob', reader.context)),
  ),
};

/** Afterword and Logue have the same blocks, each under its own prefix. */
const ITEM_BLOCKS: Record<string, ReadBlock> = {
  text: readParagraph,
  heading: readHeading,
  blockquote: readQuote,
  code: readCode,
  horizontalRule: readRule,
  unorderedList: runListReader({ ordered: false }),
  orderedList: runListReader({ ordered: true }),
  image: readFigure,
  iframe: readEmbed,
  blueskyEmbed: readBlueskyPost,
};

const OXA_BLOCKS: Record<string, ReadBlock> = {
  paragraph: readParagraph,
  heading: readHeading,
  code: readCode,
  horizontalRule: readRule,
  thematicBreak: readRule,
};

const FABLES_BLOCKS: Record<string, ReadBlock> = {
  paragraph: ({ content }, reader) => readParagraph({ text: content }, reader),
  heading: ({ content, level }, reader) => readHeading({ text: content, level }, reader),
  quote: ({ content }, reader) => readQuote({ text: content }, reader),
  blockquote: ({ content }, reader) => readQuote({ text: content }, reader),
  divider: readRule,
};

export function readLeaflet(pages: unknown, context: ReadContext): BlockContent[] {
  const { notes } = context;
  const dialect = { typePrefix: 'pub.leaflet.blocks.', readers: LEAFLET_BLOCKS };
  const reader = new BlockReader(context, dialect);
  const nonEmpty = getObjects(pages)
    .map((page) => reader.blocks(getPageBlocks(page, notes)))
    .filter((blocks) => blocks.length > 0);
  if (nonEmpty.length > 1) notes.add('pages');

  const withRules = nonEmpty.flatMap((blocks) => [...readRule(), ...blocks]);
  return [...withRules.slice(1), ...footnoteList(reader.footnotes)];
}

export function readPckt(items: unknown, context: ReadContext): BlockContent[] {
  const dialect = { typePrefix: 'blog.pckt.block.', readers: PCKT_BLOCKS };
  return new BlockReader(context, dialect).article(items);
}

export function readOffprint(items: unknown, context: ReadContext): BlockContent[] {
  const dialect = { typePrefix: 'app.offprint.block.', readers: OFFPRINT_BLOCKS };
  return new BlockReader(context, dialect).article(items);
}

export function readItemBlocks(typePrefix: string, items: unknown, context: ReadContext) {
  return new BlockReader(context, { typePrefix, readers: ITEM_BLOCKS }).article(items);
}

export function readOxa(blocks: unknown, context: ReadContext): BlockContent[] {
  const dialect = { typePrefix: 'pub.oxa.blocks.defs#', readers: OXA_BLOCKS };
  return new BlockReader(context, dialect).article(blocks);
}

export function readFables(blocks: unknown, context: ReadContext): BlockContent[] {
  const dialect = { getType: ({ type }: JsonObject) => getString(type), readers: FABLES_BLOCKS };
  return new BlockReader(context, dialect).article(blocks);
}

function getPageBlocks(page: JsonObject, notes: GuestNotes): unknown[] {
  // A page of an unknown kind is read as an unknown block.
  if (!Array.isArray(page.blocks)) return [page];
  let items = getObjects(page.blocks);
  if (getType(page) === 'pub.leaflet.pages.canvas') {
    notes.add('canvas');
    const toNumber = (value: unknown) => (typeof value === 'number' ? value : 0);
    items = sortBy(items, [({ y }) => toNumber(y), ({ x }) => toNumber(x)]);
  }
  return items.map((item) => item.block ?? item);
}

/** OXA and Leaflet's first documents call a block's plain text `text`. */
function readText({ plaintext, text, facets }: JsonObject, reader: BlockReader) {
  return reader.text(plaintext ?? text, facets);
}

function readParagraph(block: JsonObject, reader: BlockReader): BlockContent[] {
  return [paragraph(readText(block, reader))];
}

function readHeading(block: JsonObject, reader: BlockReader): BlockContent[] {
  return headingBlock(block.level, readText(block, reader));
}

function readQuote(block: JsonObject, reader: BlockReader): BlockContent[] {
  const children = [...readParagraph(block, reader), ...reader.blocks(block.content)];
  return [{ type: 'blockquote', children }];
}

function readCallout(block: JsonObject, reader: BlockReader): BlockContent[] {
  const emoji = reader.text(`${getString(block.emoji)} `);
  const text = reader.text(block.plaintext, block.facets);
  return [{ type: 'blockquote', children: [paragraph([...emoji, ...text])] }];
}

function readCode({ plaintext, code, text, value, language }: JsonObject): BlockContent[] {
  const source = [plaintext, code, text, value].map(getString).find(Boolean) ?? '';
  return [codeBlock(source, getString(language))];
}

function readFormula({ tex }: JsonObject, { notes }: BlockReader): BlockContent[] {
  notes.add('formula');
  return [codeBlock(getString(tex), 'math')];
}

export function readRule(): BlockContent[] {
  return [{ type: 'thematicBreak' }];
}

/** Reads one or more images and their caption. */
function readFigure(block: JsonObject, reader: BlockReader): BlockContent[] {
  const images = getObjects(block.images ?? block).flatMap(({ blob, image, alt }) =>
    reader.nested(() => imageBlock(blob ?? image, alt)),
  );
  return [...images, paragraph(reader.text(block.caption, block.captionFacets))];
}

/** Reads a bookmark or a button as a link and its description. */
export function readCard(block: JsonObject, reader: BlockReader): BlockContent[] {
  return [
    ...linkBlock(block.src ?? block.href ?? block.url ?? block.embedUrl, block.title ?? block.text),
    paragraph(reader.text(block.description ?? block.caption)),
  ];
}

export function readEmbed(block: JsonObject, reader: BlockReader): BlockContent[] {
  reader.notes.add('embed');
  return readCard(block, reader);
}

function readBlueskyPost({ postRef, post }: JsonObject, { notes }: BlockReader): BlockContent[] {
  notes.add('embed');
  const [, did, rkey] = POST_URI.exec(getString(getObject(postRef ?? post).uri)) ?? [];
  const profileUrl = toProfileUrl(did);
  return profileUrl ? linkBlock(`${profileUrl}/post/${rkey}`) : [];
}

export function readHtmlBlock({ html }: JsonObject, reader: BlockReader): BlockContent[] {
  reader.notes.add('htmlBlock');
  return reader.html(html);
}

function readPcktImage(attrs: JsonObject): BlockContent[] {
  return imageBlock(attrs.blob, attrs.alt, attrs);
}

function readPcktGallery({ title, images, caption }: JsonObject, reader: BlockReader) {
  return [
    paragraph(reader.text(title)),
    ...getObjects(images).flatMap((attrs) => reader.nested(() => readPcktImage(attrs))),
    paragraph(reader.text(caption)),
  ];
}

/** `readRecord` gets the record that the block refers to, in place of the block. */
function referenceReader(readRecord: ReadBlock): ReadBlock {
  return (block, reader) =>
    reader.context.references.follow(block, (record) => readRecord(record, reader));
}

function skipWithNote(name: NoteName): ReadBlock {
  return (_, { notes }) => {
    notes.add(name);
    return [];
  };
}

function listReader({ ordered }: { ordered: boolean }): ReadBlock {
  return (block, reader) => [readList(block, ordered, reader)];
}

/** The text blocks in one of these items are the runs of a single line. */
function runListReader({ ordered }: { ordered: boolean }): ReadBlock {
  return (block, reader) => {
    const list = readList(block, ordered, reader);
    for (const item of list.children) {
      item.children = groupAdjacent(item.children, ({ type }) => type).flatMap(({ key, items }) =>
        key === 'paragraph'
          ? paragraph((items as Paragraph[]).flatMap(({ children }) => children))
          : items,
      );
    }
    return [list];
  };
}

function readList(block: JsonObject, ordered: boolean, reader: BlockReader): List {
  const start = block.start ?? block.startIndex;
  const children = getObjects(block.children ?? block.content).map((item) =>
    reader.nested(() => readListItem(item, ordered, reader)),
  );
  return { type: 'list', ordered, start: typeof start === 'number' ? start : 1, children };
}

/** An item's `children` are a sublist of the same kind. Leaflet has fields for the other kind. */
function readListItem(item: JsonObject, ordered: boolean, reader: BlockReader): ListItem {
  const children = 'content' in item ? reader.blocks(item.content) : readParagraph(item, reader);
  if (getObjects(item.children).length > 0) {
    children.push(readList({ children: item.children }, ordered, reader));
  } else if (item.orderedListChildren) {
    children.push(readList(getObject(item.orderedListChildren), true, reader));
  } else if (item.unorderedListChildren) {
    children.push(readList(getObject(item.unorderedListChildren), false, reader));
  }
  const checked = typeof item.checked === 'boolean' ? item.checked : null;
  return { type: 'listItem', checked, children };
}

/** Markdown has no merged cells, so a merged cell is split into its content and empty cells. */
export function readTable({ content }: JsonObject, reader: BlockReader): BlockContent[] {
  // For each column, this holds the first row that no merged cell covers.
  const firstFreeRow: number[] = [];

  const children = getObjects(content).map((row, index): TableRow => {
    const cells: TableCell[] = [];
    const addCell = (blocks: BlockContent[]) => {
      reader.budget.addParts(1);
      // A cell can hold only inline content, which `sanitize` makes of these blocks.
      cells.push({ type: 'tableCell', children: blocks as unknown as TableCell['children'] });
    };

    for (const cell of getObjects(row.content)) {
      while ((firstFreeRow[cells.length] ?? 0) > index) addCell([]);
      const columns = getInteger(cell.colspan, 1, MAX_CELL_SPAN);
      const rows = getInteger(cell.rowspan, 1, MAX_CELL_SPAN);
      if (columns * rows > 1) reader.notes.add('mergedCells');
      for (let column = 0; column < columns; column += 1) {
        firstFreeRow[cells.length] = index + rows;
        addCell(column === 0 ? reader.blocks(cell.content) : []);
      }
    }
    return { type: 'tableRow', children: cells };
  });
  return [{ type: 'table', children }];
}
