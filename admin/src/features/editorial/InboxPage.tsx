import { Button, Tr } from '@strapi/design-system';
import { ArrowClockwise } from '@strapi/icons';
import { useState } from 'react';
import {
  SUBMISSION_STATUSES,
  type Refreshed,
  type Submission,
} from '../../../../shared/contracts/editorial';
import type { Inbox } from '../../../../shared/contracts/panel/editorial';
import { Author } from '../../components/Author';
import { ActionsCell, Cell } from '../../components/DataTable';
import { Stack, Toolbar } from '../../components/Layout';
import { LinkButton } from '../../components/LinkButton';
import { Notice } from '../../components/Notice';
import { LoadingState, Page } from '../../components/Page';
import { PagedTable, useListFilters } from '../../components/PagedTable';
import { StateBadge } from '../../components/StateBadge';
import { Caption, Text } from '../../components/Text';
import { FormModal } from '../../components/form/FormModal';
import { TextField } from '../../components/form/fields';
import { findPublicationName } from '../../components/publication-options';
import { useNotify } from '../../hooks/requests';
import { useDateFormat } from '../../hooks/useDateFormat';
import { paths } from '../../paths';
import { useTranslate } from '../../translations/messages';
import { useInbox, useRefreshSubmissions, useSubmissions } from './api';
import { getLatestState, hasEarlierAccepted } from './submission-state';

const STATUSES = ['waiting', ...SUBMISSION_STATUSES] as const;

export function InboxPage() {
  const { data: inbox, error } = useInbox();
  return inbox ? <Submissions inbox={inbox} /> : <LoadingState error={error} />;
}

function Submissions({ inbox }: { inbox: Inbox }) {
  const t = useTranslate();
  const { params, ...list } = useListFilters(STATUSES, inbox);
  const { status, publication } = params;
  const query = useSubmissions({
    ...params,
    ...(status === 'waiting' && { status: undefined, isWaiting: true }),
  });
  if (!query.data) return <LoadingState error={query.error} />;

  const hasPublication = inbox.publications.length > 0;

  function getEmptyState() {
    if (list.isFiltered) return { text: t('inbox.noMatch') };
    if (!hasPublication) return { text: t('guests.noPublication') };
    if (inbox.hasContributors) return { text: t('inbox.empty') };
    const action = <LinkButton to={paths.invitation}>{t('contributors.add')}</LinkButton>;
    return { text: t('inbox.noContributors'), action };
  }

  return (
    <Page
      title={t('inbox.title')}
      subtitle={t('inbox.subtitle')}
      actions={hasPublication && <InboxActions publication={publication} />}
      error={query.error}
    >
      <RefreshErrors errors={inbox.faults} />
      <PagedTable
        {...list}
        query={query}
        headings={[t('inbox.article'), t('inbox.author'), t('status'), t('inbox.received')]}
        empty={getEmptyState()}
      >
        {(submission) => (
          <SubmissionRow
            key={`${submission.publication} ${submission.uri}`}
            submission={submission}
            publication={findPublicationName(inbox, submission.publication)}
          />
        )}
      </PagedTable>
    </Page>
  );
}

const MAX_ERRORS = 3;

function RefreshErrors({ errors }: { errors: Inbox['faults'] }) {
  const t = useTranslate();
  if (errors.length === 0) return null;
  return (
    <Notice
      level="warning"
      title={t('inbox.errors', { count: errors.length })}
      lines={errors.slice(0, MAX_ERRORS).map((error) => t('inbox.error', error))}
      actions={
        errors.length > MAX_ERRORS && (
          <LinkButton to={paths.contributors} variant="tertiary">
            {t('inbox.errors.all')}
          </LinkButton>
        )
      }
    />
  );
}

interface SubmissionRowProps {
  submission: Submission;
  /** The publication's name is set only if there are several publications. */
  publication?: string;
}

function SubmissionRow({ submission, publication }: SubmissionRowProps) {
  const t = useTranslate();
  const { formatDateTime } = useDateFormat();
  const { title, path, reason, author, status, receivedAt, isLive, draft, latest } = submission;
  const isWaiting = !latest.decision && (status === 'pending' || status === 'changed');
  const location = [publication, draft && t('inbox.draft'), path].filter(Boolean).join(' · ');

  return (
    <Tr>
      <Cell width="100%">
        <Stack gap={1} minWidth="18rem">
          <Text isBold>{title || t('untitled')}</Text>
          {location && <Caption>{location}</Caption>}
          {reason && <Text isSmall>{reason}</Text>}
        </Stack>
      </Cell>
      <Cell>
        <Author author={author} />
      </Cell>
      <Cell>
        <Stack gap={1} minWidth="13rem">
          <StateBadge state={getLatestState(submission)} />
          {hasEarlierAccepted(submission) && (
            <Caption>{t(isLive ? 'inbox.earlier.live' : 'inbox.earlier.notLive')}</Caption>
          )}
        </Stack>
      </Cell>
      <Cell>
        <Stack minWidth="11rem">
          <Text isMuted>{formatDateTime(receivedAt)}</Text>
        </Stack>
      </Cell>
      <ActionsCell>
        <LinkButton to={paths.review(submission)} variant={isWaiting ? 'secondary' : 'tertiary'}>
          {t(isWaiting ? 'inbox.review' : 'view')}
        </LinkButton>
      </ActionsCell>
    </Tr>
  );
}

function InboxActions({ publication }: { publication?: string }) {
  const t = useTranslate();
  const notify = useNotify();
  const [refresh, { isLoading }] = useRefreshSubmissions();
  const [isAdding, setIsAdding] = useState(false);

  function report({ checked, faults: errors }: Refreshed) {
    if (errors.length > 0) notify.warning(t('inbox.refreshed.partly', { count: errors.length }));
    else notify.success(t('inbox.refreshed', { count: checked }));
  }
  return (
    <Toolbar>
      <Button variant="tertiary" onClick={() => setIsAdding(true)}>
        {t('inbox.add')}
      </Button>
      <Button
        variant="secondary"
        startIcon={<ArrowClockwise />}
        loading={isLoading}
        onClick={() => void refresh({ publication }).unwrap().then(report, notify.failure)}
      >
        {t('inbox.refresh')}
      </Button>
      {isAdding && <AddSubmissionModal onClose={() => setIsAdding(false)} />}
    </Toolbar>
  );
}

function AddSubmissionModal({ onClose }: { onClose: () => void }) {
  const t = useTranslate();
  const notify = useNotify();
  const [refresh] = useRefreshSubmissions();

  async function onSubmit({ uri }: { uri: string }) {
    const [error] = (await refresh({ uri }).unwrap()).faults;
    if (error) notify.warning(error.reason);
    else notify.success(t('inbox.added'));
  }
  return (
    <FormModal
      submitsOnEnter
      title={t('inbox.add')}
      action={t('inbox.add.action')}
      initialValues={{ uri: '' }}
      onSubmit={onSubmit}
      onClose={onClose}
    >
      <TextField
        name="uri"
        label={t('inbox.uri')}
        hint={t('inbox.uri.hint')}
        placeholder="at://did:plc:…/site.standard.document/…"
        required
      />
    </FormModal>
  );
}
