import { TimingMistake, type TimingField } from './mistake';
import { DAY, HOUR, MINUTE } from './wall-clock';

const TYPED_OFFSET = /^(?:utc|gmt)?([+-])(\d{1,2})(?::?([0-5]\d))?$/i;
const WRITTEN_OFFSET = /([+-])(\d\d):(\d\d)(?::(\d\d))?$/;
export const AREAS = 'africa|america|antarctica|asia|atlantic|australia|europe|indian|pacific';
const AREA = new RegExp(`^(?:${AREAS})/`);

/** `UTC`, an offset such as `+05:30`, or an IANA name. */
export function parseZone(typed: string, field: TimingField = 'timezone'): string {
  const text = typed.trim().replace('−', '-');
  const zone = /^(utc?|gmt|z)$/i.test(text) ? 'UTC' : (fixedZone(text) ?? namedZone(text));
  if (zone) return zone;
  throw new TimingMistake(
    field,
    `"${text}" is not a time zone. Give a name such as Europe/Berlin, or an offset such as +05:30.`,
  );
}

function fixedZone(text: string): string | undefined {
  const [, sign, hours, minutes = '00'] = TYPED_OFFSET.exec(text.replaceAll(' ', '')) ?? [];
  if (!hours || Number(hours) > 14) return undefined;
  const size = `${hours.padStart(2, '0')}:${minutes}`;
  return size === '00:00' ? 'UTC' : `${sign}${size}`;
}

function namedZone(text: string): string | undefined {
  // Abbreviations are ambiguous: to Intl, BST is Bangladesh.
  if (text.length <= 4 || !/^[a-z]/i.test(text)) return undefined;
  const name = text
    .replace(/ ?\/ ?/g, '/')
    .replaceAll(' ', '_')
    .toLowerCase();
  try {
    const known = new Intl.DateTimeFormat('en-US', { timeZone: name }).resolvedOptions().timeZone;
    if (known.toLowerCase() === name || !AREA.test(name)) return known;
    // Intl answers with former names, such as Asia/Calcutta for Asia/Kolkata.
    return name.replace(/(?<![a-z])[a-z]/g, (letter) => letter.toUpperCase());
  } catch {
    return undefined;
  }
}

// Making a formatter costs as much as a hundred uses of it.
const formatters = new Map<string, Intl.DateTimeFormat>();

function offsetName(instant: number, timeZone: string): string {
  if (timeZone === 'UTC' || WRITTEN_OFFSET.test(timeZone)) return timeZone;
  const formatter =
    formatters.get(timeZone) ??
    new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  formatters.set(timeZone, formatter);
  return formatter.format(instant);
}

function offsetAt(instant: number, zone: string): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    WRITTEN_OFFSET.exec(offsetName(instant, zone)) ?? [];
  const size = Number(hours) * HOUR + Number(minutes) * MINUTE + Number(seconds) * 1000;
  return sign === '-' ? -size : size;
}

export const toWall = (instant: number, zone: string) => instant + offsetAt(instant, zone);

/** The offsets on either side of any clock change within a day of the instant. */
export const offsetsNear = (instant: number, zone: string) =>
  [instant - DAY, instant + DAY].map((each) => offsetAt(each, zone));

/** A time that the clocks skip moves forward by the gap. Of one they repeat, this is the first. */
export function toInstant(wall: number, zone: string): number {
  const byOldOffset = wall - offsetAt(wall - DAY, zone);
  if (toWall(byOldOffset, zone) === wall) return byOldOffset;
  const byNewOffset = wall - offsetAt(wall + DAY, zone);
  return toWall(byNewOffset, zone) === wall ? byNewOffset : byOldOffset;
}
