// Helpers that build and walk mdast trees. The builders treat their input as text, never as markup.

import type {
  BlockContent,
  Code,
  Heading,
  ListItem,
  Nodes,
  Paragraph,
  PhrasingContent,
  TableCell,
} from 'mdast';
import { isScriptUrl } from './links';

export type TextBlock = Paragraph | Heading | TableCell;

export interface Span {
  start: number;
  end: number;
}

const HTML_ONLY_MARKS = ['u', 'sub', 'sup', 'mark'];

/** Replaces lone surrogates and NUL with U+FFFD, as UTF-8 encoders and Markdown parsers do. */
export function wellFormed(text: string): string {
  return text.toWellFormed().replaceAll('\0', '\uFFFD');
}

/** Converts text to inline nodes, with a break for each line end. */
export function lines(text: string, type: 'text' | 'inlineCode' = 'text'): PhrasingContent[] {
  return wellFormed(text)
    .split(/\r\n?|\n/)
    .flatMap((value): PhrasingContent[] => [{ type: 'break' }, { type, value }])
    .slice(1);
}

/** Splits text into paragraphs at its blank lines. */
export function paragraphs(text: string): Paragraph[] {
  return text.split(/\r?\n[ \t]*\r?\n/).map((part) => paragraph(lines(part)));
}

export function paragraph(children: PhrasingContent[]): Paragraph {
  return { type: 'paragraph', children };
}

/** Returns only `children` if the URL is empty or would run a script. */
export function link(url: string, children: PhrasingContent[], title?: string): PhrasingContent[] {
  if (!url.trim() || isScriptUrl(url)) return children;
  return [{ type: 'link', url: url.trim(), title: toOneLine(title) || null, children }];
}

export function image(url: string, alt?: string | null, title?: string | null): PhrasingContent[] {
  if (!url.trim() || isScriptUrl(url)) return [];
  return [{ type: 'image', url: url.trim(), alt: toOneLine(alt), title: toOneLine(title) || null }];
}

/** A caption is a paragraph under its image, since readers' apps do not show an image's title. */
export function figure(images: PhrasingContent[], caption: string): Paragraph[] {
  return [paragraph(images), ...(caption ? [paragraph(lines(caption))] : [])];
}

/** Strapi used to fill in the caption of a media file with its name, which no page shows. */
export function getCaption({ caption, name }: { caption?: unknown; name?: unknown }): string {
  const text = typeof caption === 'string' ? caption.trim() : '';
  const isFileName = text === name && /\.\w{2,5}$/.test(text);
  return isFileName ? '' : text;
}

export function codeBlock(code: string, language = ''): Code {
  const lang = /^[\w#+.-]+/.exec(language.trim())?.[0];
  return {
    type: 'code',
    lang: lang === 'plaintext' ? null : lang,
    value: code.replace(/\r\n?/g, '\n'),
  };
}

function toOneLine(text?: string | null): string {
  return wellFormed(text ?? '')
    .replace(/\s+/g, ' ')
    .trim();
}

/** Wraps `children` in a mark, which is named as its HTML element. An unknown mark is ignored. */
export function withMark(mark: string, children: PhrasingContent[]): PhrasingContent[] {
  if (mark === 'strong') return [{ type: 'strong', children }];
  if (mark === 'em') return [{ type: 'emphasis', children }];
  if (mark === 'del') return [{ type: 'delete', children }];
  if (!HTML_ONLY_MARKS.includes(mark)) return children;
  return [{ type: 'emphasis', data: { hName: mark }, children }];
}

/** A guest's footnotes become numbers and a closing list, which need no ids and fit any format. */
export function footnoteMarker(number: number): PhrasingContent[] {
  return withMark('sup', [{ type: 'text', value: `[${number}]` }]);
}

export function footnoteList(footnotes: ListItem['children'][]): BlockContent[] {
  if (footnotes.length === 0) return [];
  const items = footnotes.map((children): ListItem => ({ type: 'listItem', children }));
  return [{ type: 'thematicBreak' }, { type: 'list', ordered: true, children: items }];
}

export function isTextBlock(node: Nodes): node is TextBlock {
  return node.type === 'paragraph' || node.type === 'heading' || node.type === 'tableCell';
}

/** Lists `tree` and all its descendants in document order. */
export function listNodes(tree: Nodes, found: Nodes[] = []): Nodes[] {
  found.push(tree);
  if ('children' in tree) for (const child of tree.children) listNodes(child, found);
  return found;
}

/** Returns a parsed node's offsets in its source text. */
export function getSpan({ position }: Nodes): Span {
  return { start: position?.start.offset ?? 0, end: position?.end.offset ?? 0 };
}

/** Splits `items` into groups of neighbours that have the same key. */
export function groupAdjacent<Item, Key>(items: Item[], getKey: (item: Item) => Key) {
  const groups: { key: Key; items: Item[] }[] = [];
  for (const item of items) {
    const key = getKey(item);
    const last = groups.at(-1);
    if (last && last.key === key) last.items.push(item);
    else groups.push({ key, items: [item] });
  }
  return groups;
}
