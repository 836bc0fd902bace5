import { Button, Flex, Link } from '@strapi/design-system';
import type { EntryStatus, EntryStatuses } from '../../../shared/contracts/panel/records';
import { useEntries, useResyncEntries, type EntryQuery } from '../api/records';
import { Code } from '../components/Code';
import { Confirmations } from '../components/Confirmation';
import { GoButton } from '../components/GoButton';
import { Notice } from '../components/Notice';
import { Stack } from '../components/Stack';
import { StateBadge } from '../components/StateBadge';
import { Text } from '../components/Text';
import { useAttempt } from '../hooks/useAttempt';
import { paths } from '../paths';
import { useTranslate } from '../translations/messages';
import { queryFor, type Entry } from './entry-query';
import { ExclusionBox } from './ExclusionBox';
import { HoldSection } from './HoldSection';
import { Posts } from './post/Posts';

type EntryRecord = EntryStatus['records'][number];

interface EditView {
  model: string;
  /** Undefined until this locale has been saved. */
  document?: Entry;
}

/** A panel of the edit view, described to the Content Manager. */
export function SidePanel({ model, document }: EditView) {
  const t = useTranslate();
  const query = queryFor(model, document ? [document] : []);
  const { data } = useEntries(query);
  return data?.publications.length
    ? {
        title: t('title'),
        content: (
          <Confirmations>
            <Content query={query} />
          </Confirmations>
        ),
      }
    : null;
}

function Content({ query }: { query: EntryQuery }) {
  const t = useTranslate();
  const { currentData: statuses, error } = useEntries(query);
  if (!statuses) return <Text isMuted>{t(error ? 'error.unknown' : 'loading')}</Text>;
  const { publications, entries, enableAutoSync } = statuses;
  const [entry] = entries;
  const posts = entry && <Posts query={query} entry={entry} publications={publications} />;
  const fromGuest = entry?.records.find(({ state }) => state === 'guest');
  // Its record is the guest's, so nothing here is ours to send or to hold back.
  if (fromGuest) {
    return (
      <Stack gap={2} width="100%">
        <StateBadge state="guest" />
        <Explanation record={fromGuest} />
        {posts}
      </Stack>
    );
  }

  return (
    <Stack width="100%">
      {publications.map((publication, index) => (
        <InPublication
          key={publication.key}
          publication={publication}
          record={entry?.records[index]}
          hasName={publications.length > 1}
          isHeld={!!entry?.hold && [null, publication.key].includes(entry.hold.publication)}
        />
      ))}
      {!query.documentIds && <Text isMuted>{t('entry.unsaved')}</Text>}
      {!enableAutoSync && (
        <Text isMuted isSmall>
          {t('autoSyncOff')}
        </Text>
      )}
      {error && (
        <Text isMuted isSmall>
          {t('error.stale')}
        </Text>
      )}
      {entry && (
        <>
          <ResyncButton query={query} entry={entry} />
          <ExclusionBox query={query} entry={entry} />
          <HoldSection contentType={query.contentType} entry={entry} publications={publications} />
        </>
      )}
      {posts}
    </Stack>
  );
}

interface PublicationProps {
  publication: EntryStatuses['publications'][number];
  record?: EntryRecord;
  hasName: boolean;
  isHeld: boolean;
}

function InPublication({
  publication: { name, obstacle },
  record,
  hasName,
  isHeld,
}: PublicationProps) {
  const t = useTranslate();
  if (!record && !obstacle) return null;
  return (
    <Stack gap={2} role="status">
      {hasName && <Text isBold>{name}</Text>}
      {record && <StateBadge state={record.state} />}
      {obstacle && (
        <Notice
          level={obstacle.kind === 'retrying' ? 'warning' : 'problem'}
          title={t(`obstacle.${obstacle.kind}`)}
          actions={obstacle.detail && <GoButton to={paths.overview}>{t('widget.open')}</GoButton>}
        >
          {obstacle.detail ?? (obstacle.kind !== 'retrying' && t('obstacle.tellAdmin'))}
        </Notice>
      )}
      {record && <Explanation record={record} isHeld={isHeld} isBlocked={!!obstacle} />}
    </Stack>
  );
}

interface ExplanationProps {
  record: EntryRecord;
  isHeld?: boolean;
  /** A notice above says why nothing is sent, so the entry is not on its way. */
  isBlocked?: boolean;
}

function Explanation({ record, isHeld, isBlocked }: ExplanationProps) {
  const t = useTranslate();
  const { state, reason, warnings, uri, recordUrl } = record;
  return (
    <>
      {state === 'failed' && <Text>{reason ?? t('entry.failed')}</Text>}
      {state !== 'failed' && state !== 'synced' && !(state === 'pending' && isBlocked) && (
        <Text isMuted>
          {t(state === 'draft' && isHeld ? 'entry.draft.held' : `entry.${state}`)}
        </Text>
      )}
      {state === 'synced' &&
        warnings.map((warning, index) => (
          <Text key={index} isSmall>
            {warning}
          </Text>
        ))}
      {uri && <Code>{uri}</Code>}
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

function ResyncButton({
  query,
  entry: { mayResync, records },
}: {
  query: EntryQuery;
  entry: EntryStatus;
}) {
  const t = useTranslate();
  const attempt = useAttempt();
  const [resync, { isLoading }] = useResyncEntries();
  const has = (...states: string[]) => records.some(({ state }) => states.includes(state));
  if (!mayResync || !has('failed', 'unsent', 'synced')) return null;
  return (
    <Button
      variant={has('failed', 'unsent') ? 'secondary' : 'tertiary'}
      fullWidth
      loading={isLoading}
      onClick={() => void attempt(resync(query))}
    >
      {t(has('failed') ? 'retry' : 'entry.resync')}
    </Button>
  );
}
