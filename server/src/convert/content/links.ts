export interface BaseUrls {
  /** The article's own URL. */
  article: string;
  /** Strapi's public URL, without a trailing slash. */
  media: string;
  /** Whether `media` is a local address. If so, an upload keeps the host in its stored URL. */
  isMediaLocal?: boolean;
}

const UPLOADS = '/uploads/';
const SCHEME = /^[a-z][a-z\d+.-]*:/i;

/** Makes one article's links absolute, since the article is read on other sites and apps. */
export class LinkResolver {
  constructor(readonly bases: BaseUrls) {}

  /** Returns an absolute URL unchanged, and also a URL that cannot be parsed. */
  resolve(input: string): string {
    const { article, media } = this.bases;
    const url = input.trim();
    // An upload's path is appended rather than resolved, since Strapi may be served under a path.
    const full = url.startsWith(UPLOADS) ? media + url : url;
    return (url && !SCHEME.test(url) && URL.parse(full, article)?.href) || input;
  }

  /** Resolves the value of a URL field, where editors often leave out the scheme before `www.`. */
  resolveField(input: string): string {
    return this.resolve(input.trim().replace(/^www\./i, 'https://$&'));
  }

  /** Resolves a file of the local upload provider, whose stored URL may name a previous host. */
  resolveUpload(url: string): string {
    if (this.bases.isMediaLocal) return this.resolve(url);
    return this.resolve(url.slice(Math.max(0, url.lastIndexOf(UPLOADS))));
  }
}

/** Whether following `url` would run code. Browsers skip spaces and controls in a scheme. */
export function isScriptUrl(url: string): boolean {
  const start = url.replace(/[\s\p{Cc}]/gu, '').slice(0, 20);
  return /^(javascript:|vbscript:|data:(?!image\/))/i.test(start);
}
