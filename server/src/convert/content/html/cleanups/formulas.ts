import type { Element } from 'hast';
import { getAttribute, getText, hasClass, replaceElements, text } from '../elements';

const MATHML_CLASS = /^(katex-mathml|MJX_Assistive_MathML)$/;

/** MathML becomes its text. An annotation repeats the formula in another notation. */
export function formulas(body: Element): Element {
  return replaceElements(body, (node) => {
    if (node.tagName === 'annotation') return [];
    if (node.tagName === 'math') return text(getAttribute(node, 'alttext') || getText(node));
    // KaTeX and MathJax draw the formula a second time beside its MathML.
    if (!hasClass(node, /^(katex$|MathJax|mjx-chtml$)/)) return undefined;
    return node.children.find((child) => child.type === 'element' && hasClass(child, MATHML_CLASS));
  });
}
