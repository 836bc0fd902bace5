import { isValidDatetime } from '@atproto/syntax';
import { valuesOf, type Field } from './field';
import type { Entry, Model } from './model';
import { MappingProblem } from './problem';

const YEAR_FIRST =
  /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:(?:T|\s+)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?)?\s*(?:Z|UTC|GMT|([+-]\d\d):?(\d\d)?)?$/i;

/** A date field's value as an ISO instant. A date without a zone is taken as UTC. */
export function readDate(entry: Entry, field: Field | undefined): string | undefined {
  const [value = ''] = field ? valuesOf(entry, field) : [];
  const text = String(value).trim();
  if (!field || !text) return undefined;

  const time = field.type === 'timestamp' ? Number(text) : parseYearFirst(text);
  const instant = new Date(time).toJSON() as string | null;
  if (instant && isValidDatetime(instant)) return instant;

  const fault = /^\d\d?[-/.]\d\d?[-/.]\d{2,4}\b/.test(text)
    ? 'which is ambiguous, since countries order day and month differently'
    : 'which cannot be read as a date';
  throw new MappingProblem(
    `its field \`${field.name}\` holds "${text.slice(0, 40)}", ${fault}. Write it as 2024-01-31 and publish again.`,
  );
}

/** The earliest time at which Strapi itself shows the entry to have been live. */
export function earliestLiveTime(entry: Entry, model: Model): string {
  const { firstPublishedAt, createdAt, publishedAt } = entry;
  // Without Draft & Publish, every save moves `publishedAt`.
  const times = [publishedAt, model.draftAndPublish ? firstPublishedAt : createdAt];
  return times.filter((time) => typeof time === 'string').sort()[0] ?? new Date().toISOString();
}

function parseYearFirst(text: string): number {
  const match = YEAR_FIRST.exec(text);
  if (!match) return NaN;

  const two = (index: number) => (match[index] ?? '').padStart(2, '0');
  const day = `${match[1]}-${two(2)}-${two(3)}`;
  // `Date` would take 30 February for a day in March.
  if (!(new Date(day).toJSON() as string | null)?.startsWith(day)) return NaN;

  const fraction = (match[7] ?? '').padEnd(3, '0').slice(0, 3);
  const zone = match[8] ? `${match[8]}:${two(9)}` : 'Z';
  return Date.parse(`${day}T${two(4)}:${two(5)}:${two(6)}.${fraction}${zone}`);
}
