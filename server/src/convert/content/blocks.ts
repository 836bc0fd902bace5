// Converts Strapi's Blocks to mdast. Strapi's API stores whatever JSON it is sent, so nothing about
// a node's shape is assumed.

import clamp from 'lodash/clamp';
import type { BlockContent, Heading, List, ListItem, PhrasingContent, Root } from 'mdast';
import { assertShallow } from './limits';
import type { LinkResolver } from './links';
import {
  codeBlock,
  figure,
  getCaption,
  image,
  lines,
  link,
  paragraph,
  wellFormed,
  withMark,
} from './nodes';

type BlockNode = Record<string, unknown>;

/** Each node counts as this many characters towards the size limit, on top of its text. */
const NODE_CHARACTERS = 10;

/** The HTML element for each of Strapi's text modifiers, from the innermost to the outermost. */
const MODIFIERS = { underline: 'u', strikethrough: 'del', italic: 'em', bold: 'strong' };

/** Returns the size of `blocks` in characters. Throws if they are nested too deeply. */
export function measureBlocks(blocks: unknown[]): number {
  assertShallow({ children: blocks });
  const measure = (node: BlockNode): number =>
    getChildren(node).reduce(
      (sum, child) => sum + measure(child),
      NODE_CHARACTERS + toText(node.text).length + toText(node.url).length,
    );
  return measure({ children: blocks });
}

export function fromBlocks(blocks: unknown[], links?: LinkResolver): Root {
  return { type: 'root', children: getChildren({ children: blocks }).flatMap(toBlocks) };

  function toBlocks(node: BlockNode): BlockContent[] {
    switch (node.type) {
      case 'heading': {
        const depth = clamp(Math.trunc(Number(node.level)) || 1, 1, 6) as Heading['depth'];
        return [{ type: 'heading', depth, children: convertInlineChildren(node) }];
      }
      case 'list':
        return [toList(node)];
      case 'quote':
        return [{ type: 'blockquote', children: convertChildren(node) }];
      case 'code':
        return [codeBlock(getPlainText(node), toText(node.language))];
      case 'image':
        return figure(toInline(node), getCaption(isNode(node.image) ? node.image : {}));
      default:
        return isInline(node) ? [paragraph(toInline(node))] : convertChildren(node);
    }
  }

  /** Inline children become one paragraph, so that a node of an unknown type keeps its text. */
  function convertChildren(node: BlockNode): BlockContent[] {
    const children = getChildren(node);
    return children.every(isInline)
      ? [paragraph(convertInlineChildren(node))]
      : children.flatMap(toBlocks);
  }

  function toList(node: BlockNode): List {
    const items: ListItem[] = [];
    for (const child of getChildren(node)) {
      // In Blocks, a nested list is the next sibling of the item that it belongs to.
      const parentItem = child.type === 'list' ? items.at(-1) : undefined;
      if (parentItem) parentItem.children.push(toList(child));
      else items.push({ type: 'listItem', spread: false, children: toBlocks(child) });
    }
    return { type: 'list', ordered: node.format === 'ordered', spread: false, children: items };
  }

  function convertInlineChildren(node: BlockNode): PhrasingContent[] {
    return getChildren(node).flatMap(toInline);
  }

  function toInline(node: BlockNode): PhrasingContent[] {
    if (node.type === 'link') return link(resolveUrl(node), convertInlineChildren(node));
    if (node.type === 'image') return toImage(isNode(node.image) ? node.image : {});
    if (!('text' in node)) return convertInlineChildren(node);

    let nodes = lines(toText(node.text), node.code ? 'inlineCode' : 'text');
    for (const [name, mark] of Object.entries(MODIFIERS)) {
      if (node[name]) nodes = withMark(mark, nodes);
    }
    return nodes;
  }

  function toImage(file: BlockNode): PhrasingContent[] {
    return image(resolveUrl(file), toText(file.alternativeText));
  }

  function resolveUrl({ url, provider }: BlockNode): string {
    if (!links) return toText(url);
    return provider === 'local' ? links.resolveUpload(toText(url)) : links.resolve(toText(url));
  }
}

function isInline(node: BlockNode): boolean {
  return node.type === 'link' || node.type === 'image' || 'text' in node;
}

function getPlainText(node: BlockNode): string {
  return toText(node.text) + getChildren(node).map(getPlainText).join('');
}

function getChildren({ children }: BlockNode): BlockNode[] {
  return Array.isArray(children) ? children.filter(isNode) : [];
}

function isNode(value: unknown): value is BlockNode {
  return typeof value === 'object' && value !== null;
}

function toText(value: unknown): string {
  return typeof value === 'string' || typeof value === 'number' ? wellFormed(String(value)) : '';
}
