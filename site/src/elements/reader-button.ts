// `<atproto-subscribe>` and `<atproto-recommend>` show a count, and link to the page on which Strapi
// signs the reader in. The site keeps no session, so the browser itself remembers what its reader did.

import { createCache } from '../../../shared/cache';
import { fetchBody, readJsonObject } from '../../../shared/client/network';
import {
  AUDIENCE_REL,
  READER_OUTCOMES,
  type ReaderAction,
} from '../../../shared/contracts/audience';
import { arrayOrEmpty, isCount, objectOrEmpty, toWebUrl } from '../../../shared/json';
import { createElement, createStyleSheet } from './dom';
import { findLink, findSrc, getLocale, isUnreachableLoopback, observePage } from './page';
import { BUTTON_STYLE, EMPTY_STYLE } from './style';

const CACHE_MS = 60_000;
const TIMEOUT_MS = 15_000;
const COUNTS = { subscribe: 'subscribers', recommend: 'recommends' } as const;
/** A number stands beside its label and never in a sentence, so no label needs plural forms. */
const DEFAULT_LABELS = {
  subscribe: { action: 'Subscribe', undo: 'Unsubscribe', count: 'Subscribers' },
  recommend: { action: 'Recommend', undo: 'Undo recommend', count: 'Recommends' },
};

interface ButtonState {
  count: number;
  isIncomplete: boolean;
  /** A reader acts on this page. */
  pageUrl?: string;
}

const cached = createCache(CACHE_MS);
/** This stands in for the storage of a browser that has none. */
const remembered = new Map<string, boolean>();
/** It is added to the requests after a reader has acted, so that no CDN answers with an older count. */
let actedAt = '';

/** The class is made on demand, because a server has no `HTMLElement` to extend. */
export function createReaderButton(action: ReaderAction): CustomElementConstructor {
  const defaults = DEFAULT_LABELS[action];
  // A router may drop the fragment, so it is read at once.
  let outcome = takeOutcome(action);

  // The class has no public properties, so React 19 and Vue set attributes on the element.
  return class extends HTMLElement {
    static observedAttributes = ['src', ...Object.keys(defaults).map((name) => `label-${name}`)];

    #root = this.attachShadow({ mode: 'open' });
    #observer = new MutationObserver(() => this.#update());
    #src?: string | null = null;
    #state?: ButtonState;
    /** All that the last rendering went by, as JSON. */
    #renderedKey?: string;
    #redraw = () => this.#render();

    connectedCallback() {
      observePage(this.#observer);
      // Another tab, or a page that the browser brings back, may find that the reader has acted.
      for (const type of ['storage', 'pageshow']) addEventListener(type, this.#redraw);
      this.attributeChangedCallback();
    }

    disconnectedCallback() {
      this.#observer.disconnect();
      for (const type of ['storage', 'pageshow']) removeEventListener(type, this.#redraw);
    }

    attributeChangedCallback() {
      // A framework makes several changes in a row, and only their result counts.
      queueMicrotask(() => this.#update());
    }

    #update() {
      if (!this.isConnected) return;
      const link = findLink(AUDIENCE_REL)?.href;
      const src = findSrc(this) ?? (link && !isUnreachableLoopback(link) ? link : undefined);
      if (src !== this.#src) {
        [this.#src, this.#state] = [src, undefined];
        if (src) void this.#load(src);
      }
      this.#render();
    }

    async #load(src: string) {
      const state = await cached(src, () => fetchCounts(src)).then(
        (reply) => toState(reply, action),
        () => undefined,
      );
      if (src !== this.#src) return;
      const hasActed = outcome !== undefined;
      if (state?.pageUrl && hasActed) remember(state.pageUrl, !!outcome);
      outcome = undefined;
      this.#state = state;
      this.#render();
      // The reader comes back to where they were.
      if (hasActed) this.#root.querySelector('a')?.focus();
    }

    #render() {
      const state = this.#state;
      const isDone = !!state?.pageUrl && recall(state.pageUrl);
      const label = (name: keyof typeof defaults) =>
        this.getAttribute(`label-${name}`) || defaults[name];
      const view = {
        text: label(isDone ? 'undo' : 'action'),
        countLabel: label('count'),
        locale: getLocale(this),
      };
      const key = JSON.stringify([state, isDone, view, location.pathname, location.search]);
      if (key === this.#renderedKey) return;
      this.#renderedKey = key;

      const root = this.#root;
      root.adoptedStyleSheets = [createStyleSheet(state ? BUTTON_STYLE : EMPTY_STYLE)];
      if (!state) return root.replaceChildren();
      const number =
        new Intl.NumberFormat(view.locale).format(state.count) + (state.isIncomplete ? '+' : '');
      const count = createElement(
        'span',
        { part: 'count' },
        `${view.countLabel} `,
        createElement('b', {}, number),
      );
      const part = isDone ? 'button done' : 'button';
      const button =
        state.pageUrl &&
        createElement(
          'a',
          { part, href: toHref(state.pageUrl, isDone), rel: 'nofollow' },
          view.text,
        );
      root.replaceChildren(...(button ? [button] : []), count);
    }
  };
}

function toHref(pageUrl: string, isDone: boolean): string {
  const url = new URL(pageUrl);
  if (isDone) url.searchParams.set('undo', '1');
  url.searchParams.set('return', location.origin + location.pathname + location.search);
  return url.href;
}

function fetchCounts(src: string) {
  const url = new URL(src);
  if (actedAt) url.searchParams.set('after', actedAt);
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  return fetchBody(
    url,
    { fetch: (to) => fetch(to, { signal, credentials: 'omit' }) },
    readJsonObject,
  );
}

function toState(
  { data, meta }: Record<string, unknown>,
  action: ReaderAction,
): ButtonState | undefined {
  const count = objectOrEmpty(data)[COUNTS[action]];
  const { incomplete, [`${action}Url`]: pageUrl } = objectOrEmpty(meta);
  if (!isCount(count)) return undefined;
  return {
    count,
    isIncomplete: arrayOrEmpty(incomplete).includes(COUNTS[action]),
    pageUrl: toWebUrl(pageUrl),
  };
}

/** Reads from the fragment whether the reader has just done this or undone it, and removes it. */
function takeOutcome(action: ReaderAction): boolean | undefined {
  const { done, undone } = READER_OUTCOMES[action];
  const outcome = [done, undone].find((name) => location.hash === `#atproto=${name}`);
  if (!outcome) return undefined;
  actedAt = String(Date.now());
  history.replaceState(history.state, '', location.pathname + location.search);
  return outcome === done;
}

function remember(pageUrl: string, isDone: boolean): void {
  try {
    if (isDone) localStorage.setItem(`atproto ${pageUrl}`, '1');
    else localStorage.removeItem(`atproto ${pageUrl}`);
  } catch {
    remembered.set(pageUrl, isDone);
  }
}

function recall(pageUrl: string): boolean {
  try {
    return remembered.get(pageUrl) ?? !!localStorage.getItem(`atproto ${pageUrl}`);
  } catch {
    return false;
  }
}
