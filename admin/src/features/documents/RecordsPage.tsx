import { Flex, Link } from '@strapi/design-system';
import { SearchInput, Table, useTable } from '@strapi/strapi/admin';
import { RECORD_STATUSES, type RecordRow as Row } from '../../../../shared/contracts/panel/records';
import type { Overview } from '../../../../shared/contracts/status';
import { pollEvery } from '../../api';
import { Cell, CellLink } from '../../components/DataTable';
import { Stack, Toolbar } from '../../components/Layout';
import { LoadingState, Page } from '../../components/Page';
import { LastPageRedirect, PaginationFooter } from '../../components/PagedTable';
import { RequestButton } from '../../components/RequestButton';
import { Select } from '../../components/Select';
import { StateBadge } from '../../components/StateBadge';
import { Caption, Text } from '../../components/Text';
import { toContentTypeOptions, toPublicationOptions } from '../../components/publication-options';
import { RecordExplanation } from '../../core/entries/RecordExplanation';
import { ImproveButtons } from '../../core/operations/ImproveButtons';
import { useStatus } from '../../core/operations/api';
import { useDateFormat } from '../../hooks/useDateFormat';
import { useListParams } from '../../hooks/useListParams';
import { getEntryPath } from '../../paths';
import { usePermission } from '../../permissions';
import { useTranslate } from '../../translations/messages';
import { useRecords, useRetryRecords } from './api';

const STATUSES = [...RECORD_STATUSES, 'warned', 'improvable'] as const;

export function RecordsPage() {
  const t = useTranslate();
  const { params, getParam, paging, getFilterProps } = useListParams();
  const query = {
    ...paging,
    search: getParam('_q'),
    status: STATUSES.find((status) => status === getParam('status')),
    publication: getParam('publication'),
    contentType: getParam('contentType'),
  };
  const { data: status, error: statusError } = useStatus();
  const { data, currentData, error } = useRecords(query, pollEvery(3_000));
  if (!data || !status) return <LoadingState error={error ?? statusError} />;

  const { total, pageCount } = data.pagination;
  if (currentData && query.page > Math.max(1, pageCount))
    return <LastPageRedirect pageCount={pageCount} />;
  const isFiltered =
    query.search ?? query.status ?? query.publication ?? query.contentType ?? total > 0;
  const publications = [...status.publications, ...status.formerPublications];
  const statuses = STATUSES.filter(
    (value) => value !== 'improvable' || value === query.status || status.improvable.records > 0,
  );
  const headers = (['entry', 'status', 'actions'] as const).map((name) => ({
    name,
    label: t(name),
  }));

  return (
    <Page
      title={t('records.title')}
      subtitle={t('records.count', { count: total })}
      actions={
        <Toolbar>
          {query.status === 'improvable' && <ImproveButtons {...status.improvable} />}
          {status.publications.some(({ failed }) => failed > 0) && <RetryButton />}
        </Toolbar>
      }
      error={error}
    >
      <Stack>
        <Toolbar>
          <SearchInput label={t('records.search')} placeholder={t('records.search.hint')} />
          <Select
            {...getFilterProps('status', query.status)}
            options={statuses.map((value) => ({ value, label: t(`state.${value}`) }))}
          />
          <Select
            {...getFilterProps('contentType', query.contentType)}
            options={toContentTypeOptions(status.mappings)}
          />
          {(publications.length > 1 || query.publication) && (
            <Select
              {...getFilterProps('publication', query.publication)}
              options={toPublicationOptions({ publications })}
            />
          )}
        </Toolbar>
        <Table.Root
          key={params.toString()}
          rows={currentData?.results}
          headers={headers}
          isLoading={!currentData && !error}
        >
          <Table.ActionBar>
            <RetrySelected />
          </Table.ActionBar>

          <Table.Content>
            <Table.Head>
              <Table.HeaderCheckboxCell />
              {headers.map((header) => (
                <Table.HeaderCell key={header.name} {...header} />
              ))}
            </Table.Head>
            <Table.Loading>{t('loading')}</Table.Loading>
            <Table.Empty content={t(isFiltered ? 'records.noMatch' : 'records.empty')} />
            <Table.Body>
              {currentData?.results.map((row) => (
                <RecordRow key={row.id} row={row} status={status} />
              ))}
            </Table.Body>
          </Table.Content>
        </Table.Root>
        <PaginationFooter pageCount={pageCount} total={total} />
      </Stack>
    </Page>
  );
}

