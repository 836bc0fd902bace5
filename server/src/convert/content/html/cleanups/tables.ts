import type { Element } from 'hast';
import { childElements, getAttribute, hasClass, mapChildren } from '../elements';

const TABLE_PART = /^(caption|t(head|body|foot|r|d|h))$/;

/** A table that only lays its content out becomes blocks. So does one inside another, as Markdown cannot nest them. */
export function layoutTables(parent: Element, { isInTable = false } = {}): Element {
  return mapChildren(parent, (node) => {
    if (node.type !== 'element') return node;
    const isTable = node.tagName === 'table';
    if (isTable && (isInTable || isLayout(node))) return layoutTables(flatten(node), { isInTable });
    return layoutTables(node, { isInTable: isInTable || isTable });
  });
}

export function listRows(table: Element): Element[] {
  return childElements(table)
    .flatMap(childElements)
    .filter(({ tagName }) => tagName === 'tr');
}

function isLayout(table: Element): boolean {
  const [cell, other] = listRows(table).flatMap(childElements);
  return (
    getAttribute(table, 'role') === 'presentation' ||
    // Blogger puts an image and its caption in a table.
    hasClass(table, 'tr-caption-container') ||
    (cell?.tagName === 'td' && !other && !cell.properties.colSpan)
  );
}

function flatten(node: Element): Element {
  const children = node.children.map((child) =>
    child.type === 'element' && TABLE_PART.test(child.tagName) ? flatten(child) : child,
  );
  return { ...node, tagName: 'div', children };
}
