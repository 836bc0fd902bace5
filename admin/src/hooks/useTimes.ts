import { useIntl } from 'react-intl';

export function useTimes() {
  const intl = useIntl();
  return {
    duration: (seconds: number) => {
      const [amount, unit] = roughly(seconds);
      return intl.formatNumber(amount, { style: 'unit', unit, unitDisplay: 'long' });
    },
    moment: (iso: string) => intl.formatDate(iso, { dateStyle: 'medium', timeStyle: 'short' }),
    /** On the clock of `timeZone`, and with the day of the week. */
    momentIn: (iso: string, timeZone: string) =>
      intl.formatDate(iso, { dateStyle: 'full', timeStyle: 'short', timeZone }),
    /** Of a wall clock's `2027-01-04`, with or without a time. */
    day: (date: string) =>
      intl.formatDate(date.slice(0, 10), { dateStyle: 'full', timeZone: 'UTC' }),
    /** Of a wall clock's `09:30`. */
    clock: (time: string) => intl.formatTime(`1970-01-01T${time}Z`, { timeZone: 'UTC' }),
    hasPassed: (iso: string) => Date.parse(iso) <= Date.now(),
  };
}

function roughly(seconds: number): [number, string] {
  if (seconds < 90) return [Math.max(1, Math.round(seconds)), 'second'];
  if (seconds < 90 * 60) return [Math.round(seconds / 60), 'minute'];
  const hours = Math.round(seconds / 3600);
  return hours < 48 ? [hours, 'hour'] : [Math.round(hours / 24), 'day'];
}
