import { parseHtml, type TextNode } from './rich-text';

const SEPARATORS: Record<string, string> = {
  root: '\n\n',
  blockquote: '\n\n',
  footnoteDefinition: '\n\n',
  list: '\n',
  listItem: '\n',
  table: '\n',
  tableRow: '\t',
};

export function toPlainText(node: TextNode): string {
  if (node.type === 'yaml' || node.type === 'toml') return '';
  if (node.type === 'break') return '\n';
  if (node.type === 'html') return toPlainText(parseHtml(node.value ?? ''));
  if (!node.children) return node.value ?? node.text ?? '';
  return node.children
    .map(toPlainText)
    .filter(Boolean)
    .join(SEPARATORS[node.type] ?? '');
}
