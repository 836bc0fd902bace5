// As much of CSS as it takes to tell what a field's HTML hides, and what it emphasizes.

import type { Element } from 'hast';
import { selectAll } from 'hast-util-select';
import sortBy from 'lodash/sortBy';
import { msg } from '../../../../../shared/messages/message';
import { ContentError } from '../../errors';
import { descendants, getAttribute, getClasses, getText, mapChildren } from './elements';

/** The values are in lower case, by property. */
export type Style = Partial<Record<string, string>>;

interface Declaration {
  property: string;
  value: string;
  isImportant: boolean;
}

interface Rule {
  selector: string;
  declarations: Declaration[];
}

declare module 'hast' {
  interface ElementData {
    style?: Style;
    inlineStyle?: Style;
  }
}

const PROPERTIES =
  /^(--.+|display|visibility|opacity|content-visibility|position|top|left|right|(margin|padding)(-top|-left|-bottom)?|(max-|min-)?(width|height)|line-height|overflow(-[xy])?|clip(-path)?|transform|scale|filter|text-indent|(-webkit-text-fill-)?color|background(-color|-image)?|(-webkit-)?background-clip|font(-size|-weight|-style)?|text-decoration(-line)?|vertical-align|white-space|float|list-style(-type)?|mso-(hide|list))$/;
const LENGTH_PROPERTY =
  /^(top|left|right|(margin|padding).*|(max-|min-)?(width|height)|text-indent|font-size)$/;
