import type { Element, ElementContent } from 'hast';
import { groupAdjacent } from '../../nodes';
import {
  childElements,
  descendants,
  element,
  findDescendant,
  getAttribute,
  getClasses,
  getText,
  hasClass,
  isBlock,
  isTag,
  isWhitespace,
  mapChildren,
  replaceElements,
  text,
} from '../elements';
import { getStyle } from '../styles';

/** These highlighters and editors write a block of code without a `<pre>` around it. */
export const CONTAINER_CLASS =
  /^(syntaxhighlighter|(crayon|urvanov)-syntax(-highlighter)?|ql-code-block-container|CodeMirror|cm-editor|enlighter-default|hljs-ln)$/;
/** Some highlighters give such a class to the code too, so a gutter must also hold only numbers. */
const GUTTER_CLASS =
  /(?<!no-?)gutter|(?<!in)line[-_]?(no|num)|^lnt?$|^(blob|crayon|urvanov.*)-nums?$|^hljs-ln-n/i;
const TOOLBAR_CLASS =
  /toolbar|^(crayon|urvanov.*)-(plain-wrap|info)$|^enlighter-raw$|^(code-)?copy-?(code-)?(button|btn)$/;
const LANGUAGE_CLASS =
  /(?:^|\s)(?:lang(?:uage)?[-:]|brush:\s*|highlight-(?:source-)?|sourceCode\s(?!numberSource))([\w#+.-]+)/;
const LANGUAGE_ATTRIBUTES = ['dataLanguage', 'dataLang', 'dataEnlighterLanguage'];
const NO_LANGUAGE = /^(none|plain|plaintext|text|generic|default|undefined)$/;

/** Reduces highlighted code to its lines and its language, without line numbers or buttons. */
export function highlightedCode(body: Element): Element {
  return simplify(body, '');
}

/** A wrapper may name the language of the code inside it. */
function simplify(parent: Element, outerLanguage: string): Element {
  return mapChildren(parent, (node) => {
    if (node.type !== 'element') return node;
    if (!isCodeBlock(node)) return simplify(node, readLanguage(node) || outerLanguage);

    const inner = descendants(node).filter((item) => /^(pre|code|div|td)$/.test(item.tagName));
    const language = [node, ...inner].map(readLanguage).find(Boolean) ?? outerLanguage;
    const className = language && !NO_LANGUAGE.test(language) ? [`language-${language}`] : [];
    return element('pre', [element('code', [text(readLines(node))], { className })]);
  });
}

function isCodeBlock(node: Element): boolean {
  if (node.tagName === 'pre' || hasClass(node, CONTAINER_CLASS)) return true;
  if (node.tagName === 'table') {
    const row = findDescendant(node, ({ tagName }) => tagName === 'tr');
    return !!row && !!findGutterCell(row);
  }
  // Visual Studio Code copies its lines as `<div>` elements.
  return node.tagName === 'div' && getStyle(node)['white-space'] === 'pre';
}

/** An ordinary table may number its rows too, so the cell beside a gutter must look like code. */
function findGutterCell(row: Element): Element | undefined {
  const [first, second, third] = childElements(row);
  if (!first || !second || third || !holdsOnlyNumbers(first)) return undefined;
  const holds = (cell: Element, ...tags: string[]) =>
    !!findDescendant(cell, (node) => isTag(node, ...tags));
  const isGutter = hasClass(first, GUTTER_CLASS)
    ? hasClass(second, /code/i) || holds(second, 'pre', 'code')
    : holds(first, 'pre') && holds(second, 'pre');
  return isGutter ? first : undefined;
}

function holdsOnlyNumbers(node: Element): boolean {
  return /^[\d\s.:|]*$/.test(getText(node));
}

function readLanguage(node: Element): string {
  // On other wrappers, a class such as `lang-fr` names the language of the prose.
  if (!isTag(node, 'pre', 'code') && !hasClass(node, /highlight|code|syntax/i)) return '';
  const stated = [...LANGUAGE_ATTRIBUTES, ...(node.tagName === 'pre' ? ['lang'] : [])]
    .map((name) => getAttribute(node, name))
    .find(Boolean);
  return (stated ?? LANGUAGE_CLASS.exec(getClasses(node).join(' '))?.[1] ?? '').toLowerCase();
}

function readLines(block: Element): string {
  const parts: string[] = [];
  let isAtLineStart = true;
  const add = (value: string) => {
    parts.push(value);
    if (value) isAtLineStart = value.endsWith('\n');
  };

  function read(parent: Element): void {
    for (const node of listCode(parent)) {
      if (node.type !== 'element') {
        add(getText(node));
      } else if (node.tagName === 'br') {
        add('\n');
      } else {
        if (isLine(node) && !isAtLineStart) add('\n');
        const start = parts.length;
        read(node);
        const isEmptyLine = parts.length === start && isTag(node, 'div', 'li', 'td');
        if (isLine(node) && (!isAtLineStart || isEmptyLine)) add('\n');
      }
    }
  }
  read(block);
  return parts
    .join('')
    .replaceAll('\u00A0', ' ')
    .replace(/^ (?=\n)/gm, '');
}

/** Leaves out decorations, and whitespace that only stands between the elements of two lines. */
function listCode(parent: Element): ElementContent[] {
  const gutter = parent.tagName === 'tr' ? findGutterCell(parent) : undefined;
  const nodes = parent.children.filter(
    (node) => node.type !== 'element' || (node !== gutter && !isDecoration(node)),
  );
  if (!nodes.some(isLine)) return nodes;
  return groupAdjacent(nodes, isLine).flatMap(({ items }) =>
    items.every(isWhitespace) ? [] : items,
  );
}

function isLine(node: ElementContent): boolean {
  return isBlock(node) || (node.type === 'element' && getStyle(node).display === 'block');
}

function isDecoration(node: Element): boolean {
  if (isButton(node) || node.tagName === 'textarea' || hasClass(node, TOOLBAR_CLASS)) return true;
  // Shiki and Chroma leave a line number without a class, but keep it from being selected.
  const isUnselectable = /user-select:\s*none/.test(getAttribute(node, 'style'));
  const isContainer = isTag(node, 'code', 'ol');
  return !isContainer && (isUnselectable || hasClass(node, GUTTER_CLASS)) && holdsOnlyNumbers(node);
}

/** A box around nothing but buttons is no line of the code. */
function isButton(node: ElementContent): boolean {
  if (node.type !== 'element' || node.tagName !== 'div') return isTag(node, 'button');
  const inner = node.children.filter((child) => !isWhitespace(child));
  return inner.length > 0 && inner.every(isButton);
}

/** Markdown can put code in a link, but no link in code. */
export function linkedCode(body: Element): Element {
  return replaceElements(body, (node) => {
    if (node.tagName !== 'code') return undefined;
    const [link, other] = node.children;
    if (link?.type !== 'element' || link.tagName !== 'a' || other) return undefined;
    return { ...link, children: [element('code', link.children)] };
  });
}
