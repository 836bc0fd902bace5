import { Box, Button, Flex, TextInput } from '@strapi/design-system';
import { useStrapiApp } from '@strapi/strapi/admin';
import { useState, type ComponentType } from 'react';
import { useTranslate } from '../../translations/messages';
import { FormField, useInput, type FieldProps } from './fields';

interface Asset {
  id: number;
  documentId?: string;
}

type MediaLibrary = ComponentType<{
  allowedTypes: string[];
  multiple: boolean;
  onClose: () => void;
  onSelectAssets: (assets: Asset[]) => void;
}>;

/** Takes an image's URL, or a file of the media library. */
export function ImageField(field: FieldProps) {
  const t = useTranslate();
  const { value = '', disabled, set } = useInput<string>(field.name);
  const [isBrowsing, setIsBrowsing] = useState(false);
  const Library = useStrapiApp('ImageField', (app) => app.components)['media-library'] as
    MediaLibrary | undefined;

  function choose([file]: Asset[]) {
    // Only a file's documentId survives `strapi import`. The server converts an id to it on save.
    if (file) set(file.documentId ?? String(file.id));
    setIsBrowsing(false);
  }
  return (
    <Box>
      <FormField {...field}>
        <Flex gap={2}>
          <Box flex="1">
            <TextInput
              value={value}
              disabled={disabled}
              onChange={({ target }) => set(target.value)}
            />
          </Box>
          {Library && !disabled && (
            <Button variant="tertiary" size="L" onClick={() => setIsBrowsing(true)}>
              {t('icon.browse')}
            </Button>
          )}
        </Flex>
      </FormField>
      {Library && isBrowsing && (
        // React bubbles a portal's events, so the media library's own forms would submit ours.
        <div onSubmit={(event) => event.stopPropagation()}>
          <Library
            allowedTypes={['images']}
            multiple={false}
            onClose={() => setIsBrowsing(false)}
            onSelectAssets={choose}
          />
        </div>
      )}
    </Box>
  );
}
