import { Box, Flex } from '@strapi/design-system';
import { useDebounce, useForm } from '@strapi/strapi/admin';
import type { TimingQuery } from '../../../../shared/contracts/panel/schedule';
import type { HoldKind } from '../../../../shared/contracts/schedule';
import { Stack } from '../../components/Layout';
import { Notice } from '../../components/Notice';
import { RadioGroup } from '../../components/Select';
import { Text } from '../../components/Text';
import { TimeZoneField } from '../../components/form/TimeZoneField';
import { TextField, useFieldError, useInput, type FieldProps } from '../../components/form/fields';
import type { ParseResult as WhenPreviewText } from '../../components/form/useParsedInput';
import { useErrorMessage } from '../../hooks/requests';
import { useAdminLocale, useDateFormat } from '../../hooks/useDateFormat';
import { useTranslate } from '../../translations/messages';
import { useTimingPreview } from './api';
import { isSameTiming, RELEASE_MODES, type HoldTiming, type TimingValues } from './timing';

interface TimingFieldsProps {
  kind: HoldKind;
  /** The hold that is being edited, if there is one. */
  hold?: HoldTiming | null;
  mayRepeat?: boolean;
}

/** Edits how and when a hold is released. The form's values must include `TimingValues`. */
export function TimingFields({ kind, hold, mayRepeat }: TimingFieldsProps) {
  const t = useTranslate();
  const values = useForm('TimingFields', (state) => state.values) as TimingValues;
  const { set } = useInput<string>('release');
  const { release, phrase, timezone } = values;
  const isKept = !!hold && isSameTiming(values, hold);

  return (
    <Stack>
      <RadioGroup
        label={t('release')}
        options={RELEASE_MODES.map((value) => ({ value, label: t(`release.${value}`) }))}
        value={release}
        onChange={set}
      />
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
      {release === 'time' && !isKept && <DueNotice {...{ kind, phrase, timezone }} />}
    </Stack>
  );
}

function DueNotice({
  kind,
  ...typed
}: Pick<TimingFieldsProps, 'kind'> & Omit<TimingValues, 'release'>) {
  const t = useTranslate();
  const locale = useAdminLocale();
  const phrase = useDebounce(typed.phrase, 300);
  const timezone = useDebounce(typed.timezone, 300);
  // The preview is polled, because the time may pass while the form is open.
  const { currentData: preview, error } = useTimingPreview(
    { phrase, timezone, locale },
    { skip: !phrase.trim(), pollingInterval: 10_000 },
  );
  if (error || !preview?.at || !preview.isDue) return null;
  return <Notice level="warning">{t(`due.${kind}`)}</Notice>;
}

interface WhenFieldsProps extends Omit<FieldProps, 'name' | 'label'> {
  /** The timing to preview. It is undefined until something has been typed. */
  query?: TimingQuery;
  expects?: TimingKind;
}

/** Renders the `phrase` and `timezone` fields, with a preview of how the server understands them. */
export function WhenFields({ query, expects, ...field }: WhenFieldsProps) {
  const t = useTranslate();
  const hasError = !!useFieldError('phrase');
  return (
    <>
      <Flex alignItems="flex-start" gap={4} wrap="wrap">
        <Box flex="2 1 28rem">
          <TextField name="phrase" label={t('when')} {...field} />
        </Box>
        <Box flex="1 1 18rem">
          <TimeZoneField name="timezone" label={t('timezone')} />
        </Box>
      </Flex>
      {query?.timezone && !hasError && <WhenPreview query={query} expects={expects} />}
    </>
  );
}

type TimingKind = 'once' | 'rule';

interface WhenPreviewProps {
  query: TimingQuery;
  expects?: TimingKind;
}

function WhenPreview(props: WhenPreviewProps) {
  const t = useTranslate();
  return (
    <Stack
      role="status"
      aria-label={t('when.preview')}
      background="neutral100"
      padding={4}
      gap={1}
      hasRadius
    >
      <WhenPreviewText {...props} />
    </Stack>
  );
}

function WhenPreviewText({ query, expects }: WhenPreviewProps) {
  const t = useTranslate();
  const formatError = useErrorMessage();
  const { formatDateTimeIn } = useDateFormat();
  const locale = useAdminLocale();
  const debounced = JSON.parse(
    useDebounce(JSON.stringify({ ...query, locale }), 300),
  ) as TimingQuery;
  const { data, error } = useTimingPreview(debounced);
  // The phrase may be half typed, so none of these messages is styled as an error.
  if (error) return <Text isMuted>{formatError(error)}</Text>;
  if (!data) return <Text isMuted>{t('loading')}</Text>;
  if (data.recurrence && expects === 'once') return <Text isMuted>{t('when.notOnce')}</Text>;
  if (!data.recurrence && expects === 'rule') return <Text isMuted>{t('when.notRule')}</Text>;

  if (!data.recurrence) return <Text isBold>{formatDateTimeIn(data.at, debounced.timezone)}</Text>;
  return (
    <>
      <Text isBold>{data.description}</Text>
      <ol aria-label={t('occurrences.next')}>
        {data.next.map(({ key, at }) => (
          <li key={key}>
            <Text isMuted>{formatDateTimeIn(at, data.recurrence.timezone)}</Text>
          </li>
        ))}
      </ol>
    </>
  );
}
