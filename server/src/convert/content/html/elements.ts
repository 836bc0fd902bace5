// Helpers that read and rebuild hast trees. None of them changes its input.

import type { Element, ElementContent, Properties, Text } from 'hast';

const BLOCK_TAGS = new Set([
  ...['address', 'article', 'aside', 'blockquote', 'center', 'dd', 'details', 'div', 'dl', 'dt'],
  ...['fieldset', 'figcaption', 'figure', 'footer', 'form', 'h1', 'h2', 'h3', 'h4', 'h5', 'h6'],
  ...['header', 'hgroup', 'hr', 'li', 'main', 'menu', 'nav', 'ol', 'p', 'pre', 'section'],
  ...['summary', 'table', 'thead', 'tbody', 'tfoot', 'tr', 'td', 'th', 'ul'],
]);
const VERBATIM_TAGS = new Set(['pre', 'code', 'kbd', 'samp', 'tt', 'textarea']);
const NO_CLASSES: readonly string[] = [];

export function element(
  tagName: string,
  children: ElementContent[] = [],
  properties: Properties = {},
): Element {
  return { type: 'element', tagName, properties, children };
}

export function text(value: string): Text {
  return { type: 'text', value };
}

export function isTag(node: ElementContent | undefined, ...tagNames: string[]): boolean {
  return node?.type === 'element' && tagNames.includes(node.tagName);
}

export function isBlock(node: ElementContent | undefined): boolean {
  return node?.type === 'element' && BLOCK_TAGS.has(node.tagName);
}

/** Whether the text inside the element is code, which no clean-up of prose may touch. */
export function isVerbatim({ tagName }: Element): boolean {
  return VERBATIM_TAGS.has(tagName);
}

export function isWhitespace(node: ElementContent | undefined): boolean {
  return node?.type === 'text' && !node.value.trim();
}

/** `name` is the property's name in hast, such as `dataSrc`. An absent attribute gives ''. */
export function getAttribute({ properties }: Element, name: string): string {
  const value = properties[name];
  if (value === undefined || value === null) return '';
  return (Array.isArray(value) ? value.join(' ') : String(value)).trim();
}

export function getClasses({ properties: { className } }: Element): readonly string[] {
  return Array.isArray(className) ? className : NO_CLASSES;
}

/** Whether one of the element's classes is `name`, or matches it. */
export function hasClass(node: Element, name: string | RegExp): boolean {
  const classes = getClasses(node);
  if (typeof name === 'string') return classes.includes(name);
  for (const item of classes) if (name.test(item)) return true;
  return false;
}

export function childElements({ children }: Element): Element[] {
  return children.filter((child) => child.type === 'element');
}

/** Lists the elements inside `parent`, in document order. */
export function descendants(parent: Element, found: Element[] = []): Element[] {
  for (const child of parent.children) {
    if (child.type !== 'element') continue;
    found.push(child);
    descendants(child, found);
  }
  return found;
}

export function findDescendant(
  parent: Element,
  matches: (node: Element) => boolean,
): Element | undefined {
  for (const child of parent.children) {
    if (child.type !== 'element') continue;
    const found = matches(child) ? child : findDescendant(child, matches);
    if (found) return found;
  }
  return undefined;
}

export function getText(node: ElementContent): string {
  if (node.type !== 'element') return node.type === 'text' ? node.value : '';
  let value = '';
  for (const child of node.children) value += getText(child);
  return value;
}

/** Returns `parent` itself if it has those children already. */
export function withChildren(parent: Element, children: ElementContent[]): Element {
  const isSame =
    children === parent.children ||
    (children.length === parent.children.length &&
      children.every((child, index) => child === parent.children[index]));
  return isSame ? parent : { ...parent, children };
}

/** Replaces each child with what `map` gives for it. Nothing is copied until a child changes. */
export function mapChildren(
  parent: Element,
  map: (node: ElementContent, parent: Element, index: number) => ElementContent | ElementContent[],
): Element {
  let children: ElementContent[] | undefined;
  for (let index = 0; index < parent.children.length; index += 1) {
    const child = parent.children[index] as ElementContent;
    const result = map(child, parent, index);
    if (result !== child) children ??= parent.children.slice(0, index);
    if (!children) continue;
    if (Array.isArray(result)) for (const node of result) children.push(node);
    else children.push(result);
  }
  return children ? { ...parent, children } : parent;
}

/** Rebuilds a tree from its leaves up, with the children that `rewrite` gives for each element. */
export function rewriteChildren(
  root: Element,
  rewrite: (parent: Element) => ElementContent[],
): Element {
  const apply = (node: Element) => withChildren(node, rewrite(node));
  return apply(replaceElements(root, apply));
}

/**
 * Rebuilds a tree from its leaves up. An element stays if `replace` returns undefined for it.
 * `parent` is as it was before any of its children were replaced.
 */
export function replaceElements(
  root: Element,
  replace: (node: Element, parent: Element) => ElementContent | ElementContent[] | undefined,
): Element {
  function visit(node: ElementContent, parent: Element): ElementContent | ElementContent[] {
    if (node.type !== 'element') return node;
    const rebuilt = mapChildren(node, visit);
    return replace(rebuilt, parent) ?? rebuilt;
  }
  return mapChildren(root, visit);
}
