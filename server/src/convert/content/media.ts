// The images and files of an article's finished Markdown, whichever format it came from.

import type { Image, Link, Nodes, Root } from 'mdast';
import { parseMarkdown } from './markdown';
import {
  applyEdits,
  escapeDestination,
  findDestination,
  getRemovalEdits,
  type Edit,
} from './markdown-edits';
import { getSpan, listNodes } from './nodes';

/** Gives the lasting address of a library file, null if it can have none, and undefined for any other URL. */
export type FindAddress = (url: string) => string | null | undefined;

/** A query may be encoded, as a part of the URL of an image proxy. */
const QUERY_START = /(?:\?|%3F)[\w%.&\\-]{1,100}(?:=|%3D)/i;
const QUERY = new RegExp(String.raw`${QUERY_START.source}[^\s"<>]*`, 'gi');
/** A query may have brackets in it, so it ends only with the value of its last parameter. */
const UP_TO_LAST_VALUE =
  /^[^]*(?:[?&]|%3F|%26)[\w%.;\\-]{1,100}(?:=|%3D)(?:[\w%+/=~.,:;!*@$\\-]|\([\w%]*\)){0,8000}(?<![.,;:!*\\])/i;
const MAX_PATH_LENGTH = 300;
/** S3, Google Cloud Storage, CloudFront, Azure, Supabase, Cloudinary, Discord and GitHub sign a URL in these ways. */
const SIGNATURES = [
  [/\bx-\w+-signature=/i],
  [/\bsignature=/i, /\b(expires|key-pair-id|policy)=/i],
  [/\bsig=/, /\bse=/],
  [/\/object\/sign\//, /\btoken=/],
  [/cld\\?_token/],
  [/\bex=/, /\bis=/, /\bhm=/],
  [/[?&;]jwt=/],
];
const FILE_NAME = /\.\w{2,5}$/;
const IMAGE_NAME = /\.(jpe?g|png|gif|webp|avif|svg|bmp)$/i;
/** WordPress, Strapi and others add these to the name of a resized copy. */
const SIZE_IN_NAME =
  /^(thumbnail|small|medium|large)_|([-_](\d+x\d+|scaled|thumb(nail)?)|@\dx){1,4}$/g;
/** Code hosts, wikis and Blogger name the page about an image as the image itself. */
const PAGE_ABOUT_IMAGE = /\/(blob|blame|wiki|s\d+-h)\/|:[^/:]*$/;

/** Whether the URL has a signature that expires. */
export function isSignedUrl(url: string): boolean {
  const decoded = url.replace(/%(?:25)*(2[6f]|3[df])/gi, (_, hex: string) =>
    decodeURIComponent(`%${hex}`),
  );
  return SIGNATURES.some((patterns) => patterns.every((pattern) => pattern.test(decoded)));
}

/** Removes the signature from each signed URL in plain text. */
export function stripSignatures(text: string, except: string[] = []): string {
  return text.replace(QUERY, (match, at: number) => {
    const path = text
      .slice(Math.max(0, at - MAX_PATH_LENGTH), at)
      .split(/[\s?]/)
      .at(-1);
    if (!isSignedUrl(`${path}${match}`)) return match;
    const query = UP_TO_LAST_VALUE.exec(match)?.[0] ?? match;
    return except.some((code) => code.includes(query)) ? match : match.slice(query.length);
  });
}

export interface RewrittenMedia extends Pick<ArticleMedia, 'urls' | 'code'> {
  markdown: string;
  lost: string[];
}

/** `addresses` has the lasting address of each library file, or null if it can have none. */
export function rewriteMedia(
  markdown: string,
  addresses = new Map<string, string | null>(),
): RewrittenMedia {
  const media = new ArticleMedia(markdown);
  return { urls: media.urls, code: media.code, ...media.rewrite((url) => addresses.get(url)) };
}

class ArticleMedia {
  private readonly tree: Root;
  private readonly nodes: Nodes[];

  constructor(private readonly markdown: string) {
    const mayHaveMedia =
      /!\[|\/uploads\/|\.\w{2,5}[)?]/.test(markdown) || QUERY_START.test(markdown);
    this.tree = mayHaveMedia ? parseMarkdown(markdown) : { type: 'root', children: [] };
    this.nodes = listNodes(this.tree);
  }

  /** Lists the addresses of the images, and of the links that lead to files. */
  get urls(): string[] {
    const urls = this.nodes.flatMap((node) => {
      const isFile = node.type === 'link' && FILE_NAME.test(getFileName(node.url));
      return (node.type === 'image' || isFile) && /^https?:/i.test(node.url) ? node.url : [];
    });
    return [...new Set(urls)];
  }

  /** Lists the article's code, in which a signed URL is an example. */
  get code(): string[] {
    return this.nodes.flatMap((node) =>
      /code$/i.test(node.type) && 'value' in node ? node.value : [],
    );
  }

  /**
   * Gives each library file its lasting address, and takes an image out of a link to itself. An
   * address that would stop working is `lost`: its image is removed, and its link becomes text.
   */
  rewrite(findAddress: FindAddress): { markdown: string; lost: string[] } {
    const { markdown, tree } = this;
    const lost: (Image | Link)[] = [];
    const toLasting = (url: string) => {
      const address = findAddress(url);
      return address === undefined ? (isSignedUrl(url) ? null : url) : address;
    };

    function getEdits(node: Nodes): Edit[] {
      const { start, end } = getSpan(node);
      const typed = markdown.slice(start, end);
      if (node.type === 'text' || node.type === 'html') {
        return unsign(start, end);
      }
      const children: Nodes[] = 'children' in node ? node.children : [];
      if (node.type !== 'link' && node.type !== 'image') return children.flatMap(getEdits);

      const url = toLasting(node.url);
      if (url === null) lost.push(node);
      if (node.type === 'image') return url === null ? [] : setDestination(node, url);
      // An autolink is its own text.
      if (!typed.startsWith('[')) {
        if (url === node.url) return [];
        return [{ start, end, text: url ? `<${url}>` : `\`${getFileName(node.url)}\`` }];
      }

      const [only, other] = children.filter((child) => child.type !== 'text' || child.value.trim());
      const shown = only?.type === 'image' && !other && toLasting(only.url);
      if (only?.type === 'image' && url && shown && isSameImage(url, shown)) {
        // The link leads to the larger copy. On another site it may be a page.
        const address = isOnSameSite(url, shown) ? url : shown;
        return [...unwrap(node, [only]), ...setDestination(only, address)];
      }
      const own = url === null ? unwrap(node, children) : setDestination(node, url);
      return [...own, ...children.flatMap(getEdits)];
    }

    /** An alt text or a title may have a signed URL in it too. */
    function setDestination(node: Image | Link, url: string): Edit[] {
      const isImage = node.type === 'image';
      const hasQuery = QUERY_START.test(`${isImage ? node.alt : ''} ${node.title}`);
      const span = url !== node.url || hasQuery ? findDestination(markdown, node) : undefined;
      if (!span) return [];
      const { start, end } = getSpan(node);
      return [
        ...(isImage ? unsign(start, span.start) : []),
        ...(url === node.url ? [] : [{ ...span, text: escapeDestination(url) }]),
        ...unsign(span.end, end),
      ];
    }

    function unsign(start: number, end: number): Edit[] {
      const typed = markdown.slice(start, end);
      const text = stripSignatures(typed);
      return text === typed ? [] : [{ start, end, text }];
    }

    const edits = getEdits(tree);
    const images = lost.filter(({ type }) => type === 'image').map(getSpan);
    return {
      markdown: applyEdits(markdown, [...edits, ...getRemovalEdits(markdown, tree, images)]),
      lost: lost.map(({ url }) => getFileName(url)),
    };
  }
}

function unwrap(link: Link, children: Nodes[]): Edit[] {
  const { start, end } = getSpan(link);
  const [first, last] = [children[0], children.at(-1)];
  if (!first || !last) return [{ start, end, text: '' }];
  return [
    { start, end: getSpan(first).start, text: '' },
    { start: getSpan(last).end, end, text: '' },
  ];
}

function isSameImage(link: string, image: string): boolean {
  const toStem = (url: string) => getFileName(url).replace(FILE_NAME, '').replace(SIZE_IN_NAME, '');
  if (link === image) return true;
  const path = URL.parse(link)?.pathname ?? '';
  return IMAGE_NAME.test(path) && !PAGE_ABOUT_IMAGE.test(path) && toStem(link) === toStem(image);
}

/** A CDN has the site's domain in its own host or in its path. */
function isOnSameSite(link: string, image: string): boolean {
  const domain = URL.parse(link)?.hostname.split('.').slice(-2).join('.');
  return !!domain && image.includes(domain);
}

function getFileName(url: string): string {
  const path = URL.parse(url)?.pathname ?? '';
  return path.slice(path.lastIndexOf('/') + 1);
}
