import { SUBMISSION_STATUSES } from '../../../../shared/contracts/editorial';
import type { Inbox } from '../../../../shared/contracts/panel/inbox';
import { useInbox, useSubmissions } from '../../api/inbox';
import { Choice } from '../../components/Choice';
import { GoButton } from '../../components/GoButton';
import { PagedTable } from '../../components/PagedTable';
import { publicationName, publicationOptions } from '../../components/scope-options';
import { Screen, Unloaded } from '../../components/Screen';
import { useListParams } from '../../hooks/useListParams';
import { paths } from '../../paths';
import { useTranslate } from '../../translations/messages';
import { Faults } from './Faults';
import { InboxActions } from './InboxActions';
import { SubmissionRow } from './SubmissionRow';

const STATUSES = ['waiting', ...SUBMISSION_STATUSES] as const;

export function InboxPage() {
  const { data: inbox, error } = useInbox();
  return inbox ? <Submissions inbox={inbox} /> : <Unloaded error={error} />;
}

function Submissions({ inbox }: { inbox: Inbox }) {
  const t = useTranslate();
  const { text, paging, filter } = useListParams();
  const status = STATUSES.find((item) => item === text('status'));
  const publication = inbox.publications.find(({ key }) => key === text('publication'))?.key;
  const query = useSubmissions({
    ...paging,
    publication,
    status: status === 'waiting' ? 'pending,changed' : status,
  });
  if (!query.data) return <Unloaded error={query.error} />;

  const isFiltered = !!(status ?? publication);
  const hasPublication = inbox.publications.length > 0;

  function whenEmpty() {
    if (isFiltered) return { text: t('inbox.noMatch') };
    if (!hasPublication) return { text: t('guests.noPublication') };
    if (inbox.hasContributors) return { text: t('inbox.empty') };
    const action = <GoButton to={paths.invitation}>{t('contributors.add')}</GoButton>;
    return { text: t('inbox.noContributors'), action };
  }

  return (
    <Screen
      title={t('inbox.title')}
      subtitle={t('inbox.subtitle')}
      actions={hasPublication && <InboxActions publication={publication} />}
      error={query.error}
    >
      <Faults faults={inbox.faults} />
      <PagedTable
        {...{ query, isFiltered }}
        filters={
          <>
            <Choice
              {...filter('status', status)}
              options={STATUSES.map((value) => ({ value, label: t(`state.${value}`) }))}
            />
            {inbox.publications.length > 1 && (
              <Choice {...filter('publication', publication)} options={publicationOptions(inbox)} />
            )}
          </>
        }
        headings={[t('inbox.article'), t('inbox.author'), t('status'), t('inbox.received')]}
        empty={whenEmpty()}
      >
        {(submission) => (
          <SubmissionRow
            key={`${submission.publication} ${submission.uri}`}
            submission={submission}
            publication={publicationName(inbox, submission.publication)}
          />
        )}
      </PagedTable>
    </Screen>
  );
}
