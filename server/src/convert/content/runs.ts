// HTML and rich text editors nest marks in ways that Markdown cannot express, such as bold text
// that ends in a space, or a link inside a link. So inline content is first flattened into runs,
// each a leaf node with the marks that apply to it. The runs are then nested again in a form that
// Markdown can express.

import intersection from 'lodash/intersection';
import maxBy from 'lodash/maxBy';
import type { Literal, Nodes, PhrasingContent } from 'mdast';

declare module 'mdast' {
  interface EmphasisData {
    /** The HTML element that the node stands for, when Markdown has no syntax for the mark. */
    hName?: string;
  }
  interface PhrasingContentMap {
    tag: Tag;
  }
  interface RootContentMap {
    tag: Tag;
  }
}

/** A raw HTML tag. Before an `html` node, the serializer would turn a line break into a space. */
export interface Tag extends Literal {
  type: 'tag';
}

export interface TextRun {
  leaf: PhrasingContent;
  /** The marks are named as HTML elements, from the outermost to the innermost. */
  marks: string[];
  /** The runs inside the leaf, if it is a link. */
  inner?: TextRun[];
}

export interface InlineOptions {
  /** Whether to write every mark as an HTML tag, rather than with `*` or `~`. */
  tagsOnly: boolean;
  /** Whether a break must be written as `<br>`, as in a heading or a table cell. */
  oneLine: boolean;
}

/** The mdast node type of each mark that Markdown has a delimiter for. */
export const DELIMITED_MARKS = { strong: 'strong', em: 'emphasis', del: 'delete' } as const;
const BREAK: TextRun = { leaf: { type: 'break' }, marks: [] };

/** Flattens a block's content, and drops the invisible spaces and breaks at its edges. */
export function toRuns(children: Nodes[]): TextRun[] {
  const runs = flatten(children, [], []);
  const trimmed = runs.slice(
    Math.max(0, runs.findIndex(isVisible)),
    runs.findLastIndex(isVisible) + 1,
  );
  const isBreak = (index: number) => trimmed[index]?.leaf.type === 'break';
  return trimmed.filter(
    (run, index) => isVisible(run) || isBreak(index) || !(isBreak(index - 1) || isBreak(index + 1)),
  );
}

/** Nests runs so that each mark is as wide as possible, and never starts or ends at a space. */
export function fromRuns(runs: TextRun[], options: InlineOptions): PhrasingContent[] {
  const nodes: PhrasingContent[] = [];
  let index = 0;

  for (let run = runs[0]; run; run = runs[index]) {
    const spans = isBlank(run) ? [] : run.marks.map((mark) => findMarkEnd(runs, index, mark));
    const widest = maxBy(spans, 'end');
    if (widest) {
      const inside = runs.slice(index, widest.end).map((item) => removeMarks(item, [widest.mark]));
      for (const node of wrap(widest.mark, fromRuns(inside, options), options)) nodes.push(node);
    } else {
      append(nodes, toLeafNode(run, options));
    }
    index = widest?.end ?? index + 1;
  }
  return nodes;
}

/** Returns a key that is equal for runs that Markdown would write with the same delimiters. */
export function getDelimiterKey(marks: string[]): string {
  return Object.keys(DELIMITED_MARKS)
    .filter((mark) => marks.includes(mark))
    .join();
}

/** Whether `*` and `~` work in every parser: marks change only at a space or at punctuation. */
export function canDelimit(runs: TextRun[]): boolean {
  return runs.every((run, index) => {
    const next = runs[index + 1];
    if (run.inner && !canDelimit(run.inner)) return false;
    if (!next || getDelimiterKey(run.marks) === getDelimiterKey(next.marks)) return true;
    return isGap(run, -1) || isGap(next, 0);
  });
}

function isGap({ leaf, marks }: TextRun, edge: number): boolean {
  if (leaf.type !== 'text') return leaf.type === 'break';
  return leaf.value === ' ' || (marks.length === 0 && /[.,:;!?()]/.test(leaf.value.at(edge) ?? ''));
}

