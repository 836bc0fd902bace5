import { Box, Flex, TextInput, Typography } from '@strapi/design-system';
import { useDebounce } from '@strapi/strapi/admin';
import { useTheme } from 'styled-components';
import { Columns, Section, Stack } from '../../components/Layout';
import { ImageField } from '../../components/form/ImageField';
import { CheckboxField, FormField, useInput } from '../../components/form/fields';
import { usePermission } from '../../permissions';
import { useTranslate } from '../../translations/messages';
import { useThumbnail } from '../settings/api';
import type { PublicationValues } from './values';

const COLORS = ['background', 'foreground', 'accent', 'accentForeground'] as const;

export function AppearanceSection({ values }: { values: PublicationValues }) {
  const t = useTranslate();
  const source = useDebounce(values.icon.trim(), 500);
  const { currentData: icon } = useThumbnail(source, {
    skip: !usePermission('configure') || !source,
  });

  return (
    <Section title={t('appearance.title')}>
      <Columns $min="32rem" $gap={6}>
        <Stack>
          <ImageField
            name="icon"
            label={t('icon')}
            hint={icon?.fault ? t('icon.error', { error: icon.fault }) : t('icon.hint')}
          />
          <CheckboxField name="hasTheme" label={t('theme.enable')} />
          {values.hasTheme && (
            <Columns $min="16rem">
              {COLORS.map((color) => (
                <ColorField key={color} name={`theme.${color}`} label={t(`theme.${color}`)} />
              ))}
            </Columns>
          )}
        </Stack>
        <ThemePreview values={values} icon={source ? icon?.url : undefined} />
      </Columns>
    </Section>
  );
}

function ColorField({ name, label }: { name: string; label: string }) {
  const t = useTranslate();
  const { value = '', disabled, set } = useInput<string>(name);
  const picker = (
    <input
      type="color"
      aria-label={t('theme.pick', { label })}
      value={/^#[\da-f]{6}$/i.test(value) ? value : '#000000'}
      disabled={disabled}
      style={{
        width: '2.4rem',
        height: '2.4rem',
        padding: 0,
        border: 0,
        background: 'none',
        cursor: 'pointer',
      }}
      onChange={({ target }) => set(target.value)}
    />
  );
  return (
    <FormField name={name} label={label}>
      <TextInput
        value={value}
        disabled={disabled}
        startAction={picker}
        onChange={({ target }) => set(target.value)}
      />
    </FormField>
  );
}

function ThemePreview({ values, icon }: { values: PublicationValues; icon?: string | null }) {
  const t = useTranslate();
  const { colors } = useTheme();
  const plain = {
    background: colors.neutral100,
    foreground: colors.neutral800,
    accent: colors.buttonPrimary600,
    accentForeground: colors.buttonNeutral0,
  };
  const theme = values.hasTheme ? values.theme : plain;
  const name = values.name.trim() || t('theme.preview.name');
  const accented = {
    backgroundColor: toCssColor(theme.accent),
    color: toCssColor(theme.accentForeground),
  };
  const text = { color: toCssColor(theme.foreground), overflowWrap: 'anywhere' } as const;

  return (
    <Stack
      role="img"
      aria-label={t('theme.preview')}
      alignItems="flex-start"
      padding={6}
      borderColor="neutral200"
      hasRadius
      style={{ backgroundColor: toCssColor(theme.background) }}
    >
      <Flex gap={3}>
        <Flex
          width="4.8rem"
          height="4.8rem"
          shrink={0}
          justifyContent="center"
          overflow="hidden"
          fontSize={4}
          hasRadius
          style={accented}
        >
          {icon ? (
            <img src={icon} alt="" style={{ width: '100%', height: '100%', objectFit: 'cover' }} />
          ) : (
            [...name][0]
          )}
        </Flex>
        <Typography variant="beta" style={text}>
          {name}
        </Typography>
      </Flex>
      {values.description && <Typography style={text}>{values.description}</Typography>}
      <Box padding={2} paddingLeft={4} paddingRight={4} fontSize={2} hasRadius style={accented}>
        {t('theme.preview.button')}
      </Box>
    </Stack>
  );
}

/** The server also accepts a hex colour without its "#". */
function toCssColor(typed: string): string {
  return typed.trim().replace(/^[\da-f]+$/i, '#$&');
}
