// Some readers' apps drop a reference link along with its text, so references become inline links.
// Definitions are not shown on a page, and people keep notes in them, so none is sent.

import type { Definition, Nodes, Root } from 'mdast';
import type { Findings } from './findings';
import { assertSize } from './limits';
import { escapeDestination, getRemovalEdits, type Edit } from './markdown-edits';
import { getSpan, listNodes } from './nodes';

const OPENING_LABEL = /^\[(?:[^\\\]]|\\[^])*\]/;

/** Returns the edits that make each reference an inline link or image, and remove the definitions. */
export function getReferenceEdits(source: string, tree: Root, findings?: Findings): Edit[] {
  const nodes = listNodes(tree);
  const definitions = nodes.filter((node) => node.type === 'definition');
  // The first of two definitions wins.
  const targets = new Map(
    definitions.toReversed().map((node) => [node.identifier, toTarget(node)]),
  );

  const used = new Set<string>();
  let added = 0;
  const edits = nodes.flatMap((node) => {
    if (node.type !== 'linkReference' && node.type !== 'imageReference') return [];
    used.add(node.identifier);
    const text = targets.get(node.identifier) ?? '';
    assertSize((added += text.length));
    return { ...getLabelSpan(source, node), text };
  });
  const unused = definitions.filter(({ identifier }) => !used.has(identifier));
  noteHidden(source, unused, findings);
  return [...edits, ...getRemovalEdits(source, tree, definitions.map(getSpan))];
}

/** Returns the edits that remove the footnotes which nothing on the page refers to. */
export function getUnusedFootnoteEdits(source: string, tree: Root, findings?: Findings): Edit[] {
  const footnotes = listNodes(tree).filter((node) => node.type === 'footnoteDefinition');
  if (footnotes.length === 0) return [];
  const byLabel = new Map(footnotes.toReversed().map((node) => [node.identifier, node]));

  const used = new Set<Nodes>([tree]);
  const follow = (node: Nodes): void => {
    const footnote = node.type === 'footnoteReference' && byLabel.get(node.identifier);
    if (footnote) used.add(footnote);
    for (const child of 'children' in node ? node.children : []) {
      if (child.type !== 'footnoteDefinition') follow(child);
    }
  };
  // A footnote may refer to another, which adds to `used` while the loop runs.
  for (const node of used) follow(node);
  const unused = footnotes.filter((node) => !used.has(node));
  noteHidden(source, unused, findings);
  return getRemovalEdits(source, tree, unused.map(getSpan));
}

function noteHidden(source: string, definitions: Nodes[], findings?: Findings): void {
  for (const { start, end } of definitions.map(getSpan)) {
    findings?.hiddenTexts.push(source.slice(start, end).replace(OPENING_LABEL, '').slice(1).trim());
  }
}

function toTarget({ url, title }: Definition): string {
  const destination = url ? escapeDestination(url) : '<>';
  const quoted = title?.replace(/["\\|`]|&(?=#?\w+;)/g, '\\$&').replaceAll('\n', '&#10;');
  return quoted ? `(${destination} "${quoted}")` : `(${destination})`;
}

/** Keeps the labels of footnotes unique across the fields of one article. */
export class FootnoteLabels {
  private readonly taken = new Set<string>();
  private lastNumber = 0;

  /** Registers a field's labels, and returns edits that rename those an earlier field defined. */
  register(source: string, nodes: Nodes[]): Edit[] {
    const defined = new Set(
      nodes.flatMap((node) => (node.type === 'footnoteDefinition' ? node.identifier : [])),
    );
    const renamed = new Map<string, string>();
    for (const original of [...defined].filter((item) => this.taken.has(item))) {
      let label = original;
      while (this.taken.has(label) || defined.has(label)) label = `ref-${(this.lastNumber += 1)}`;
      renamed.set(original, label);
      this.taken.add(label);
    }
    for (const label of defined) this.taken.add(label);

    return nodes.flatMap((node) => {
      const label = 'identifier' in node && renamed.get(node.identifier);
      return label ? { ...getLabelSpan(source, node), text: `[^${label}]` } : [];
    });
  }
}

function getLabelSpan(source: string, node: Nodes) {
  const { start, end } = getSpan(node);
  const text = source.slice(start, end);
  if (!('referenceType' in node)) {
    return { start, end: start + (OPENING_LABEL.exec(text)?.[0].length ?? 0) };
  }
  if (node.referenceType === 'shortcut') return { start: end, end };
  return { start: start + text.lastIndexOf('][') + 1, end };
}
