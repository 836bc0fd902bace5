import { Divider, Flex } from '@strapi/design-system';
import type { EntryStatus } from '../../../../shared/contracts/panel/records';
import { Stack } from '../../components/Layout';
import { LinkButton } from '../../components/LinkButton';
import { Text } from '../../components/Text';
import type { EntryQuery } from '../../core/entries/api';
import { paths } from '../../paths';
import { usePermission } from '../../permissions';
import { useTranslate } from '../../translations/messages';
import { useEntryAudience } from './api';

const COUNTS = ['recommends', 'replies', 'quotes', 'likes', 'reposts'] as const;

/** Shows an entry's own numbers in the side panel. */
export function EntryAudience({ query, entry }: { query: EntryQuery; entry: EntryStatus }) {
  const t = useTranslate();
  const mayModerate = usePermission('moderate');
  const skip = !entry.records.some(({ uri }) => uri);
  const { contentType, locale } = query;
  const { currentData = [] } = useEntryAudience(
    { contentType, documentId: entry.documentId, locale },
    { skip },
  );
  if (skip) return null;

  return (
    <>
      {currentData.map(({ uri, counts, incomplete }) => (
        <Stack key={uri} gap={2} role="group" aria-label={t('audience.title')}>
          <Divider marginBottom={2} />
          <Text isBold>{t('audience.title')}</Text>
          {COUNTS.map((name) => (
            <Flex key={name} justifyContent="space-between" gap={2}>
              <Text isMuted>{t(`count.${name}`)}</Text>
              <Text>
                {t(incomplete.includes(name) ? 'count.atLeast' : 'number', {
                  number: counts[name],
                })}
              </Text>
            </Flex>
          ))}
          {mayModerate && (
            <LinkButton to={paths.articleComments(uri)}>{t('comments.open')}</LinkButton>
          )}
        </Stack>
      ))}
    </>
  );
}
