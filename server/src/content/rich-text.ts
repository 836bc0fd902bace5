import { fromHtml } from 'hast-util-from-html';
import { toMdast } from 'hast-util-to-mdast';
import type { Nodes } from 'mdast';
import { parseMarkdown } from './markdown-parser';

/** As much of a Blocks node, or of an mdast node, as its text needs. */
export interface TextNode {
  type: string;
  value?: string;
  text?: string;
  children?: TextNode[];
}

/** The tree of a Blocks field, or of a `richtext` field in Markdown or HTML. */
export function readRichText(value: unknown): TextNode {
  if (Array.isArray(value)) return { type: 'root', children: value as TextNode[] };
  const source = String(value);
  return /^\s*<(p|h[1-6]|div|ul|ol|figure|blockquote)[\s>]/i.test(source)
    ? parseHtml(source)
    : parseMarkdown(source);
}

export function parseHtml(source: string): Nodes {
  return toMdast(fromHtml(source, { fragment: true }));
}
