import { Flex } from '@strapi/design-system';
import { useIntl } from 'react-intl';
import type { PublicationStatus } from '../../../../shared/contracts/status';
import { Columns, List, ListItem, Section } from '../../components/Layout';
import { Notice } from '../../components/Notice';
import { LoadingState, Page } from '../../components/Page';
import { StateBadge } from '../../components/StateBadge';
import { Caption, Text } from '../../components/Text';
import { AudienceOverview } from '../../features/audience/AudienceOverview';
import { VerificationBadge, VerifyButton } from '../../features/documents/SiteCheck';
import { useTranslate } from '../../translations/messages';
import { Account } from '../accounts/Account';
import { RunList } from '../operations/RunList';
import { useStatus } from '../operations/api';
import { Attention } from './Attention';
import { Checklist } from './Checklist';
import { RecordCounts } from './RecordCounts';

export function OverviewPage() {
  const t = useTranslate();
  const { data: status, error } = useStatus();
  if (!status) return <LoadingState error={error} />;
  const { accounts, publications, enableAutoSync } = status;
  const runs = status.runs.filter(({ endedAt }) => !endedAt);

  return (
    <Page title={t('overview.title')} subtitle={t('overview.subtitle')} error={error}>
      {!enableAutoSync && <Notice level="info">{t('autoSyncOff')}</Notice>}
      <Attention status={status} />
      <Checklist status={status} />
      {runs.length > 0 && (
        <Section title={t('overview.running')}>
          <RunList runs={runs} />
        </Section>
      )}
      <Columns $min="36rem" $gap={6} style={{ alignItems: 'stretch' }}>
        <Section title={t('account.title', { count: accounts.length })}>
          <List>
            {accounts.map((account) => (
              <ListItem key={account.name}>
                <Account account={account} />
              </ListItem>
            ))}
          </List>
        </Section>
        {publications.length > 0 && (
          <Section title={t('records.title')}>
            <RecordCounts counts={status} />
          </Section>
        )}
      </Columns>
      <AudienceOverview />
      {publications.length > 0 && (
        <Section title={t('publications.title')}>
          <List>
            {publications.map((publication) => (
              <PublicationHealth key={publication.key} publication={publication} />
            ))}
          </List>
        </Section>
      )}
    </Page>
  );
}

function PublicationHealth({ publication }: { publication: PublicationStatus }) {
  const t = useTranslate();
  const intl = useIntl();
  const { key, name, url, uri, state, records, pending, failed, contentTypes } = publication;
  const types = intl.formatList(contentTypes.map(({ displayName }) => displayName));
  const metadata = [url, types, t('publication.counts', { records, pending, failed })];

  return (
    <ListItem actions={<VerifyButton publication={key} variant="tertiary" />}>
      <Flex gap={3} wrap="wrap">
        <Text isBold>{name}</Text>
        <StateBadge state={state} />
        <VerificationBadge publication={publication} />
      </Flex>
      <Text isMuted>{metadata.filter(Boolean).join(' · ')}</Text>
      {uri && <Caption>{uri}</Caption>}
    </ListItem>
  );
}
