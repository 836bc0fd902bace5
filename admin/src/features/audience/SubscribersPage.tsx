import { Button, Link, Tr } from '@strapi/design-system';
import { SearchInput } from '@strapi/strapi/admin';
import { useState } from 'react';
import type { AudienceStatus } from '../../../../shared/contracts/panel/audience';
import { Author } from '../../components/Author';
import { ActionsCell, Cell } from '../../components/DataTable';
import { Notice } from '../../components/Notice';
import { Page } from '../../components/Page';
import { PagedTable } from '../../components/PagedTable';
import { RequestButton } from '../../components/RequestButton';
import { Select } from '../../components/Select';
import { Caption, Text } from '../../components/Text';
import { FormModal } from '../../components/form/FormModal';
import { CheckboxField, TextField } from '../../components/form/fields';
import { findPublicationName, toPublicationOptions } from '../../components/publication-options';
import { useNotify } from '../../hooks/requests';
import { useDateFormat } from '../../hooks/useDateFormat';
import { useListParams } from '../../hooks/useListParams';
import { usePermission } from '../../permissions';
import { useTranslate } from '../../translations/messages';
import { AudiencePage } from './AudiencePage';
import { useEraseReader, useExportSubscribers, useSubscribers } from './api';

export function SubscribersPage() {
  const title = useTranslate()('subscribers.title');
  return <AudiencePage title={title}>{(status) => <Subscribers status={status} />}</AudiencePage>;
}

function Subscribers({ status }: { status: AudienceStatus }) {
  const t = useTranslate();
  const { formatDateTime } = useDateFormat();
  const mayErase = usePermission('configure');
  const { getParam, getFilterProps, paging } = useListParams();
  const publication = status.publications.find(({ key }) => key === getParam('publication'))?.key;
  const filter = { publication, search: getParam('_q') };
  const query = useSubscribers({ ...filter, ...paging });
  const [exportPart] = useExportSubscribers();
  const [isErasing, setIsErasing] = useState(false);

  async function download() {
    const parts: string[] = [];
    for (let after: number | null = 0; after !== null;) {
      const part: { csv: string; next: number | null } = await exportPart({
        ...filter,
        after,
      }).unwrap();
      parts.push(part.csv);
      after = part.next;
    }
    const href = URL.createObjectURL(new Blob(parts, { type: 'text/csv;charset=utf-8' }));
    Object.assign(document.createElement('a'), { href, download: 'subscribers.csv' }).click();
    URL.revokeObjectURL(href);
  }

  const total = query.currentData?.pagination.total;
  return (
    <Page
      title={t('subscribers.title')}
      subtitle={t('subscribers.subtitle')}
      error={query.currentData && query.error}
      actions={
        <>
          {mayErase && (
            <Button variant="tertiary" onClick={() => setIsErasing(true)}>
              {t('erase')}
            </Button>
          )}
          <RequestButton disabled={!total} request={() => ({ unwrap: download })}>
            {t('subscribers.export')}
          </RequestButton>
        </>
      }
    >
      {status.incomplete && <Notice level="info">{status.incomplete}</Notice>}
      <PagedTable
        query={query}
        isFiltered={!!(publication ?? filter.search)}
        filters={
          <>
            <SearchInput label={t('subscribers.search')} placeholder={t('reader.search.hint')} />
            {status.publications.length > 1 && (
              <Select
                {...getFilterProps('publication', publication)}
                options={toPublicationOptions(status)}
              />
            )}
            {!!total && <Text isMuted>{t('subscribers.count', { count: total })}</Text>}
          </>
        }
        headings={[t('subscriber'), t('subscriber.since')]}
        empty={{ text: t(filter.search ? 'subscribers.noMatch' : 'subscribers.none') }}
      >
        {(subscriber) => (
          <Tr key={`${subscriber.publication} ${subscriber.did}`}>
            <Cell>
              <Author author={subscriber} />
            </Cell>
            <Cell>
              <Text>{formatDateTime(subscriber.subscribedAt)}</Text>
              <Caption>{findPublicationName(status, subscriber.publication)}</Caption>
            </Cell>
            <ActionsCell>
              <Link href={`https://bsky.app/profile/${subscriber.did}`} isExternal>
                {t('subscriber.profile')}
              </Link>
            </ActionsCell>
          </Tr>
        )}
      </PagedTable>
      {isErasing && <EraseModal onClose={() => setIsErasing(false)} />}
    </Page>
  );
}

function EraseModal({ onClose }: { onClose: () => void }) {
  const t = useTranslate();
  const notify = useNotify();
  const [erase] = useEraseReader();
  const initialValues = { actor: '', undoes: false };

  async function onSubmit({ actor, undoes }: typeof initialValues) {
    await erase({ actor, isErased: !undoes }).unwrap();
    notify.success(t(undoes ? 'erase.undone' : 'erase.done'));
  }
  return (
    <FormModal
      title={t('erase')}
      action={t('erase.action')}
      {...{ initialValues, onSubmit, onClose }}
    >
      <Text>{t('erase.text')}</Text>
      <TextField name="actor" label={t('erase.actor')} placeholder="reader.bsky.social" required />
      <CheckboxField name="undoes" label={t('erase.undoes')} />
    </FormModal>
  );
}
