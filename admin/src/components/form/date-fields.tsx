// These fields replace the design system's date picker, which parses typed text only on blur, and
// drops or misreads many formats.

import { Field, TextInput } from '@strapi/design-system';
import { Calendar } from '@strapi/icons';
import { useRef } from 'react';
import { useIntl } from 'react-intl';
import { styled } from 'styled-components';
import { FIRST_YEAR, getDateLocale, LAST_YEAR, readDate } from '../../../../shared/datetime/date';
import { readTime } from '../../../../shared/datetime/time';
import { useAdminLocale, useDateFormat } from '../../hooks/useDateFormat';
import { useTranslate } from '../../translations/messages';
import { FormField, type FieldProps } from './fields';
import { useParsedInput, type ParseResult } from './useParsedInput';

/** The field's value is a day such as `2027-01-04`, or an empty string. */
export function DateField(field: FieldProps) {
  const { formatDay } = useDateFormat();
  return (
    <DayInput<string>
      field={field}
      toValue={(typed) => typed}
      toDay={(value) => value ?? ''}
      describe={formatDay}
    />
  );
}

/** The admin types a day. The value is that day's last second in their time zone, or null. */
export function EndDateField(field: FieldProps) {
  const t = useTranslate();
  const { formatDay, formatTime } = useDateFormat();
  return (
    <DayInput<string | null>
      field={field}
      toValue={(typed) => (typed ? new Date(`${typed}T23:59:59`).toISOString() : null)}
      toDay={(value) => (value ? toLocalDay(value) : '')}
      describe={(value) =>
        t('date.ends', { day: formatDay(toLocalDay(value)), time: formatTime(value) })
      }
    />
  );
}

/**
 * The field's value is a time such as `09:30`, or an empty string. A native time input would drop a
 * time that is typed without AM or PM.
 */
export function TimeField(field: FieldProps) {
  const t = useTranslate();
  const { formatWallTime } = useDateFormat();

  function parse(typed: string): ParseResult<string> {
    const value = readTime(typed) ?? '';
    return value || !typed.trim() ? { value } : { value, error: t('time.unreadable') };
  }
  const { text, value, error, input, onTextChange } = useParsedInput(
    field.name,
    parse,
    (time = '') => time,
  );
  return (
    <FormField {...field} parseError={error} parsedText={value ? formatWallTime(value) : ''}>
      <TextInput
        {...input}
        value={text}
        placeholder={field.placeholder ?? 'hh:mm'}
        onChange={({ target }) => onTextChange(target.value)}
      />
    </FormField>
  );
}

interface DayInputProps<Value> {
  field: FieldProps;
  /** Converts a day such as `2027-01-04`, or an empty string, to the field's value. */
  toValue: (day: string) => Value;
  toDay: (value: Value | undefined) => string;
  describe: (value: string) => string;
}

const PLACEHOLDERS: Record<string, string> = { dmy: 'dd/mm/yyyy', mdy: 'mm/dd/yyyy' };

function DayInput<Value extends string | null>(props: DayInputProps<Value>) {
  const { field, toValue, toDay, describe } = props;
  const t = useTranslate();
  const { formatDay } = useDateFormat();
  const intl = useIntl();
  const locale = useAdminLocale();

  function parse(typed: string): ParseResult<Value> {
    if (!typed.trim()) return { value: toValue('') };
    const date = readDate(typed, { locale, today: toLocalDay() });
    if ('day' in date) return { value: toValue(date.day) };
    const days =
      'days' in date ? intl.formatList(date.days.map(formatDay), { type: 'disjunction' }) : '';
    const years = { first: String(FIRST_YEAR), last: String(LAST_YEAR) };
    return { value: toValue(''), error: t(`date.${date.error}`, { days, ...years }) };
  }
  const { text, value, error, input, onTextChange } = useParsedInput(field.name, parse, toDay);

  return (
    <FormField {...field} parseError={error} parsedText={value ? describe(value) : ''}>
      <TextInput
        {...input}
        value={text}
        placeholder={
          field.placeholder ?? PLACEHOLDERS[getDateLocale(locale).order ?? ''] ?? 'yyyy-mm-dd'
        }
        onChange={({ target }) => onTextChange(target.value)}
        endAction={!input.disabled && <CalendarButton day={toDay(value)} onPick={onTextChange} />}
      />
    </FormField>
  );
}

/** This invisible input exists only to open the browser's calendar popup. */
const NativeDateInput = styled.input`
  position: absolute;
  inset: 0;
  width: 100%;
  opacity: 0;
  pointer-events: none;
  color-scheme: light dark;
`;

function CalendarButton({ day, onPick }: { day: string; onPick: (day: string) => void }) {
  const t = useTranslate();
  const native = useRef<HTMLInputElement>(null);
  return (
    <>
      <Field.Action label={t('date.calendar')} onClick={() => native.current?.showPicker()}>
        <Calendar fill="neutral500" />
      </Field.Action>
      <NativeDateInput
        ref={native}
        type="date"
        value={day}
        tabIndex={-1}
        aria-hidden
        onChange={({ target }) => onPick(target.value)}
      />
    </>
  );
}

/** Returns the day in the admin's time zone, such as `2027-01-04`. */
export function toLocalDay(instant: string | number = Date.now()): string {
  const date = new Date(instant);
  const midnight = Date.UTC(date.getFullYear(), date.getMonth(), date.getDate());
  return new Date(midnight).toISOString().slice(0, 10);
}
