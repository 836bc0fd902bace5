// Editors write a nested list as anything but one. These steps turn each form into `<li>` elements
// that hold their sublists.

import type { Element, ElementContent } from 'hast';
import { groupAdjacent } from '../../nodes';
import {
  childElements,
  element,
  findDescendant,
  getAttribute,
  getClasses,
  getText,
  hasClass,
  isTag,
  isWhitespace,
  replaceElements,
  rewriteChildren,
  text,
} from '../elements';
import { getStyle } from '../styles';

/** An item of a list that is written without nesting. */
interface FlatItem {
  level: number;
  isOrdered: boolean;
  /** The number that the item shows, if that is known. */
  number?: number;
  /** Neighbours that differ in this are items of two lists. */
  listId?: string;
  children: ElementContent[];
}

/** Markdown repeats an item's indent on each of its lines. */
const MAX_LEVEL = 12;
export const WORD_LIST_CLASS = /^Mso(ListParagraph|ListBullet|ListNumber)/i;
const TYPED_MARKER =
  /^\s*(?:[·•§o\uF0A7\uF0B7\uF0D8\uF0FC-]|\(?(?:\d{1,4}(?:\.\d{1,4}){0,8}|([a-zA-Z]|[ivx]{2,6}|[IVX]{2,6}))[.)])(\s+)/;

/** Word writes each item as a paragraph, with its bullet or its number as text. */
export function wordLists(body: Element): Element {
  return nestFlatItems(body, (node) => {
    if (node.tagName !== 'p') return undefined;
    const [, listId, level = 1] =
      /(l\d+)\s+level(\d+)/.exec(getStyle(node)['mso-list'] ?? '') ?? [];
    if (!listId && !hasClass(node, WORD_LIST_CLASS)) return undefined;

    const isMarker = (inner: Element) => getStyle(inner)['mso-list'] === 'ignore';
    const span = findDescendant(node, isMarker);
    const marker = span ? getText(span) : findTypedMarker(getText(node), !!listId);
    if (marker === undefined && !listId) return undefined;
    const { children } = span
      ? replaceElements(node, (inner) => (isMarker(inner) ? [] : undefined))
      : dropLeadingText(node, marker?.length ?? 0);
    const number = Number(marker?.match(/\d+/g)?.at(-1)) || undefined;
    const isOrdered = /\d|\p{L}[.)]/u.test(marker ?? '');
    return [{ level: Number(level), isOrdered, number, listId, children }];
  });
}

/**
 * Word also gives its list class to paragraphs that are only indented. There a marker is known by
 * its padding of no-break spaces, which is wider than the one space after an initial.
 */
function findTypedMarker(value: string, isItem: boolean): string | undefined {
  const [marker, letters, gap = ''] = TYPED_MARKER.exec(value) ?? [];
  return isItem || (gap.includes('\u00A0') && (!letters || gap.length > 1)) ? marker : undefined;
}

/**
 * Quill, Google Docs and Word for the web write lists side by side, and give each item's level in a
 * class or an attribute. Quill also writes bullets in an `<ol>`.
 */
export function leveledLists(body: Element): Element {
  const isLeveled = (list: Element) =>
    isTag(list, 'ul', 'ol') &&
    childElements(list).some(
      (item) => getAttribute(item, 'dataList') || readLevel(item, list) !== undefined,
    );
  if (!findDescendant(body, isLeveled)) return body;

  return nestFlatItems(replaceElements(body, unwrapList), (list) => {
    const items = isTag(list, 'ul', 'ol') ? childElements(list) : [];
    // A list that holds lists has its levels already.
    if (items.length === 0 || items.some((item) => item.tagName !== 'li')) return undefined;
    return items.map((item, index) => {
      const kind = getAttribute(item, 'dataList');
      return {
        level: readLevel(item, list) ?? 0,
        isOrdered: kind ? kind === 'ordered' : list.tagName === 'ol',
        number: (index === 0 && Number(getAttribute(list, 'start'))) || undefined,
        children: item.children,
      };
    });
  });
}

