// What an element reads from the page around it.

import { isLoopbackHost } from '../../../shared/loopback';

/** The whole document is searched, because Next.js streams link tags into the body. */
export function findLink(rel: string, type?: string): HTMLLinkElement | null {
  return document.querySelector(`link[rel~="${rel}"]${type ? `[type="${type}"]` : ''}`);
}

/** A relative `src` names another address on each page. */
export function findSrc(element: Element): string | undefined {
  const src = element.getAttribute('src');
  if (!src) return undefined;
  return URL.canParse(src, element.baseURI) ? new URL(src, element.baseURI).href : src;
}

/** A site whose server reaches Strapi on loopback may name that address in a public page. */
export function isUnreachableLoopback(href: string): boolean {
  return (
    URL.canParse(href) &&
    isLoopbackHost(new URL(href).hostname) &&
    !isLoopbackHost(location.hostname)
  );
}

/** Returns undefined, which means the browser's own language, if the page has no valid `lang`. */
export function getLocale(element: Element): string | undefined {
  const { lang } = element.closest<HTMLElement>('[lang]') ?? document.documentElement;
  try {
    return Intl.getCanonicalLocales(lang)[0];
  } catch {
    return undefined;
  }
}

/** Makes `observer` report any mutation that may change the link tags or the language. */
export function observePage(observer: MutationObserver): void {
  observer.observe(document, {
    subtree: true,
    childList: true,
    attributeFilter: ['rel', 'type', 'href', 'lang'],
  });
}
