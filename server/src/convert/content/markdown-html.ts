// Raw HTML inside Markdown. Readers' apps drop it, or show what the site's styles would hide.

import { toHtml } from 'hast-util-to-html';
import sortedLastIndexBy from 'lodash/sortedLastIndexBy';
import type { Nodes, Parents, Root } from 'mdast';
import { toHast } from 'mdast-util-to-hast';
import type { Findings } from './findings';
import { ELEMENT, HIDING_ATTRIBUTE } from './html/detect';
import { findHiddenSpans, fromHtml } from './html/to-mdast';
import { FORMULA, parseMarkdown } from './markdown';
import { applyEdits, getRemovalEdits, SEPARATOR, type Edit } from './markdown-edits';
import { writeMarkdown } from './markdown-writer';
import { getSpan, isTextBlock, listNodes, type Span } from './nodes';

/** An element that is left open ends with the one of these that it is in. */
const TAGS: Partial<Record<Nodes['type'], string>> = {
  ...{ paragraph: 'p', tableCell: 'section' },
  ...{ listItem: 'li', blockquote: 'blockquote', footnoteDefinition: 'section' },
};
const TAG = /<(\/?)([a-z][\w:-]*)(\s[^<>]*)?>/gi;
/** When one of these is left open, nothing that follows it is shown as it was written. */
const SWALLOWING_NAME =
  /^(script|style|template|dialog|title|textarea|select|datalist|canvas|meter|progress|no(script|embed|frames)|xmp|plaintext|rp)$/;
const EMBED_NAME = /^(iframe|video|audio|object|svg)$/;
const VOID_NAME = /^(br|hr|wbr|input|source|track|col|embed)$/;
const CONTAINER_TAG =
  /<(\/?)(div|section|article|aside|header|footer|nav|main|center|form|figure|table|blockquote|ul|ol|dl)[\s>]/gi;
/** Markdown has a form for these, or they mean nothing without a style sheet. Other inline tags stay as typed. */
const CONVERTIBLE_TAG =
  /^<(a|img|picture|iframe|video|audio|b|strong|i|em|s|del|strike|code|span|font|p|div|h[1-6]|figure|pre)[\s/>]/i;
/** The Markdown between such an opening tag and its closing tag is a part of the element. */
const STRUCTURE_TAG = /<(\/?)(table|blockquote|ul|ol|dl)[\s>]/gi;
/** HTML has no form for footnotes, alerts and formulas, so they pass through it behind a placeholder. */
const MARKDOWN_ONLY = new RegExp(String.raw`\[\^[^\s[\]]+\]|\[![A-Z]+\]|${FORMULA.source}`, 'g');

/** Returns the edits that escape the tags which a sentence only mentions, as in "Add a <script> tag". */
export function getMentionEdits(source: string, tree: Root): Edit[] {
  if (!source.includes('<')) return [];
  const edits: Edit[] = [];
  // The blocks are read from the last to the first, so this counts the closing tags that are still to be matched.
  const unmatched = new Map<string, number>();

  for (const block of listLeafBlocks(tree).reverse()) {
    const nodes = listNodes(block).filter((node) => node.type === 'html');
    const isRewritten = nodes.some(({ value }) => CONVERTIBLE_TAG.test(value));
    const closedInBlock = new Set<string>();
    for (const node of nodes.reverse()) {
      const tags = [...node.value.matchAll(TAG)].reverse();
      for (const { 0: tag, 1: slash, 2: typed = '', 3: attributes = '' } of tags) {
        const name = typed.toLowerCase();
        const count = unmatched.get(name) ?? 0;
        unmatched.set(name, Math.max(0, count + (slash ? 1 : -1)));
        if (slash) closedInBlock.add(name);
        if (count > 0 || closedInBlock.has(name) || node === block || tag !== node.value) continue;
        if (HIDING_ATTRIBUTE.test(attributes) || VOID_NAME.test(name)) continue;

        const { start, end } = getSpan(node);
        const isWord = /^( \p{Ll}|[.,;:!?)])/u.test(source.slice(end, end + 2));
        const isBare = !attributes.includes('=');
        const isMention =
          SWALLOWING_NAME.test(name) || (isBare && EMBED_NAME.test(name))
            ? isWord || start > getSpan(block).start
            : isRewritten && isBare && (isWord || !ELEMENT.test(name));
        if (isMention) edits.push({ start, end: start, text: '\\' });
      }
    }
  }
  return edits;
}

