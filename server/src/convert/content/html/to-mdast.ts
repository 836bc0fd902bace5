import type { Element, ElementContent, Parents, Root as HtmlRoot } from 'hast';
import { fromParse5 } from 'hast-util-from-parse5';
import { defaultHandlers, toMdast, type Handle, type State } from 'hast-util-to-mdast';
import clamp from 'lodash/clamp';
import type { BlockContent, PhrasingContent, Root, RootContent } from 'mdast';
import type { DefaultTreeAdapterTypes as Html } from 'parse5';
import { msg } from '../../../../../shared/messages/message';
import { ContentError } from '../../errors';
import type { Findings } from '../findings';
import type { LinkResolver } from '../links';
import { image, lines, link, paragraph, withMark, type Span } from '../nodes';
import { SIDENOTE_CLASSES } from '../sidenotes';
import { cleanUp, CLEANUPS, VISIBILITY } from './cleanups';
import { listRows } from './cleanups/tables';
import { childElements, descendants, element, getText, hasClass, isTag } from './elements';
import { parseHtml } from './parser';
import { collapseWhitespace } from './whitespace';

interface HtmlOptions {
  links?: LinkResolver;
  findings?: Findings;
}

const BLOCK_TYPE = /^(paragraph|heading|list|blockquote|code|table|thematicBreak)$/;
const MARK_TAGS = ['strong', 'em', 'u', 'sub', 'sup', 'mark'];
const MAX_CELLS = 200_000;
const PREAMBLE = '<!doctype html><body>';
const SIDENOTE_CLASS = new RegExp(`^(${SIDENOTE_CLASSES.join('|')})$`);
/** Word and mail programs leave such addresses in what is pasted from them. */
const LOCAL_IMAGE = /^\s*(file|blob|cid|webkit-fake-url):/i;

/** Converts what a browser would show of the HTML to mdast. Embeds become links. */
export function fromHtml(source: string, { links, findings }: HtmlOptions = {}): Root {
  const resolveUrl = (value: unknown) => links?.resolve(toText(value)) ?? toText(value);
  const checkTable = createTableGuard();
  let sidenotes: RootContent[] = [];

  const embed: Handle = (_, node) => {
    const { properties } = node;
    const file = findChild(node, 'source');
    const url = resolveUrl(
      properties.src ?? properties.url ?? properties.data ?? file?.properties.src,
    );
    return /^https?:/i.test(url) ? link(url, lines(toText(properties.title) || url)) : [];
  };

  /** Wraps a block's handler, so that the sidenotes inside the block are placed after it. */
  const withSidenotes =
    (handle: Handle): Handle =>
    (state, node, parent) => {
      const outer = sidenotes;
      sidenotes = [];
      const result = [handle(state, node, parent) ?? [], sidenotes].flat() as RootContent[];
      sidenotes = outer;
      return result;
    };
  const flow: Handle = (state, node) => state.toFlow(state.all(node));

  const handlers: Record<string, Handle> = {
    ...{ b: markHandler('strong'), i: markHandler('em') },
    ...Object.fromEntries(MARK_TAGS.map((tag) => [tag, markHandler(tag)])),
    ...{ iframe: embed, oembed: embed, video: embed, audio: embed, object: embed, embed },
    ...{ base: ignore, rt: ignore, select: ignore },
    p: withSidenotes(defaultHandlers.p),
    ...{ details: flow, dialog: flow, menu: defaultHandlers.ul },
    // Editors wrap each item's text in a paragraph, which does not ask for space between the items.
    li: (state, node) => ({ ...defaultHandlers.li(state, node), spread: false }),
    a(state, node) {
      const { href, title } = node.properties;
      return link(resolveUrl(href), convertInline(state, node), toText(title));
    },
    img(_, { properties: { src, alt, title } }) {
      if (!LOCAL_IMAGE.test(toText(src)) || !findings) {
        return image(resolveUrl(src), toText(alt), toText(title));
      }
      findings.hasLocalImage = true;
      return [];
    },
    input: (state, node) =>
      hasClass(node, 'margin-toggle') ? [] : defaultHandlers.input(state, node),
    label: (state, node) => (hasClass(node, 'margin-toggle') ? [] : state.all(node)),
    span(state, node) {
      if (!hasClass(node, SIDENOTE_CLASS)) return state.all(node);
      const children = state.toFlow(state.all(node)) as BlockContent[];
      sidenotes.push({ type: 'blockquote', children });
      return [];
    },
    table(state, node) {
      checkTable(node);
      const caption = findChild(node, 'caption');
      const table = defaultHandlers.table(state, node);
      return caption ? [paragraph(convertInline(state, caption)), table] : table;
    },
  };

  const body = parseBody(source, { onComment: ({ data }) => findings?.hiddenTexts.push(data) });
  const plain = cleanUp(body, CLEANUPS, { onHidden: (node) => noteHidden(node, findings) });
  // The library would copy the tree and collapse its white space, which takes longer than converting
  // it. So it is given an empty body, whose handler converts the real one.
  handlers.body = (state) => withSidenotes(flow)(state, collapseWhitespace(plain), undefined);
  return toMdast({ type: 'root', children: [element('body')] }, { handlers }) as Root;
}

