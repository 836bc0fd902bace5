import { Combobox, ComboboxOption } from '@strapi/design-system';
import { useMemo } from 'react';
import { useTranslate } from '../translations/messages';
import { Frame, useInput, type FieldProps } from './fields';

/** Offers the zones that the browser knows, and takes any other that is typed, such as `+05:30`. */
export function TimeZoneField(field: FieldProps) {
  const t = useTranslate();
  const { value = 'UTC', set } = useInput<string>(field.name);
  const options = useMemo(
    () =>
      [...new Set(['UTC', ...Intl.supportedValuesOf('timeZone'), value])].map((zone) => (
        <ComboboxOption key={zone} value={zone}>
          {zone}
        </ComboboxOption>
      )),
    [value],
  );
  const choose = (zone?: string) => zone && set(zone);
  return (
    <Frame {...field}>
      <Combobox
        value={value}
        autocomplete={{ type: 'list', filter: 'contains' }}
        creatable
        createMessage={(zone) => t('timezone.use', { zone })}
        onChange={choose}
        onCreateOption={choose}
      >
        {options}
      </Combobox>
    </Frame>
  );
}
