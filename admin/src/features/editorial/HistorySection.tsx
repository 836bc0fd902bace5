import { styled } from 'styled-components';
import type { GuestAuthor, HistoryEntry } from '../../../../shared/contracts/editorial';
import { formatAccount } from '../../components/Author';
import { Section, Stack } from '../../components/Layout';
import { Caption, Text } from '../../components/Text';
import { useDateFormat } from '../../hooks/useDateFormat';
import { useTranslate } from '../../translations/messages';

export const Note = styled.blockquote`
  padding: ${({ theme }) => `${theme.spaces[2]} ${theme.spaces[3]}`};
  border-inline-start: 3px solid ${({ theme }) => theme.colors.primary600};
  background: ${({ theme }) => theme.colors.neutral100};
  color: ${({ theme }) => theme.colors.neutral800};
  font-size: 1.4rem;
  line-height: 1.5;
  white-space: pre-wrap;
  overflow-wrap: anywhere;
`;

export function HistorySection({
  history,
  author,
}: {
  history: HistoryEntry[];
  author: GuestAuthor;
}) {
  const t = useTranslate();
  const { formatDateTime } = useDateFormat();
  const versions = [...new Set(history.map(({ cid }) => cid))];

  return (
    <Section title={t('review.history')} hint={t('review.history.hint')}>
      <Stack tag="ol" gap={3}>
        {history.map(({ action, cid, at, by, note, isDraft }, index) => {
          const name = by === author.did ? formatAccount(author) : (by ?? t('review.history.code'));
          const values = { name, version: versions.indexOf(cid) + 1, draft: String(!!isDraft) };
          return (
            <Stack key={index} tag="li" gap={1}>
              <Text>{t(`review.history.${action}`, values)}</Text>
              <Caption>{formatDateTime(at)}</Caption>
              {note && <Note dir="auto">{note}</Note>}
            </Stack>
          );
        })}
      </Stack>
    </Section>
  );
}
