'use client';

import { createElement, type ReactElement } from 'react';
import 'strapi-atproto-site/elements';

/** `<atproto-comments>`, with the script that defines it. Its props are the element's attributes. */
export function AtprotoComments(attributes: Record<string, unknown>): ReactElement {
  return createElement('atproto-comments', attributes);
}
