// WordPress replaces a shortcode, such as `[caption]…[/caption]`, as it shows a post. Its content
// need not be HTML, so it is replaced here in the source text, before that is parsed.

import escape from 'lodash/escape';
import unescape from 'lodash/unescape';
import type { Findings } from './findings';
import { findHiddenSpans } from './html/to-mdast';
import { FORMULA } from './markdown';
import { applyEdits, type Edit } from './markdown-edits';
import type { Span } from './nodes';

interface Shortcode extends Span {
  name: string;
  /** A value without a name is under `0`. */
  attributes: Partial<Record<string, string>>;
  /** The closing tag, if there is one. */
  close?: Span;
}

/** Gets the text between the tags. Returns HTML for the whole, or undefined if it cannot. */
type Render = (code: Shortcode, content: string) => string | undefined;

/** Jetpack and Ghost mark a paywall with a comment, which is read as `[paywall]`. */
const TAG =
  /\[(\/?)([a-z][\w-]{0,60})((?:[\s=][^[\]]{0,4000})?\/?)\]|<!--\s*(?:wp:jetpack\/paywall\b[^<>]*|(?:members-only|paywall)\s*)-->/gi;
const SELF_CLOSING = /(^|[\s"'])\/$/;
const FORMULAS = new RegExp(FORMULA, 'g');
const ATTRIBUTE = /(?:([\w-]+)\s*=\s*)?(?:["“”″]([^"“”″]*)["“”″]|'([^']*)'|([^\s"'=]+))/g;
const FIRST_IMAGE =
  /(?:<a\b[^<>]*>\s*)?<img\b[^<>]*>(?:\s*<\/a>)?|\[?!\[[^[\]]*\]\([^()]*(?:\([^()]*\)[^()]*)*\)(?:\]\([^)]*\))?/i;
const VERBATIM_HTML =
  /<(pre|code|kbd|script|style)\b[^]*?(?:<\/\1>|$)|<!--[^]*?(?:-->|$)|<[a-z][^<>]*>/gi;
const CODE =
  /^(code|sourcecode|source|cc|crayon|bash|shell|c(pp|sharp)|css|html|java(script)?|js|perl|php|python|ruby|sql|xml)$/;
const EMBED =
  /^(embed|audio|video|youtube|vimeo|dailymotion|soundcloud|spotify|tweet|instagram|facebook|gist|iframe|googlemaps|pdf-embedder)$/;
/** Membership plugins show what these enclose to some visitors only. */
const RESTRICTED =
  /^(private|hid(e|den)|protected|restrict(ed)?|premium|paywall|paid|access|membership|members?|subscribers?|logged[_-]?in|is_paid|s2if|mepr-(active|show|hide|rule)|su_(members|private)|mm_\w+_decision|(members?|wcm|pmpro|pms|rcp|swpm|wpmem|wlm|ihc|um|groups|arm)[_-].+|.+[_-](only|restrict(ed)?))$/;
/** Without a closing tag, these hold back all that follows them. */
const PAYWALL = /^(paywall|(members?|subscribers?)_only)$/;
/** Without attributes or a closing tag, any other word in brackets is prose, as in "[sic]" or "[your_key]". */
const KNOWN_ALONE =
  /^(gallery|playlist|toc|contact-form.*|(vc|et_pb|su|fusion|av|wp[a-z]*|woocommerce|edd|jetpack|pmpro|pms|rcp|swpm)_\w+|\w+_(form|posts|gallery|slider|sitemap|buttons?))$/;
/** The columns and boxes of themes and page builders. */
const LAYOUT =
  /(^|[_-])(half|(third|fourth|fifth|sixth|quarter)s?|col(umn)?s?\d*|row|section|tabs?|toggle|accordion|box|(pull|block)?quote)($|[_-])|^et_pb_|^fusion_text$/;
const FOOTNOTE = /^(ref|footnote|m?fn|efn_note)$/;

const RENDERERS: [RegExp, Render][] = [
  [/^(wp_)?caption$/, renderCaption],
  [CODE, renderCode],
  [EMBED, renderEmbed],
  [/button|^btn$/, renderButton],
  [/image$|^img$/, renderImage],
];

/**
 * Replaces the shortcodes that start outside the `verbatim` spans with HTML. One that only its site
 * can render loses its tags, keeps its content, and is noted in `findings`.
 */
export function expandShortcodes(
  source: string,
  getVerbatim: () => Span[],
  findings?: Findings,
  findHidden: (source: string) => Span[] = () => [],
): string {
  const codes = findShortcodes(source, getVerbatim);
  const addsBlocks = codes.some(({ name }) => findRenderer(name) ?? LAYOUT.test(name));
  // A block would close the paragraph around it, and so escape from an element that hides it.
  const findHiding = createSpanFinder(() =>
    addsBlocks && source.includes('<') ? findHidden(withoutCode(source, codes)) : [],
  );
  const edits: Edit[] = [];
  let renderedUpTo = 0;

  for (const code of codes) {
    const { name, start, close } = code;
    if (start < renderedUpTo) continue;
    const end = close?.end ?? (PAYWALL.test(name) ? source.length : code.end);
    const content = source.slice(code.end, close?.start ?? end);
    const render = findRenderer(name);
    const isHidden = !!findHiding(start);
    const isDropped = isRestricted(code) || (isHidden && !!render);
    if (isDropped) findings?.hiddenTexts.push(content);
    if (findings && !close && PAYWALL.test(name)) findings.paywalls += 1;

    const html = isDropped ? '' : render?.(code, content);
    if (html === undefined || isRestricted(code)) findings?.shortcodes.add(name);
    if (html !== undefined) {
      edits.push({ start, end, text: html });
      renderedUpTo = end;
    } else if (close && FOOTNOTE.test(name)) {
      const text = /\S/.test(source.charAt(start - 1)) ? ' (' : '(';
      edits.push({ start, end: code.end, text }, { ...close, text: ')' });
    } else {
      for (const tag of close ? [code, close] : [code]) {
        const joinsText = /^\S[^\s[]$/.test(source.charAt(tag.start - 1) + source.charAt(tag.end));
        const text = joinsText && !isHidden && LAYOUT.test(name) ? '\n\n' : '';
        edits.push({ start: tag.start, end: tag.end, text });
      }
    }
  }
  // The closing tag of an outer shortcode may lie inside one that was rendered whole.
  let editedUpTo = 0;
  const separate = edits
    .toSorted((one, other) => one.start - other.start)
    .filter(({ start, end }) => start >= editedUpTo && (editedUpTo = end));
  return applyEdits(source, separate);
}

export function expandHtmlShortcodes(html: string, findings?: Findings): string {
  return expandShortcodes(html, () => findVerbatimHtml(html), findings, findHiddenSpans);
}

/** Finds the code, comments and tags of HTML that starts at `offset` in its field. */
export function findVerbatimHtml(html: string, offset = 0): Span[] {
  return findMatches(html, VERBATIM_HTML, offset);
}

export function hasShortcode(source: string): boolean {
  return findShortcodes(source, () => []).length > 0;
}

/** A title may name a shortcode. It is in use if it opens the text, encloses some or holds some back. */
export function usesShortcode(text: string): boolean {
  return findShortcodes(text, () => []).some(
    (code) => code.start === 0 || code.close || isRestricted(code),
  );
}

function findShortcodes(source: string, getVerbatim: () => Span[]): Shortcode[] {
  const findVerbatim = createSpanFinder(getVerbatim);
  const findFormula = createSpanFinder(() => findMatches(source, FORMULAS));
  const codes: (Shortcode & { isCertain: boolean })[] = [];
  const open = new Map<string, Shortcode[]>();

  for (const match of source.matchAll(TAG)) {
    const { 0: tag, 1: slash, 2: typed = 'paywall', 3: rest = '', index: start } = match;
    const [name, end] = [typed.toLowerCase(), start + tag.length];
    const [before, after] = [source[start - 1], source[end]];
    const verbatim = findVerbatim(start);
    const opened = open.get(name) ?? [];

    if (slash) {
      const opening = opened.at(-1);
      const isFinal = !verbatim || CODE.test(name);
      // Paid text may end in what looks like code. A later closing tag still takes this one's place.
      if (opening && (isFinal || isRestricted(opening))) opening.close = { start, end };
      if (isFinal) opened.pop();
      continue;
    }
    if (before === '\\' || (before === '[' && after === ']')) continue;
    // What Markdown reads as a link is a shortcode only if a closing tag is left over for it.
    const isLink = verbatim?.start === start && after === '(' && tag.startsWith('[');
    const isComment = verbatim?.start === start && tag.startsWith('<');
    if (isLink ? opened.length > 0 : verbatim && !isComment) continue;

    const isCertain =
      !isLink &&
      ((PAYWALL.test(typed) && !(tag === '[paywall]' && followsLink(source, start))) ||
        (looksLikeShortcode(typed, rest, isAlone(source, start, end)) && !findFormula(start)));
    const code = { name, attributes: readAttributes(rest), start, end, isCertain };
    codes.push(code);
    if (!SELF_CLOSING.test(rest)) open.set(name, [...opened.slice(-50), code]);
  }
  return codes.filter(({ isCertain, close }) => isCertain || close);
}

/** Writers put "[paywall]" after a link to another site's paid article. */
function followsLink(source: string, start: number): boolean {
  const before = source.slice(Math.max(0, start - 300), start);
  return /([^>]<\/a>|(?<!!)\[[^[\]]+\]\([^()\s]+\)|https?:\/\/[^\s<>"()]+) $/.test(before);
}

/** Tells a shortcode without a closing tag from prose such as "[CI p=0.03]" or "[see /usr/]". */
function looksLikeShortcode(typed: string, rest: string, isOnOwnLine: boolean): boolean {
  const name = typed.toLowerCase();
  if (!rest) return isOnOwnLine && (KNOWN_ALONE.test(typed) || name === 'paywall');
  if (/^\s*\/$/.test(rest)) return true;
  if (EMBED.test(name) && /^[\s=]+["']?(https?:)?\/\//.test(rest)) return true;
  if (!/^\s+[\w-]+=\S/.test(rest)) return false;
  return (
    /=(["'“”″]|&#?\w+;)|\sids?=|\s\/$/.test(rest) ||
    /[_-]/.test(name) ||
    KNOWN_ALONE.test(name) ||
    !!findRenderer(name) ||
    (isOnOwnLine && /^[a-z\d]{3,}\s+[a-z_-]{2,}=/.test(typed + rest))
  );
}

/** Divi and WPBakery keep a part that is switched off in the post, and do not show it. */
function isRestricted({ name, attributes }: Shortcode): boolean {
  const { disabled, disabled_on: devices, disable_element: isDisabled } = attributes;
  const switches = name.startsWith('et_pb_') ? [disabled, devices?.split('|')[2]] : [isDisabled];
  return RESTRICTED.test(name) || /\b(on|yes)\b/.test(switches.join());
}

function findRenderer(name: string): Render | undefined {
  return RENDERERS.find(([pattern]) => pattern.test(name))?.[1];
}

/** The tags in a code sample hide nothing. The result has the length of `source`. */
function withoutCode(source: string, codes: Shortcode[]): string {
  let blankUpTo = 0;
  const edits = codes.flatMap(({ name, end: start, close }) => {
    if (!close || !CODE.test(name) || start < blankUpTo) return [];
    blankUpTo = close.start;
    return { start, end: close.start, text: source.slice(start, close.start).replaceAll('<', ' ') };
  });
  return applyEdits(source, edits);
}

function findMatches(text: string, pattern: RegExp, offset = 0): Span[] {
  return [...text.matchAll(pattern)].map(({ 0: match, index }) => ({
    start: offset + index,
    end: offset + index + match.length,
  }));
}

/** Returns a function that finds the span around each of a rising series of offsets. Its first call gets the spans. */
function createSpanFinder(getSpans: () => Span[]): (offset: number) => Span | undefined {
  let spans: Span[] | undefined;
  let next = 0;
  return (offset) => {
    spans ??= getSpans().toSorted((one, other) => one.start - other.start);
    while ((spans[next]?.end ?? Infinity) <= offset) next += 1;
    return (spans[next]?.start ?? Infinity) <= offset ? spans[next] : undefined;
  };
}

/** Whether nothing but tags stands beside the span on its line. */
function isAlone(source: string, start: number, end: number): boolean {
  return (
    /(^|[\n>\]])[ \t]*$/.test(source.slice(Math.max(0, start - 20), start)) &&
    /^[ \t\r]*($|[\n<[])/.test(source.slice(end, end + 20))
  );
}

function readAttributes(text: string): Shortcode['attributes'] {
  const matches = [
    ...unescape(text)
      .replace(/^=|\s\/$/g, '')
      .matchAll(ATTRIBUTE),
  ];
  return Object.fromEntries(
    matches.map(([, name = '0', double, single, bare]) => [
      name.toLowerCase(),
      double ?? single ?? bare,
    ]),
  );
}

/** The blank lines let Markdown inside the block stay Markdown. */
function toBlock(content: string): string {
  return `\n\n<div>\n\n${content.trim()}\n\n</div>\n\n`;
}

function renderCaption({ attributes }: Shortcode, content: string): string {
  const image = FIRST_IMAGE.exec(content)?.[0] ?? '';
  const caption = content.replace(image, '').trim() || escape(attributes.caption);
  return toBlock(image) + toBlock(expandShortcodes(caption, () => []));
}

function renderCode({ name, attributes, close }: Shortcode, content: string): string | undefined {
  if (!close) return undefined;
  const implied = /^(code|source.*|cc|crayon)$/.test(name) ? '' : name;
  const language = attributes.language ?? attributes.lang ?? attributes[0] ?? implied;
  // The visual editor stores the code's brackets as entities, and the text editor as they are.
  const code = escape(unescape(content.replace(/^\s*\n/, '').trimEnd()));
  return `\n\n<pre data-language="${escape(language)}">${code}</pre>\n\n`;
}

function renderEmbed({ attributes }: Shortcode, content: string): string | undefined {
  const { poster: _, ...sources } = attributes;
  const url = findUrl(unescape(content.replace(/<[^<>]*>/g, '')), ...Object.values(sources));
  return url && toBlock(`<a href="${escape(url)}">${escape(url)}</a>`);
}

function renderButton({ attributes }: Shortcode, content: string): string | undefined {
  const url = findUrl(attributes.url, attributes.link, attributes.href, attributes.button_url);
  const label = expandShortcodes(content, () => []) || escape(attributes.button_text ?? url);
  return url && `<a href="${escape(url)}">${label}</a>`;
}

function renderImage({ attributes }: Shortcode, content: string): string | undefined {
  const url = findUrl(attributes.src, attributes.url, content);
  return url && toBlock(`<img src="${escape(url)}" alt="${escape(attributes.alt)}">`);
}

function findUrl(...values: (string | undefined)[]): string | undefined {
  return values
    .map((value) => value?.trim())
    .find((value) => /^(https?:\/)?\/\S+$/i.test(value ?? ''));
}
