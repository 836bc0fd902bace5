import { DatePicker, TextInput } from '@strapi/design-system';
import { useMemo } from 'react';
import { useTranslate } from '../translations/messages';
import { Frame, useInput, type FieldProps } from './fields';

/** Its value is such as `2027-01-04`, or empty. */
export function DateField(field: FieldProps) {
  const { value = '', set } = useInput<string>(field.name);
  return <DayPicker field={field} day={value} onPick={set} />;
}

/** Picks a day. Its value is the last second of that day where the admin is, or null. */
export function EndDateField(field: FieldProps) {
  const { value, set } = useInput<string | null>(field.name);
  return (
    <DayPicker
      field={field}
      day={value ? localDayOf(new Date(value)) : ''}
      onPick={(day) => set(day ? new Date(`${day}T23:59:59`).toISOString() : null)}
    />
  );
}

/** Its value is such as `09:30`. The list of Strapi's own picker would cover a modal's buttons. */
export function TimeField(field: FieldProps) {
  const { value = '', set } = useInput<string>(field.name);
  return (
    <Frame {...field}>
      <TextInput type="time" value={value} onChange={(event) => set(event.target.value)} />
    </Frame>
  );
}

interface PickerProps {
  field: FieldProps;
  day: string;
  onPick: (day: string) => void;
}

function DayPicker({ field, day, onPick }: PickerProps) {
  const t = useTranslate();
  // The picker takes a day as its midnight in UTC, though it gives one as the local midnight.
  const value = useMemo(() => (day ? new Date(day) : undefined), [day]);

  function onChange(date: Date | undefined) {
    const picked = date ? localDayOf(date) : '';
    // It also reports the day that it was given, whenever it loses the focus.
    if (picked !== day) onPick(picked);
  }
  return (
    <Frame {...field}>
      <DatePicker {...{ value, onChange }} onClear={() => onPick('')} clearLabel={t('clear')} />
    </Frame>
  );
}

function localDayOf(moment: Date): string {
  const midnight = Date.UTC(moment.getFullYear(), moment.getMonth(), moment.getDate());
  return new Date(midnight).toISOString().slice(0, 10);
}
