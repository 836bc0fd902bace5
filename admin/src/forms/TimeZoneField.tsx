import { Combobox, ComboboxOption } from '@strapi/design-system';
import { useState } from 'react';
import { useTranslate } from '../translations/messages';
import { Frame, useInput, type FieldProps } from './fields';

/** Offers the zones that the browser knows, and takes any other that is typed, such as `+05:30`. */
export function TimeZoneField(field: FieldProps) {
  const t = useTranslate();
  const { value = 'UTC', set } = useInput<string>(field.name);
  // Hundreds of options are slow to render even while the list is closed, and few people open it.
  const [zones, setZones] = useState(['UTC']);
  const offerAll = () =>
    zones.length === 1 && setZones(['UTC', ...Intl.supportedValuesOf('timeZone')]);
  const choose = (zone?: string) => zone && set(zone);
  return (
    <Frame {...field}>
      <Combobox
        value={value}
        autocomplete={{ type: 'list', filter: 'contains' }}
        creatable
        createMessage={(zone) => t('timezone.use', { zone })}
        onFocus={offerAll}
        onChange={choose}
        onCreateOption={choose}
      >
        {[...new Set([...zones, value])].map((zone) => (
          <ComboboxOption key={zone} value={zone}>
            {zone}
          </ComboboxOption>
        ))}
      </Combobox>
    </Frame>
  );
}
