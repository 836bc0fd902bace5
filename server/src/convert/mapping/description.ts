// A card without a description is bare, so a document that has none gets its opening sentences.

import { cutAfterSentences, readOpeningProse } from '../content/opening';
import { toComparable } from '../content/quotes';
import { getMarkpub } from './body';
import type { JsonRecord } from './record';

/** It reads the finished record, and so gives nothing away that a teaser or a transform has cut. */
export function deriveDescription(record: JsonRecord): string | undefined {
  const markdown = getMarkpub(record)?.text.markdown;
  const text = markdown === undefined ? record.textContent : readOpeningProse(markdown);
  return (typeof text === 'string' && cutAfterSentences(text)) || undefined;
}

/** Tells our own description from one that somebody has written in another app, which stays. */
export function hasDerivedDescription(record: JsonRecord, { orExcerpt = false } = {}): boolean {
  const { description, textContent } = record;
  if (typeof description !== 'string') return false;
  if (description === deriveDescription(record)) return true;
  const start = toComparable(description).slice(0, 40);
  return orExcerpt && typeof textContent === 'string' && toComparable(textContent).includes(start);
}
