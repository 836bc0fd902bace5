import type { Root, RootContent } from 'mdast';
import { fromBlocks, measureBlocks } from './blocks';
import type { Findings } from './findings';
import type { FrontMatter } from './front-matter';
import { looksLikeHtml } from './html/detect';
import { extractWords, parseHtml } from './html/parser';
import { fromHtml } from './html/to-mdast';
import { assertSize } from './limits';
import type { LinkResolver } from './links';
import { hasLatex, type ParsedMarkdown } from './markdown';
import { readPlainMarkdown } from './markdown-cleanups';
import { applyEdits, continuesList, getLinkEdits, SEPARATOR } from './markdown-edits';
import { FootnoteLabels } from './markdown-references';
import { writeMarkdown } from './markdown-writer';
import { getSpan, listNodes, paragraphs, wellFormed } from './nodes';
import { toPlainText } from './plain-text';
import { expandHtmlShortcodes } from './shortcodes';

/** A part of an article, as Markdown and as plain text. */
export interface Piece {
  markdown: string;
  text: string;
  /** The text that closes an unfinished code fence before the next piece. */
  closing?: string;
  /** Whether the last block would absorb an indented line or a list item after a blank line. */
  isOpen?: boolean;
}

/**
 * Converts the fields of one article into pieces. It tracks what the fields share: the size limit,
 * footnotes' labels, front matter, and whether any of them has LaTeX.
 */
export class Composer {
  readonly frontMatter: FrontMatter[] = [];
  hasLatex = false;
  /** Whether a field's plain text alone is over `maxBytes`, so that its Markdown was skipped. */
  isTooLong = false;

  private readonly labels = new FootnoteLabels();
  private characters = 0;

  constructor(
    readonly links: LinkResolver,
    readonly findings: Findings,
    private readonly maxBytes = Infinity,
  ) {}

  /** A `richtext` field is Markdown, unless an editor plugin has filled it with HTML. */
  richText(source: string): Piece {
    assertSize(this.characters + source.length);
    return looksLikeHtml(source) ? this.html(source) : this.markdown(source);
  }

  markdown(input: string): Piece {
    const parsed = readPlainMarkdown(this.accept(input), this.findings);
    const { source, tree, frontMatter } = parsed;
    if (frontMatter) this.frontMatter.push(frontMatter);
    this.hasLatex ||= hasLatex(source, tree);

    const nodes = listNodes(tree);
    const edits = [
      ...getLinkEdits(source, nodes, this.links),
      ...this.labels.register(source, nodes),
    ];
    return { markdown: applyEdits(source, edits), text: toPlainText(tree), ...getEnding(parsed) };
  }

  html(source: string): Piece {
    const { links, findings } = this;
    const html = expandHtmlShortcodes(this.accept(source), findings);
    const words = Buffer.byteLength(html) > this.maxBytes ? extractWords(parseHtml(html)) : '';
    return this.skipIfTooLong(words) ?? writePiece(fromHtml(html, { links, findings }).children);
  }

  blocks(blocks: unknown[]): Piece {
    this.count(measureBlocks(blocks));
    const tree = fromBlocks(blocks, this.links);
    return this.skipIfTooLong(toPlainText(tree)) ?? writePiece(tree.children);
  }

  text(text: string): Piece {
    return this.skipIfTooLong(this.accept(text)) ?? writePiece(paragraphs(text));
  }

  /** Counts `text` towards the size limit, and returns it as well-formed Unicode. */
  accept(text: string): string {
    this.count(text.length);
    return wellFormed(text);
  }

  private skipIfTooLong(text: string): Piece | undefined {
    if (Buffer.byteLength(text) <= this.maxBytes) return undefined;
    this.isTooLong = true;
    return { markdown: '', text };
  }

  private count(characters: number): void {
    assertSize((this.characters += characters));
  }
}

/** Returns the plain text of a Blocks field or a `richtext` field. */
export function richTextToPlain(
  value: unknown,
  { isHtml = false, findings }: { isHtml?: boolean; findings?: Findings } = {},
): string {
  const isText = typeof value === 'string';
  assertSize(isText ? value.length : measureBlocks([value].flat()));
  if (!isText) return toPlainText(fromBlocks([value].flat()));
  if (!isHtml && !looksLikeHtml(value)) return toPlainText(readPlainMarkdown(value, findings).tree);
  return toPlainText(fromHtml(expandHtmlShortcodes(value, findings), { findings }));
}

export function writePiece(children: RootContent[]): Piece {
  const tree: Root = { type: 'root', children };
  const markdown = writeMarkdown(tree);
  return { markdown, text: toPlainText(tree), isOpen: tree.children.at(-1)?.type === 'list' };
}

/**
 * Joins pieces so that each renders as it would alone. A blank line between them is not always
 * enough: an unclosed fence would swallow the next piece, and two lists would merge. So an
 * unfinished block is closed, and an empty HTML comment separates blocks that would merge.
 */
export function joinPieces(all: Piece[]): Piece {
  const pieces = all.filter(({ markdown }) => markdown.trim());
  const parts = pieces.map(({ markdown, closing = '', isOpen }, index) => {
    const next = pieces[index + 1];
    if (!next) return markdown;
    const separator = isOpen && continuesList(next.markdown) ? `\n\n${SEPARATOR}` : '';
    return markdown.trimEnd() + closing + separator;
  });
  const texts = all.map(({ text }) => text).filter(Boolean);
  return { ...pieces.at(-1), markdown: parts.join('\n\n'), text: texts.join('\n\n') };
}

export function quotePiece({ markdown, text }: Piece): Piece {
  const lines = markdown.trim() ? markdown.trimEnd().split(/\r\n?|\n/) : [];
  return { markdown: lines.map((line) => (line ? `> ${line}` : '>')).join('\n'), text };
}

/** Finds out whether the last block of the Markdown would run on into text that follows it. */
function getEnding({ source, tree }: ParsedMarkdown): Pick<Piece, 'closing' | 'isOpen'> {
  const last = tree.children.at(-1);
  if (last?.type !== 'code') {
    return { isOpen: last?.type === 'list' || last?.type === 'footnoteDefinition' };
  }

  const block = source.slice(getSpan(last).start).trimEnd();
  const fence = /^(`{3,}|~{3,})/.exec(block)?.[0];
  if (!fence) return { isOpen: true };
  const isClosed = new RegExp(`[\\r\\n] {0,3}${fence}+$`).test(block);
  return isClosed ? {} : { closing: `\n${fence}` };
}
