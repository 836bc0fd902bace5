import { runInThisContext } from 'node:vm';
import once from 'lodash/once';
import type { Root } from 'mdast';
import type * as Satteri from 'satteri';
import { extractFrontMatter, type FrontMatter } from './front-matter';
import { assertShallow, tooDeepError } from './limits';
import { applyEdits } from './markdown-edits';
import { getSpan, isTextBlock, listNodes } from './nodes';
import { getSidenoteEdits } from './sidenotes';

export interface ParsedMarkdown {
  /** The text that `tree` was parsed from. It has no front matter, and its sidenotes are quotes. */
  source: string;
  tree: Root;
  frontMatter?: FrontMatter;
}

// Satteri parses twenty times as fast as remark, and only this file uses it. It is native and ESM
// only, so it can be neither bundled nor loaded by the `require` that Jest gives an app under test.
// Node's own `require` can load it.
const loadParser = once(() => {
  const modules = (runInThisContext('process') as NodeJS.Process).getBuiltinModule('module');
  return modules.createRequire(__filename)('satteri') as typeof Satteri;
});

/** The parser's time is quadratic in depth, so text that looks deeper is rejected unparsed. */
const MAX_ESTIMATED_DEPTH = 1_000;
const CONTAINER_RUN = new RegExp(
  String.raw`^(?:[ \t]*(?:>|[-+*][ \t]|\d{1,9}[.)][ \t])){${MAX_ESTIMATED_DEPTH}}`,
  'm',
);

/** Matches the rest of an inline formula by Pandoc's rule, which excludes "$5 or $10". */
export const AFTER_OPENING_DOLLAR = String.raw`(?!\s)[^$]{1,500}(?<![\s\\])\$(?!\d)`;
export const FORMULA = new RegExp(String.raw`(?<![\\$])\$(?:\$[^$]+\$\$|${AFTER_OPENING_DOLLAR})`);

/** Parses an editor's Markdown, after taking out its front matter and moving its sidenotes. */
export function readMarkdown(input: string): ParsedMarkdown {
  const { rest, frontMatter } = extractFrontMatter(
    input.replace(/^\uFEFF+/, '').replace(/\r(?!\n)/g, '\n'),
  );
  const tree = parseMarkdown(rest);
  const edits = getSidenoteEdits(rest, tree);
  if (edits.length === 0) return { source: rest, tree, frontMatter };

  const source = applyEdits(rest, edits);
  return { source, tree: parseMarkdown(source), frontMatter };
}

/** Parses GFM. Offsets count UTF-16 code units. */
export function parseMarkdown(source: string): Root {
  if (CONTAINER_RUN.test(source) || estimateInlineDepth(source) > MAX_ESTIMATED_DEPTH) {
    throw tooDeepError();
  }
  const tree: Root = loadParser().markdownToMdast(source, { features: { frontmatter: false } });
  assertShallow(tree);
  return tree;
}

/** Estimates how deeply emphasis and brackets nest, counting only those that are closed. */
function estimateInlineDepth(source: string): number {
  // For each open delimiter, this holds the depth of what has been closed inside it.
  let open: number[] = [];
  let deepest = 0;

  for (const { 0: token, index } of source.matchAll(/\n[ \t\r]*\n|[[\]]|[*_~]+/g)) {
    const isAfterWord = /[^\s*_~[]/.test(source[index - 1] ?? ' ');
    const isBeforeSpace = /\s/.test(source[index + token.length] ?? ' ');
    const count = Math.ceil(token.length / 2);

    if (token[0] === '\n') {
      open = [];
    } else if (token === '[' || (token !== ']' && !isAfterWord && !isBeforeSpace)) {
      for (let added = 0; added < count; added += 1) open.push(0);
    } else if (token === ']' || isAfterWord) {
      const closed = open.splice(-count);
      const depth = closed.length + closed.reduce((most, inner) => Math.max(most, inner), 0);
      if (open.length > 0) open.push(Math.max(depth, open.pop() ?? 0));
      deepest = Math.max(deepest, depth);
    }
  }
  return deepest;
}

/** Whether the Markdown that `tree` was parsed from has a formula outside its code. */
export function hasLatex(source: string, tree: Root): boolean {
  if (!source.includes('$') && !source.includes('math')) return false;

  return listNodes(tree).some((node) => {
    if (node.type === 'code') return node.lang === 'math';
    if (!isTextBlock(node)) return false;
    const texts = listNodes(node).filter(({ type }) => type === 'text');
    const sources = texts.map(getSpan).map(({ start, end }) => source.slice(start, end));
    return FORMULA.test(sources.join(''));
  });
}
