import { Checkbox, Flex, Link } from '@strapi/design-system';
import type {
  EntryPublication,
  EntryRecord,
  EntryStatus,
  EntryStatuses,
} from '../../../../shared/contracts/panel/records';
import { CodeBlock } from '../../components/CodeBlock';
import { ConfirmProvider, useConfirm } from '../../components/ConfirmDialog';
import { Stack } from '../../components/Layout';
import { LinkButton } from '../../components/LinkButton';
import { Notice } from '../../components/Notice';
import { RequestButton } from '../../components/RequestButton';
import { StateBadge } from '../../components/StateBadge';
import { Caption, Text } from '../../components/Text';
import { EntryAudience } from '../../features/audience/EntryAudience';
import { isPostOrphaned, PostSections } from '../../features/bluesky/PostSection';
import { GuestEntrySection } from '../../features/editorial/GuestEntrySection';
import { HoldSection } from '../../features/schedule/holds/HoldSection';
import { useRunRequest } from '../../hooks/requests';
import { paths } from '../../paths';
import { useTranslate } from '../../translations/messages';
import { RecordExplanation } from './RecordExplanation';
import {
  toEntryQuery,
  useEntries,
  useExcludeEntry,
  useResyncEntries,
  type Entry,
  type EntryQuery,
} from './api';

const DRAFT_OUTCOMES = ['held', 'filtered', 'unsent', 'failed'] as const;

interface EditView {
  model: string;
  /** This is undefined until the entry has been saved in this locale. */
  document?: Entry;
}

/** Describes the plugin's side panel to the Content Manager's edit view. */
export function SidePanel({ model, document }: EditView) {
  const t = useTranslate();
  const query = toEntryQuery(model, document ? [document] : []);
  const { data } = useEntries(query);
  if (!data?.publications.length) return null;
  const content = (
    <ConfirmProvider>
      <PanelContent query={query} />
    </ConfirmProvider>
  );
  return { title: t('title'), content };
}

function PanelContent({ query }: { query: EntryQuery }) {
  const t = useTranslate();
  const { currentData: statuses, error } = useEntries(query);
  if (!statuses) return <Text isMuted>{t(error ? 'error.unknown' : 'loading')}</Text>;
  const { publications, entries, enableAutoSync } = statuses;
  const [entry] = entries;
  const posts = entry && (
    <>
      <PostSections query={query} entry={entry} publications={publications} />
      <EntryAudience query={query} entry={entry} />
    </>
  );
  const [record] = entry?.records ?? [];

  // The guest owns this entry's record, so the panel offers no way to send or hold it.
  if (entry?.guest && record) {
    return (
      <Stack gap={2} width="100%">
        <StateBadge state="guest" />
        {record.warnings.map((warning) => (
          <Text key={warning}>{warning}</Text>
        ))}
        <GuestEntrySection {...entry.guest} uri={record.uri ?? ''} />
        {posts}
      </Stack>
    );
  }

  const isSent = publications.some(({ mappingState }) => mappingState === 'enabled');
  // An entry that was created from someone else's record has no record of ours to exclude.
  const isForeign = !!entry?.records.every(({ state }) => state === 'received') && !isSent;
  return (
    <Stack width="100%">
      {publications.map((publication, index) => (
        <PublicationState
          key={publication.key}
          statuses={statuses}
          publication={publication}
          record={entry?.records[index]}
        />
      ))}
      {!enableAutoSync && <Caption>{t('autoSyncOff')}</Caption>}
      {error && <Caption>{t('error.stale')}</Caption>}
      {entry && !isForeign && (
        <>
          <ResyncButton query={query} entry={entry} />
          <ExclusionCheckbox query={query} entry={entry} />
          {(isSent || entry.hold) && (
            <HoldSection
              contentType={query.contentType}
              entry={entry}
              publications={publications}
            />
          )}
        </>
      )}
      {posts}
    </Stack>
  );
}

interface PublicationProps {
  statuses: EntryStatuses;
  publication: EntryPublication;
  /** This is undefined until the entry has been saved in this locale. */
  record?: EntryRecord;
}