/** Word for the web wraps each item in a list, and each list in `<div>` elements. */
function unwrapList(node: Element): ElementContent[] | undefined {
  if (isTag(node, 'ul', 'ol')) return liftSublists(node);
  const isWrapper = node.tagName === 'div' && hasClass(node, /^(ListContainerWrapper|SCXW\d+)$/);
  return isWrapper && node.children.some((child) => isTag(child, 'ul', 'ol'))
    ? node.children
    : undefined;
}

/** Where each item states its level, a sublist outside any item is set beside its list. */
function liftSublists(list: Element): ElementContent[] | undefined {
  const isList = (node: Element) => isTag(node, 'ul', 'ol');
  const statesLevels = (parent: Element): boolean =>
    childElements(parent).every((node) =>
      isList(node) ? statesLevels(node) : readLevel(node, parent) !== undefined,
    );
  const children = childElements(list);
  const hasText = list.children.some((node) => node.type === 'text' && !isWhitespace(node));
  if (hasText || !children.some(isList) || !statesLevels(list)) return undefined;

  const continued = { ...list.properties, start: undefined };
  return groupAdjacent(children, isList).flatMap(({ key: areLists, items }, index) =>
    areLists ? items : element(list.tagName, items, index === 0 ? list.properties : continued),
  );
}

function readLevel(item: Element, list: Element): number | undefined {
  const classes = [...getClasses(item), ...getClasses(list)].join(' ');
  const level = /\b(?:ql-indent|lst-kix_\w+)-(\d+)\b/.exec(classes)?.[1];
  const fromOne = getAttribute(item, 'dataAriaLevel') || getAttribute(item, 'ariaLevel');
  return level ? Number(level) : fromOne ? Number(fromOne) - 1 : undefined;
}

/** Replaces each run of neighbours that `read` finds items in with nested lists. */
function nestFlatItems(body: Element, read: (node: Element) => FlatItem[] | undefined): Element {
  return rewriteChildren(body, ({ children }) => {
    const found = children.map((node) => (node.type === 'element' ? read(node) : undefined));
    if (!found.some(Boolean)) return children;

    const nodes = children.map((node, index) => ({
      node,
      items: found[index] ?? (isWhitespace(node) && found[index - 1] ? [] : undefined),
    }));
    return groupAdjacent(nodes, ({ items }) => !!items).flatMap(({ key: isList, items: run }) =>
      isList ? toLists(run.flatMap(({ items = [] }) => items)) : run.map(({ node }) => node),
    );
  });
}

function toLists(items: FlatItem[]): Element[] {
  const lists: Element[] = [];
  const open: { first: FlatItem; list: Element }[] = [];

  for (const item of items) {
    let closed: (typeof open)[number] | undefined;
    while ((open.at(-1)?.first.level ?? -1) > item.level || open.length > MAX_LEVEL) {
      closed = open.pop();
    }
    // A list may begin further in than it goes on.
    if (closed && open.length === 0) open.push({ ...closed, first: { ...closed.first, ...item } });

    let current = open.at(-1);
    if (current?.first.level === item.level && !isSameList(current.first, item)) open.pop();
    current = open.at(-1);
    if (current?.first.level !== item.level) {
      const list = element(item.isOrdered ? 'ol' : 'ul', [], { start: item.number });
      ((current?.list.children.at(-1) as Element | undefined)?.children ?? lists).push(list);
      open.push((current = { first: item, list }));
    }
    current.list.children.push(element('li', [...item.children]));
  }
  return lists;
}

function isSameList(first: FlatItem, item: FlatItem): boolean {
  if (first.isOrdered !== item.isOrdered) return false;
  return !item.isOrdered || (first.listId === item.listId && item.number !== 1);
}