/** Finds the comments of `source`, and the elements and texts that a browser would not show. */
export function findHiddenSpans(source: string, findings?: Findings): Span[] {
  const comments: Html.CommentNode[] = [];
  const hidden: ElementContent[] = [];
  const body = parseBody(source, { withOffsets: true, onComment: (node) => comments.push(node) });
  cleanUp(body, VISIBILITY, { onHidden: (node) => hidden.push(node) });
  for (const node of hidden) noteHidden(node, findings);
  for (const { data } of comments) findings?.hiddenTexts.push(data);

  const offsets = [
    ...comments.map(({ sourceCodeLocation: at }) => [at?.startOffset, at?.endOffset]),
    ...hidden.map((node) => [node.position?.start.offset, findEnd(node)]),
  ];
  return offsets.flatMap(([start, end]) =>
    start && end ? { start: start - PREAMBLE.length, end: end - PREAMBLE.length } : [],
  );
}

/** The parser gives no end for an element that is still open when the text ends. */
function findEnd(node: ElementContent): number {
  const last = node.type === 'element' ? node.children.at(-1) : undefined;
  return Math.max(node.position?.end.offset ?? 0, last ? findEnd(last) : 0);
}

function parseBody(source: string, options: Parameters<typeof parseHtml>[1]): Element {
  const html = PREAMBLE + source;
  // The tree gets positions only if it is told of a file.
  const file = options?.withOffsets ? ({ toString: () => html } as never) : undefined;
  const { children } = fromParse5(parseHtml(html, options), { file }) as HtmlRoot;
  const page = children.find((node) => node.type === 'element');
  return (page && findChild(page, 'body')) ?? element('body');
}

function noteHidden(node: ElementContent, findings?: Findings): void {
  const text = getText(node).trim();
  for (const { properties } of node.type === 'element' ? [node, ...descendants(node)] : []) {
    const value = toText(properties.src) || toText(properties.value);
    if (value) findings?.hiddenTexts.push(value);
  }
  if (!findings || !text) return;
  findings.hiddenTexts.push(text);
  findings.hasHiddenElement ||= !isTag(node, 'script', 'style', 'noscript', 'title', 'rp');
}

function markHandler(mark: string): Handle {
  return (state, node) => {
    const children = convertInline(state, node);
    // Word processors wrap a whole page in a mark such as `<b>`, which is then ignored.
    if (children.some(({ type }) => BLOCK_TYPE.test(type))) return children;
    return withMark(mark, children);
  };
}

function ignore(): undefined {}

function convertInline(state: State, node: Parents): PhrasingContent[] {
  return state.all(node) as PhrasingContent[];
}

function findChild(parent: Element, tagName: string): Element | undefined {
  return childElements(parent).find((child) => child.tagName === tagName);
}

function toText(property: unknown): string {
  return typeof property === 'string' ? property : '';
}

/**
 * Returns a check that limits the total number of table cells in one field. Markdown has no merged
 * or missing cells, so a few bytes of HTML can expand to millions of them.
 */
function createTableGuard(): (table: Element) => void {
  let cells = 0;
  return (table) => {
    const rows = listRows(table);
    cells += rows.length * countColumns(rows);
    if (cells <= MAX_CELLS) return;
    throw new ContentError(msg('content.tooManyCells'), msg('content.advice.shortenTables'));
  };
}

function countColumns(rows: Element[]): number {
  // For each row, this counts the columns that become free because a cell above has ended.
  const freedColumns = new Map<number, number>();
  let width = 0;
  let widest = 0;

  for (const [index, row] of rows.entries()) {
    width -= freedColumns.get(index) ?? 0;
    for (const { properties } of childElements(row)) {
      const columns = parseCellSpan(properties.colSpan);
      const end = index + parseCellSpan(properties.rowSpan);
      freedColumns.set(end, (freedColumns.get(end) ?? 0) + columns);
      width += columns;
    }
    widest = Math.max(widest, width);
  }
  return widest;
}

function parseCellSpan(property: unknown): number {
  return clamp(Number.parseInt(String(property)) || 1, 1, MAX_CELLS + 1);
}
