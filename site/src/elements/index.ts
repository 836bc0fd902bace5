// `strapi-atproto-site/elements`. Importing it defines the elements. On a server it does nothing.

import { createCommentsElement } from './comments-element';
import { createReaderButton } from './reader-button';

declare global {
  interface HTMLElementTagNameMap {
    'atproto-comments': HTMLElement;
    'atproto-subscribe': HTMLElement;
    'atproto-recommend': HTMLElement;
  }
}

function define(name: string, create: () => CustomElementConstructor): void {
  if (typeof customElements !== 'undefined' && !customElements.get(name))
    customElements.define(name, create());
}

define('atproto-comments', createCommentsElement);
define('atproto-subscribe', () => createReaderButton('subscribe'));
define('atproto-recommend', () => createReaderButton('recommend'));
