// These functions take a sanitized tree, and never mutate it.

import { toHtml } from 'hast-util-to-html';
import type { Nodes, PhrasingContent, Root, Text } from 'mdast';
import { gfmToMarkdown } from 'mdast-util-gfm';
import { toHast } from 'mdast-util-to-hast';
import { toMarkdown, type Options } from 'mdast-util-to-markdown';
import { canInterruptParagraph } from '../markdown-writer';
import { isTextBlock, listNodes } from '../nodes';
import { toPlainText } from '../plain-text';
import { measureReading } from '../reading';
import { canDelimit, fromRuns, toRuns, type Tag } from '../runs';

/** A block with more runs uses HTML tags, since serializing delimiters takes quadratic time. */
const MAX_DELIMITED_RUNS = 300;

const MARKDOWN_OPTIONS: Options = {
  bullet: '-',
  // Unlike `-` and `*`, an underscore cannot be mistaken for a list bullet.
  rule: '_',
  resourceLink: true,
  extensions: [gfmToMarkdown({ tablePipeAlign: false })],
  join: [
    // Inside a list item, blocks are separated by a blank line wherever one could be needed.
    (left, right, parent) => {
      if (parent.type !== 'listItem') return undefined;
      return left.type === 'paragraph' && canInterruptParagraph(right) ? 0 : 1;
    },
  ],
  handlers: {
    tag: ({ value }: Tag) => value,
    // Some renderers do not treat `\<` as an escape.
    text: ({ value }: Text, _, state, info) => state.safe(value, info).replaceAll('\\<', '&lt;'),
  },
  unsafe: [
    { character: '<' },
    // A bare URL, in upper or lower case, would swallow a backslash or backtick that follows it.
    {
      character: ':',
      after: '/',
      inConstruct: 'phrasing',
      notInConstruct: ['destinationRaw', 'destinationLiteral'],
    },
  ],
};

export function toSafeHtml(tree: Root): string {
  return toHtml(toHast(tree), { characterReferences: { useNamedReferences: true } });
}

/**
 * A site may render this Markdown with any parser, and with raw HTML allowed. So it escapes more
 * than `writeMarkdown` does, and relies on none of the rules on which parsers differ.
 */
export function toSafeMarkdown(tree: Root): string {
  return toMarkdown(prepareInline(tree), MARKDOWN_OPTIONS).replace(/\n$/, '');
}

/** Gives a body in each form that a site gets. */
export function toArticleTexts(tree: Root) {
  const textContent = toPlainText(tree);
  const reading = measureReading(textContent);
  return { body: toSafeMarkdown(tree), bodyHtml: toSafeHtml(tree), textContent, ...reading };
}

/** Lists the distinct image URLs in document order. */
export function listImageUrls(tree: Root): string[] {
  return [...new Set(listNodes(tree).flatMap((node) => (node.type === 'image' ? node.url : [])))];
}

/**
 * Replaces each image's URL. If `getUrl` has none, an image on the web becomes a link, and any
 * other image becomes its alt text.
 */
export function replaceImageUrls(tree: Root, getUrl: (url: string) => string | undefined): Root {
  const copy = (node: Nodes, isInLink: boolean): Nodes[] => {
    if ('children' in node) {
      const children = node.children.flatMap((child) =>
        copy(child, isInLink || node.type === 'link'),
      );
      const isEmptied =
        children.length === 0 && !['root', 'listItem', 'tableCell'].includes(node.type);
      return isEmptied ? [] : [{ ...node, children } as Nodes];
    }
    if (node.type !== 'image') return [{ ...node }];

    const url = getUrl(node.url);
    if (url) return [{ ...node, url }];
    if (!/^https?:/.test(node.url)) return node.alt ? [{ type: 'text', value: node.alt }] : [];
    const label = { type: 'text' as const, value: node.alt || node.url };
    return [
      isInLink ? label : { type: 'link', url: node.url, title: node.title, children: [label] },
    ];
  };
  return copy(tree, false)[0] as Root;
}

function prepareInline(node: Nodes): Nodes {
  if (!('children' in node)) return node;
  if (!isTextBlock(node)) return { ...node, children: node.children.map(prepareInline) } as Nodes;

  const runs = toRuns(node.children);
  const size = runs.flatMap((run) => run.inner ?? run).length;
  const tagsOnly = size > MAX_DELIMITED_RUNS || !canDelimit(runs);
  const line = fromRuns(runs, { tagsOnly, oneLine: node.type !== 'paragraph' });
  return { ...node, children: escapeCodeSpans(line, node.type === 'tableCell' ? /\|/ : undefined) };
}

/**
 * Writes a code span as `<code>` if it has a `|` in a cell or a `]` in a link. Either could end the
 * span early, and the rest of the code would be parsed as markup.
 */
function escapeCodeSpans(nodes: PhrasingContent[], terminator?: RegExp): PhrasingContent[] {
  return nodes.flatMap((node): PhrasingContent[] => {
    if ('children' in node) {
      const inner = node.type === 'link' ? /[|\]]/ : terminator;
      return [{ ...node, children: escapeCodeSpans(node.children, inner) }];
    }
    if (node.type !== 'inlineCode' || !terminator?.test(node.value)) return [node];
    return [
      { type: 'tag', value: '<code>' },
      { type: 'text', value: node.value },
      { type: 'tag', value: '</code>' },
    ];
  });
}
