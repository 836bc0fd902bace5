import type { Root } from 'mdast';
import { markdownToMdast } from 'satteri';

/** The only file that knows which parser it is. This one is twenty times as fast as remark's. */
export function parseMarkdown(source: string): Root {
  return markdownToMdast(source);
}
