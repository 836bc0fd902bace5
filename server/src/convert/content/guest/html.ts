import { toHtml } from 'hast-util-to-html';
import type { Root, RootContent } from 'mdast';
import { toHast } from 'mdast-util-to-hast';
import { defaultTreeAdapter, parse, type DefaultTreeAdapterTypes as Html } from 'parse5';
import { fromHtml } from '../html/to-mdast';
import { createDepthGuard } from '../html/parser';
import { isScriptUrl } from '../links';
import { listNodes } from '../nodes';
import { Budget } from './budget';
import type { GuestNotes } from './notes';

const UNSAFE_TAGS = ['script', 'style', 'form', 'object', 'applet', 'svg'];
const EMBED_TAGS = ['iframe', 'oembed', 'video', 'audio', 'embed'];
const BLOCK_TAG = /^(body|div|section|figure|blockquote|p|h[1-6]|li|t[dh])$/;

/** Converts a guest's HTML to mdast. The result is not sanitized, and its URLs are unchecked. */
export function readHtml(source: string, notes: GuestNotes, budget: Budget): RootContent[] {
  new Budget().addText(source);
  inspectHtml(source, notes, budget);
  const tree = fromHtml(source);
  budget.addTree(tree);
  return tree.children;
}

/**
 * Removes raw HTML from a tree, by rendering each block that has some and converting the result
 * back. Blocks are converted one at a time, so that an unclosed tag cannot swallow the rest of the
 * article.
 */
export function convertRawHtml(tree: Root, notes: GuestNotes): RootContent[] {
  const budget = new Budget();
  return joinHtmlBlocks(tree.children).flatMap((block) => {
    if (!listNodes(block).some(({ type }) => type === 'html')) return block;
    const options = { allowDangerousHtml: true };
    return readHtml(toHtml(toHast(block, options), options), notes, budget);
  });
}

/** Joins adjacent HTML blocks, since Markdown ends one at a blank line even inside a table. */
function joinHtmlBlocks(blocks: RootContent[]): RootContent[] {
  const joined: RootContent[] = [];
  for (const block of blocks) {
    const last = joined.at(-1);
    if (block.type === 'html' && last?.type === 'html') last.value += `\n\n${block.value}`;
    else joined.push({ ...block });
  }
  return joined;
}

/**
 * Parses the HTML ahead of the conversion, to note what will be dropped and to enforce the budget.
 * Elements are counted as they are created, because the parser copies unclosed ones into every
 * later paragraph.
 */
function inspectHtml(source: string, notes: GuestNotes, budget: Budget): void {
  const treeAdapter: typeof defaultTreeAdapter = {
    ...defaultTreeAdapter,
    createElement(tagName, namespace, attributes) {
      budget.addParts(1);
      if (UNSAFE_TAGS.includes(tagName)) notes.add('scriptRemoved');
      if (EMBED_TAGS.includes(tagName)) notes.add('embed');
      for (const { name, value } of attributes) {
        budget.addText(`${name}=${value}`);
        if (name.startsWith('on')) notes.add('scriptRemoved');
        if (name === 'href' && isScriptUrl(value)) notes.add('linkRemoved');
        if (name === 'src' && tagName === 'img' && isScriptUrl(value)) notes.add('imageRemoved');
      }
      return defaultTreeAdapter.createElement(tagName, namespace, attributes);
    },
    ...createDepthGuard(),
  };

  const options = { treeAdapter, scriptingEnabled: false };
  countMergeSteps(parse(`<!doctype html><body>${source}`, options), budget);
}

/** Counts quadratic work: the conversion rereads a block's text each time it merges a text node. */
function countMergeSteps(node: Html.Node, budget: Budget, block = { characters: 0 }): void {
  if ('value' in node) budget.addSteps((block.characters += node.value.length + 1));
  if (!('childNodes' in node) || node.nodeName === 'pre') return;
  const inner = BLOCK_TAG.test(node.nodeName) ? { characters: 0 } : block;
  for (const child of node.childNodes) countMergeSteps(child, budget, inner);
}
