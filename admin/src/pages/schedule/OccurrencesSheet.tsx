import { Button, Flex } from '@strapi/design-system';
import { useState } from 'react';
import type { Exception, RecurringPost } from '../../../../shared/contracts/schedule';
import { useChangeRecurring } from '../../api/schedule';
import { Sheet } from '../../components/Sheet';
import { Text } from '../../components/Text';
import { useNotify } from '../../hooks/useAttempt';
import { useTimes } from '../../hooks/useTimes';
import { useTranslate } from '../../translations/messages';
import { ActionList } from './ActionList';
import { comingExceptions, exceptionOf, withException, type Changes } from './exceptions';
import { ExceptionSheet } from './ExceptionSheet';
import { TimeChangeSheet } from './TimeChangeSheet';

interface Props {
  post: RecurringPost;
  /** A change replaces a whole list, so the next must start from what this is given. */
  onChanged: (post: RecurringPost) => void;
  onClose: () => void;
}

/** A recurring post's next times, and what has been changed about them. */
export function OccurrencesSheet({ post, onChanged, onClose }: Props) {
  const t = useTranslate();
  const { momentIn, day, clock } = useTimes();
  const notify = useNotify();
  const [change, { isLoading }] = useChangeRecurring();
  const [form, setForm] = useState<Exception | 'time'>();
  const { id, description, timezone, timeChanges } = post;

  const save = async (changes: Changes) => onChanged(await change({ id, ...changes }).unwrap());
  const shared = { post, save, onClose: () => setForm(undefined) };
  if (form === 'time') return <TimeChangeSheet {...shared} />;
  if (form) return <ExceptionSheet exception={form} {...shared} />;

  const apply = (changes: Changes) => void save(changes).catch(notify.failure);
  const except = (exception: Exception) => apply({ exceptions: withException(post, exception) });

  const next = post.next.map((occurrence) => ({
    title: momentIn(occurrence.at, timezone),
    detail: occurrence.text,
    actions: {
      [t('exception.change')]: () => setForm(exceptionOf(post, occurrence.key)),
      [t('exception.skip')]: () => except({ on: occurrence.key, skip: true }),
    },
  }));
  const exceptions = comingExceptions(post).map(({ on, skip, date, time, text }) => ({
    title: day(on),
    detail: [
      skip && t('exception.skipped'),
      date && t('exception.moved', { date: day(date) }),
      time && t('exception.retimed', { time: clock(time) }),
      text && t('exception.reworded'),
    ]
      .filter(Boolean)
      .join(' · '),
    actions: { [t('undo')]: () => except({ on }) },
  }));
  const retimings = timeChanges.map(({ from, time }) => ({
    title: t('timeChange.since', { date: day(from) }),
    detail: t('exception.retimed', { time: clock(time) }),
    actions: {
      [t('undo')]: () => apply({ timeChanges: timeChanges.filter((other) => other.from !== from) }),
    },
  }));

  return (
    <Sheet title={t('occurrences.title')} onClose={onClose}>
      <Text isMuted>{description}</Text>
      <ActionList title={t('occurrences.next')} items={next} disabled={isLoading} />
      <ActionList
        title={t('occurrences.changes')}
        items={[...exceptions, ...retimings]}
        disabled={isLoading}
      />
      <Flex gap={2} wrap="wrap">
        <Button variant="secondary" onClick={() => setForm({ on: '' })}>
          {t('exception.later')}
        </Button>
        <Button variant="secondary" onClick={() => setForm('time')}>
          {t('timeChange.title')}
        </Button>
      </Flex>
    </Sheet>
  );
}
