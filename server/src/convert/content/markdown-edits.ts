// An editor's Markdown is published as it was typed. What has to change is edited in the source
// text, since serializing the parsed tree would reformat everything else too.

import type { Definition, Image, Link, Nodes, Root } from 'mdast';
import { decodeString } from 'micromark-util-decode-string';
import { listElements, parseHtml } from './html/parser';
import type { LinkResolver } from './links';
import { getSpan, listNodes, type Span } from './nodes';

export interface Edit extends Span {
  text: string;
}

const CONTINUES_BLOCK = /\s|[-+*](\s|$)|\d+[.)](\s|$)/y;
const URL_ATTRIBUTES = ['href', 'src', 'poster', 'srcset'];
/** CommonMark's own way to keep two lists apart. */
export const SEPARATOR = '<!-- -->';

/** Replaces each edit's span of `source` with its text. The spans must not overlap. */
export function applyEdits(source: string, edits: Edit[]): string {
  let result = '';
  let copiedUpTo = 0;
  for (const { start, end, text } of edits.toSorted((a, b) => a.start - b.start)) {
    result += source.slice(copiedUpTo, start) + text;
    copiedUpTo = end;
  }
  return result + source.slice(copiedUpTo);
}

/**
 * Returns the edits that remove `spans`, along with the lines that they leave empty. The blocks
 * around them stay apart.
 */
export function getRemovalEdits(source: string, tree: Root, spans: Span[]): Edit[] {
  if (spans.length === 0) return [];
  const nodes = listNodes(tree);
  const getEnds = (pattern: RegExp) =>
    new Set(
      nodes.flatMap((node) => (pattern.test(node.type) ? trimEnd(source, getSpan(node).end) : [])),
    );
  const listEnds = getEnds(/^(list|footnoteDefinition)$/);
  const textEnds = new Set(
    nodes.flatMap((node) => (node.type === 'text' ? getSpan(node).end : [])),
  );

  return joinSpans(source, spans).map(({ start, end }) => {
    const from = trimEnd(source, start);
    const to = end + (matchAt(/\s*/y, source, end)?.length ?? 0);
    const [before, after] = [source.slice(from, start), source.slice(end, to)];
    if (from === 0 || to === source.length) {
      return { start: from, end: from === 0 ? lineStart(source, end, to) : to, text: '' };
    }
    if (!before.includes('\n') || !after.includes('\n')) {
      // One space is enough between the words that meet, and none may turn a line into code.
      if (before.includes('\n')) return { start, end: to, text: '' };
      return { start: after ? from : start, end, text: '' };
    }
    const next = lineStart(source, end, to);
    const isInParagraph = textEnds.has(start) && !/\n\s*\n/.test(after);
    const wouldMerge = listEnds.has(from) && matchAt(CONTINUES_BLOCK, source, next) !== undefined;
    const gap = isInParagraph ? '\n' : wouldMerge ? `\n\n${SEPARATOR}\n\n` : '\n\n';
    return { start: from, end: next, text: gap };
  });
}

/** Sorts spans, and joins those that overlap or have only space between them. */
function joinSpans(source: string, spans: Span[]): Span[] {
  const joined: Span[] = [];
  for (const { start, end } of spans.toSorted((a, b) => a.start - b.start)) {
    const last = joined.at(-1);
    if (last && trimEnd(source, start) <= last.end) last.end = Math.max(last.end, end);
    else joined.push({ start, end });
  }
  return joined;
}

function trimEnd(source: string, end: number): number {
  let offset = end;
  while (offset > 0 && /\s/.test(source.charAt(offset - 1))) offset -= 1;
  return offset;
}

/** Returns the start of the line that `to` is on, or `to` itself if `from` is on that line too. */
function lineStart(source: string, from: number, to: number): number {
  const index = source.slice(from, to).lastIndexOf('\n');
  return index < 0 ? to : from + index + 1;
}

function matchAt(sticky: RegExp, source: string, offset: number): string | undefined {
  sticky.lastIndex = offset;
  return sticky.exec(source)?.[0];
}

