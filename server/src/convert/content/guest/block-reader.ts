import type { BlockContent, Heading, PhrasingContent } from 'mdast';
import { MAX_DEPTH, tooDeepError } from '../limits';
import { footnoteList, footnoteMarker, lines, listNodes, paragraph, withMark } from '../nodes';
import { Budget } from './budget';
import { applyFeatures, FacetIndex } from './facets';
import { readHtml } from './html';
import {
  getBlobCid,
  getInteger,
  getObject,
  getObjects,
  getString,
  getType,
  isJsonObject,
  type JsonObject,
} from './json';
import type { GuestNotes } from './notes';
import type { ReferenceFollower } from './references';
import { BLOB_SCHEME } from './urls';

/** What the reader of any format gets, beside the content. */
export interface ReadContext {
  notes: GuestNotes;
  references: ReferenceFollower;
  /** Returns the text in a blob. It throws if the blob is missing or is not UTF-8. */
  readBlob: (blob: unknown) => string;
}

export type ReadBlock = (block: JsonObject, reader: BlockReader) => BlockContent[];

/** Says how one format names and reads its blocks. */
interface Dialect {
  /** The readers are keyed by the part of a block's type that follows `typePrefix`. */
  readers: Record<string, ReadBlock>;
  typePrefix?: string;
  /** By default a block's type is its `$type`. */
  getType?: (block: JsonObject) => string;
  /** Rearranges a block's fields before it is read. */
  prepare?: (block: JsonObject) => JsonObject;
  /** By default an unknown block goes to `salvage`. */
  readUnknown?: ReadBlock;
}

/** The fields of an unknown block that are always shown, in this order. */
const TEXT_FIELDS = [
  ...['title', 'subtitle', 'heading', 'summary', 'label', 'question', 'plaintext', 'text'],
  ...['content', 'body', 'value', 'markdown', 'message', 'answer', 'quote', 'code', 'tex'],
  ...['latex', 'description', 'caption', 'citation', 'attribution'],
];
const LIST_FIELDS = [...TEXT_FIELDS, 'items', 'children', 'lines', 'options', 'rows', 'cells'];
/** Any other string may be a setting, so it is shown only if it has words with a space between. */
const PROSE = /\p{L}\p{P}? \p{L}|[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]/u;
const NOT_PROSE_FIELD = /type$|^(html|url|href|src)$|style|class|css|font|colou?r|align|position/i;

/** Editors' names for a style, and the mark that each stands for. The innermost mark is first. */
const STYLE_NAMES = {
  sub: ['subscript'],
  sup: ['superscript'],
  mark: ['highlight'],
  u: ['underline'],
  del: ['strike', 'strikethrough', 's'],
  em: ['italic', 'em'],
  strong: ['bold', 'strong'],
};

/** Reads one article in a format that is made of typed blocks. */
export class BlockReader {
  readonly budget = new Budget();
  readonly footnotes: BlockContent[][] = [];
  readonly notes: GuestNotes;
  private depth = 0;

  constructor(
    readonly context: ReadContext,
    private readonly dialect: Dialect,
  ) {
    this.notes = context.notes;
  }

  /** Reads the blocks of a whole article, and adds its footnotes. */
  article(value: unknown): BlockContent[] {
    return [...this.blocks(value), ...footnoteList(this.footnotes)];
  }

  /** Reads a block or a list of blocks, of any type. */
  blocks(value: unknown): BlockContent[] {
    const { prepare, readUnknown } = this.dialect;
    return getObjects(value).flatMap((given) =>
      this.nested(() => {
        const block = prepare?.(given) ?? given;
        const read = this.findReader(block);
        if (read) return read(block, this);
        this.notes.addUnknownBlock(this.getType(block));
        return readUnknown?.(block, this) ?? this.salvage(block);
      }),
    );
  }

  /** Reads a node that sits inside a line of text, as if it were a block. */
  inline(node: JsonObject): PhrasingContent[] {
    // `sanitize` makes inline content of any block that is left.
    return this.blocks(node)
      .map((block) => (block.type === 'paragraph' ? block.children : [block]) as PhrasingContent[])
      .filter((nodes) => nodes.some((item) => item.type !== 'text' || item.value))
      .flatMap((nodes, index) => (index > 0 ? [...lines(' '), ...nodes] : nodes));
  }

  /** Every recursive read must go through this method, which enforces the depth and the budget. */
  nested<Result>(read: () => Result): Result {
    this.budget.addParts(1);
    if ((this.depth += 1) > MAX_DEPTH) throw tooDeepError();
    const result = read();
    this.depth -= 1;
    return result;
  }

  text(plaintext: unknown, facets?: unknown): PhrasingContent[] {
    const text = getString(plaintext);
    this.budget.addText(text);
    this.budget.addParts(getObjects(facets).length);
    const facetIndex = new FacetIndex(text, facets);

    const markers = new Map<number, PhrasingContent[]>();
    for (const { end, feature } of facetIndex.spans('footnote')) {
      const atEnd = markers.get(end) ?? [];
      atEnd.push(...this.nested(() => this.addFootnote(feature)));
      markers.set(end, atEnd);
    }
    const segments = facetIndex.split({ start: 0, end: text.length }).flatMap(({ start, end }) => {
      const features = facetIndex.featuresAt(start);
      const value = text.slice(start, end);
      // Leaflet attaches a footnote to a placeholder character, which is not shown.
      const isPlaceholder = features.footnote && /^[*\u200B\uFFFC]$/.test(value);
      const segment = { nodes: isPlaceholder ? [] : lines(value), features };
      const nodes = end > 0 && markers.get(end);
      return nodes ? [segment, { nodes, features: {} }] : segment;
    });
    return [...(markers.get(0) ?? []), ...applyFeatures(segments)];
  }

