/** Lexicons limit a string by graphemes and by UTF-8 bytes at once. */
export interface TextLimit {
  graphemes: number;
  bytes: number;
}

export const TITLE_LIMIT: TextLimit = { graphemes: 500, bytes: 5_000 };
export const DESCRIPTION_LIMIT: TextLimit = { graphemes: 3_000, bytes: 30_000 };
export const TAG_LIMIT: TextLimit = { graphemes: 128, bytes: 1_280 };
export const POST_LIMIT: TextLimit = { graphemes: 300, bytes: 3_000 };

const segmenter = new Intl.Segmenter();
const encoder = new TextEncoder();

/** Returns the longest prefix of `text` that fits `limit` and ends at a grapheme boundary. */
export function cutToFit(text: string, limit: TextLimit): string {
  // A UTF-16 code unit is at most one grapheme and three bytes.
  if (text.length <= limit.graphemes && text.length * 3 <= limit.bytes) return text;

  let end = 0;
  let graphemes = 0;
  let bytes = 0;
  // Two code units past the limit are enough to show whether the last grapheme continues.
  for (const { segment } of segmenter.segment(text.slice(0, limit.bytes + 2))) {
    graphemes += 1;
    bytes += encoder.encode(segment).length;
    if (graphemes > limit.graphemes || bytes > limit.bytes) break;
    end += segment.length;
  }
  return text.slice(0, end);
}

/** Works like `cutToFit` but limits only bytes, so a long text's graphemes need not be counted. */
export function cutToBytes(text: string, bytes: number): string {
  const { read } = encoder.encodeInto(text, new Uint8Array(Math.max(0, bytes)));
  const straddling = segmenter.segment(text.slice(0, read + 2)).containing(read);
  return text.slice(0, straddling?.index ?? read);
}

export function normalizePostText(typed: string): string {
  return typed.toWellFormed().replaceAll('\0', '\uFFFD').replace(/\r\n?/g, '\n').trim();
}
