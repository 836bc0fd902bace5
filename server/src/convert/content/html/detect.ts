// Tells HTML from Markdown and from plain text, since fields hold whatever an import put there.

import type { DefaultTreeAdapterTypes as Html } from 'parse5';
import { ContentError } from '../../errors';
import { listElements, parseHtml } from './parser';

/** The names of the elements that an editor's text has. A word such as `<String>` is none. */
export const ELEMENT =
  /^(a|abbr|address|article|aside|b|big|blockquote|br|button|center|cite|code|d[dlt]|del|details|div|em|fig(ure|caption)|font|footer|h[1-6r]|header|i|iframe|img|ins|kbd|label|li|main|mark|nav|noscript|ol|p|picture|pre|q|s|script|section|small|span|strike|strong|style|su[bp]|summary|t(able|body|head|[rdht])|template|time|u|ul|wbr)$/i;
/** A tag with such an attribute is never taken for text, since it may hide what follows it. */
export const HIDING_ATTRIBUTE = /\s(hidden|popover|style\s*=|class\s*=)/i;

const BLOCK_TAG =
  /<(p|h[1-6]|div|ul|ol|dl|pre|table|figure|blockquote|section|article|\/script)[\s>]/i;
const TAG_IN_SENTENCE = /(?<=\p{L} )<([a-z][a-z\d]*)(?:\s[^<>]*)?>(?= \p{Ll}|[.,;:!?)])/gu;
const VERBATIM_TAGS = ['pre', 'code', 'script', 'style', 'textarea'];
const BLANK_LINE = /\n[ \t\r]*\n/;
const MARKDOWN_SYNTAX = new RegExp(
  [
    /^[ \t]{0,3}(#{1,6} |[-*+>] |\d+[.)] |~~~|(-{3,}|={3,}|\+{3})\s*$|\[[^\]\n]+\]: )/,
    /^[ \t|:]*-[ \t:-]*\|[ \t|:-]*$/,
    /\*\*|__|~~|\]\(|\[\^|`|\\[<*_#[]/,
    /(?<![\w*])(?<mark>[*_$])[^\s*_$][^\n*_$]{0,200}(?<!\s)\k<mark>(?![\w*])/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'm',
);
const INDENTED_CODE = /(^|\n[ \t\r]*\n)( {4}|\t)/;

/** Whether a field that is meant for Markdown has blocks of HTML, and no Markdown between them. */
export function looksLikeHtml(source: string): boolean {
  try {
    if (!BLOCK_TAG.test(source)) return false;
    const html = withoutMentions(source);
    return BLOCK_TAG.test(html) && !hasMarkdown(html);
  } catch (error) {
    // To an HTML parser, the tags and generics in Markdown's code samples nest without end.
    if (error instanceof ContentError) return false;
    throw error;
  }
}

/** Lists the names of the closing tags, in lower case. */
export function listClosedNames(source: string): Set<string> {
  return new Set(source.toLowerCase().match(/(?<=<\/)[a-z][\w:-]*(?=\s*>)/g));
}

/** A tag that stands as a word in a sentence, and is never closed, is no sign of HTML. */
function withoutMentions(source: string): string {
  let closed: Set<string> | undefined;
  return source.replace(TAG_IN_SENTENCE, (tag, name: string) =>
    (closed ??= listClosedNames(source)).has(name) ? tag : name,
  );
}

export function hasMarkdown(source: string): boolean {
  const opensWithTag = /^\s*</.test(source);
  if (opensWithTag && !mayHaveMarkdown(source)) return false;
  return listElements(parseHtml(`<body>${source}`)).some((element) => {
    // A Markdown autolink such as `<https://…>` is parsed as a tag.
    if (/^(https?|mailto):|@/.test(element.tagName)) return true;
    if (VERBATIM_TAGS.includes(element.tagName)) return false;
    const text = getOwnText(element);
    if (element.tagName === 'body') {
      return MARKDOWN_SYNTAX.test(text) || (!opensWithTag && INDENTED_CODE.test(text));
    }
    // A tag in a code span opens an element too, which the backtick then stands in.
    const start = text.startsWith('`') ? 0 : text.search(BLANK_LINE);
    return start >= 0 && MARKDOWN_SYNTAX.test(text.slice(start));
  });
}

/** Most HTML has nothing like Markdown anywhere between its tags, which takes no parser to see. */
function mayHaveMarkdown(source: string): boolean {
  const text = source
    .replace(/<!--[^<>]*-->/g, '')
    .replace(/<\/?[a-z][a-z\d-]*(\s[^<>]*)?\/?>/gi, '\uFFFC');
  return text.includes('<') || MARKDOWN_SYNTAX.test(text);
}

/** Child elements become placeholders, so that the newlines around one are not a blank line. */
function getOwnText({ childNodes }: Html.Element): string {
  return childNodes.map((node) => ('value' in node ? node.value : '\uFFFC')).join('');
}
