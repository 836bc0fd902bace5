// Guests' records, and what a reader is shown of them.

import { parseFragment } from 'parse5';
import { formatMessage } from '../../shared/messages/format';
import { getTextBlobCids, readGuestBody } from '../../server/src/convert/content/guest/read';
import { toSafeHtml } from '../../server/src/convert/content/guest/write';

const ARTICLE_URL = 'https://journal.example/posts/tides';
const AUTHOR = 'did:plc:aaaaaaaaaaaaaaaaaaaaaaaa';
export const PHOTO = `bafkrei${'p'.repeat(52)}`;
export const BODY = `bafkrei${'b'.repeat(52)}`;
export const UNLISTED = `bafkrei${'u'.repeat(52)}`;

export const blob = (cid, mimeType = 'image/png') => ({
  $type: 'blob',
  ref: { $link: cid },
  mimeType,
  size: 1,
});

export const markpub = (markdown, more = {}) => ({
  $type: 'at.markpub.markdown',
  text: { $type: 'at.markpub.text', markdown, ...more },
});
export const wordpress = (html) => ({ $type: 'org.wordpress.html', html });
export const pckt = (...items) => ({ $type: 'blog.pckt.content', items });
export const offprint = (...items) => ({ $type: 'app.offprint.content', items });
export const page = (...blocks) => ({
  $type: 'pub.leaflet.pages.linearDocument',
  blocks: blocks.map((block) => ({ block })),
});
export const leaflet = (...blocks) => ({ $type: 'pub.leaflet.content', pages: [page(...blocks)] });

export const prosemirror = (...content) => ({
  $type: 'com.wss.content.rich-text',
  doc: { type: 'doc', content },
});
export const blocknote = (...blocks) => ({ $type: 'org.blocknote.document#content', blocks });
export const gutenberg = (...blocks) => ({ $type: 'blog.skypress.content.gutenberg', blocks });
export const fables = (...blocks) => ({ $type: 'ca.justexe.fables.blocks', blocks });
export const oxa = (...blocks) => ({ $type: 'pub.oxa.document.document', blocks });
export const logue = (...items) => ({ $type: 'is.logue.content', items });

/** The AT-URI of a record in the author's repo. The document itself has the key `tides`. */
export const uriOf = (collection, rkey = 'tides') => `at://${AUTHOR}/${collection}/${rkey}`;
/** A record that the document refers to, as it was fetched. */
export const fetched = ($type, rkey, fields) => ({
  uri: uriOf($type, rkey),
  cid: `cid-of-${rkey}`,
  value: { $type, ...fields },
});

/** Over the first place where `part` is in `text`. */
export function facet(text, part, $type, more = {}) {
  const byteStart = Buffer.byteLength(text.slice(0, text.indexOf(part)));
  const byteEnd = byteStart + Buffer.byteLength(part);
  return { index: { byteStart, byteEnd }, features: [{ $type, ...more }] };
}

/** `stored` is what the blob that holds the body has in it. */
export function read(content, { stored, textContent, records = [] } = {}) {
  const record = { $type: 'site.standard.document', content, textContent };
  const cids =
    stored === undefined
      ? []
      : [record, ...records.map(({ value }) => value ?? {})].flatMap(getTextBlobCids);
  const blobs = new Map(cids.map((cid) => [cid, Buffer.from(stored)]));
  const { tree, notes } = readGuestBody(record, {
    blobs,
    blobCids: new Set([PHOTO, BODY]),
    articleUrl: ARTICLE_URL,
    references: { uri: uriOf(record.$type), records },
  });
  return { tree, notes: notes.map((note) => formatMessage(note)) };
}

export function shown(content, options) {
  return toSafeHtml(read(content, options).tree).replace(/(?<=>)\n|\n(?=<[uo]l|<\/li)/g, '');
}

const ELEMENTS =
  /^(p|h[1-6]|blockquote|[uo]l|li|input|pre|code|hr|br|table|t(head|body|[rhd])|a|img|strong|em|del|u|su[bp]|mark)$/;
const ATTRIBUTES = {
  href: /^(https?:\/\/|mailto:|#)/,
  src: /^(https?:\/\/|blob:baf[a-z2-7]+$)/,
  class: /^(language-|task-list-item$|contains-task-list$)/,
  type: /^checkbox$/,
  ...Object.fromEntries(
    ['alt', 'title', 'start', 'align', 'checked', 'disabled'].map((name) => [name, /^/]),
  ),
};

function nodesIn(node) {
  return (node.childNodes ?? []).flatMap((child) => [child, ...nodesIn(child)]);
}

/** The elements and attributes that a browser would find in `html`, and that are not allowed. */
export function dangersIn(html) {
  return nodesIn(parseFragment(html)).flatMap(({ nodeName, attrs = [] }) => [
    ...(nodeName === '#text' || ELEMENTS.test(nodeName) ? [] : [nodeName]),
    ...attrs.filter(({ name, value }) => !ATTRIBUTES[name]?.test(value)),
  ]);
}

/** What a browser would show of `html`, without its spaces. */
export function lettersIn(html) {
  return nodesIn(parseFragment(html))
    .map(({ value = '' }) => value.replace(/\s+/g, ''))
    .join('');
}
