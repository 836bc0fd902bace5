// Compares two versions of an article as a reader would meet them. Links and images are compared
// apart from the prose, since a change to one of them need not change a word.

import { diffArrays, diffLines, diffWordsWithSpace } from 'diff';
import groupBy from 'lodash/groupBy';
import isEqual from 'lodash/isEqual';
import type { Root } from 'mdast';
import type {
  BodyComparison,
  Change,
  DiffPart,
} from '../../../../../shared/contracts/panel/editorial';
import { listNodes } from '../nodes';
import { toPlainText } from '../plain-text';
import { toSafeMarkdown } from './write';

/** A diff takes time by the square of the difference, and the guest chooses how large that is. */
const DIFF_OPTIONS = { timeout: 300 };

/** Two images count as the same if their URLs are. */
export function compareBodies(before: Root, after: Root): BodyComparison {
  const text = diffText(toPlainText(before), toPlainText(after));
  const links = listChanges(listLinks(before), listLinks(after), ['text', 'url']);
  const images = listChanges(listImages(before), listImages(after), ['url', 'alt']);
  const isSame = links.length + images.length === 0 && text.every(({ kind }) => kind === 'same');
  const isOnlyFormatting = isSame && toSafeMarkdown(before) !== toSafeMarkdown(after);
  return { text, links, images, isOnlyFormatting };
}

function diffText(before: string, after: string): DiffPart[] {
  const parts =
    diffWordsWithSpace(before, after, DIFF_OPTIONS) ?? diffLines(before, after, DIFF_OPTIONS);
  if (!parts) {
    return [
      { kind: 'removed', text: before },
      { kind: 'added', text: after },
    ];
  }
  return parts.map(({ added, removed, value }) => ({
    kind: added ? 'added' : removed ? 'removed' : 'same',
    text: value,
  }));
}

function listLinks(tree: Root) {
  return listNodes(tree).flatMap((node) =>
    node.type === 'link' ? { text: withTitle(toPlainText(node), node.title), url: node.url } : [],
  );
}

function listImages(tree: Root) {
  return listNodes(tree).flatMap((node) =>
    node.type === 'image' ? { url: node.url, alt: withTitle(node.alt ?? '', node.title) } : [],
  );
}

function withTitle(text: string, title?: string | null): string {
  return title ? `${text} (${title})` : text;
}

/**
 * Pairs each added item with a removed one that is equal to it, or else that agrees with it in the
 * first of `keys` that any does. The order counts, so that two links cannot trade places unseen.
 */
function listChanges<Item extends object>(
  before: Item[],
  after: Item[],
  keys: (keyof Item)[],
): Change<Item>[] {
  const parts = diffArrays(before, after, { ...DIFF_OPTIONS, comparator: isEqual });
  const collect = (side: 'added' | 'removed') =>
    parts?.flatMap((part) => (part[side] ? part.value : []));
  const changes: Change<Item>[] = (collect('added') ?? after).map((item) => ({
    before: null,
    after: item,
  }));
  let removed = collect('removed') ?? before;

  for (const compared of [keys, ...keys.map((key) => [key])]) {
    const identify = (item: Item | null) => JSON.stringify(compared.map((key) => item?.[key]));
    const candidates = groupBy(removed, identify);
    for (const change of changes)
      change.before ??= candidates[identify(change.after)]?.shift() ?? null;
    removed = Object.values(candidates).flat();
  }
  return [...changes, ...removed.map((item) => ({ before: item, after: null }))];
}
