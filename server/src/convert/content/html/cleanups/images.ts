import type { Element, ElementContent } from 'hast';
import maxBy from 'lodash/maxBy';
import omit from 'lodash/omit';
import trimEnd from 'lodash/trimEnd';
import { groupAdjacent } from '../../nodes';
import {
  childElements,
  element,
  findDescendant,
  getAttribute,
  getClasses,
  hasClass,
  isTag,
  isWhitespace,
  replaceElements,
  rewriteChildren,
  text,
} from '../elements';
import { getStyle, toPixels, withStyle } from '../styles';

/** A lazy loader's script copies one of these to `src`, which holds a placeholder until then. */
const LAZY_SOURCE =
  /^(data(Lazy(load)?|Orig(inal)?|Cf|Ez|Opt|Layzr|Echo|Pagespeed(Lazy)?|Rocket|Wpfc(Original)?|Lazyloaded)?Src|data(Lazy(load)?|Original|Echo|Layzr)|nitro-lazy-src|lazy-?src)$/i;
const LAZY_SOURCE_SET = /^(data\w*Srcset|nitro-lazy-srcset)$/;
/** Editors and galleries keep a copy of the address in these. */
const SPARE_SOURCES = ['dataOrigFile', 'dataLargeFile', 'dataFullUrl', 'dataImage', 'dataUrl'];
const PLACEHOLDER_NAME =
  /(^|\/)(blank|spacer|pixel|transparent|1x1|gr[ae]y|(ajax[-_]?|pre)?load(ing|er)|spinner|[\w-]*(placeholder|lazy)[\w-]*)(\.trans)?\.(gif|png|svg)(\?|$)/i;
/** An image that was pasted in as data is far longer than a placeholder. */
const MAX_PLACEHOLDER_LENGTH = 500;
const PHOTO_NAME = /\.(jpe?g|png|webp|avif)\b/i;
/** A loader hides an image with one of these until it has arrived. */
const LOADING_CLASS = /^(tw-)?(hidden|invisible|opacity-0)$/;
/** The width that a loader would ask for, where its address leaves that open. */
const DEFAULT_WIDTH = 1_280;
const ALIGNED_CLASS = /^(align(left|right|center|none)|image-style-.*|fr-dib)$/;

/** Gives each image and frame the address that a visitor's browser ends up loading. */
export function lazyImages(body: Element): Element {
  const pictureSources = new Map<Element, string>();
  const addresses = new Set<string>();
  let hasNoscript = false;

  function findPictureSource(parent: Element): string {
    if (parent.tagName !== 'picture') return '';
    const src =
      pictureSources.get(parent) ??
      childElements(parent)
        .map((item) => findLazySource(item) ?? pickLargest(getAttribute(item, 'srcSet')))
        .find((url) => !isPlaceholder(url));
    pictureSources.set(parent, src ?? '');
    return src ?? '';
  }

  const loaded = replaceElements(body, (node, parent) => {
    hasNoscript ||= node.tagName === 'noscript';
    if (!isTag(node, 'img', 'amp-img', 'iframe')) return undefined;
    const lazy = findLazySource(node);
    const src = lazy ?? findSource(node, findPictureSource(parent));
    if (lazy) addresses.add(lazy);
    const tagName = node.tagName === 'iframe' ? 'iframe' : 'img';
    if (!lazy && tagName === node.tagName && src === node.properties.src) return undefined;
    const image = { ...node, tagName, properties: { ...node.properties, src } };
    return lazy ? reveal(image) : image;
  });
  if (!hasNoscript) return loaded;
  return rewriteChildren(loaded, (parent) => useNoscriptImages(parent, addresses));
}

/** The script that loads an image also undoes what hid it, and the size of its placeholder. */
function reveal(image: Element): Element {
  // Cloudflare's loader is the only one that takes its images out of the layout by a style.
  const undone = ['opacity', 'visibility', ...(image.properties.dataCfsrc ? ['display'] : [])];
  // Beside a variant such as `dark:block`, a hiding class is the site's own choice.
  const isLoading = hasClass(image, /lazy|lozad/i) && !hasClass(image, /:/);
  const className = getClasses(image).filter((name) => !isLoading || !LOADING_CLASS.test(name));
  // Loaders defer tracking pixels too.
  const isContent = getAttribute(image, 'alt') || PHOTO_NAME.test(getAttribute(image, 'src'));
  const properties = { ...omit(image.properties, isContent ? ['width', 'height'] : []), className };
  return withStyle({ ...image, properties }, omit(getStyle(image), undone));
}

function findLazySource(node: Element): string | undefined {
  const names = Object.keys(node.properties);
  const values = (pattern: RegExp) =>
    names.filter((name) => pattern.test(name)).map((name) => getAttribute(node, name));
  return [...values(LAZY_SOURCE), ...values(LAZY_SOURCE_SET).map(pickLargest)]
    .map((url) => url.replace(/\{width\}|%7Bwidth%7D/i, () => String(pickWidth(node))))
    .find((url) => !isPlaceholder(url) && !/\{[^{}]*\}/.test(url));
}

/** Shopify's themes give an address with `{width}` in it, and list the widths to choose from. */
function pickWidth(node: Element): number {
  const widths = getAttribute(node, 'dataWidths').match(/\d+/g) ?? [];
  return maxBy(widths.map(Number)) ?? DEFAULT_WIDTH;
}

