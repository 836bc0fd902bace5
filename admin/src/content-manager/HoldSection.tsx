import { Button, Divider, Flex } from '@strapi/design-system';
import { Clock } from '@strapi/icons';
import { useState } from 'react';
import type { EntryStatus, EntryStatuses } from '../../../shared/contracts/panel/records';
import { useEndEntryHold, useHoldEntry } from '../api/schedule';
import { OptionsMenu } from '../components/OptionsMenu';
import { Stack } from '../components/Stack';
import { Text } from '../components/Text';
import { FormSheet } from '../forms/FormSheet';
import { keepsTiming, releaseOf, toTimingValues, type TimingValues } from '../holds/timing-values';
import { TimingFields } from '../holds/TimingFields';
import { TriggerSheet } from '../holds/TriggerSheet';
import { useHoldItems } from '../holds/useHoldItems';
import { useTiming } from '../holds/useTiming';
import { useTimes } from '../hooks/useTimes';
import { useTranslate } from '../translations/messages';

interface Props {
  contentType: string;
  entry: EntryStatus;
  publications: EntryStatuses['publications'];
}

/** Holds an entry back from the network, and shows until when. */
export function HoldSection({ contentType, entry, publications }: Props) {
  const t = useTranslate();
  const { moment } = useTimes();
  const timing = useTiming();
  const [holdEntry] = useHoldEntry();
  const [endHold] = useEndEntryHold();
  const [initialValues, setInitialValues] = useState<TimingValues>();
  const [triggerUrl, setTriggerUrl] = useState<string>();

  const { documentId, hold, isExcluded, mayExclude: mayChange } = entry;
  const endings = useHoldItems('entry', (action) => endHold({ contentType, documentId, action }));
  // Only a script can hold an entry back from one publication of several.
  const only = publications.length > 1 && publications.find(({ key }) => key === hold?.publication);
  const open = () => setInitialValues(toTimingValues(hold));

  async function send(values: TimingValues) {
    if (hold && keepsTiming(values, hold)) return;
    const options = { contentType, documentId, ...(await timing.once(values)) };
    setTriggerUrl((await holdEntry(options).unwrap()).triggerUrl);
  }

  return (
    <>
      {hold && (
        <Stack gap={2} role="group" aria-label={t('hold.title')}>
          <Divider />
          <Flex justifyContent="space-between" gap={2} minHeight="3.2rem">
            <Text isBold>{t('hold.title')}</Text>
            {mayChange && (
              <OptionsMenu items={[{ label: t('hold.reschedule'), onSelect: open }, ...endings]} />
            )}
          </Flex>
          <Text isMuted>
            {t(`hold.until.${releaseOf(hold)}`, { time: hold.at ? moment(hold.at) : '' })}
          </Text>
          {only && <Text isMuted>{t('hold.only', { publication: only.name })}</Text>}
        </Stack>
      )}
      {!hold && mayChange && !isExcluded && (
        <Button variant="tertiary" startIcon={<Clock />} fullWidth onClick={open}>
          {t('hold.entry')}
        </Button>
      )}
      {initialValues && (
        <FormSheet
          title={t(hold ? 'hold.reschedule' : 'hold.entry.title')}
          action={t(hold ? 'save' : 'hold.action')}
          {...{ initialValues, send }}
          onClose={() => setInitialValues(undefined)}
        >
          <Text>{t('hold.entry.hint')}</Text>
          <TimingFields hold={hold} />
        </FormSheet>
      )}
      {triggerUrl && <TriggerSheet url={triggerUrl} onClose={() => setTriggerUrl(undefined)} />}
    </>
  );
}
