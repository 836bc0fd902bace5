import { createCache } from '../../../shared/cache';
import { fetchComments, findSource, SOURCE_ATTRIBUTES, type Source } from './comments-source';
import { DEFAULT_LABELS, renderError, renderThread, type Labels } from './comments-view';
import { createStyleSheet } from './dom';
import { getLocale, observePage } from './page';
import { COMMENTS_STYLE, EMPTY_STYLE } from './style';

const CACHE_MS = 60_000;
const LABEL_NAMES = Object.keys(DEFAULT_LABELS) as (keyof Labels)[];

/** The class is made on demand, because a server has no `HTMLElement` to extend. */
export function createCommentsElement(): CustomElementConstructor {
  // The elements share one cache, so that one which a framework re-creates does not fetch again.
  const cached = createCache(CACHE_MS);

  // The class has no public properties, so React 19 and Vue set attributes on the element.
  return class extends HTMLElement {
    static observedAttributes = [
      ...SOURCE_ATTRIBUTES,
      ...LABEL_NAMES.map((name) => `label-${name}`),
    ];

    #root = this.attachShadow({ mode: 'open' });
    #observer = new MutationObserver(() => this.#update());
    #labels = DEFAULT_LABELS;
    #locale?: string;
    /** The source and the wording, as JSON, tell whether a change to the page matters. */
    #sourceKey?: string;
    #wordingKey?: string;
    /** Renders the latest result again, in the current wording. */
    #redraw?: () => void;

    connectedCallback() {
      observePage(this.#observer);
      this.attributeChangedCallback();
    }

    disconnectedCallback() {
      this.#observer.disconnect();
    }

    attributeChangedCallback() {
      // A framework makes several changes in a row, and only their result counts.
      queueMicrotask(() => this.#update());
    }

    #update() {
      if (!this.isConnected) return;
      const source = findSource(this);
      const sourceKey = JSON.stringify([source]);
      if (sourceKey !== this.#sourceKey) {
        this.#sourceKey = sourceKey;
        this.#redraw = undefined;
        this.#show();
        if (source) void this.#load(source, sourceKey);
      }

      this.#labels = { ...DEFAULT_LABELS };
      for (const name of LABEL_NAMES) {
        this.#labels[name] = this.getAttribute(`label-${name}`) || DEFAULT_LABELS[name];
      }
      this.#locale = getLocale(this);
      const wordingKey = JSON.stringify([this.#labels, this.#locale]);
      if (wordingKey !== this.#wordingKey) this.#redraw?.();
      this.#wordingKey = wordingKey;
    }

    async #load(source: Source, key: string) {
      const thread = await cached(key, () => fetchComments(source)).catch(() => undefined);
      if (key !== this.#sourceKey) return;
      const retry = () => void this.#load(source, key);
      this.#redraw = () =>
        this.#show(
          thread
            ? renderThread(thread, this.#labels, this.#locale)
            : renderError(this.#labels, retry),
        );
      this.#redraw();
    }

    #show(content?: HTMLElement) {
      const root = this.#root;
      const hadFocus = root.activeElement;
      root.adoptedStyleSheets = [createStyleSheet(content ? COMMENTS_STYLE : EMPTY_STYLE)];
      root.replaceChildren(...(content ? [content] : []));
      if (hadFocus) root.querySelector<HTMLElement>('h2,button')?.focus({ preventScroll: true });
    }
  };
}
