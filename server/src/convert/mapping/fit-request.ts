import omit from 'lodash/omit';
import { msg } from '../../../../shared/messages/message';
import { cutToBytes } from '../../../../shared/text-limit';
import type { toMarkpubFacets } from '../content/markpub-facets';
import { getMarkpub, type Markpub } from './body';
import type { Warnings } from './errors';
import { jsonByteLength, MAX_BLOB_BYTES, type AssetResolver, type JsonRecord } from './record';

const PREVIEW_BYTES = 4_000;
const PASTED_IMAGE =
  /!\[[^\]]{0,999}\]\(data:image\/[^()]*\)|<img [^<>]{0,999}?src="data:image\/[^<>]*>/g;

type ToFacets = (markdown: string) => Promise<ReturnType<typeof toMarkpubFacets>>;

interface FitOptions {
  assets: AssetResolver;
  warnings: Warnings;
  /** It is given if the record is to have facets. */
  toFacets?: ToFacets;
  /** The bytes to keep free for what is added afterwards, such as a signature. */
  spareBytes?: number;
}

/**
 * Makes a document small enough for one request, and loses as little as it can. It drops the facets
 * first, then moves the Markdown to a blob and keeps a preview, and last cuts the plain text.
 */
export async function fitRequest(
  original: JsonRecord,
  { assets, warnings, toFacets, spareBytes = 0 }: FitOptions,
): Promise<JsonRecord> {
  const maxBytes = assets.maxRecordBytes - spareBytes;
  const document = withoutPastedImages(original, warnings);
  const content = getMarkpub(document);
  const bytes = Buffer.byteLength(content?.text.markdown ?? '');
  if (bytes > MAX_BLOB_BYTES) {
    warnings.add(msg('mapping.bodyTooLong'));
    return omit(document, 'content', 'textContent');
  }

  const addsFacets = content && toFacets && bytes < maxBytes;
  const whole = addsFacets
    ? { ...document, content: await withFacets(content, toFacets) }
    : document;
  if (jsonByteLength(whole) <= maxBytes) return whole;
  if (!content) return cutText(document, maxBytes, warnings);

  const { markdown } = content.text;
  const textBlob = warnings.unwrap(msg('mapping.item.fullText'), await assets.text(markdown));
  if (!textBlob) return omit(document, 'content', 'textContent');
  // Facets would point past the end of the preview.
  const text = { ...omit(content.text, 'facets'), markdown: toPreview(markdown), textBlob };
  return cutText({ ...document, content: { ...content, text } }, maxBytes, warnings);
}

/** Estimates the smallest size that `fitRequest` could give `record`. */
export function minRecordBytes(record: JsonRecord): number {
  const content = getMarkpub(record);
  const rest = {
    ...record,
    textContent: '',
    ...(content && { content: { ...content, text: '' } }),
  };
  return jsonByteLength(rest) + 2 * PREVIEW_BYTES;
}

/** Images in data URLs are removed only if the Markdown is too long to be sent with them. */
function withoutPastedImages(document: JsonRecord, warnings: Warnings): JsonRecord {
  const content = getMarkpub(document);
  if (!content || Buffer.byteLength(content.text.markdown) <= MAX_BLOB_BYTES) return document;
  const markdown = content.text.markdown.replace(PASTED_IMAGE, '');
  if (markdown === content.text.markdown) return document;
  warnings.add(msg('mapping.pastedImagesRemoved'));
  return { ...document, content: { ...content, text: { ...content.text, markdown } } };
}

async function withFacets(content: Markpub, toFacets: ToFacets): Promise<Markpub> {
  const facets = await toFacets(content.text.markdown);
  return facets.length > 0 ? { ...content, text: { facets, ...content.text } } : content;
}

/** The preview ends with a whole paragraph, unless the first one is very long. */
function toPreview(markdown: string): string {
  const start = cutToBytes(markdown, PREVIEW_BYTES);
  const end = start === markdown ? -1 : start.search(/\n[ \t\r]*\n(?![^]*\n[ \t\r]*\n)/);
  return (end > start.length / 4 ? start.slice(0, end) : start).trimEnd();
}

function cutText(document: JsonRecord, maxBytes: number, warnings: Warnings): JsonRecord {
  const { textContent } = document;
  if (typeof textContent !== 'string' || jsonByteLength(document) <= maxBytes) return document;
  warnings.add(msg(getMarkpub(document) ? 'mapping.bodyAttached' : 'mapping.textTruncated'));

  const freeBytes = maxBytes - jsonByteLength({ ...document, textContent: '' });
  let text = cutToBytes(textContent, freeBytes);
  // JSON escapes some characters, which makes them longer.
  while (text && jsonByteLength(text) > freeBytes) {
    const fitting = (Buffer.byteLength(text) * freeBytes) / jsonByteLength(text);
    text = cutToBytes(text, Math.floor(fitting));
  }
  return text ? { ...document, textContent: text } : omit(document, 'textContent');
}
