import { Field, Flex, Radio } from '@strapi/design-system';
import { useForm } from '@strapi/strapi/admin';
import { Stack } from '../components/Stack';
import { Text } from '../components/Text';
import { useInput } from '../forms/fields';
import { useTranslate } from '../translations/messages';
import { RELEASES, keepsTiming, type HoldTiming, type TimingValues } from './timing-values';
import { WhenFields } from './WhenFields';

interface Props {
  /** The one that is being changed. */
  hold?: HoldTiming | null;
  mayRepeat?: boolean;
}

/** How something is released, for a form whose values include `TimingValues`. */
export function TimingFields({ hold, mayRepeat }: Props) {
  const t = useTranslate();
  const values = useForm('TimingFields', (state) => state.values) as TimingValues;
  const { set } = useInput<string>('release');
  const { release, phrase, timezone } = values;
  const isKept = !!hold && keepsTiming(values, hold);

  return (
    <Stack>
      <Field.Root>
        <Field.Label>{t('release')}</Field.Label>
        <Radio.Group aria-label={t('release')} value={release} onValueChange={set}>
          <Flex gap={5} paddingTop={1} wrap="wrap">
            {RELEASES.map((value) => (
              <Radio.Item key={value} value={value}>
                {t(`release.${value}`)}
              </Radio.Item>
            ))}
          </Flex>
        </Radio.Group>
      </Field.Root>
      {release === 'time' ? (
        <WhenFields
          hint={t(mayRepeat ? 'when.hint.any' : 'when.hint.once')}
          query={phrase.trim() ? { phrase, timezone } : undefined}
          expects={mayRepeat ? undefined : 'once'}
          required
        />
      ) : (
        <Text isMuted>
          {t(release === 'webhook' && isKept ? 'release.webhook.kept' : `release.${release}.hint`)}
        </Text>
      )}
    </Stack>
  );
}