const DISPLAY_VALUE =
  /^(none$|var\(|(-\w+-)?(block|inline|flex|grid|box|table|flow|list-item|contents|ruby|inherit|initial|unset)\b)/;
/** Braces and semicolons give a sheet its structure, unless they are in a comment, a string or an address. */
const SHEET_TOKEN =
  /\/\*[^]*?(?:\*\/|$)|<!--|-->|"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|'[^'\\\n]*(?:\\.[^'\\\n]*)*'?|\\.|url\([^"')]*|[{};]/gi;
/** A page is judged as it is before the visitor does anything. */
const VISITOR_STATE =
  /(?<![\\:]):(hover|active|focus(-within|-visible)?|target|visited)(?![\w-])/gi;
const SCREEN_FEATURE =
  /^(all|screen|\((orientation:landscape|(any-)?(hover(:hover)?|pointer:fine)|prefers-color-scheme:light)\))?$/;
/** Media queries are answered for a laptop's screen. */
const SCREEN_WIDTH = 1_280;
const PIXELS_PER_UNIT: Partial<Record<string, number>> = {
  ...{ '': 1, px: 1, pt: 4 / 3, in: 96, cm: 37.8, mm: 3.78 },
  ...{ em: 16, rem: 16, vw: SCREEN_WIDTH / 100, vh: 8 },
};
/** Each selector is tried on every element, so the product of the two is limited. */
const MAX_MATCHES = 5_000_000;
/** Nesting multiplies selectors, so their total length is limited. */
const MAX_SELECTOR_LENGTH = 5_000_000;
/** A value is read again for each element that has it, and only its beginning matters here. */
const MAX_VALUE_LENGTH = 200;
const NO_STYLE: Style = {};

export function getStyle({ data }: Element): Style {
  return data?.style ?? NO_STYLE;
}

export function hasStyle({ data }: Element): boolean {
  return !!data?.style;
}

export function getInlineStyle({ data }: Element): Style {
  return data?.inlineStyle ?? NO_STYLE;
}

export function withStyle(node: Element, style: Style, inlineStyle?: Style): Element {
  return { ...node, data: { position: {}, style, inlineStyle } };
}

/** Returns NaN for a percentage, a keyword or a missing value. */
export function toPixels(length?: string): number {
  if (!length) return NaN;
  const [, number, unit = ''] = /^([+-]?[\d.]+(?:e\d+)?)([a-z]*|%)$/.exec(length) ?? [];
  return Number(number) === 0 ? 0 : Number(number) * (PIXELS_PER_UNIT[unit] ?? NaN);
}

/** Gives each element the style that its own attribute and the field's `<style>` elements add up to. */
export function applyStyles(body: Element): Element {
  const fromSheets = matchRules(body);
  // Word and Google Docs repeat a few long styles on thousands of elements.
  const parsed = new Map<string, { declarations: Declaration[]; style: Style }>();

  /** `outer` lists the styles of the ancestors, from the nearest, since variables are inherited. */
  function styleChildren(parent: Element, outer: Style[]): Element {
    return mapChildren(parent, (node) => {
      if (node.type !== 'element') return node;
      const source = getAttribute(node, 'style');
      const matched = fromSheets.get(node);
      if (!source && !matched) return styleChildren(node, outer);

      let inline = parsed.get(source);
      if (!inline) {
        const declarations = [...splitSheet(source)].flatMap(([piece]) => readDeclaration(piece));
        parsed.set(source, (inline = { declarations, style: toStyle(declarations) }));
      }
      const own = matched ? toStyle([...matched, ...inline.declarations]) : inline.style;
      const scopes = [own, ...outer];
      return withStyle(styleChildren(node, scopes), resolveVariables(own, scopes), inline.style);
    });
  }
  return styleChildren(body, [toStyle(fromSheets.get(body) ?? [])]);
}

function toStyle(declarations: Declaration[]): Style {
  const style: Style = {};
  for (const item of declarations) if (!item.isImportant) style[item.property] = item.value;
  for (const item of declarations) if (item.isImportant) style[item.property] = item.value;
  return style;
}

/** Only a value that is one whole `var()` is resolved. One that only the site defines stays. */
function resolveVariables(style: Style, scopes: Style[]): Style {
  let resolved = style;
  for (const property in style) {
    let value = style[property] ?? '';
    if (property.startsWith('--') || !value.startsWith('var(')) continue;
    // Variables may refer to each other in a circle.
    for (let hops = 0; hops < 5 && value.startsWith('var('); hops += 1) {
      const [, name = '', fallback] = /^var\(\s*([\w-]+)\s*(?:,([^]*))?\)$/.exec(value) ?? [];
      value = scopes.find((scope) => scope[name])?.[name] ?? fallback?.trim() ?? value;
    }
    if (resolved === style) resolved = { ...style };
    resolved[property] = value;
  }
  return resolved;
}

/** Lists the declarations that the style sheets give each element, from the weakest to the strongest. */
function matchRules(body: Element): Map<Element, Declaration[]> {
  const elements = descendants(body);
  const sheets = elements.filter(
    (node) => node.tagName === 'style' && matchesScreen(getAttribute(node, 'media')),
  );
  const rules = readRules(sheets.map(getText));
  const matched = new Map<Element, Declaration[]>();
  if (rules.length === 0) return matched;

  const classes = new Set(elements.flatMap(getClasses));
  const usable = rules.filter(({ selector }) => {
    const onlyClass = /^[a-z\d]*\.([\w-]+)$/i.exec(selector)?.[1];
    return !onlyClass || classes.has(onlyClass);
  });
  if (usable.length * elements.length > MAX_MATCHES) throw tooComplexError();

  let count = 0;
  for (const { selector, declarations } of sortBy(usable, getSpecificity)) {
    for (const node of trySelect(selector, body)) {
      if ((count += declarations.length) > MAX_MATCHES) throw tooComplexError();
      const found = matched.get(node) ?? [];
      for (const declaration of declarations) found.push(declaration);
      matched.set(node, found);
    }
  }
  return matched;
}

function tooComplexError(): ContentError {
  return new ContentError(msg('content.htmlTooComplex'), msg('content.advice.removeStyleSheet'));
}

/** A selector that is not understood, such as one of a pseudo-element, throws, and matches nothing. */
function trySelect(selector: string, body: Element): Element[] {
  if (/^(html|:root)$/i.test(selector)) return [body];
  try {
    const atRest = selector.replace(VISITOR_STATE, ':not(*)');
    return selectAll(atRest.replace(/^(html|:root)[\s>]+/i, ''), body);
  } catch {
    return [];
  }
}

function getSpecificity({ selector }: Rule): number {
  const count = (pattern: RegExp) => selector.match(pattern)?.length ?? 0;
  return count(/#/g) * 10_000 + count(/[.[]|:(?!not|is)/g) * 100 + count(/(^|[\s>+~])[a-z]/gi);
}

/** A nested rule becomes one with the whole selector. */
function readRules(sheets: string[]): Rule[] {
  const rules: Rule[] = [];
  let length = 0;
  function nest(selector: string, outer: string): string {
    const parts = (selector.includes('&') ? selector : `& ${selector}`).split('&');
    length += selector.length + outer.length * parts.length;
    if (length > MAX_SELECTOR_LENGTH) throw tooComplexError();
    return parts.join(outer);
  }

  /** A block that does not apply has no selectors. One outside any rule has `undefined`. */
  function readSelectors(prelude: string, outer?: string[]): string[] | undefined {
    const [, atRule, condition = ''] = /^@([\w-]*)([^]*)/.exec(prelude.toLowerCase()) ?? [];
    if (atRule === 'media') return matchesScreen(condition) ? outer : [];
    if (atRule !== undefined) return atRule === 'supports' || atRule === 'layer' ? outer : [];
    const own = (prelude.match(/(?:\([^()]*\)|[^,])+/g) ?? []).map((item) => item.trim());
    return outer ? own.flatMap((item) => outer.map((parent) => nest(item, parent))) : own;
  }

  for (const sheet of sheets) {
    const open: (string[] | undefined)[] = [];
    let declarations: Declaration[] = [];
    for (const [piece, end] of splitSheet(sheet)) {
      if (end !== '{') declarations.push(...readDeclaration(piece));
      if (end === ';') continue;
      const selectors = open.at(-1);
      if (declarations.length > 0) {
        for (const selector of selectors ?? []) rules.push({ selector, declarations });
        if (rules.length > MAX_MATCHES) throw tooComplexError();
      }
      declarations = [];
      if (end === '{') open.push(readSelectors(piece, selectors));
      else open.pop();
    }
  }
  return rules;
}

/** Yields each prelude and declaration without its comments, and the brace or semicolon that ends it. */
function* splitSheet(sheet: string): Generator<[string, string]> {
  let piece = '';
  let start = 0;
  for (const { 0: token, index } of sheet.matchAll(SHEET_TOKEN)) {
    const isEnd = token.length === 1 && '{};'.includes(token);
    if (!isEnd && !/^(\/\*|<!--|-->)/.test(token)) continue;
    piece += sheet.slice(start, index);
    start = index + token.length;
    if (!isEnd) continue;
    yield [piece.trim(), token];
    piece = '';
  }
  yield [piece + sheet.slice(start), '}'];
}

function readDeclaration(source: string): Declaration[] {
  const [, name = '', rest = ''] = /^\s*([\w-]+)\s*:([^]*)/.exec(source) ?? [];
  const property = name.toLowerCase();
  if (!PROPERTIES.test(property)) return [];
  const whole = rest.replace(/\s+/g, ' ').trim().toLowerCase();
  const stated = whole.replace(/ ?! ?important$/, '');
  const value = stated.slice(0, MAX_VALUE_LENGTH);
  return isValid(property, value) ? [{ property, value, isImportant: stated !== whole }] : [];
}

/** A browser ignores a length without a unit, and a kind of display that it does not know. */
function isValid(property: string, value: string): boolean {
  if (property === 'display') return DISPLAY_VALUE.test(value);
  return !!value && !(Number(value) && LENGTH_PROPERTY.test(property));
}

function matchesScreen(queries: string): boolean {
  return queries
    .toLowerCase()
    .split(',')
    .some((query) => {
      const [, negation, rest = ''] = /^\s*(?:only\s|(not)\s)?([^]*)$/.exec(query) ?? [];
      const holds = (part: string) => part.split(/\band\b/).every(matchesCondition);
      return !negation === rest.split(/\bor\b/).some(holds);
    });
}

function matchesCondition(source: string): boolean {
  const condition = source.replace(/\s/g, '');
  const range = condition.replace('min-width:', 'width>=').replace('max-width:', 'width<=');
  const [, from, fromSign, toSign, to] =
    /^\((?:([\w.]+)([<>]=?))?width(?:([<>]=?)([\w.]+))?\)$/.exec(range) ?? [];
  if (!from && !to) return SCREEN_FEATURE.test(condition);
  return (
    compare(toPixels(from), fromSign, SCREEN_WIDTH) && compare(SCREEN_WIDTH, toSign, toPixels(to))
  );
}

function compare(left: number, sign: string | undefined, right: number): boolean {
  if (!sign) return true;
  if (left === right) return sign.endsWith('=');
  return sign.startsWith('<') ? left < right : left > right;
}
