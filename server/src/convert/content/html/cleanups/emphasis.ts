import type { Element, ElementContent } from 'hast';
import {
  element,
  findDescendant,
  getAttribute,
  getText,
  isBlock,
  isVerbatim,
  isWhitespace,
  mapChildren,
} from '../elements';
import { getStyle, hasStyle, type Style } from '../styles';

/** Each mark is named as its element. */
type Marks = Partial<Record<'strong' | 'em' | 'u' | 'del' | 'sup' | 'sub', boolean>>;

const TAG_MARKS: Partial<Record<string, Marks>> = {
  ...{ b: { strong: true }, strong: { strong: true }, i: { em: true }, em: { em: true } },
  ...{ s: { del: true }, strike: { del: true }, del: { del: true }, u: { u: true } },
  ...{ sup: { sup: true }, sub: { sub: true } },
};
const IMPLIED_MARKS: Partial<Record<string, Marks>> = {
  a: { u: false },
  ...Object.fromEntries(
    ['h1', 'h2', 'h3', 'h4', 'h5', 'h6', 'th'].map((tagName) => [tagName, { strong: false }]),
  ),
};

/**
 * Turns emphasis that is given by styles into elements. A style can also take away the emphasis of
 * an element around it, as Google Docs does with the `<b>` that wraps everything it copies. So the
 * marks are worked out for each piece of text, and put directly around it.
 */
export function styledEmphasis(body: Element): Element {
  const isStyled = (node: Element) =>
    isPasteWrapper(node) || (hasStyle(node) && Object.keys(readMarks(getStyle(node))).length > 0);
  return findDescendant(body, isStyled) ? applyMarks(body, {}, {}) : body;
}

/** `implied` are the marks that go without saying here, such as the underline of a link. */
function applyMarks(parent: Element, outer: Marks, implied: Marks): Element {
  const shown = { ...outer, ...implied };
  const isPlain = !Object.values(shown).includes(true);
  return mapChildren(parent, (node) => {
    if (node.type !== 'element') return isPlain ? node : wrap(node, shown);
    const ofTag = TAG_MARKS[node.tagName];
    const marks =
      ofTag || hasStyle(node)
        ? { ...outer, ...(!isPasteWrapper(node) && ofTag), ...readMarks(getStyle(node)) }
        : outer;
    if (isVerbatim(node)) return isBlock(node) ? node : wrap(node, { ...marks, ...implied });

    const ownImplied = IMPLIED_MARKS[node.tagName];
    const inner = ownImplied ? { ...implied, ...ownImplied } : implied;
    return applyMarks(ofTag ? { ...node, tagName: 'span' } : node, marks, inner);
  });
}

function wrap(node: ElementContent, marks: Marks): ElementContent {
  // Space between blocks takes no mark, and space between words keeps theirs in one piece.
  if (isWhitespace(node) && getText(node).includes('\n')) return node;
  return Object.entries(marks).reduceRight(
    (inner, [tagName, isOn]) => (isOn ? element(tagName, [inner]) : inner),
    node,
  );
}

function isPasteWrapper(node: Element): boolean {
  return (
    node.tagName === 'b' &&
    (getAttribute(node, 'id').startsWith('docs-internal-guid') || node.children.some(isBlock))
  );
}

function readMarks(style: Style): Marks {
  const { font = '' } = style;
  const weight = style['font-weight'] ?? /(?:^|\s)(bold|[1-9]00)\s/.exec(font)?.[1] ?? '';
  const slant = style['font-style'] ?? /italic/.exec(font)?.[0] ?? '';
  const lines = style['text-decoration-line'] ?? style['text-decoration'] ?? '';
  return {
    ...(/^(bold|bolder|[6-9]\d\d)$/.test(weight) && { strong: true }),
    ...(/^(normal|lighter|[1-5]\d\d)$/.test(weight) && { strong: false }),
    ...(/^(italic|oblique|normal)/.test(slant) && { em: slant !== 'normal' }),
    ...(lines.includes('underline') && { u: true }),
    ...(lines.includes('line-through') && { del: true }),
    ...(style['vertical-align'] === 'super' && { sup: true }),
    ...(style['vertical-align'] === 'sub' && { sub: true }),
  };
}
