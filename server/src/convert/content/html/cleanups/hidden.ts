import type { Element, ElementContent } from 'hast';
import { getAttribute, getText, hasClass, isTag, mapChildren } from '../elements';
import { getInlineStyle, getStyle, hasStyle, toPixels, type Style } from '../styles';
import { createClassTest } from './hiding-classes';

/** What an element's text inherits. A descendant can undo each of these, and so show again. */
interface Inherited {
  isInvisible: boolean;
  /** The size is in pixels. */
  fontSize: number;
  /** The lines have no height, in a box that clips them. */
  isFlat: boolean;
  /** The text begins below the lower edge of a video's frame. */
  isBelowFrame: boolean;
  /** The background shows through the letters, whatever their own colour. */
  isPainted: boolean;
  color?: string;
  background?: string;
}

/** A browser shows nothing of what is inside these. */
const UNRENDERED_TAGS = new Set([
  ...['script', 'style', 'template', 'noscript', 'noembed', 'noframes', 'title', 'datalist'],
  ...['rp', 'canvas', 'meter', 'progress'],
]);
const PAGE: Inherited = {
  ...{ isInvisible: false, fontSize: 16 },
  ...{ isFlat: false, isBelowFrame: false, isPainted: false },
};
const FAINT_OPACITY = 0.05;
const MIN_FRAME_PIXELS = 50;
const OFF_SCREEN_PIXELS = 999;
const TINY_PIXELS = 2;
const TRANSPARENT = 'transparent';
const NAMED_COLORS: Partial<Record<string, string>> = { white: '255,255,255', black: '0,0,0' };

