'use client';

// Each of these is a custom element, with the script that defines it. Its props are the element's attributes.

import { createElement, type ReactElement } from 'react';
import 'strapi-atproto-site/elements';

export function AtprotoComments(attributes: Record<string, unknown>): ReactElement {
  return createElement('atproto-comments', attributes);
}

export function AtprotoSubscribe(attributes: Record<string, unknown>): ReactElement {
  return createElement('atproto-subscribe', attributes);
}

export function AtprotoRecommend(attributes: Record<string, unknown>): ReactElement {
  return createElement('atproto-recommend', attributes);
}
