import { isValidDatetime } from '@atproto/syntax';
import { formatInZone } from '../../../../shared/datetime/time-zone';
import { msg } from '../../../../shared/messages/message';
import { MappingError } from './errors';
import { getFieldValues, type Field } from './field';
import type { Entry, Model } from './model';

/** Reads a date field as an ISO datetime. A date without a zone is taken as UTC. */
export function readDateField(entry: Entry, field: Field | undefined): string | undefined {
  const [value = ''] = field ? getFieldValues(entry, field) : [];
  const text = String(value).trim();
  if (!field || !text) return undefined;

  const [time = NaN, alternative] =
    field.type === 'timestamp' ? [toMilliseconds(Number(text))] : parseDateCandidates(text);
  const instant = new Date(time).toJSON() as string | null;
  if (instant && isValidDatetime(instant) && alternative === undefined) return instant;

  const code = alternative === undefined ? 'mapping.invalidDate' : 'mapping.ambiguousDate';
  throw new MappingError(msg(code, { field: field.name, text: text.slice(0, 40) }));
}

/**
 * Returns the day that a site in `timeZone` shows for the time of publication. A date that was given
 * without a zone is on the site's calendar already.
 */
export function getSiteDay(
  entry: Entry,
  field: Field | undefined,
  time: string,
  timeZone?: string,
) {
  const [value = ''] = field ? getFieldValues(entry, field) : [];
  const typed = String(value).trim();
  const isInstant = !typed || field?.type === 'timestamp' || HAS_ZONE.test(typed);
  if (!timeZone) return time.slice(0, 10);
  if (!isInstant) return (readDateField(entry, field) ?? time).slice(0, 10);
  const options = { year: 'numeric', month: '2-digit', day: '2-digit' } as const;
  const [month, day, year] = formatInZone(time, timeZone, 'en-US', options).split('/');
  return `${year?.padStart(4, '0')}-${month}-${day}`;
}

/** No article is from the first months of 1970, so a timestamp that small must be in seconds. */
export function toMilliseconds(timestamp: number): number {
  return timestamp >= 1e8 && timestamp < 1e10 ? timestamp * 1000 : timestamp;
}

/** The earliest time at which Strapi itself shows the entry to have been live. */
export function earliestLiveTime(entry: Entry, model: Model): string {
  const { firstPublishedAt, createdAt, publishedAt } = entry;
  // Without Draft & Publish, every save moves `publishedAt`.
  const times = [publishedAt, model.draftAndPublish ? firstPublishedAt : createdAt];
  return times.filter((time) => typeof time === 'string').sort()[0] ?? new Date().toISOString();
}

const MONTHS =
  'january february march april may june july august september october november december'.split(
    ' ',
  );

const TIME =
  /(?:T|,?\s+(?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*([ap]m)?\s*(?:Z|UTC|GMT)?(?:([+-]\d\d):?(\d\d)?)?$/i;
const HAS_ZONE = /:\d\d.*(Z|UTC|GMT|[+-]\d\d:?(\d\d)?)$/i;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const MAX_DATE_LENGTH = 80;

/**
 * Returns every time that a date typed by a person could mean, in Unix milliseconds. Without a zone
 * it is UTC. `Date.parse` would guess the order of day and month, and use the server's time zone.
 */
export function parseDateCandidates(input: string): number[] {
  if (input.length > MAX_DATE_LENGTH) return [];
  const text = input.normalize('NFKC').replace(/\s+/g, ' ').replace(WEEKDAY, '');
  const time = TIME.exec(text);
  const days = parseDays(time ? text.slice(0, time.index) : text.replace(/ ?(Z|UTC|GMT)$/i, ''))
    .map((parts) => parts.map((part) => String(part).padStart(2, '0')).join('-'))
    // `Date` would take 30 February for a day in March.
    .filter((day) => (new Date(day).toJSON() as string | null)?.startsWith(day));

  const times = days.map((day) => Date.parse(`${day}T${time ? toIsoTime(time) : '00:00Z'}`));
  return [...new Set(times.filter(Number.isFinite))];
}

/** Returns each possible day as `[year, month, day]`. */
function parseDays(text: string): (string | number | undefined)[][] {
  const yearFirst = /^(\d{4})[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)日?$/.exec(text);
  const [, ...iso] = yearFirst ?? /^(\d{4})(\d\d)(\d\d)$/.exec(text) ?? [];
  if (iso.length > 0) return [iso];

  const [, first, second, year] = /^(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4})$/.exec(text) ?? [];
  if (year)
    return [
      [year, first, second],
      [year, second, first],
    ];

  const words = text
    .toLowerCase()
    .replace(/(?<=\d)(st|nd|rd|th)\b/, '')
    .split(/[ ,.-]+/);
  const month = MONTHS.findIndex((name) => words.some((word) => word[2] && name.startsWith(word)));
  const day = words.find((word) => /^\d\d?$/.test(word));
  const fullYear = words.find((word) => /^\d{4}$/.test(word));
  return words.length === 3 && month >= 0 ? [[fullYear, month + 1, day]] : [];
}

function toIsoTime(match: RegExpExecArray): string {
  const [, hour, minute, second = '00', fraction = '', meridiem, zone, zoneMinutes = '00'] = match;
  const hours = meridiem ? (Number(hour) % 12) + (/p/i.test(meridiem) ? 12 : 0) : Number(hour);
  const milliseconds = fraction.padEnd(3, '0').slice(0, 3);
  const offset = zone ? `${zone}:${zoneMinutes}` : 'Z';
  return `${String(hours).padStart(2, '0')}:${minute}:${second}.${milliseconds}${offset}`;
}
