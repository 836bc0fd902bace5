// `strapi-atproto-site/elements`. Importing it defines the elements. On a server it does nothing.

import { createCommentsElement } from './comments-element';

declare global {
  interface HTMLElementTagNameMap {
    'atproto-comments': HTMLElement;
  }
}

if (typeof customElements !== 'undefined' && !customElements.get('atproto-comments')) {
  customElements.define('atproto-comments', createCommentsElement());
}
