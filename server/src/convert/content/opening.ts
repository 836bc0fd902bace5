// The opening of an article: its first paragraphs for a teaser, and its first sentences for a description.

import sum from 'lodash/sum';
import type { Nodes, Paragraph, Table } from 'mdast';
import { cutToFit } from '../../../../shared/text-limit';
import { parseMarkdown } from './markdown';
import { applyEdits } from './markdown-edits';
import { getSpan, listNodes } from './nodes';
import { toPlainText } from './plain-text';

const SEARCHED_CHARACTERS = 4_000;
/** A description takes whole sentences until it is this long. */
const ENOUGH_CHARACTERS = 120;
const DESCRIPTION_LIMIT = { graphemes: 280, bytes: 3_000 };
const MAX_CAPTION_CHARACTERS = 120;
/** A table counts as one paragraph for each this many characters, at least. */
const PARAGRAPH_CHARACTERS = 600;
const SENTENCE_END = /[.!?…。！？:]["”’»)]?$/;
const CREDIT =
  /^\(?((cover |header )?(photo(graph)?|image|picture|illustration|foto|bild)s?( (by|from|via|courtesy|credits?|de|von)\b| ?:)|(credits?|source) ?:|fig(ure|\.) ?\d)|©/i;
const FOOTNOTE_LABEL = /\[\^[^\s[\]]+\]/g;

/** What a teaser counts as one paragraph. */
interface Part {
  text: string;
  /** The offset at which it ends. A part of a table has none, as a table is sent whole or not at all. */
  end?: number;
  /** The Markdown that closes the emphasis and the link which are open at `end`. */
  closing?: string;
}

const segmenter = new Intl.Segmenter('en', { granularity: 'sentence' });

/**
 * Returns the Markdown up to the end of its first `count` paragraphs, without footnotes. A list
 * item, a caption, a table and a block of code each count as one, and a heading or an image does
 * not. The result is never the whole article, which loses its last paragraph if it is that short.
 */
export function cutAfterParagraphs(markdown: string, count: number): string {
  const tree = parseMarkdown(markdown);
  const footnotes = listFootnotes(tree);
  const parts = listParts(tree, markdown);
  // A rule, an image or an ornament after the last words is no part of the story.
  const last = parts.findLastIndex(({ text }) => /[\p{L}\p{N}]/u.test(text));
  const sent = parts.slice(0, Math.max(0, Math.min(count, last)));
  const { end = 0, closing = '' } = sent.findLast((part) => part.end) ?? {};

  const removals = footnotes.map((node) => ({ ...getSpan(node), text: '' }));
  const opening = applyEdits(
    markdown.slice(0, end),
    removals.filter(({ start }) => start < end),
  );
  return opening.trimEnd() + closing;
}

function listFootnotes(node: Nodes): Nodes[] {
  if (node.type === 'footnoteReference' || node.type === 'footnoteDefinition') return [node];
  return 'children' in node ? node.children.flatMap(listFootnotes) : [];
}

function listParts(node: Nodes, markdown: string): Part[] {
  if (node.type === 'footnoteDefinition') return [];
  if (/^(root|blockquote|list|listItem)$/.test(node.type) && 'children' in node) {
    return node.children.flatMap((child) => listParts(child, markdown));
  }
  if (node.type === 'paragraph') return splitAtBreaks(node, markdown);
  if (node.type === 'heading') return splitAtBreaks(node, markdown).slice(1);
  const text = toPlainText(node);
  if (!text) return [];
  const count = node.type === 'table' ? countParagraphs(node) : 1;
  return Array.from({ length: count }, (_, at) =>
    at === count - 1 ? { text, end: getSpan(node).end } : { text: '' },
  );
}

/** Old editors set paragraphs apart with two line breaks, which may be inside emphasis. */
function splitAtBreaks(block: Nodes, markdown: string): Part[] {
  const parts: Part[] = [];
  let text = '';
  let firstBreak: Omit<Part, 'text'> | undefined;

  function visit(node: Nodes, closing: string): void {
    if ('children' in node) {
      const inside = getSpan(node.children.at(-1) ?? node);
      const own = node === block ? '' : markdown.slice(inside.end, getSpan(node).end);
      for (const child of node.children) visit(child, own + closing);
    } else if (isBreak(node)) {
      if (firstBreak && text) {
        parts.push({ text, ...firstBreak });
        text = '';
      }
      firstBreak ??= { end: getSpan(node).start, closing };
    } else if (node.type !== 'html' && 'value' in node && /[^\s\p{Cf}]/u.test(node.value)) {
      text += node.value;
      firstBreak = undefined;
    }
  }
  visit(block, '');
  return text ? [...parts, { text, end: getSpan(block).end }] : parts;
}

/** A table that lays an article out has its paragraphs as the lines of its cells. */
function countParagraphs(table: Table): number {
  const cells = table.children.flatMap((row) => row.children.map(toPlainText));
  const counts = cells.map((text) => {
    const lines = text.split(/\n+/).length;
    const isLong = text.length >= MAX_CAPTION_CHARACTERS;
    return lines > 1 || isLong || SENTENCE_END.test(text) ? lines : 0;
  });
  return Math.max(sum(counts), Math.ceil(cells.join('').length / PARAGRAPH_CHARACTERS));
}

function isBreak(node: Nodes): boolean {
  return node.type === 'break' || (node.type === 'html' && /^<br\b/i.test(node.value));
}

/** Returns the prose that the Markdown opens with. It passes over headings, captions, code and bare links. */
export function readOpeningProse(markdown: string): string {
  const end = markdown.slice(SEARCHED_CHARACTERS).search(/\n\r?\n/);
  if (end < 0) return readProse(markdown);

  const start = markdown.slice(0, SEARCHED_CHARACTERS + end);
  // A footnote's marker is parsed as text unless the footnote is defined.
  const labels = new Set(start.match(FOOTNOTE_LABEL));
  const definitions = (labels.size > 0 ? (markdown.match(/\[\^[^\s[\]]+\]:/g) ?? []) : [])
    .filter((label) => labels.has(label.slice(0, -1)))
    .map((label) => `${label} .\n\n`);
  const prose = readProse(`${definitions.join('')}***\n\n${start}`, { topLevelOnly: true });
  return prose || readProse(markdown);
}

function readProse(markdown: string, { topLevelOnly = false } = {}): string {
  const { children } = parseMarkdown(markdown);
  const prose = children.filter((node, at) => isProse(node) && !isCaption(node, children[at - 1]));
  if (prose.length > 0 || topLevelOnly) return prose.map(toPlainText).join('\n\n');

  const blocks = children.filter(({ type }) => type !== 'footnoteDefinition');
  const paragraphs = blocks.flatMap((node) => listNodes(node)).filter(isProse);
  // An alert, such as `> [!NOTE]`, is a quote that starts with its kind.
  return paragraphs.map((node) => toPlainText(node).replace(/^\[![a-z]+\]\s*/i, '')).join('\n\n');
}

function isProse(node: Nodes): node is Paragraph {
  return (
    node.type === 'paragraph' &&
    node.children.some((child) => child.type !== 'link' && toPlainText(child).trim())
  );
}

function isCaption(node: Paragraph, previous?: Nodes): boolean {
  const text = toPlainText(node);
  const followsImage =
    node.children[0]?.type === 'image' ||
    (previous?.type === 'paragraph' && !toPlainText(previous));
  if (!followsImage || text.length >= MAX_CAPTION_CHARACTERS) return false;
  const isItalic = node.children.every(
    (child) => child.type === 'emphasis' || !toPlainText(child).trim(),
  );
  return isItalic || CREDIT.test(text) || !SENTENCE_END.test(text);
}

/** Returns the first sentences of plain text, as one line that fits on a card. */
export function cutAfterSentences(text: string): string {
  const start = text.slice(0, 1_000).replace(/[^\S\n]*\n(?![^\S\n]*\n)/g, ' ');
  let opening = '';
  for (const { segment } of segmenter.segment(start)) {
    const longer = `${opening}${segment}`.replace(/\s+/g, ' ').trimStart();
    const fitting = cutToFit(longer, DESCRIPTION_LIMIT);
    if (fitting !== longer) return opening.trim() || `${fitting.replace(/\s+\S{0,30}$/, '')}…`;
    opening = longer;
    if (opening.length >= ENOUGH_CHARACTERS) break;
  }
  return opening.trim().toWellFormed();
}