  /** Reads a run of text that has its styles by name, in place of facets. */
  styledText(plaintext: unknown, styles: string[], href?: unknown): PhrasingContent[] {
    const text = getString(plaintext);
    this.budget.addText(text);
    const children = Object.entries(STYLE_NAMES)
      .filter(([, names]) => names.some((name) => styles.includes(name)))
      .reduce(
        (inner, [mark]) => withMark(mark, inner),
        lines(text, styles.includes('code') ? 'inlineCode' : 'text'),
      );
    const url = getString(href);
    return url ? [{ type: 'link', url, children }] : children;
  }

  html(source: unknown): BlockContent[] {
    const html = getString(source);
    return html.trim() ? (readHtml(html, this.notes, this.budget) as BlockContent[]) : [];
  }

  addFootnote({ contentPlaintext, contentFacets }: JsonObject): PhrasingContent[] {
    const blocks: BlockContent[] = [];
    const number = this.footnotes.push(blocks);
    blocks.push(paragraph(this.text(contentPlaintext, contentFacets)));
    return footnoteMarker(number);
  }

  /** Keeps whatever text, links, images and known blocks can be found in an unknown block. */
  salvage(block: JsonObject): BlockContent[] {
    const hasImage = Object.values(block).some(isImageBlob);
    const proseFields = Object.keys(block).filter((name) =>
      name === 'alt'
        ? !hasImage
        : !NOT_PROSE_FIELD.test(name) && PROSE.test(getString(block[name])),
    );
    const texts = [...new Set([...TEXT_FIELDS, ...proseFields])]
      .filter((name) => getString(block[name]))
      .map((name) => {
        const hasFacets = name === 'plaintext' || name === 'text';
        return paragraph(this.text(block[name], hasFacets ? block.facets : undefined));
      });
    const urls = [block.url, block.href, block.src].map(getString);

    const readField = (value: unknown, name: string): BlockContent[] =>
      this.nested(() => {
        if (Array.isArray(value)) return value.flatMap((item) => readField(item, name));
        if (!isJsonObject(value)) {
          const isText = LIST_FIELDS.includes(name) || PROSE.test(getString(value));
          return isText ? [paragraph(this.text(value))] : [];
        }
        if (isImageBlob(value)) return imageBlock(value, block.alt);
        return this.findReader(value) ? this.blocks(value) : this.salvage(value);
      });
    const children = Object.entries(block).flatMap(([name, value]) =>
      typeof value === 'object' && !/facets$|^styles?$/i.test(name) ? readField(value, name) : [],
    );
    const link = linkBlock(urls.find((url) => /^https?:/i.test(url)));
    return [...texts, ...this.html(block.html), ...children, ...link];
  }

  private getType(block: JsonObject): string {
    return this.dialect.getType?.(block) || getType(block);
  }

  private findReader(block: JsonObject): ReadBlock | undefined {
    const { readers, typePrefix = '' } = this.dialect;
    const type = this.getType(block);
    const name = type.startsWith(typePrefix) ? type.slice(typePrefix.length) : '';
    return Object.hasOwn(readers, name) ? readers[name] : undefined;
  }
}

function isImageBlob(value: unknown): boolean {
  return !!getBlobCid(value) && getString(getObject(value).mimeType).startsWith('image/');
}

/** A block format's blob holds JSON: the list itself, or an object with it in `listField`. */
export function getBlockList(
  content: JsonObject,
  listField: string,
  blobField: string,
  { readBlob }: ReadContext,
): unknown {
  const blob = content[blobField];
  const body: unknown = blob ? JSON.parse(readBlob(blob).trim()) : content;
  return Array.isArray(body) ? body : getObject(body)[listField];
}

export function headingBlock(level: unknown, children: PhrasingContent[]): BlockContent[] {
  return [{ type: 'heading', depth: getInteger(level, 1, 6) as Heading['depth'], children }];
}

/** Returns the text of inline nodes without their marks, for a block of code. */
export function toCodeText(nodes: PhrasingContent[]): string {
  return listNodes(paragraph(nodes))
    .map((node) => (node.type === 'break' ? '\n' : 'value' in node ? node.value : ''))
    .join('');
}

export function linkBlock(href: unknown, label?: unknown): BlockContent[] {
  const url = getString(href);
  const children = [{ type: 'text' as const, value: getString(label).trim() || url }];
  return [paragraph(url ? [{ type: 'link', url, children }] : children)];
}

/** An image with neither a blob nor a `src` gets an empty URL, which `sanitize` reports. */
export function imageBlock(
  blob: unknown,
  alt: unknown,
  { src, title }: JsonObject = {},
): BlockContent[] {
  const cid = getBlobCid(blob);
  const url = cid ? BLOB_SCHEME + cid : getString(src);
  return [paragraph([{ type: 'image', url, alt: getString(alt), title: getString(title) }])];
}
