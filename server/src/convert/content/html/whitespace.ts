import type { Element, ElementContent, Text } from 'hast';
import { isBlock, text } from './elements';

const SPACES = /[\t\n\v\f\r ]{2,}|[\t\n\v\f\r]/g;
const toSet = (names: string) => new Set(names.split(' '));
const PREFORMATTED = toSet('pre listing plaintext xmp textarea');
/** Besides the blocks, these end a line. */
const LINE_ENDS = toSet(
  'body br caption col colgroup dialog dir legend listing optgroup option plaintext xmp',
);
/** These show something without having text, so the spaces around them count. */
const REPLACED = toSet(
  'audio button canvas embed iframe img input math object oembed picture select svg textarea video',
);

/** Collapses white space as a browser does: to one space, and to none at either end of a line. */
export function collapseWhitespace(body: Element): Element {
  let lastText: Text | undefined;
  let isAfterSpace = true;

  function endLine(): void {
    if (lastText?.value.endsWith(' ')) lastText.value = lastText.value.slice(0, -1);
    [lastText, isAfterSpace] = [undefined, true];
  }

  function collapseText({ value }: Text): Text | undefined {
    const spaced = value.replace(SPACES, ' ');
    const shown = isAfterSpace && spaced.startsWith(' ') ? spaced.slice(1) : spaced;
    if (!shown) return undefined;
    isAfterSpace = shown.endsWith(' ');
    return (lastText = text(shown));
  }

  function collapse(node: Element): Element {
    const isOwnLine = isBlock(node) || LINE_ENDS.has(node.tagName);
    const isReplaced = REPLACED.has(node.tagName);
    if (isOwnLine) endLine();
    if (isReplaced) lastText = undefined;
    const children = PREFORMATTED.has(node.tagName) ? node.children : collapseAll(node.children);
    if (isOwnLine) endLine();
    if (isReplaced) [lastText, isAfterSpace] = [undefined, false];
    return { ...node, children };
  }

  function collapseAll(nodes: ElementContent[]): ElementContent[] {
    return nodes
      .map((node) =>
        node.type === 'element' ? collapse(node) : node.type === 'text' && collapseText(node),
      )
      .filter((node) => !!node);
  }
  return collapse(body);
}
