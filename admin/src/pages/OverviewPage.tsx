import { Alert, Flex } from '@strapi/design-system';
import { Layouts, Page } from '@strapi/strapi/admin';
import { useState } from 'react';
import { useOverview } from '../api/useOverview';
import { AccountPanel } from '../components/AccountPanel';
import { Counts } from '../components/Counts';
import { Messages } from '../components/Messages';
import { PublicationTable } from '../components/PublicationTable';
import { Section } from '../components/Section';
import { useTranslate } from '../translations/messages';

export function OverviewPage() {
  const t = useTranslate();
  const { overview, hasFailed } = useOverview();
  if (!overview) return hasFailed ? <Page.Error /> : <Page.Loading />;
  const { accounts, publications, failures, failed, warnings, enableAutoSync } = overview;
  // The other guards show with their account.
  const held = overview.guards.filter(({ kind }) => kind === 'removals');

  return (
    <Page.Main>
      <Page.Title>{t('title')}</Page.Title>
      <Layouts.Header title={t('title')} subtitle={t('subtitle')} />
      <Layouts.Content>
        <Flex direction="column" alignItems="stretch" gap={7} paddingBottom={8}>
          {hasFailed && <Notice name="refreshFailed" />}
          {!enableAutoSync && <Notice name="autoSyncOff" />}
          <Section title={t('account.title', { count: accounts.length })}>
            {accounts.map((account) => (
              <AccountPanel key={account.name} account={account} showName={accounts.length > 1} />
            ))}
          </Section>
          {held.length > 0 && (
            <Section title={t('guards.title')}>
              <Messages messages={held.map(({ reason }) => reason)} />
            </Section>
          )}
          <Section title={t('counts.title')}>
            <Counts counts={overview} />
          </Section>
          {failures.length > 0 && (
            <Section title={t('failures.title')}>
              <Messages messages={failures} total={failed} />
            </Section>
          )}
          {warnings.length > 0 && (
            <Section title={t('warnings.title')}>
              <Messages messages={warnings} />
            </Section>
          )}
          <Section title={t('publications.title')}>
            <PublicationTable publications={publications} />
          </Section>
        </Flex>
      </Layouts.Content>
    </Page.Main>
  );
}

function Notice({ name }: { name: 'refreshFailed' | 'autoSyncOff' }) {
  const t = useTranslate();
  const [isClosed, setIsClosed] = useState(false);
  if (isClosed) return null;

  return (
    <Alert
      variant="warning"
      title={t(`${name}.title`)}
      closeLabel={t('close')}
      onClose={() => setIsClosed(true)}
    >
      {t(`${name}.text`)}
    </Alert>
  );
}
