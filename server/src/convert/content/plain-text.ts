import type { Nodes, Parent } from 'mdast';
import { fromHtml } from './html/to-mdast';

const SEPARATORS: Partial<Record<Nodes['type'], string>> = {
  root: '\n\n',
  blockquote: '\n\n',
  footnoteDefinition: '\n\n',
  list: '\n',
  listItem: '\n',
  table: '\n',
  tableRow: '\t',
};

/** Returns the text that a reader would see, without markup or images. */
export function toPlainText(node: Nodes): string {
  if (node.type === 'html') return toPlainText(fromHtml(node.value));
  if (!('children' in node)) return 'value' in node ? node.value : '';

  const separator = SEPARATORS[node.type];
  if (!separator) return getInlineText(node).trim();
  return node.children.map(toPlainText).filter(Boolean).join(separator);
}

function getInlineText({ children }: Parent): string {
  let text = '';
  let isHidden = false;
  for (const node of children) {
    // Inline HTML has one node for each tag, so the text of a script lies between two nodes.
    if (node.type === 'html' || node.type === 'tag') {
      if (/^<\/?(script|style)\b/i.test(node.value)) isHidden = !node.value.startsWith('</');
      if (/^<br\b/i.test(node.value)) text += '\n';
    } else if (isHidden) continue;
    else if (node.type === 'break') text += '\n';
    else if ('children' in node) text += getInlineText(node);
    else if ('value' in node) text += node.value;
  }
  return text;
}