function PublicationState({ statuses, publication, record }: PublicationProps) {
  const t = useTranslate();
  const { name, obstacle: blocker, mappingState } = publication;
  return (
    <Stack gap={2} role="status">
      {(statuses.publications.length > 1 || mappingState === 'removed') && (
        <Text isBold>{name}</Text>
      )}
      {record && <StateBadge state={record.state} />}
      {blocker && blocker.kind !== 'noAccess' && (
        <Notice
          level={blocker.kind === 'retrying' ? 'warning' : 'error'}
          title={t(`blocker.${blocker.kind}`)}
          actions={
            blocker.detail && <LinkButton to={paths.overview}>{t('widget.open')}</LinkButton>
          }
        >
          {blocker.detail ?? (blocker.kind !== 'retrying' && t('blocker.tellAdmin'))}
        </Notice>
      )}
      {record ? (
        <>
          {record.ifPublished && <DraftForecast record={record} />}
          <RecordExplanation
            {...{ blocker, mappingState }}
            state={record.state}
            isPublic={!!record.uri}
            details={record}
          />
          {record.postUrl && isPostOrphaned(record) && (
            <Link href={record.postUrl} isExternal>
              {t('entry.public.post')}
            </Link>
          )}
          <RecordAddress record={record} />
        </>
      ) : (
        <UnsavedForecast {...{ statuses, publication }} />
      )}
    </Stack>
  );
}

/** Says what publishing this draft would do. */
function DraftForecast({ record: { ifPublished, reason } }: { record: EntryRecord }) {
  const t = useTranslate();
  if (reason) return <Text>{t('entry.draft.invalid', { reason })}</Text>;
  const outcome = DRAFT_OUTCOMES.find((state) => state === ifPublished);
  return <Text isMuted>{t(outcome ? `entry.draft.${outcome}` : 'entry.draft')}</Text>;
}

/** A post cannot be taken back, so the panel warns if the first save or publish will create one. */
function UnsavedForecast({ statuses, publication }: PublicationProps) {
  const t = useTranslate();
  const { hasDrafts, enableAutoSync } = statuses;
  const { mappingState, hasConditions, announces } = publication;
  if (mappingState !== 'enabled') return <Text isMuted>{t(`entry.off.${mappingState}`)}</Text>;
  if (!enableAutoSync) return <Text isMuted>{t('entry.draft.unsent')}</Text>;

  const action = hasDrafts ? 'publish' : 'save';
  const text = t(`entry.unsaved.${action}`, { hasConditions: String(hasConditions) });
  if (!announces) return <Text isMuted>{text}</Text>;
  return (
    <Notice
      level={hasDrafts ? 'info' : 'warning'}
      lines={[text, t(`entry.unsaved.${action}.post`)]}
    />
  );
}

function RecordAddress({ record: { uri, recordUrl } }: { record: EntryRecord }) {
  const t = useTranslate();
  return (
    <>
      {uri && <CodeBlock>{uri}</CodeBlock>}
      {recordUrl && (
        <Flex>
          <Link href={recordUrl} isExternal>
            {t('record.open')}
          </Link>
        </Flex>
      )}
    </>
  );
}

interface EntryProps {
  query: EntryQuery;
  entry: EntryStatus;
}

function ResyncButton({ query, entry: { mayResync, records } }: EntryProps) {
  const t = useTranslate();
  const [resync] = useResyncEntries();
  const has = (...states: string[]) => records.some(({ state }) => states.includes(state));
  if (!mayResync || !has('failed', 'unsent', 'paused', 'synced')) return null;

  // The label must say so if a resync would remove the record.
  const removes = records.some(({ awaitsRemoval }) => awaitsRemoval);
  return (
    <RequestButton
      variant={has('failed', 'unsent') ? 'secondary' : 'tertiary'}
      fullWidth
      request={() => resync(query)}
    >
      {t(removes ? 'entry.remove' : has('failed') ? 'retry' : 'entry.resync')}
    </RequestButton>
  );
}

function ExclusionCheckbox({ query: { contentType, locale }, entry }: EntryProps) {
  const t = useTranslate();
  const runRequest = useRunRequest();
  const confirm = useConfirm();
  const [exclude, { isLoading }] = useExcludeEntry();
  const { documentId, isExcluded, mayExclude, records } = entry;

  async function toggle() {
    // Another locale may have a record, even if this locale has none.
    const mayRemove = !isExcluded && (!!locale || records.some(({ uri }) => uri));
    const confirmation = {
      title: t('exclude'),
      text: t('exclude.text'),
      action: t('exclude.action'),
    };
    if (mayRemove && !(await confirm(confirmation))) return;
    await runRequest(exclude({ contentType, documentId, locale, isExcluded: !isExcluded }));
  }
  return (
    <Checkbox
      checked={isExcluded}
      disabled={!mayExclude || isLoading}
      onCheckedChange={() => void toggle()}
    >
      {t('exclude')}
    </Checkbox>
  );
}
