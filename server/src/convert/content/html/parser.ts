import { defaultTreeAdapter, parse, type DefaultTreeAdapterTypes as Html } from 'parse5';
import { MAX_DEPTH, tooDeepError } from '../limits';

interface ParseOptions {
  withOffsets?: boolean;
  onComment?: (comment: Html.CommentNode) => void;
}

/** Parses HTML as a browser does, but leaves comments out of the tree and limits its depth. */
export function parseHtml(
  source: string,
  { withOffsets = false, onComment }: ParseOptions = {},
): Html.Document {
  return parse(source, {
    sourceCodeLocationInfo: withOffsets,
    // With scripting enabled, `<noscript>` would hold its markup as text.
    scriptingEnabled: false,
    treeAdapter: {
      ...defaultTreeAdapter,
      // Long runs of comments would slow the conversion down.
      appendChild(parent, node) {
        if ('data' in node) onComment?.(node);
        else defaultTreeAdapter.appendChild(parent, node);
      },
      ...createDepthGuard(),
    },
  });
}

/** These tree adapter hooks stop parse5 at the depth limit, as its time is quadratic in depth. */
export function createDepthGuard() {
  let depth = 0;
  return {
    onItemPush() {
      if ((depth += 1) > MAX_DEPTH) throw tooDeepError();
    },
    onItemPop() {
      depth -= 1;
    },
  };
}

/** Returns rough plain text, cheaply, for HTML that is too long to be worth converting. */
export function extractWords(node: Html.Node): string {
  if (node.nodeName === 'script' || node.nodeName === 'style') return '';
  if ('childNodes' in node) return node.childNodes.map(extractWords).filter(Boolean).join(' ');
  return 'value' in node ? node.value.replace(/\s+/g, ' ').trim() : '';
}

export function listElements(parent: Html.ParentNode, found: Html.Element[] = []): Html.Element[] {
  for (const child of parent.childNodes) {
    if (!('tagName' in child)) continue;
    found.push(child);
    listElements(child, found);
  }
  return found;
}