const HIDING_STYLES: ((style: Style) => boolean)[] = [
  (style) => style.display === 'none' || style['content-visibility'] === 'hidden',
  (style) => style['mso-hide'] === 'all',
  (style) => isFaint(style.opacity) || isFaint(/opacity\(([^()]*)/.exec(style.filter ?? '')?.[1]),
  (style) => style.scale === '0' || /scale[xy]?\(\s*0\s*[,)]/.test(style.transform ?? ''),
  (style) => /^(inset\(\s*(50|100)%|circle\(\s*0(px|%)?[\s)])/.test(style['clip-path'] ?? ''),
  (style) => isPositioned(style) && /^rect\(([\s,]*[01](px)?){4}\s*\)$/.test(style.clip ?? ''),
  isCollapsed,
  isOffScreen,
  isIndentedAway,
];

/** Removes what a visitor of the page does not see. `onHidden` gets each node that goes. */
export function removeHidden(
  body: Element,
  { onHidden }: { onHidden: (node: ElementContent) => void },
): Element {
  const isHiddenByClass = createClassTest(body);

  function keepVisible(parent: Element, inherited: Inherited): Element {
    const isTextHidden = hidesText(inherited);
    return mapChildren(parent, (node) => {
      if (node.type !== 'element') return isTextHidden && getText(node).trim() ? drop(node) : node;
      if (isHidden(node) || isHiddenByClass(node, hasInlineDisplay(node))) return drop(node);
      const own = inherit(node, inherited);
      const isUnseenMedia = own.isInvisible && isTag(node, 'img', 'iframe', 'video', 'audio');
      return isUnseenMedia ? drop(node) : keepVisible(node, own);
    });
  }
  function drop(node: ElementContent): [] {
    onHidden(node);
    return [];
  }
  return keepVisible(body, PAGE);
}

function isHidden(node: Element): boolean {
  const { tagName, properties } = node;
  const style = getStyle(node);
  if (UNRENDERED_TAGS.has(tagName)) return true;
  if (hasStyle(node) && HIDING_STYLES.some((hides) => hides(style))) return true;
  if (tagName === 'input' && getAttribute(node, 'type').toLowerCase() === 'hidden') return true;
  if (tagName === 'dialog' && !properties.open) return true;
  if (properties.popover !== undefined) return true;
  if (properties.hidden === undefined) return false;
  return !hasInlineDisplay(node) || getAttribute(node, 'hidden').toLowerCase() === 'until-found';
}

/** A script shows an element in this way, which outweighs the `hidden` attribute and most classes. */
function hasInlineDisplay(node: Element): boolean {
  const { display } = getInlineStyle(node);
  return !!display && !display.startsWith('var(');
}

function isFaint(opacity = ''): boolean {
  return Number.parseFloat(opacity) / (opacity.includes('%') ? 100 : 1) <= FAINT_OPACITY;
}

/** Returns NaN for anything but a percentage. */
function toPercent(length = ''): number {
  return length.endsWith('%') ? Number.parseFloat(length) : NaN;
}

function clips(style: Style): boolean {
  const overflow = [style.overflow, style['overflow-x'], style['overflow-y']].join();
  return /hidden|clip|auto|scroll/.test(overflow);
}

function isPositioned({ position = 'static' }: Style): boolean {
  return position !== 'static';
}

/** A box without height that has much padding is the usual frame of a video, and is shown. */
function isCollapsed(style: Style): boolean {
  if (!clips(style)) return false;
  const isFrame = hasRoom(style, 'top') || hasRoom(style, 'bottom');
  return lacksSize(style, 'width') || (lacksSize(style, 'height') && !isFrame);
}

function lacksSize(style: Style, side: 'width' | 'height'): boolean {
  return (
    !(toPixels(style[`min-${side}`]) > TINY_PIXELS) &&
    [style[side], style[`max-${side}`]].some((size) => toPixels(size) < TINY_PIXELS)
  );
}

function hasRoom(style: Style, side: 'top' | 'bottom'): boolean {
  const [top = '', , bottom = top] = style.padding?.split(/\s+/) ?? [];
  const padding = style[`padding-${side}`] ?? (side === 'top' ? top : bottom);
  return toPixels(padding) >= MIN_FRAME_PIXELS || toPercent(padding) > 0 || padding.includes('(');
}

function isIndentedAway(style: Style): boolean {
  const indent = style['text-indent'];
  const isFar = Math.abs(toPercent(indent)) >= 100 || toPixels(indent) >= 5 * OFF_SCREEN_PIXELS;
  return isFar && /^(nowrap|pre)$/.test(style['white-space'] ?? '') && clips(style);
}

function isOffScreen(style: Style): boolean {
  const moved = /translate[xy]?\(\s*(-[\w.]+)/.exec(style.transform ?? '')?.[1];
  const shifts = [style['text-indent'], style['margin-left'], style['margin-top'], moved];
  const offsets = isPositioned(style) ? [style.left, style.top, style.right] : [];
  return (
    [...shifts, ...offsets].some((length) => toPixels(length) <= -OFF_SCREEN_PIXELS) ||
    offsets.some((length) => toPixels(length) >= 5 * OFF_SCREEN_PIXELS || toPercent(length) <= -100)
  );
}

function inherit(node: Element, outer: Inherited): Inherited {
  // A link has a colour of its own.
  const outerColor = node.tagName === 'a' ? undefined : outer.color;
  const { bgColor, color, background: picture } = node.properties;
  if (!hasStyle(node) && !bgColor && !color && !picture && outerColor === outer.color) return outer;

  const style = getStyle(node);
  const [, size, lineHeight = style['line-height']] =
    /(?:^|\s)([\d.]+[a-z%]+|0)(?:\/(\S+))?\s/.exec(style.font ?? '') ?? [];
  const hasNoLines = toPixels(lineHeight) === 0;
  const isClipping = clips(style);
  const background = readBackground(node, style);
  const clip = style['background-clip'] ?? style['-webkit-background-clip'];
  return {
    isInvisible:
      /^(hidden|collapse)$/.test(style.visibility ?? '') ||
      (outer.isInvisible && style.visibility !== 'visible'),
    fontSize: toFontSize(style['font-size'] ?? size, outer.fontSize),
    isFlat:
      (hasNoLines && isClipping && !(toPixels(style.height) >= TINY_PIXELS)) ||
      (outer.isFlat && (hasNoLines || !lineHeight)),
    isBelowFrame:
      (isClipping && lacksSize(style, 'height') && !hasRoom(style, 'bottom')) ||
      (outer.isBelowFrame && style.position !== 'absolute'),
    isPainted:
      outer.isPainted || (!!background && clip === 'text') || hasClass(node, 'bg-clip-text'),
    color:
      toColor(style['-webkit-text-fill-color'] ?? '') ??
      toColor(style.color ?? getAttribute(node, 'color')) ??
      outerColor,
    background: background ?? outer.background,
  };
}

function toFontSize(size: string | undefined, outer: number): number {
  if (!size || /^(inherit|unset|smaller|larger)$/.test(size)) return outer;
  const factor = /\dem$/.test(size) ? Number.parseFloat(size) : toPercent(size) / 100;
  const pixels = Number.isNaN(factor) ? toPixels(size) : factor * outer;
  return Number.isNaN(pixels) ? PAGE.fontSize : pixels;
}

/** An image covers the background's colour, and no text has the same colour as an image. */
function readBackground(node: Element, style: Style): string | undefined {
  const images = `${style['background-image']} ${style.background}`;
  if (/(url|gradient|image-set)\(/.test(images) || node.properties.background) return 'image';
  const color = toColor(
    style['background-color'] ?? style.background ?? getAttribute(node, 'bgColor'),
  );
  return color === TRANSPARENT ? undefined : color;
}

function hidesText(inherited: Inherited): boolean {
  const { isInvisible, fontSize, isFlat, isBelowFrame, isPainted, color, background } = inherited;
  if (isInvisible || fontSize < TINY_PIXELS || isFlat || isBelowFrame) return true;
  return !isPainted && !!color && (color === TRANSPARENT || color === background);
}

/** Gives the common spellings of one colour the same text. */
function toColor(input: string): string | undefined {
  const value = input.toLowerCase();
  if (/^(|inherit|initial|unset|none|currentcolor)$/.test(value)) return undefined;
  const hex = /^#([\da-f]{3,8})$/.exec(value)?.[1];
  const channels = hex
    ? (hex.length > 4 ? hex : hex.replace(/./g, '$&$&')).match(/../g)?.map((pair) => `0x${pair}`)
    : /^rgba?\((.*)\)$/.exec(value)?.[1]?.match(/[\d.]+/g);
  if (!channels) return NAMED_COLORS[value] ?? value;
  const [red, green, blue, alpha = 1] = channels.map(Number);
  if (alpha === 0) return TRANSPARENT;
  return [red, green, blue, ...(alpha === 1 || alpha === 255 ? [] : [alpha])].join();
}