function listLeafBlocks(node: Nodes): Nodes[] {
  if (isTextBlock(node) || node.type === 'html') return [node];
  return 'children' in node ? node.children.flatMap(listLeafBlocks) : [];
}

/** After a blank line, Markdown reads the indented inside of an HTML element as code. These edits remove the indentation. */
export function getIndentedHtmlEdits(source: string, parent: Parents): Edit[] {
  const edits: Edit[] = [];
  let opening: Nodes | undefined;
  let depth = 0;

  for (const node of parent.children) {
    const { start, end } = getSpan(node);
    const isIndented = node.type === 'code' && !/^\s*(```|~~~)/.test(source.slice(start, end));
    if (isIndented && opening && depth > 0 && /<[a-z!/]/i.test(node.value)) {
      const prefix = getPrefix(source, getSpan(opening));
      const from = source.lastIndexOf('\n', start) + 1;
      const text = source
        .slice(from, end)
        .replace(/<pre\b[^]*?(?:<\/pre>|$)|(^|\n[ \t\r>]*\n)[ \t>]+/gi, (match, gap?: string) =>
          gap === undefined ? match : gap + prefix,
        );
      edits.push({ start: from, end, text });
    } else if (node.type === 'html') {
      opening ??= node;
    } else {
      opening = undefined;
      if ('children' in node && !isTextBlock(node))
        edits.push(...getIndentedHtmlEdits(source, node));
      continue;
    }
    for (const [, slash] of node.value.matchAll(CONTAINER_TAG)) {
      depth = Math.max(0, depth + (slash ? -1 : 1));
    }
  }
  return edits;
}

export function getHiddenEdits(source: string, tree: Root, findings?: Findings): Edit[] {
  return getRemovalEdits(source, tree, findHiddenHtml(source, tree, findings));
}

/**
 * Finds the comments, scripts and hidden elements. An element may open in one block and close in
 * another, so the whole field is read as the page would be: with a tag for each block of Markdown,
 * and without the angle brackets that are only text.
 */
export function findHiddenHtml(source: string, tree: Root, findings?: Findings): Span[] {
  const nodes = listNodes(tree);
  if (!source.includes('<!--') && !nodes.some(({ type }) => type === 'html')) return [];

  const tags = listTags(tree);
  const page = applyEdits(keepOnlyMarkup(source, nodes), tags);
  let added = 0;
  const shifts = tags.map(({ start, text }) => ({
    pageOffset: start + added,
    start,
    added: (added += text.length),
  }));
  const toSource = (pageOffset: number) => {
    const shift = shifts[sortedLastIndexBy<object>(shifts, { pageOffset }, 'pageOffset') - 1];
    return shift ? Math.max(shift.start, pageOffset - shift.added) : pageOffset;
  };
  return findHiddenSpans(page, findings).map(({ start, end }) => ({
    start: toSource(start),
    end: toSource(end),
  }));
}

function getTagName(node: Nodes): string | undefined {
  if (node.type === 'heading') return `h${node.depth}`;
  if (node.type === 'list') return node.ordered ? 'ol' : 'ul';
  return TAGS[node.type];
}

function listTags(node: Nodes, tags: Edit[] = []): Edit[] {
  const name = getTagName(node);
  const children: Nodes[] = 'children' in node ? node.children : [];
  const { start, end } = getSpan(node);
  // A cell's span has its pipes, which must not go with an element that is left open.
  const last = node.type === 'tableCell' ? getSpan(children.at(-1) ?? node).end : end;
  if (name) tags.push({ start, end: start, text: `<${name}>` });
  for (const child of children) listTags(child, tags);
  if (name) tags.push({ start: last, end: last, text: `</${name}>` });
  return tags;
}

/** Keeps the length of `source`. A comment that runs over a blank line is text to Markdown, but was meant to be hidden. */
function keepOnlyMarkup(source: string, nodes: Nodes[]): string {
  const lastClosing = source.lastIndexOf('-->');
  const edits = nodes.flatMap((node): Edit[] => {
    if (node.type !== 'html' && node.type !== 'text') return [];
    const span = getSpan(node);
    const typed = source.slice(span.start, span.end);
    if (node.type === 'text') {
      const comments = span.start < lastClosing ? /\\<|<(?!!--)/g : /</g;
      return [{ ...span, text: typed.replace(comments, blank) }];
    }
    const isQuoted = typed.length !== node.value.length;
    return [{ ...span, text: isQuoted ? typed.replace(/(?<=\n)[ \t>]+/g, blank) : typed }];
  });
  return applyEdits(source.replaceAll('<', ' '), edits);
}

function blank(text: string): string {
  return ' '.repeat(text.length);
}

/** Returns the edits that write raw HTML as Markdown. Only the blocks that have some are rewritten. */
export function getRawHtmlEdits(source: string, parent: Parents, findings?: Findings): Edit[] {
  const children: Nodes[] = parent.children;
  const edits: Edit[] = [];
  let mayClose = true;

  for (let index = 0, node = children[0]; node; node = children[(index += 1)]) {
    if (isTextBlock(node)) {
      const isConvertible = (inner: Nodes) =>
        inner.type === 'html' && CONVERTIBLE_TAG.test(inner.value);
      if (listNodes(node).some(isConvertible)) edits.push(rewriteText(source, node, findings));
    } else if (node.type === 'html' && node.value.trim() !== SEPARATOR) {
      const last: number | undefined = mayClose ? findClosingBlock(children, index) : index;
      mayClose = last !== undefined;
      index = last ?? index;
      const span = { start: getSpan(node).start, end: getSpan(children[index] ?? node).end };
      edits.push(...rewriteBlocks(source, span, findings));
    } else if ('children' in node) {
      edits.push(...getRawHtmlEdits(source, node, findings));
    }
  }
  return edits;
}

function findClosingBlock(blocks: Nodes[], first: number): number | undefined {
  let depth = 0;
  for (let index = first, block = blocks[index]; block; block = blocks[(index += 1)]) {
    const tags = block.type === 'html' ? block.value.matchAll(STRUCTURE_TAG) : [];
    for (const [, slash] of tags) depth += slash ? -1 : 1;
    if (depth <= 0) return index;
  }
  return undefined;
}

function rewriteText(source: string, block: Parents, findings?: Findings): Edit {
  const { children } = block;
  const span = {
    start: getSpan(children[0] ?? block).start,
    end: getSpan(children.at(-1) ?? block).end,
  };
  // The tag in front keeps the text a paragraph, whatever it begins with.
  const typed = `<span></span>${source.slice(span.start, span.end).replace(/\n[ \t>]*/g, '\n')}`;
  const markdown = convert(typed, findings);
  if (block.type === 'paragraph') return { ...span, text: indent(markdown, source, span) };

  const line = markdown.replace(/\\\n|\n+/g, '<br>');
  return { ...span, text: block.type === 'tableCell' ? line.replace(/\\?\|/g, '\\|') : line };
}

function rewriteBlocks(source: string, span: Span, findings?: Findings): Edit[] {
  const width = getPrefix(source, span).length;
  const prefixes = new RegExp(String.raw`\n[ \t>]{0,${width}}`, 'g');
  const markdown = convert(source.slice(span.start, span.end).replace(prefixes, '\n'), findings);
  // HTML needs no blank line to set it off from its neighbours, but Markdown does.
  const around = (from: number, to: number) => source.slice(Math.max(0, from), to);
  const before = /[^\s>][ \t\r]*\n[ \t>]*$/.test(around(span.start - 99, span.start)) ? '\n' : '';
  const after = /^[ \t\r]*\n[ \t>]*[^\s>]/.test(around(span.end, span.end + 99)) ? '\n' : '';
  return [
    { ...span, text: markdown ? indent(before + markdown + after, source, span) : SEPARATOR },
  ];
}

function convert(typed: string, findings?: Findings): string {
  const kept: string[] = [];
  const masked = typed.replace(MARKDOWN_ONLY, (match) =>
    /<\/?[a-z]+[\s>]/i.test(match) ? match : `zqkept${kept.push(match)}z`,
  );
  const options = { allowDangerousHtml: true };
  const html = toHtml(toHast(parseMarkdown(masked), options), options);
  return writeMarkdown(fromHtml(html, { findings })).replace(
    /zqkept(\d+)z/g,
    (match, number) => kept[Number(number) - 1] ?? match,
  );
}

/** Returns what a further line needs in front of it, to stay in the lists and quotes that `span` is in. */
function getPrefix(source: string, { start }: Span): string {
  return source
    .slice(start && source.lastIndexOf('\n', start - 1) + 1, start)
    .replace(/\[[ xX]\]\s+$/, '')
    .replace(/\[\^[^\]]*\]:\s*/, '    ')
    .replace(/[^\t>]/g, ' ');
}

function indent(markdown: string, source: string, span: Span): string {
  return markdown.replaceAll('\n', `\n${getPrefix(source, span)}`);
}
