import type { Element, ElementContent } from 'hast';
import { element, getText, isBlock, isVerbatim, mapChildren, text } from '../elements';

/** Chinese and Japanese put no space between an address and the punctuation after it. */
const ADDRESS = /\bhttps?:\/\/[^\s<>"“”«»—\u3000-\u303F\uFF00-\uFF65]+/gi;
const TRAILING_PUNCTUATION = ".,:;!?'’*";
const OPENING_BRACKETS: Partial<Record<string, string>> = { ')': '(', ']': '[', '}': '{' };

/** An address in running text becomes a link, since as text Markdown would have to escape it. */
export function bareAddresses(parent: Element): Element {
  return mapChildren(parent, linkAddresses);
}

function linkAddresses(node: ElementContent, parent: Element, position: number) {
  if (node.type === 'element') {
    return node.tagName === 'a' || isVerbatim(node) ? node : bareAddresses(node);
  }
  const value = getText(node);
  if (!value.includes('://')) return node;

  const nodes: ElementContent[] = [];
  let start = 0;
  for (const { 0: match, index } of value.matchAll(ADDRESS)) {
    const href = trimPunctuation(match);
    // A link to a part of an address would lead nowhere.
    const isLast = index + match.length === value.length;
    const isCut = href.includes('…') || (isLast && continuesAddress(parent.children[position + 1]));
    if (isCut || !URL.canParse(href)) continue;
    nodes.push(text(value.slice(start, index)), element('a', [text(href)], { href }));
    start = index + href.length;
  }
  return start === 0 ? node : [...nodes, text(value.slice(start))];
}

function continuesAddress(next: ElementContent | undefined): boolean {
  if (!next || isBlock(next)) return false;
  const tagName = next.type === 'element' ? next.tagName : '';
  return tagName === 'wbr' || (tagName !== 'sup' && /^[\w/]/.test(getText(next)));
}

/** A closing bracket stays if the address has opened it. */
function trimPunctuation(address: string): string {
  const counts = new Map<string, number>();
  const count = (character: string) => counts.get(character) ?? 0;
  for (const character of address) counts.set(character, count(character) + 1);

  let end = address.length;
  for (; end > 0; end -= 1) {
    const last = address.charAt(end - 1);
    const opening = OPENING_BRACKETS[last];
    if (opening ? count(last) <= count(opening) : !TRAILING_PUNCTUATION.includes(last)) break;
    counts.set(last, count(last) - 1);
  }
  return address.slice(0, end);
}
