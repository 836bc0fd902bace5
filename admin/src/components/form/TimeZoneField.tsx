import { Combobox, ComboboxOption } from '@strapi/design-system';
import { useState, type KeyboardEvent } from 'react';
import { findTimeZones, readTimeZone, timeZoneLabel } from '../../../../shared/datetime/time-zone';
import { useDateFormat } from '../../hooks/useDateFormat';
import { useTranslate } from '../../translations/messages';
import { FormField, type FieldProps } from './fields';
import { useParsedInput, type ParseResult } from './useParsedInput';

/**
 * Accepts a zone's name, its city or an offset. The value is a zone such as `Asia/Kolkata` or
 * `+05:30`.
 */
export function TimeZoneField(field: FieldProps) {
  const t = useTranslate();
  const { formatNowIn } = useDateFormat();
  const [isListRequested, setIsListRequested] = useState(false);
  const [isSearching, setIsSearching] = useState(false);

  function parse(typed: string): ParseResult<string> {
    const value = readTimeZone(typed) ?? '';
    return value ? { value } : { value, error: t('timezone.unknown') };
  }
  const format = (zone = 'UTC') => timeZoneLabel(zone);
  const { text, value, error, input, onTextChange } = useParsedInput(field.name, parse, format);

  // Hundreds of options are slow to render even while the list is closed, and few people open it.
  const zones = isListRequested ? findTimeZones(isSearching || !value ? text : '') : [];
  // An open list hides the rest of the form from a screen reader, so an empty list stays closed.
  const isOpen = zones.length > 0;

  function onKeyDown(event: KeyboardEvent) {
    // With its list closed, the combobox would clear its text on Escape.
    if (event.key === 'Escape' && !isOpen) event.preventDefault();
    input.onKeyDown(event);
  }
  function onOpenChange(open: boolean) {
    setIsListRequested(open);
    if (!open) setIsSearching(false);
  }
  function onBlur() {
    input.onBlur();
    if (!isOpen) onOpenChange(false);
  }

  const parsedText =
    value && t('timezone.now', { zone: timeZoneLabel(value), time: formatNowIn(value) });
  return (
    <FormField {...field} parseError={error} parsedText={parsedText ?? ''}>
      <Combobox
        {...{ ...input, onKeyDown, onBlur, onOpenChange }}
        value={value}
        textValue={text}
        open={isOpen}
        autocomplete="none"
        allowCustomValue
        placeholder={field.placeholder ?? t('timezone.placeholder')}
        onInputChange={() => setIsSearching(true)}
        onTextValueChange={onTextChange}
      >
        {zones.map((zone) => (
          <ComboboxOption key={zone} value={zone} textValue={zone}>
            {zone}
          </ComboboxOption>
        ))}
      </Combobox>
    </FormField>
  );
}
