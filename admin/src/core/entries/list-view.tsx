import { useTable } from '@strapi/strapi/admin';
import type { EntryState } from '../../../../shared/contracts/panel/records';
import { StateBadge } from '../../components/StateBadge';
import { Caption, Text } from '../../components/Text';
import { isPostOrphaned } from '../../features/bluesky/PostSection';
import { useRunRequest } from '../../hooks/requests';
import { usePermission } from '../../permissions';
import { getTranslation, useTranslate } from '../../translations/messages';
import { toEntryQuery, useEntries, usePageQuery, useResyncEntries, type Entry } from './api';

interface ListView {
  displayedHeaders: { name: string }[];
  /** The server sets `atproto` for a mapped content type. */
  layout: { options?: { atproto?: boolean } };
}

/** If an entry has different states in several publications, the earliest in this list is shown. */
const PRECEDENCE: EntryState[] = [
  'guest',
  'failed',
  'pending',
  'removing',
  'held',
  'withheld',
  'paused',
  'unsent',
  'synced',
  'received',
  'excluded',
  'filtered',
  'off',
];

export function addStatusColumn(view: ListView): ListView {
  if (!view.layout.options?.atproto) return view;
  const column = {
    name: 'atproto',
    attribute: { type: 'custom' },
    label: getTranslation('title'),
    searchable: false,
    sortable: false,
    cellFormatter: (entry: Entry, _: unknown, { model }: { model: string }) => (
      <StatusCell contentType={model} documentId={entry.documentId} />
    ),
  };
  // The column goes after the id and the title, since a wide table hides its last columns.
  return { ...view, displayedHeaders: view.displayedHeaders.toSpliced(2, 0, column) };
}

function StatusCell({ contentType, documentId }: { contentType: string; documentId?: string }) {
  const t = useTranslate();
  const { data } = useEntries(usePageQuery(contentType));
  const records = data?.entries.find((entry) => entry.documentId === documentId)?.records;
  const state = PRECEDENCE.find((item) => records?.some((record) => record.state === item));
  if (state) return <StateBadge state={state} />;
  return records?.some(isPostOrphaned) ? (
    <Caption>{t('post.orphaned.inList')}</Caption>
  ) : (
    <Text>-</Text>
  );
}

/** Describes the bulk resync button to the Content Manager's list view. */
export function BulkResyncAction({ model, documents }: { model: string; documents: Entry[] }) {
  const t = useTranslate();
  const runRequest = useRunRequest();
  const mayResync = usePermission('resync');
  const selectRow = useTable('BulkResyncAction', (state) => state.selectRow);
  const { data } = useEntries(usePageQuery(model), { skip: !mayResync });
  const [resync, { isLoading }] = useResyncEntries();
  if (!data?.publications.length) return null;

  async function onClick() {
    const request = resync(toEntryQuery(model, documents));
    if (await runRequest(request, ({ queued }) => t('queued', { count: queued }))) selectRow([]);
  }
  return { label: t('bulk.resync'), variant: 'secondary', disabled: isLoading, onClick };
}