/** Whether Markdown that starts like this would become a part of a list that it follows. */
export function continuesList(markdown: string): boolean {
  return matchAt(CONTINUES_BLOCK, markdown, 0) !== undefined;
}

/** Returns the edits that make the URLs in `nodes` absolute. */
export function getLinkEdits(source: string, nodes: Nodes[], links: LinkResolver): Edit[] {
  return nodes.flatMap((node) => {
    if (node.type === 'html') return getAttributeEdits(source, node, links);
    if (node.type !== 'link' && node.type !== 'image' && node.type !== 'definition') return [];

    const url = links.resolve(node.url);
    const span = url === node.url ? undefined : findDestination(source, node);
    return span ? { ...span, text: escapeDestination(url) } : [];
  });
}

/**
 * Finds the span of a link's URL, for which the parser gives no offset. The search runs backwards,
 * since an image inside the link may have the same URL.
 */
export function findDestination(source: string, node: Link | Image | Definition) {
  const { start, end } = getSpan(node);
  const text = source.slice(start, end);
  const openers = node.type === 'definition' ? /\]:/g : /\]\(/g;
  const gap = /[ \t]*(?:\r?\n[ \t>]*|\r[ \t>]*)?/y;

  for (const { index } of [...text.matchAll(openers)].reverse()) {
    gap.lastIndex = index + 2;
    gap.test(text);
    const isBracketed = text[gap.lastIndex] === '<';
    const from = gap.lastIndex + Number(isBracketed);
    const to = findDestinationEnd(text, from, isBracketed);
    const destination = text.slice(from, to);
    if (destination === node.url || decodeString(destination) === node.url) {
      return { start: start + from, end: start + to };
    }
  }
  return undefined;
}

function findDestinationEnd(text: string, from: number, isBracketed: boolean): number {
  let depth = 0;
  for (let index = from; index < text.length; index += 1) {
    const character = text.charAt(index);
    if (character === '\\' && /[\\()<>]/.test(text.charAt(index + 1))) index += 1;
    else if (isBracketed ? character === '>' : character <= ' ') return index;
    else if (isBracketed) continue;
    else if (character === '(') depth += 1;
    else if (character === ')' && (depth -= 1) < 0) return index;
  }
  return text.length;
}

export function escapeDestination(url: string): string {
  return url.replace(/[\\()|]|&(?=#?\w+;)/g, '\\$&').replace(/[`<> \p{Cc}]/gu, encodeURI);
}

function getAttributeEdits(source: string, node: Nodes, links: LinkResolver): Edit[] {
  const { start, end } = getSpan(node);
  const html = source.slice(start, end);
  if (!/\s(href|src|poster|srcset)\s*=/i.test(html)) return [];

  const edits = new Map<number, Edit>();
  const elements = listElements(parseHtml(html, { withOffsets: true }));
  for (const { attrs, sourceCodeLocation } of elements) {
    for (const { name, value } of attrs.filter((item) => URL_ATTRIBUTES.includes(item.name))) {
      const location = sourceCodeLocation?.attrs?.[name];
      const url = name === 'srcset' ? resolveSrcset(value, links) : links.resolve(value);
      // Joining the lines of a multi-line attribute could turn an inline tag into an HTML block.
      if (!location || url === value || (name !== 'srcset' && value.includes('\n'))) continue;
      const text = `${name}="${url.replaceAll('&', '&amp;').replaceAll('"', '&quot;')}"`;
      const { startOffset, endOffset } = location;
      // Edits are keyed by offset, because the parser repeats an element that is left open.
      edits.set(startOffset, { start: start + startOffset, end: start + endOffset, text });
    }
  }
  return [...edits.values()];
}

function resolveSrcset(srcset: string, links: LinkResolver): string {
  if (srcset.includes('data:')) return srcset;
  return srcset.replace(/(^\s*|,\s+|(?<=\d[wx]),)(\S*[^\s,])/g, (_, gap: string, url: string) => {
    return gap + links.resolve(url);
  });
}
