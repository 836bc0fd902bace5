import { Link } from '@strapi/design-system';
import { Link as RouterLink } from 'react-router-dom';
import type { WarningGroup } from '../../../../shared/contracts/sync';
import { List, ListItem, Stack } from '../../components/Layout';
import { LevelIcon } from '../../components/Notice';
import { Text } from '../../components/Text';
import { getEntryPath } from '../../paths';
import { useTranslate } from '../../translations/messages';
import { useStatus } from './api';

/** Shows a dry run's warnings by kind. An example opens in a new tab, since a dry run takes long to repeat. */
export function WarningGroups({ groups }: { groups: WarningGroup[] }) {
  const t = useTranslate();
  if (groups.length === 0) return null;
  return (
    <Stack tag="section" aria-label={t('plan.warnings')}>
      <Text isBold>{t('plan.warnings')}</Text>
      <List>
        {groups.map(({ kind, title, count, advice, examples }) => (
          <ListItem key={kind} icon={<LevelIcon level="warning" />}>
            <Text isBold>{t('list.title', { title, count })}</Text>
            <Text>{advice}</Text>
            {examples.map((example, index) => (
              <Example key={index} {...example} />
            ))}
            {examples.length > 0 && count > examples.length && (
              <Text isMuted>{t('list.more', { count: count - examples.length })}</Text>
            )}
          </ListItem>
        ))}
      </List>
    </Stack>
  );
}

function Example({ message, ...entry }: WarningGroup['examples'][number]) {
  const mapping = useStatus().data?.mappings.find((item) => item.contentType === entry.contentType);
  return (
    <Link
      tag={RouterLink}
      to={getEntryPath(entry, mapping?.isSingleType)}
      target="_blank"
      style={{ whiteSpace: 'normal', overflowWrap: 'anywhere' }}
    >
      {message}
    </Link>
  );
}