function findSource(node: Element, ofPicture: string): string {
  const src = getAttribute(node, 'src');
  if (!isPlaceholder(src)) return src;
  const others = [
    ofPicture,
    pickLargest(getAttribute(node, 'srcSet')),
    ...SPARE_SOURCES.map((name) => getAttribute(node, name)),
  ];
  return others.find((url) => !isPlaceholder(url)) ?? src;
}

function isPlaceholder(url: string): boolean {
  if (/^data:/i.test(url))
    return url.length < MAX_PLACEHOLDER_LENGTH || /^data:image\/svg/i.test(url);
  return !url || url === 'about:blank' || PLACEHOLDER_NAME.test(url.slice(-200));
}

/** An address in a `srcset` may have commas in it, but none at its end. */
function pickLargest(srcset: string): string {
  const candidates = [...srcset.matchAll(/([^\s,]\S*)(?:(?<=,)|([^,]*))/g)];
  const largest = maxBy(candidates, ([, , size = '']) => Number.parseFloat(size) || 1);
  return trimEnd(largest?.[1], ',');
}

/** Some lazy loaders leave the real image only in the `<noscript>` beside its placeholder. */
function useNoscriptImages({ children }: Element, loaded: Set<string>): ElementContent[] {
  if (!children.some((node) => isTag(node, 'noscript'))) return children;
  const nodes = children.filter((node) => !isWhitespace(node));
  const replacements = new Map<ElementContent, ElementContent>();

  for (const [index, node] of nodes.entries()) {
    if (node.type !== 'element' || node.tagName !== 'noscript') continue;
    const image = findDescendant(node, ({ tagName }) => tagName === 'img');
    if (!image || isPixel(image)) continue;
    const src = getAttribute(image, 'src');
    const beside = [nodes[index - 1], nodes[index + 1]].find(
      (item) => item && !replacements.has(item) && unwrapImage(item),
    );
    const shown = beside && unwrapImage(beside);
    if (beside && shown) {
      const swap = (inner: Element) => (inner === shown ? image : undefined);
      const [swapped = beside] = replaceElements(element('div', [beside]), swap).children;
      replacements.set(beside, isPlaceholder(getAttribute(shown, 'src')) ? swapped : beside);
    } else if (!loaded.has(src) && (PHOTO_NAME.test(src) || image.properties.srcSet)) {
      // An image that is alone in a `<noscript>` and is no photo is there to count visitors.
      replacements.set(node, image);
    }
  }
  return children.map((node) => replacements.get(node) ?? node);
}

function unwrapImage(node: ElementContent): Element | undefined {
  if (node.type !== 'element') return undefined;
  if (node.tagName === 'img') return node;
  const isWrapper = isTag(node, 'picture', 'a', 'span');
  return isWrapper ? findDescendant(node, ({ tagName }) => tagName === 'img') : undefined;
}

/** A style outweighs the attributes, which Next.js sets to zero on an image of unknown size. */
function isPixel(image: Element): boolean {
  if (image.properties.srcSet || image.properties.dataNimg) return false;
  const sizes = ['width', 'height']
    .map((side) => getStyle(image)[side] ?? getAttribute(image, side))
    .filter((size) => size !== 'auto');
  return sizes.length > 0 && sizes.every((size) => toPixels(size) <= 1);
}

/** WordPress's cover block and page builders show a picture as the background of a box. */
export function backgroundImages(body: Element): Element {
  return replaceElements(body, (node) => {
    const isPicture = getAttribute(node, 'role') === 'img' || hasClass(node, /^wp-block-cover/);
    const styled = isPicture ? getAttribute(node, 'style') : '';
    const src =
      getAttribute(node, 'dataBg') ||
      getAttribute(node, 'dataBackgroundImage') ||
      /background(?:-image)?\s*:[^;(]{0,100}url\(\s*["']?([^"')]+)/i.exec(styled)?.[1];
    if (!src || findDescendant(node, ({ tagName }) => tagName === 'img')) return undefined;
    const image = element('img', [], { src, alt: getAttribute(node, 'ariaLabel') });
    return { ...node, children: [element('p', [image]), ...node.children] };
  });
}

/** An emoji that is drawn as an image becomes its character, and a tracking pixel goes. */
export function decorativeImages(body: Element): Element {
  return replaceElements(body, (node) => {
    if (node.tagName !== 'img') return undefined;
    const alt = getAttribute(node, 'alt');
    if (alt && hasClass(node, /^(emoji|wp-smiley)$/)) return text(alt);
    return isPixel(node) ? [] : undefined;
  });
}

/** An image that floats beside text, or stands above its caption, gets a paragraph of its own. */
export function blockImages(body: Element): Element {
  return replaceElements(body, (node) => {
    if (!isTag(node, 'p', 'figure', 'div')) return undefined;
    const standsAlone = (child: ElementContent) => isBlockImage(child, node);
    if (!node.children.some(standsAlone)) return undefined;

    const children = groupAdjacent(node.children, standsAlone).flatMap(({ key: isImage, items }) =>
      isImage ? items.map((item) => element('p', [item])) : items,
    );
    return { ...node, tagName: 'div', children };
  });
}

function isBlockImage(node: ElementContent, parent: Element): boolean {
  const isLink = node.type === 'element' && node.tagName === 'a' && node.children.length === 1;
  const image = isLink ? node.children[0] : node;
  if (image?.type !== 'element' || image.tagName !== 'img') return false;
  const floats = /left|right/.test(getStyle(image).float ?? getAttribute(image, 'align'));
  return parent.tagName === 'figure' || floats || hasClass(image, ALIGNED_CLASS);
}
