// What readers' apps are known to drop from Markdown. The record keeps all of it, since other apps
// show it, and a preview says so.

import type { Nodes } from 'mdast';
import { msg, type Message } from '../../../../shared/messages/message';
import { parseMarkdown } from './markdown';
import { listNodes } from './nodes';

const isImage = ({ type }: Nodes) => type === 'image';
const holdsImage = (node: Nodes) => listNodes(node).some(isImage);

/** Standard Reader drops each of these. */
const DROPPED = {
  linkedImage: (node: Nodes) => node.type === 'link' && holdsImage(node),
  imageInList: (node: Nodes) => node.type === 'listItem' && holdsImage(node),
  imageInTable: (node: Nodes) => node.type === 'table' && holdsImage(node),
  blockInList: (node: Nodes) =>
    node.type === 'listItem' && node.children.some(({ type }) => /^(code|blockquote)$/.test(type)),
  imageTitle: (node: Nodes) => node.type === 'image' && !!node.title,
  inlineHtml: (node: Nodes) => node.type === 'html' && /^<(?!br\b)[a-z]/i.test(node.value),
};

export function listReaderWarnings(markdown: string, { hasCover = false } = {}): Message[] {
  const tree = parseMarkdown(markdown);
  const nodes = listNodes(tree);
  const names = (Object.keys(DROPPED) as (keyof typeof DROPPED)[]).filter((name) =>
    nodes.some(DROPPED[name]),
  );
  const [first] = tree.children;
  const opensWithImage = first?.type === 'paragraph' && first.children[0]?.type === 'image';
  return [...names, ...(hasCover && opensWithImage ? ['openingImage' as const] : [])].map((name) =>
    msg(`mapping.dropped.${name}`),
  );
}
