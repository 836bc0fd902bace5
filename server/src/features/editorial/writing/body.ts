import type { Nodes, Root } from 'mdast';
import { listElements, parseHtml } from '../../../convert/content/html/parser';
import { assertSize } from '../../../convert/content/limits';
import { LinkResolver } from '../../../convert/content/links';
import { hasLatex, parseMarkdown } from '../../../convert/content/markdown';
import { applyEdits, getLinkEdits } from '../../../convert/content/markdown-edits';
import { listNodes, wellFormed } from '../../../convert/content/nodes';
import { toPlainText } from '../../../convert/content/plain-text';

const ON_THE_WEB = /^\s*(https?:)?\/\//i;

/** A draft's Markdown, whose local images have yet to be given public URLs. */
export class DraftBody {
  private readonly source: string;
  private readonly tree: Root;

  constructor(typed: string) {
    assertSize(typed.length);
    // Line endings are normalised, so that saving a file on another system makes no new version.
    this.source = wellFormed(typed)
      .replace(/\r\n?/g, '\n')
      .replace(/^\s*\n/, '')
      .trimEnd();
    this.tree = parseMarkdown(this.source);
  }

  get isEmpty(): boolean {
    return this.source === '';
  }

  get text(): string {
    return toPlainText(this.tree);
  }

  get hasLatex(): boolean {
    return hasLatex(this.source, this.tree);
  }

  /** Lists the addresses of the images, as the writer wrote them. */
  get images(): string[] {
    const nodes = listNodes(this.tree);
    const labels = new Set(
      nodes.flatMap((node) => (node.type === 'imageReference' ? node.identifier : [])),
    );
    const addresses = new Set(nodes.flatMap((node) => getImageAddresses(node, labels)));
    return [...addresses].filter((address) => address.trim());
  }

  get localImages(): string[] {
    return this.images.filter((address) => !ON_THE_WEB.test(address));
  }

  /** Gives each address in `images` its new URL, and makes every other link absolute. */
  toMarkdown(images: Map<string, string>, bases: { article: string; media: string }): string {
    class LinksWithImages extends LinkResolver {
      override resolve(typed: string): string {
        return images.get(typed) ?? super.resolve(typed);
      }
    }
    const edits = getLinkEdits(this.source, listNodes(this.tree), new LinksWithImages(bases));
    return applyEdits(this.source, edits);
  }
}

function getImageAddresses(node: Nodes, labels: Set<string>): string[] {
  if (node.type === 'image') return [node.url];
  if (node.type === 'definition') return labels.has(node.identifier) ? [node.url] : [];
  if (node.type !== 'html' || !/<img\s/i.test(node.value)) return [];
  return [...listElements(parseHtml(node.value))]
    .filter(({ tagName }) => tagName === 'img')
    .flatMap(({ attrs }) => attrs.find(({ name }) => name === 'src')?.value ?? []);
}
