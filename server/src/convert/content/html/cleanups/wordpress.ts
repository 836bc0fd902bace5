import type { Element, ElementContent } from 'hast';
import { groupAdjacent } from '../../nodes';
import {
  element,
  findDescendant,
  getAttribute,
  getText,
  hasClass,
  isBlock,
  isTag,
  isVerbatim,
  isWhitespace,
  replaceElements,
  text,
  withChildren,
} from '../elements';

const BLANK_LINE = /\n[ \t\u00A0]*\n/;
/** A line that is longer than this, and goes on in lower case, was wrapped by a text editor. */
const WRAPPED_LINE_LENGTH = 60;
const PROSE_CONTAINERS = ['body', 'div', 'blockquote', 'li', 'td', 'dd', 'section', 'article'];
export const GALLERY_CLASS =
  /^(gallery-item|blocks-gallery-(grid|item)|wp-block-gallery|wp-caption)$/;

/**
 * The classic editor stores no `<p>` or `<br>`. WordPress adds them as it shows the post, for each
 * blank line and each line end in text that stands outside a paragraph.
 */
export function bareParagraphs(body: Element): Element {
  const hasBareText = body.children.some((node) => !isBlock(node) && getText(node).trim());
  if (!hasBareText && findDescendant(body, ({ tagName }) => tagName === 'p')) return body;

  function addParagraphs(parent: Element): Element {
    const children = parent.children.map((node) =>
      node.type === 'element' && isBlock(node) && !isVerbatim(node) ? addParagraphs(node) : node,
    );
    if (!PROSE_CONTAINERS.includes(parent.tagName)) return withChildren(parent, children);
    return withChildren(
      parent,
      groupAdjacent(children, isBlock).flatMap(({ key: areBlocks, items }) => {
        if (areBlocks || items.every(isWhitespace)) return items;
        const parts = splitAtBlankLines(items).map((part) =>
          hasBareText ? addBreaks(part) : part,
        );
        const isBare = parts.length === 1 && parent.tagName !== 'body';
        return isBare ? parts.flat() : parts.map((part) => element('div', part));
      }),
    );
  }
  return addParagraphs(body);
}

/** An inline element that has a blank line in it is split too. */
function splitAtBlankLines(nodes: ElementContent[]): ElementContent[][] {
  const parts: ElementContent[][] = [[]];
  // A removed element leaves two texts side by side.
  const joined = groupAdjacent(nodes, ({ type }) => type).flatMap(({ key, items }) =>
    key === 'text' ? text(items.map(getText).join('')) : items,
  );
  for (const node of joined) {
    for (const [index, piece] of splitNode(node).entries()) {
      if (index > 0) parts.push([]);
      parts.at(-1)?.push(piece);
    }
  }
  return parts;
}

function splitNode(node: ElementContent): ElementContent[] {
  if (node.type !== 'element') return getText(node).split(BLANK_LINE).map(text);
  if (isVerbatim(node) || !isTag(node, 'span', 'em', 'i', 'strong', 'b', 'u', 'font'))
    return [node];
  if (node.children.some(isBlock)) return [node];
  return splitAtBlankLines(node.children).map((children) => ({ ...node, children }));
}

function addBreaks(nodes: ElementContent[]): ElementContent[] {
  return nodes.flatMap((node, index): ElementContent[] => {
    if (node.type === 'element') {
      const isMark = isTag(node, 'span', 'em', 'i', 'strong', 'b') && !node.children.some(isBlock);
      return [isMark ? withChildren(node, addBreaks(node.children)) : node];
    }
    const lines = getText(node).split('\n');
    return lines.flatMap((line, at) => {
      const previous = lines[at - 1];
      if (previous === undefined) return text(line);
      const followsBreak = at === 1 && !previous.trim() && isTag(nodes[index - 1], 'br');
      const isWrapped = previous.length > WRAPPED_LINE_LENGTH && /^\s*\p{Ll}/u.test(line);
      return followsBreak || isWrapped ? text(` ${line}`) : [element('br'), text(line)];
    });
  });
}

/** WordPress stores an embed as its address, alone in a paragraph or in an embed block. */
export function embeddedAddresses(body: Element): Element {
  return replaceElements(body, (node) => {
    if (!isTag(node, 'p', 'div', 'figure')) return undefined;
    const inline = node.children.filter((child) => !isTag(child, 'br', 'figcaption'));
    const href = inline.every(({ type }) => type === 'text')
      ? inline.map(getText).join(' ').trim()
      : '';
    if (!/^https?:\/\/\S+$/i.test(href)) return undefined;
    const captions = node.children.filter((child) => isTag(child, 'figcaption'));
    return { ...node, children: [element('a', [text(href)], { href }), ...captions] };
  });
}

/** A gallery is written as a list, or as one list of definitions for each image and its caption. */
export function galleries(body: Element): Element {
  return replaceElements(body, (node) => {
    if (!isTag(node, 'ul', 'dl') || !hasClass(node, GALLERY_CLASS)) return undefined;
    const children = node.children.map((child) =>
      child.type === 'element' ? { ...child, tagName: 'figure' } : child,
    );
    return { ...node, tagName: 'div', children };
  });
}

/** The attachment page of an image shows only that image again. */
export function attachmentLinks(body: Element): Element {
  return replaceElements(body, (node) => {
    if (node.tagName !== 'a' || getText(node).trim()) return undefined;
    const href = getAttribute(node, 'href');
    const isAttachment =
      /\battachment\b/.test(getAttribute(node, 'rel')) || /[?&]attachment_id=/.test(href);
    return isAttachment ? node.children : undefined;
  });
}
