import type { Root } from 'mdast';
import type { Findings } from './findings';
import { parseMarkdown, readMarkdown, type ParsedMarkdown } from './markdown';
import { applyEdits, getRemovalEdits, SEPARATOR, type Edit } from './markdown-edits';
import {
  findHiddenHtml,
  getHiddenEdits,
  getIndentedHtmlEdits,
  getMentionEdits,
  getRawHtmlEdits,
} from './markdown-html';
import { getReferenceEdits, getUnusedFootnoteEdits } from './markdown-references';
import { getSpan, listNodes } from './nodes';
import { expandShortcodes, findVerbatimHtml } from './shortcodes';

type Cleanup = (source: string, tree: Root, findings?: Findings) => Edit[];

/** Each step sees the result of the one before it. One that has no edits costs no parse. */
const CLEANUPS: Cleanup[] = [
  getReferenceEdits,
  getIndentedHtmlEdits,
  getShortcodeEdits,
  getMentionEdits,
  getHiddenEdits,
  getRawHtmlEdits,
  getUnusedFootnoteEdits,
  getSeparatorEdits,
];

/** Parses an editor's Markdown, in the plainest form that shows what its page shows. The rest stays as typed. */
export function readPlainMarkdown(input: string, findings?: Findings): ParsedMarkdown {
  return CLEANUPS.reduce((parsed, cleanUp) => {
    const edits = cleanUp(parsed.source, parsed.tree, findings);
    const source = applyEdits(parsed.source, edits);
    return source === parsed.source ? parsed : { ...parsed, source, tree: parseMarkdown(source) };
  }, readMarkdown(input));
}

function getShortcodeEdits(source: string, tree: Root, findings?: Findings): Edit[] {
  const getVerbatim = () =>
    listNodes(tree).flatMap((node) => {
      const span = getSpan(node);
      if (node.type === 'html')
        return findVerbatimHtml(source.slice(span.start, span.end), span.start);
      // A bare URL is a link too, but runs on into a shortcode that follows it.
      const isLink = node.type === 'link' && /[[<]/.test(source.charAt(span.start));
      return isLink || /^(code|inlineCode|image)$/.test(node.type) ? span : [];
    });
  const findHidden = (masked: string) => {
    // A tag that is only mentioned hides nothing.
    const mentions = getMentionEdits(masked, tree).map(({ start }) => ({
      start,
      end: start + 1,
      text: ' ',
    }));
    return findHiddenHtml(applyEdits(masked, mentions), tree);
  };
  const text = expandShortcodes(source, getVerbatim, findings, findHidden);
  return [{ start: 0, end: source.length, text }];
}

/** HTML that showed nothing has left a separator behind, which stays only between two lists. */
function getSeparatorEdits(source: string, tree: Root): Edit[] {
  const separators = listNodes(tree).filter(
    (node) => node.type === 'html' && node.value.trim() === SEPARATOR,
  );
  return getRemovalEdits(source, tree, separators.map(getSpan));
}
