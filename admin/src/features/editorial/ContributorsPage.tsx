import { Button, Tr } from '@strapi/design-system';
import { Plus } from '@strapi/icons';
import { SearchInput } from '@strapi/strapi/admin';
import { useState } from 'react';
import { useMatch, useNavigate } from 'react-router-dom';
import type { Contributor } from '../../../../shared/contracts/editorial';
import { Author, formatAccount } from '../../components/Author';
import { ActionsCell, Cell } from '../../components/DataTable';
import { Stack } from '../../components/Layout';
import { LoadingState, Page } from '../../components/Page';
import { PagedTable } from '../../components/PagedTable';
import { RequestButton } from '../../components/RequestButton';
import { StateBadge } from '../../components/StateBadge';
import { Caption, Text } from '../../components/Text';
import { findPublicationName } from '../../components/publication-options';
import { useDateFormat } from '../../hooks/useDateFormat';
import { useListParams } from '../../hooks/useListParams';
import { paths } from '../../paths';
import { useTranslate } from '../../translations/messages';
import {
  EditContributorModal,
  InvitationLinkModal,
  InviteContributorModal,
} from './ContributorModals';
import { useContributors, useInbox, useRemoveContributor } from './api';

export function ContributorsPage() {
  const t = useTranslate();
  const navigate = useNavigate();
  const isInviting = !!useMatch(paths.invitation);
  const [edited, setEdited] = useState<Contributor>();
  const { data: inbox, error: inboxError } = useInbox();
  const [invited, setInvited] = useState<Contributor>();
  const { getParam, paging } = useListParams();
  const search = getParam('_q');
  const query = useContributors({ ...paging, search });
  if (!inbox || !query.data) return <LoadingState error={query.error ?? inboxError} />;

  const hasPublication = inbox.publications.length > 0;
  const invite = (variant: 'default' | 'secondary') =>
    hasPublication && (
      <Button
        variant={variant}
        startIcon={<Plus />}
        onClick={() => navigate(paths.invitation, { replace: true })}
      >
        {t('contributors.add')}
      </Button>
    );

  return (
    <Page
      title={t('contributors.title')}
      subtitle={t('contributors.subtitle')}
      actions={invite('default')}
      error={query.error}
    >
      <PagedTable
        query={query}
        filters={
          <SearchInput
            label={t('contributors.search')}
            placeholder={t('contributors.search.hint')}
          />
        }
        isFiltered={!!search}
        headings={[
          t('contributor'),
          t('contributor.role'),
          t('contributor.expiresAt'),
          t('contributor.checkedAt'),
        ]}
        empty={
          search
            ? { text: t('contributors.noMatch') }
            : {
                text: t(hasPublication ? 'contributors.empty' : 'guests.noPublication'),
                action: invite('secondary'),
              }
        }
      >
        {(contributor) => (
          <ContributorRow
            key={`${contributor.publication} ${contributor.did}`}
            contributor={contributor}
            publication={findPublicationName(inbox, contributor.publication)}
            onEdit={() => setEdited(contributor)}
            onShowLink={() => setInvited(contributor)}
          />
        )}
      </PagedTable>
      {isInviting && hasPublication && (
        <InviteContributorModal
          inbox={inbox}
          onInvited={setInvited}
          onClose={() => navigate(paths.contributors, { replace: true })}
        />
      )}
      {invited && !isInviting && (
        <InvitationLinkModal contributor={invited} onClose={() => setInvited(undefined)} />
      )}
      {edited && <EditContributorModal contributor={edited} onClose={() => setEdited(undefined)} />}
    </Page>
  );
}

interface ContributorRowProps {
  contributor: Contributor;
  /** The publication's name is set only if there are several publications. */
  publication?: string;
  onEdit: () => void;
  onShowLink: () => void;
}

function ContributorRow({ contributor, publication, onEdit, onShowLink }: ContributorRowProps) {
  const t = useTranslate();
  const { formatDateTime, hasPassed } = useDateFormat();
  const { role, expiresAt, checkedAt, reason } = contributor;

  return (
    <Tr>
      <Cell>
        <Stack gap={1}>
          <Author author={contributor} />
          {reason && <Text isSmall>{reason}</Text>}
        </Stack>
      </Cell>
      <Cell>
        <Stack gap={0} minWidth="6rem">
          <Text>{role}</Text>
          {publication && <Caption>{publication}</Caption>}
        </Stack>
      </Cell>
      <Cell>
        <Stack gap={1} minWidth="8rem">
          <Text isMuted>{expiresAt ? formatDateTime(expiresAt) : t('none')}</Text>
          {expiresAt && hasPassed(expiresAt) && <StateBadge state="ended" />}
        </Stack>
      </Cell>
      <Cell>
        <Stack minWidth="11rem">
          <Text isMuted>{checkedAt ? formatDateTime(checkedAt) : t('contributor.unchecked')}</Text>
        </Stack>
      </Cell>
      <ActionsCell>
        {contributor.invitationUrl && (
          <Button variant="tertiary" onClick={onShowLink}>
            {t('contributor.link')}
          </Button>
        )}
        <Button variant="tertiary" onClick={onEdit}>
          {t('edit')}
        </Button>
        <RemoveButton contributor={contributor} />
      </ActionsCell>
    </Tr>
  );
}

function RemoveButton({ contributor }: { contributor: Contributor }) {
  const t = useTranslate();
  const [remove] = useRemoveContributor();
  const { publication, did } = contributor;
  const account = formatAccount(contributor);
  const action = t('contributor.remove');
  const text = t('contributor.remove.text', { account });
  return (
    <RequestButton
      variant="danger-light"
      confirmation={{ title: t('contributor.remove.title'), text, action }}
      request={() => remove({ publication, did })}
      successMessage={t('contributor.removed', { account })}
    >
      {action}
    </RequestButton>
  );
}
