// Titles, summaries and tags are plain text, but an import often leaves HTML in them. Text that only
// mentions a tag, such as "Why <div> is no button", must stay as it is.

import { decodeString } from 'micromark-util-decode-string';
import type { Findings } from './findings';
import { ELEMENT, HIDING_ATTRIBUTE, listClosedNames } from './html/detect';
import { fromHtml } from './html/to-mdast';
import { assertSize } from './limits';
import { toPlainText } from './plain-text';
import { expandHtmlShortcodes, usesShortcode } from './shortcodes';

const ENTITY = /&(#\d{1,7}|#x[\da-f]{1,6}|[a-z][a-z\d]{1,31});/gi;
const TAG = /<(\/?)([a-z][a-z\d]*(?:[:-][a-z\d-]+)?)((?:\s[^<>]*)?\/?)>|<(?!!--)/gi;
const CDATA = /^\s*<!\[CDATA\[([^]*)\]\]>\s*$/;
/** Old sites wrote these numbers for the characters that Windows-1252 has there. */
const WINDOWS_1252 = /&#(12[89]|1[3-5]\d|x[89][\da-f]);/i;

/** Returns the text that a browser would show for a value that may have entities, tags or shortcodes in it. */
export function stripMarkup(input: string, findings?: Findings): string {
  if (!/[<&[]/.test(input)) return input;
  assertSize(input.length);
  const value = CDATA.exec(input)?.[1] ?? input;
  const closed = listClosedNames(value);
  const hiding = new Set<string>();
  const hasMentionedBreak = /\s<br>(\s|$)/i.test(value);

  function isMarkup(name: string, rest: string, at: number, after: string): boolean {
    if (HIDING_ATTRIBUTE.test(rest) && (closed.has(name) || /hid|none/i.test(rest)))
      hiding.add(name);
    if (hiding.has(name)) return true;
    // Word's tags have a prefix, as in `<o:p>`.
    if (closed.has(name)) return ELEMENT.test(name) || name.includes(':');
    if (name === 'br') return !hasMentionedBreak;
    return ELEMENT.test(name) && isCutOff(name, rest, at === 0, after);
  }

  const comment = value.indexOf('<!--');
  let hasMarkup = (comment >= 0 && value.includes('-->', comment)) || usesShortcode(value);
  const html = value.replace(TAG, (tag, _, name: string = '', rest: string = '', at: number) => {
    const after = value.slice(at + tag.length, at + tag.length + 3);
    if (!isMarkup(name.toLowerCase(), rest, at, after)) return `&lt;${tag.slice(1)}`;
    hasMarkup = true;
    return tag;
  });
  if (hasMarkup) return toPlainText(fromHtml(expandHtmlShortcodes(html, findings), { findings }));
  return value.replace(ENTITY, (entity) =>
    WINDOWS_1252.test(entity) ? toPlainText(fromHtml(entity)) : decodeString(entity),
  );
}

/** A summary may end before a closing tag. Its text then touches the opening tag, which a mention's does not. */
function isCutOff(name: string, rest: string, isFirst: boolean, after: string): boolean {
  const hasAttributes = /=["']/.test(rest);
  if (name === 'img' || (isFirst && (name === 'p' || (name === 'div' && hasAttributes)))) {
    return (hasAttributes || name === 'p') && !/^ \p{Ll}/u.test(after);
  }
  if (hasAttributes) return !/^[ .,;:!?)]/.test(after);
  if (after.startsWith('<')) return /^(b|i|u|em|strong|span)$/.test(name);
  // Chinese and Japanese have no space after a mention, and "<div>s" is a plural.
  return !rest && /^(?!s\b)[\p{Lu}\p{Ll}\d]/u.test(after);
}
