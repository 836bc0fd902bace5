import type { Element, ElementContent } from 'hast';
import { getClasses, getText } from '../elements';
import { applyStyles, getStyle } from '../styles';
import { bareAddresses } from './addresses';
import { CONTAINER_CLASS, highlightedCode, linkedCode } from './code';
import { styledEmphasis } from './emphasis';
import { formulas } from './formulas';
import { removeHidden } from './hidden';
import { backgroundImages, blockImages, decorativeImages, lazyImages } from './images';
import { leveledLists, misplacedSublists, taskLists, WORD_LIST_CLASS, wordLists } from './lists';
import { layoutTables } from './tables';
import {
  attachmentLinks,
  bareParagraphs,
  embeddedAddresses,
  galleries,
  GALLERY_CLASS,
} from './wordpress';

interface CleanupOptions {
  onHidden: (node: ElementContent) => void;
}

/** What a tree has in it. Attributes have their names in hast, and styles are CSS properties. */
interface Inventory {
  tags: Set<string>;
  classes: Set<string>;
  attributes: Set<string>;
  styles: Set<string>;
  hasAddress: boolean;
}

/** A tree meets these needs if it has any one of them. */
interface Needs {
  tags?: string[];
  classes?: RegExp;
  attributes?: string[];
  styles?: RegExp;
  address?: true;
}

/** A clean-up rewrites one dialect's markup as plain HTML. It returns a new tree, and changes none. */
interface Cleanup {
  run: (body: Element, options: CleanupOptions) => Element;
  /** The step is skipped if the page shows none of this. What other steps add does not count. */
  needs?: Needs;
}

/** These decide what the page shows. They come first, so that no other step meets hidden text. */
export const VISIBILITY: Cleanup[] = [
  { run: applyStyles },
  { run: lazyImages },
  { run: removeHidden },
];

export const CLEANUPS: Cleanup[] = [
  ...VISIBILITY,
  {
    run: highlightedCode,
    needs: { tags: ['pre', 'table'], classes: CONTAINER_CLASS, styles: /^white-space$/ },
  },
  { run: linkedCode, needs: { tags: ['code'] } },
  { run: formulas, needs: { tags: ['math', 'annotation'] } },
  { run: (body) => layoutTables(body), needs: { tags: ['table'] } },
  { run: galleries, needs: { classes: GALLERY_CLASS } },
  {
    run: taskLists,
    needs: {
      tags: ['input'],
      classes: /^tox-checklist$/,
      attributes: ['dataList', 'dataChecked', 'ariaChecked'],
    },
  },
  { run: wordLists, needs: { classes: WORD_LIST_CLASS, styles: /^mso-list$/ } },
  {
    run: leveledLists,
    needs: { classes: /ql-indent|lst-kix/, attributes: ['dataList', 'ariaLevel', 'dataAriaLevel'] },
  },
  { run: misplacedSublists, needs: { tags: ['ul', 'ol'] } },
  { run: bareParagraphs },
  { run: embeddedAddresses, needs: { address: true } },
  { run: bareAddresses, needs: { address: true } },
  {
    run: backgroundImages,
    needs: { classes: /^wp-block-cover/, attributes: ['role', 'dataBg', 'dataBackgroundImage'] },
  },
  { run: decorativeImages, needs: { tags: ['img'] } },
  { run: attachmentLinks, needs: { tags: ['a'] } },
  { run: blockImages, needs: { tags: ['img'] } },
  { run: styledEmphasis, needs: { tags: ['b'], styles: /^(font|text-decoration|vertical-align)/ } },
];

export function cleanUp(body: Element, steps: Cleanup[], options: CleanupOptions): Element {
  let inventory: Inventory | undefined;
  return steps.reduce((tree, { run, needs }) => {
    const isNeeded = !needs || meets((inventory ??= takeInventory(tree)), needs);
    return isNeeded ? run(tree, options) : tree;
  }, body);
}

function takeInventory(body: Element): Inventory {
  const found: Inventory = {
    tags: new Set(),
    classes: new Set(),
    attributes: new Set(),
    styles: new Set(),
    hasAddress: false,
  };
  function visit(node: ElementContent): void {
    if (node.type !== 'element') {
      found.hasAddress ||= getText(node).includes('://');
      return;
    }
    found.tags.add(node.tagName);
    for (const name of getClasses(node)) found.classes.add(name);
    for (const name in node.properties) found.attributes.add(name);
    for (const name in getStyle(node)) found.styles.add(name);
    for (const child of node.children) visit(child);
  }
  visit(body);
  return found;
}

function meets(found: Inventory, { tags, classes, attributes, styles, address }: Needs): boolean {
  const hasAny = (names: Set<string>, wanted?: string[]) =>
    !!wanted?.some((name) => names.has(name));
  const matches = (names: Set<string>, pattern?: RegExp) =>
    !!pattern && [...names].some((name) => pattern.test(name));
  return (
    hasAny(found.tags, tags) ||
    hasAny(found.attributes, attributes) ||
    matches(found.classes, classes) ||
    matches(found.styles, styles) ||
    (!!address && found.hasAddress)
  );
}