function flatten(nodes: Nodes[], marks: string[], runs: TextRun[]): TextRun[] {
  for (const node of nodes) {
    const mark = getMark(node);
    if (node.type === 'text') {
      for (const value of splitEdges(node.value)) {
        runs.push({ leaf: { type: 'text', value }, marks });
      }
    } else if (node.type === 'link') {
      const inner = flatten(node.children, marks, []).flatMap((run) => run.inner ?? run);
      const visible = inner.filter((run) => !isBlank(run));
      const shared = visible.reduce(
        (all, run) => intersection(all, run.marks),
        visible[0]?.marks ?? [],
      );
      const linkRuns = inner.map((run) => removeMarks(run, shared));
      if (visible.length === 0) for (const run of inner) runs.push(run);
      else runs.push({ leaf: node, marks: shared, inner: linkRuns });
    } else if (mark && 'children' in node) {
      flatten(node.children, marks.includes(mark) ? marks : [...marks, mark], runs);
    } else if ('children' in node || node.type === 'code') {
      // A block inside inline content, as in a table cell, becomes lines between breaks.
      if (runs.at(-1) !== BREAK) runs.push(BREAK);
      flatten('children' in node ? node.children : toCodeLines(node.value), marks, runs);
      if (runs.at(-1) !== BREAK) runs.push(BREAK);
    } else if (node.type === 'image' || node.type === 'break' || node.type === 'inlineCode') {
      if (node.type !== 'inlineCode' || node.value) runs.push({ leaf: node, marks });
    }
  }
  return runs;
}

function getMark(node: Nodes): string | undefined {
  if (node.type === 'emphasis') return node.data?.hName ?? 'em';
  return node.type === 'delete' ? 'del' : node.type === 'strong' ? 'strong' : undefined;
}

function splitEdges(text: string): string[] {
  const start = text.length - text.trimStart().length;
  const end = Math.max(start, text.trimEnd().length);
  return [text.slice(0, start), text.slice(start, end), text.slice(end)].filter(Boolean);
}

function toCodeLines(code: string): PhrasingContent[] {
  return code.split('\n').flatMap((value) => [{ type: 'inlineCode', value }, BREAK.leaf]);
}

function isBlank({ leaf }: TextRun): boolean {
  return leaf.type === 'break' || (leaf.type === 'text' && !leaf.value.trim());
}

/** An ideographic space counts as visible, since it is used to indent a paragraph. */
function isVisible(run: TextRun): boolean {
  return !isBlank(run) || (run.leaf.type === 'text' && run.leaf.value.includes('\u3000'));
}

function findMarkEnd(runs: TextRun[], start: number, mark: string) {
  let end = start;
  for (let index = start, run = runs[index]; run?.marks.includes(mark); run = runs[index]) {
    index += 1;
    if (!isBlank(run)) end = index;
  }
  return { mark, end };
}

function removeMarks(run: TextRun, marks: string[]): TextRun {
  return { ...run, marks: run.marks.filter((mark) => !marks.includes(mark)) };
}

function wrap(
  mark: string,
  children: PhrasingContent[],
  { tagsOnly }: InlineOptions,
): PhrasingContent[] {
  if (!tagsOnly && mark in DELIMITED_MARKS) {
    return [{ type: DELIMITED_MARKS[mark as keyof typeof DELIMITED_MARKS], children }];
  }
  return [{ type: 'tag', value: `<${mark}>` }, ...children, { type: 'tag', value: `</${mark}>` }];
}

function toLeafNode({ leaf, inner }: TextRun, options: InlineOptions): PhrasingContent {
  if (leaf.type === 'link') return { ...leaf, children: fromRuns(inner ?? [], options) };
  return leaf.type === 'break' && options.oneLine ? { type: 'tag', value: '<br>' } : { ...leaf };
}

/** Merges adjacent text or code, since two adjacent code spans would be parsed as one. */
function append(nodes: PhrasingContent[], node: PhrasingContent): void {
  const last = nodes.at(-1);
  if ((node.type === 'text' || node.type === 'inlineCode') && last?.type === node.type) {
    last.value += node.value;
  } else {
    nodes.push(node);
  }
}
