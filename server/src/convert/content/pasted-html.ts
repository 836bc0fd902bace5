import { Findings } from './findings';
import { listImageUrls, replaceImageUrls } from './guest/write';
import { fromHtml } from './html/to-mdast';
import { assertSize } from './limits';
import { writeMarkdown } from './markdown-writer';
import { wellFormed } from './nodes';

/**
 * Converts what a word processor has put on the clipboard, as if it were an article of an archive.
 * `addresses` has new addresses for its `images`, or null for one that is to be left out.
 */
export function convertPastedHtml(html: string, addresses = new Map<string, string | null>()) {
  assertSize(html.length);
  const findings = new Findings();
  const tree = fromHtml(wellFormed(html), { findings });
  const getAddress = (url: string) =>
    addresses.has(url) ? (addresses.get(url) ?? undefined) : url;
  const markdown = writeMarkdown(replaceImageUrls(tree, getAddress));
  const { hasLocalImage, hasHiddenElement } = findings;
  return { markdown, images: listImageUrls(tree), hasLocalImage, hasHiddenElement };
}
