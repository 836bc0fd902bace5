import type { Root } from 'mdast';
import { toBlocks } from './to-blocks';
import { replaceImageUrls, toSafeHtml, toSafeMarkdown } from './write';

export type RichFormat = 'blocks' | 'html' | 'markdown';

/** Gives a body as the value of a rich text field. `files` has the library's file for each image. */
export function toRichValue(
  format: RichFormat,
  tree: Root,
  files: Map<string, { url: string }>,
): unknown {
  if (format === 'blocks') return toBlocks(tree, (source) => files.get(source));
  const withUrls = replaceImageUrls(tree, (source) => files.get(source)?.url);
  return format === 'html' ? toSafeHtml(withUrls) : toSafeMarkdown(withUrls);
}
