// The site's own style sheet is out of reach, so the classes of common frameworks stand in for it.

import type { Element } from 'hast';
import { childElements, descendants, getAttribute, getClasses, hasClass } from '../elements';

/** What a class does on a laptop's screen. */
interface Effect {
  property: string;
  hides: boolean;
  /** Of the classes that set one property, the one with the widest breakpoint wins. */
  rank: number;
  /** An inline `display` overrides the class, which its framework does not mark `!important`. */
  yields: boolean;
}

const BREAKPOINTS = ['', 'sm', 'md', 'lg', 'xl'];
const TAILWIND_CLASS = /^(?:tw:)?(?:(sm|md|lg|xl):)?(!)?(?:tw-)?([\w-]+)(!)?$/;
const BOOTSTRAP_DISPLAY = /^d-(?:(sm|md|lg|xl)-)?(none|block|flex|grid|inline.*|table.*)$/;
/** Each row has a property, the utilities that hide by it, and those that show again. */
const UTILITIES: [string, RegExp, RegExp][] = [
  [
    'display',
    /^((is-|u-|uk-|ql-|element-|wp-block-)?hidden|hide|display-none|w3-hide|(vc_)?hidden-lg|(is-|elementor-)?hidden-(desktop|laptop)|print-only|visible-print.*|collapse|modal)$/,
    /^(block|flex|grid|contents|flow-root|list-item|inline.*|table.*)$/,
  ],
  ['visibility', /^(is-|u-|uk-|element-)?invisible$/, /^visible$/],
  ['opacity', /^opacity-0$/, /^opacity-\d+$/],
  [
    'clip',
    /^((is-)?sr-only(-focusable)?|elementor-screen-only|screen-?reader-(text|only)|visually-?hidden(-focusable)?|show-for-sr|assistive-text|off-?screen)$/,
    /^not-sr-only$/,
  ],
];
const YIELDING_UTILITIES = new Set(['hidden', 'collapse', 'modal']);
/** Foundation's `row collapse` only has no gutters. */
const OPEN_COLLAPSE_CLASS = /^(show|in|row|(navbar|accordion|panel)-collapse)$/;
const TOGGLE_ATTRIBUTES = ['dataToggle', 'dataBsToggle'];
const TARGET_ATTRIBUTES = ['href', 'dataTarget', 'dataBsTarget'];

/** Returns a test of whether its classes hide an element of `body`. */
export function createClassTest(body: Element) {
  const effects = new Map<string, Effect | null>();
  let targets: Set<string> | undefined;

  /** A panel that the visitor can open counts as shown, like a closed `<details>`. */
  function isOpenable(node: Element): boolean {
    if (hasClass(node, OPEN_COLLAPSE_CLASS)) return true;
    if (getAttribute(node, 'dataParent') || getAttribute(node, 'dataBsParent')) return true;
    // In daisyUI the class is on the whole accordion.
    if (childElements(node).some((child) => hasClass(child, 'collapse-title'))) return true;
    const id = getAttribute(node, 'id');
    const known = (targets ??= listToggleTargets(body));
    return (!!id && known.has(`#${id}`)) || getClasses(node).some((name) => known.has(`.${name}`));
  }

  return (node: Element, hasInlineDisplay: boolean): boolean => {
    let winners: Map<string, Effect> | undefined;
    let isOpen: boolean | undefined;
    let isActive: boolean | undefined;
    for (const name of getClasses(node)) {
      let effect = effects.get(name);
      if (effect === undefined) effects.set(name, (effect = readEffect(name.toLowerCase())));
      if (!effect || (effect.yields && hasInlineDisplay)) continue;
      if (name === 'collapse' && (isOpen ??= isOpenable(node))) continue;
      if (name === 'modal' && (isActive ??= hasClass(node, 'is-active'))) continue;
      const rank = winners?.get(effect.property)?.rank ?? -1;
      if (effect.rank > rank || (effect.rank === rank && effect.hides)) {
        (winners ??= new Map()).set(effect.property, effect);
      }
    }
    return !!winners && [...winners.values()].some(({ hides }) => hides);
  };
}

function readEffect(name: string): Effect | null {
  const [, size = '', display] = BOOTSTRAP_DISPLAY.exec(name) ?? [];
  if (display) {
    const rank = BREAKPOINTS.indexOf(size);
    return { property: 'display', hides: display === 'none', rank, yields: false };
  }
  const [, prefix = '', before, utility = '', after] = TAILWIND_CLASS.exec(name) ?? [];
  const isImportant = !!(before ?? after);
  const rank = BREAKPOINTS.indexOf(prefix) + (isImportant ? BREAKPOINTS.length : 0);
  const yields = !isImportant && YIELDING_UTILITIES.has(utility);
  for (const [property, hiding, showing] of UTILITIES) {
    const hides = hiding.test(utility);
    if (hides || (rank > 0 && showing.test(utility))) return { property, hides, rank, yields };
  }
  return null;
}

/** Lists the selectors of the panels that Bootstrap's buttons in the field open. */
function listToggleTargets(body: Element): Set<string> {
  const toggles = descendants(body).filter((node) =>
    TOGGLE_ATTRIBUTES.some((name) => getAttribute(node, name) === 'collapse'),
  );
  return new Set(
    toggles.flatMap((node) =>
      TARGET_ATTRIBUTES.flatMap((name) => getAttribute(node, name).split(/[\s,]+/)),
    ),
  );
}
