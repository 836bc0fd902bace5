import compact from 'lodash/compact';
import { measureReading, type ReadingStats } from '../content/reading';
import { getFieldValues } from './field';
import type { Mapping } from './mapping';
import type { Entry } from './model';

/** Only this much of a text is counted, so that a long one costs no more than a short one. */
const SAMPLE_CHARACTERS = 20_000;
const TAG_OR_LINK_TARGET = /<[^<>]*>|\]\([^()\s]*\)/g;

/** Counts the words of a body as it is stored, for a caller that may not convert it. */
export function estimateReading(entry: Entry, mapping: Mapping): ReadingStats | undefined {
  const fields = mapping.content.length > 0 ? mapping.content : compact([mapping.textContent]);
  if (fields.length === 0) return undefined;
  const values = fields.flatMap((field) => getFieldValues(entry, field));
  const text = values.map((value) => joinProse(value, true)).join('\n');
  const sample = text.slice(0, SAMPLE_CHARACTERS).replace(TAG_OR_LINK_TARGET, ' ');
  return measureReading(sample, Math.max(1, text.length / SAMPLE_CHARACTERS));
}

/** Within components and blocks, a single word is more likely to be a setting or an address. */
function joinProse(value: unknown, isText: boolean): string {
  if (typeof value === 'string') return isText || /[^!-~]/.test(value) ? value : '';
  if (typeof value !== 'object' || !value) return '';
  return Object.entries(value)
    .map(([name, inner]) => joinProse(inner, name === 'text'))
    .join(' ');
}
