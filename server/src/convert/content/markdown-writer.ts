import type { Nodes, Root } from 'mdast';
import { gfmToMarkdown } from 'mdast-util-gfm';
import { defaultHandlers, toMarkdown, type Options, type State } from 'mdast-util-to-markdown';
import { AFTER_OPENING_DOLLAR, parseMarkdown } from './markdown';
import { isTextBlock, paragraph, type TextBlock } from './nodes';
import {
  canDelimit,
  DELIMITED_MARKS,
  fromRuns,
  getDelimiterKey,
  toRuns,
  type TextRun,
  type Tag,
} from './runs';

const CONTAINERS = ['root', 'blockquote', 'list', 'listItem'];

const OPTIONS: Options = {
  bullet: '-',
  rule: '-',
  // An autolink (`<url>`) cannot hold escapes, so links are always written in full.
  resourceLink: true,
  extensions: [gfmToMarkdown({ tablePipeAlign: false })],
  join: [
    (left, right, parent) =>
      parent.type === 'listItem' && !canOmitBlankLine(left, right) ? 1 : undefined,
  ],
  handlers: {
    tag: ({ value }: Tag) => value,
    root(node: Root, parent, state, info) {
      escapeOnlyWhatOccurs(state);
      return defaultHandlers.root(node, parent, state, info);
    },
  },
  unsafe: [{ character: '$', after: `(?=\\$|${AFTER_OPENING_DOLLAR})`, inConstruct: 'phrasing' }],
};

/**
 * Serializes `tree` as GFM, and mutates its inline content. Whether `*` and `~` work as delimiters
 * depends on the characters next to them. Where that is in doubt, the result is parsed again, and
 * any block whose marks did not survive is rewritten with HTML tags.
 */
export function writeMarkdown(tree: Root): string {
  const blocks = listTextBlocks(tree).map((node) => ({ node, runs: toRuns(node.children) }));
  const nestRuns = ({ node, runs }: (typeof blocks)[number], tagsOnly: boolean) => {
    node.children = fromRuns(runs, { tagsOnly, oneLine: node.type !== 'paragraph' });
  };
  for (const block of blocks) nestRuns(block, false);
  dropEmptyBlocks(tree);
  const markdown = serialize(tree);

  const nonEmpty = blocks.filter(({ runs }) => runs.length > 0);
  if (nonEmpty.every(({ runs }) => !hasDelimiters(runs) || canDelimit(runs))) return markdown;
  const reparsed = listTextBlocks(parseMarkdown(markdown)).filter(
    (node) => node.children.length > 0,
  );
  const misparsed = nonEmpty.filter(
    ({ runs }, index) =>
      hasDelimiters(runs) &&
      getSignature(runs) !== getSignature(toRuns(reparsed[index]?.children ?? [])),
  );
  for (const block of misparsed) nestRuns(block, true);
  return misparsed.length > 0 ? serialize(tree) : markdown;
}

/** Escapes `text` as one line of Markdown that renders literally. */
export function escapeMarkdown(text: string): string {
  const value = String(text).replace(/\s+/g, ' ').trim();
  return serialize(paragraph([{ type: 'text', value }])).replaceAll('|', '\\|');
}

/** Whether `node` is a list that may follow a paragraph without a blank line between them. */
export function canInterruptParagraph(node: Nodes): boolean {
  if (node.type !== 'list') return false;
  return (node.start ?? 1) === 1 && node.children[0]?.children[0]?.type === 'paragraph';
}

/** Whether two blocks in a list item stay separate without a blank line between them. */
function canOmitBlankLine(left: Nodes, right: Nodes): boolean {
  if (left.type === 'list') return right.type === 'list';
  return left.type === 'paragraph' && canInterruptParagraph(right);
}

/** The library tries each of fifty patterns on each text, although most are about characters that it lacks. */
function escapeOnlyWhatOccurs(state: State): void {
  const { unsafe } = state;
  const safe = state.safe.bind(state);
  state.safe = (value, config) => {
    const text = `${config.before}${value ?? ''}${config.after}`;
    // A space is escaped only beside a line end, or outside of prose.
    const isPlainLine = !/[\r\n] | [\r\n]/.test(text) && state.stack.at(-1) === 'phrasing';
    state.unsafe = unsafe.filter(
      ({ character }) => text.includes(character) && !(character === ' ' && isPlainLine),
    );
    const escaped = safe(value, config);
    state.unsafe = unsafe;
    return escaped;
  };
}

function serialize(tree: Nodes): string {
  return toMarkdown(tree, OPTIONS).slice(0, -1);
}

function listTextBlocks(node: Nodes, found: TextBlock[] = []): TextBlock[] {
  if (isTextBlock(node)) {
    found.push(node);
  } else if ('children' in node) {
    for (const child of node.children) listTextBlocks(child, found);
  }
  return found;
}

/** Editors leave empty blocks behind, which in Markdown can change how their neighbours parse. */
function dropEmptyBlocks(node: Nodes): void {
  if (!('children' in node) || !CONTAINERS.includes(node.type)) return;
  const children: Nodes[] = node.children;
  for (const child of children) dropEmptyBlocks(child);

  const hasContent = (child: Nodes) => !('children' in child) || child.children.length > 0;
  // An empty item in the middle of an ordered list is kept, since it takes a number.
  const lastNumbered =
    node.type === 'list' && node.ordered ? children.findLastIndex(hasContent) : 0;
  Object.assign(node, {
    children: children.filter((child, at) => at < lastNumbered || hasContent(child)),
  });
}

function hasDelimiters(runs: TextRun[]): boolean {
  return runs.some(
    ({ marks, inner = [] }) =>
      marks.some((mark) => mark in DELIMITED_MARKS) || hasDelimiters(inner),
  );
}

/** Returns a string to compare runs by: their text without spaces, labelled where marks change. */
function getSignature(runs: TextRun[]): string {
  const leaves = runs.flatMap(
    (run) =>
      run.inner?.map(({ leaf, marks }) => ({ leaf, marks: [...run.marks, ...marks] })) ?? run,
  );
  let result = '';
  let current = '';
  for (const { leaf, marks } of leaves) {
    const text =
      'value' in leaf ? leaf.value.replace(/\s+/g, '') : leaf.type === 'image' ? '!' : '';
    const label = `\0${getDelimiterKey(marks)}\0`;
    if (!text) continue;
    result += label === current ? text : label + text;
    current = label;
  }
  return result;
}
