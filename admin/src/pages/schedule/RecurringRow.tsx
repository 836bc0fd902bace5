import { Td, Tr } from '@strapi/design-system';
import type { RecurringPost } from '../../../../shared/contracts/schedule';
import { useControlRecurring, type RecurringAction } from '../../api/schedule';
import { useConfirm } from '../../components/Confirmation';
import { OptionsMenu } from '../../components/OptionsMenu';
import { StateBadge } from '../../components/StateBadge';
import { Text } from '../../components/Text';
import { useAttempt } from '../../hooks/useAttempt';
import { useTimes } from '../../hooks/useTimes';
import { useTranslate } from '../../translations/messages';
import { SubjectCell } from './SubjectCell';

interface Props {
  post: RecurringPost;
  /** Its name, where there are several. */
  publication?: string;
  onEdit: () => void;
  onOpen: () => void;
}

export function RecurringRow({ post, publication, onEdit, onOpen }: Props) {
  const t = useTranslate();
  const { momentIn } = useTimes();
  const attempt = useAttempt();
  const confirm = useConfirm();
  const [control] = useControlRecurring();
  const { id, status, text, contentUrl, description, fireCount, next } = post;
  const subject = text ?? t('recurring.fetched', { url: contentUrl ?? '' });
  const sent = fireCount > 0 ? t('recurring.sent', { count: fireCount }) : undefined;

  const act = (action: RecurringAction) =>
    attempt(control({ id, action }), () => t(`recurring.${action}.done`));
  async function cancel() {
    const title = t('recurring.cancel');
    if (await confirm({ title, text: t('recurring.cancel.text'), action: title }))
      await act('cancel');
  }
  const toggle = status === 'paused' ? 'resume' : 'pause';
  // One that has ended starts again if it is given a new rule.
  const isGoing = status !== 'ended';
  const items = [
    { label: t('edit'), onSelect: onEdit },
    isGoing && { label: t('occurrences.open'), onSelect: onOpen },
    isGoing && { label: t(`recurring.${toggle}`), onSelect: () => act(toggle) },
    isGoing && { label: t('recurring.cancel'), isDangerous: true, onSelect: cancel },
  ];

  return (
    <Tr>
      <SubjectCell
        subject={subject}
        details={[description, publication, sent]}
        reason={post.reason}
        warnings={post.warnings}
      />
      <Td>
        <Text isUnbroken>
          {status === 'active' && next[0] ? momentIn(next[0].at, post.timezone) : '-'}
        </Text>
      </Td>
      <Td>
        <StateBadge state={status} />
      </Td>
      <Td>{status !== 'cancelled' && <OptionsMenu of={subject} items={items} />}</Td>
    </Tr>
  );
}