function dropLeadingText(root: Element, length: number): Element {
  let left = length;
  const drop = (node: ElementContent): ElementContent => {
    if (node.type === 'element') return { ...node, children: node.children.map(drop) };
    const value = getText(node).slice(Math.max(0, left));
    left -= getText(node).length;
    return text(value);
  };
  return { ...root, children: root.children.map(drop) };
}

/**
 * Browsers' own editing commands and Google Docs put a sublist beside its item, and TinyMCE puts it
 * in an item without a bullet. Whatever is no item belongs to the item before it.
 */
export function misplacedSublists(body: Element): Element {
  return rewriteChildren(body, (list) => {
    if (!isTag(list, 'ul', 'ol')) return list.children;
    const isSound = (node: ElementContent) =>
      node.type === 'element' ? node.tagName === 'li' && !isBulletless(node) : isWhitespace(node);
    if (list.children.every(isSound)) return list.children;

    const items: Element[] = [];
    for (const node of list.children.filter((child) => !isWhitespace(child))) {
      const isItem = node.type === 'element' && node.tagName === 'li';
      if (isItem && !isBulletless(node)) {
        items.push({ ...node, children: [...node.children] });
        continue;
      }
      for (const child of isItem ? node.children : [node]) {
        const last = items.at(-1);
        if (last) last.children.push(child);
        else items.push(...toItems(child));
      }
    }
    return items;
  });
}

function isBulletless(item: Element): boolean {
  const { 'list-style-type': type, 'list-style': shorthand } = getStyle(item);
  if ((type ?? shorthand) !== 'none') return false;
  return item.children.every((node) => isWhitespace(node) || isTag(node, 'ul', 'ol'));
}

/** A sublist that has no item before it, or a wrapper around items, gives its items to the list. */
function toItems(node: ElementContent): Element[] {
  if (isWhitespace(node)) return [];
  const inner = node.type === 'element' ? childElements(node) : [];
  const holdsItems = inner.length > 0 && inner.every((child) => child.tagName === 'li');
  return holdsItems
    ? inner.map((item) => ({ ...item, children: [...item.children] }))
    : [element('li', [node])];
}

/** Begins each item of a to-do list with a plain checkbox, wherever its editor keeps the tick. */
export function taskLists(body: Element): Element {
  return replaceElements(body, (item, list) => {
    const checked = item.tagName === 'li' ? readTick(item, list) : undefined;
    if (checked === undefined) return undefined;

    const own = findLeadingCheckbox(item);
    const { children } = replaceElements(item, (node) => {
      // Google Docs draws the box as an image.
      const isDrawnBox = node.tagName === 'img' && /^(un)?checked$/.test(getAttribute(node, 'alt'));
      return isDrawnBox || node === own ? [] : undefined;
    });
    return {
      ...item,
      children: [element('input', [], { type: 'checkbox', checked }), ...children],
    };
  });
}

function readTick(item: Element, list: Element): boolean | undefined {
  const stated = [
    getAttribute(item, 'dataList'),
    getAttribute(item, 'dataChecked'),
    getAttribute(item, 'ariaChecked'),
    getAttribute(list, 'dataChecked'),
  ].find((value) => /^(true|false|(un)?checked)$/.test(value));
  if (stated) return stated === 'true' || stated === 'checked';
  if (hasClass(list, 'tox-checklist')) return hasClass(item, 'tox-checklist--checked');
  const box = findLeadingCheckbox(item);
  return box && !!box.properties.checked;
}

function findLeadingCheckbox(parent: Element): Element | undefined {
  const first = parent.children.find((node) => !isWhitespace(node));
  if (first?.type !== 'element' || isTag(first, 'ul', 'ol')) return undefined;
  const isCheckbox = first.tagName === 'input' && getAttribute(first, 'type') === 'checkbox';
  return isCheckbox ? first : findLeadingCheckbox(first);
}