function RetrySelected() {
  const { selectedRows, selectRow } = useTable('RetrySelected', (state) => state);
  return (
    <RetryButton ids={selectedRows.map(({ id }) => Number(id))} onDone={() => selectRow([])} />
  );
}

function RecordRow({ row, status: overview }: { row: Row; status: Overview }) {
  const t = useTranslate();
  const { formatDateTime } = useDateFormat();
  const { id, publication, contentType, locale, state, isPublic, settledAt, details } = row;
  const mappings = overview.mappings.filter((item) => item.contentType === contentType);
  const publications = [...overview.publications, ...overview.formerPublications];
  const metadata = [
    mappings[0]?.displayName ?? contentType,
    locale,
    publications.length > 1 && publications.find(({ key }) => key === publication)?.name,
    details?.path,
  ];
  const mayRetry =
    state === 'failed' || state === 'unsent' || !!details?.warnings.length || !!row.improvement;
  const removeLabel = details?.awaitsRemoval ? t('entry.remove') : undefined;
  const improveLabel = row.improvement && state === 'synced' ? t('improve.start') : undefined;
  const retryLabel = mayRetry ? (removeLabel ?? improveLabel) : t('records.checkAgain');

  return (
    <Table.Row>
      <Table.CheckboxCell id={id} />
      <Cell width="100%">
        <Stack gap={1} alignItems="flex-start">
          <EntryTitle row={row} isSingleType={mappings[0]?.isSingleType} />
          <Caption>{metadata.filter(Boolean).join(' · ')}</Caption>
          <RecordExplanation
            {...{ state, isPublic, details }}
            blocker={row.obstacle}
            mappingState={mappings.find((item) => item.publication === publication)?.state}
            isSmall
          />
          {row.improvement && (
            <Text isSmall isBold={row.improvement === 'hidden-text'}>
              {t(`improve.row.${row.improvement}`)}
            </Text>
          )}
        </Stack>
      </Cell>
      <Cell>
        <Stack gap={1} minWidth="16rem">
          <StateBadge state={row.isDeleted && state === 'draft' ? 'removed' : state} />
          {settledAt && <Caption>{formatDateTime(settledAt)}</Caption>}
        </Stack>
      </Cell>
      <Cell>
        <Flex gap={3}>
          {details?.recordUrl && (
            <Link href={details.recordUrl} isExternal>
              {t('record.open')}
            </Link>
          )}
          {(mayRetry || details?.formerUri) && <RetryButton ids={[id]} label={retryLabel} />}
        </Flex>
      </Cell>
    </Table.Row>
  );
}

function EntryTitle({ row, isSingleType }: { row: Row; isSingleType?: boolean }) {
  const t = useTranslate();
  if (!row.details) return <Text isMuted>{t('records.hidden')}</Text>;

  const title = row.details.title ?? t('untitled');
  if (row.isDeleted) return <Text>{t('records.deleted', { title })}</Text>;
  return <CellLink to={getEntryPath(row, isSingleType)}>{title}</CellLink>;
}

interface RetryButtonProps {
  /** Without `ids`, the button retries every failed record. */
  ids?: number[];
  label?: string;
  onDone?: () => void;
}

export function RetryButton({ ids, label, onDone }: RetryButtonProps) {
  const t = useTranslate();
  const [retry] = useRetryRecords();
  if (!usePermission('resync')) return null;
  return (
    <RequestButton
      request={() => retry({ ids })}
      successMessage={({ queued }) => t('retry.queued', { count: queued })}
      onSuccess={onDone}
    >
      {label ?? t(ids ? 'retry' : 'retry.failed')}
    </RequestButton>
  );
}
