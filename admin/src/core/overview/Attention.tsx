import map from 'lodash/map';
import sumBy from 'lodash/sumBy';
import type { ReactNode } from 'react';
import type { Overview } from '../../../../shared/contracts/status';
import { List, ListItem, Section } from '../../components/Layout';
import { LinkButton } from '../../components/LinkButton';
import { LevelIcon, type Level } from '../../components/Notice';
import { Text } from '../../components/Text';
import { useAudienceStatus } from '../../features/audience/api';
import { RetryButton } from '../../features/documents/RecordsPage';
import { PurgeButton } from '../../features/documents/mappings/PurgeButton';
import { useWaitingCount } from '../../features/editorial/api';
import { useMappers } from '../../features/mappers/api';
import { useSchedule } from '../../features/schedule/api';
import { paths } from '../../paths';
import { useTranslate } from '../../translations/messages';
import { ConnectButton, RecoverAccountButton } from '../accounts/ConnectButton';
import { useDescribeScopes } from '../accounts/scopes';
import { GuardButtons } from '../operations/GuardButtons';
import { ImproveButtons } from '../operations/ImproveButtons';

interface AttentionItem {
  level: Level;
  title: string;
  lines: (string | null)[];
  actions: ReactNode;
}

const MAX_LINES = 3;

/** Lists everything that needs an admin's attention, each item with a way to resolve it. */
export function Attention({ status }: { status: Overview }) {
  const t = useTranslate();
  const items = useAttentionItems(status);
  if (items.length === 0) return null;
  return (
    <Section title={t('attention.title')}>
      <List>
        {items.map(({ level, title, lines, actions }, index) => (
          <ListItem key={`${title} ${index}`} icon={<LevelIcon level={level} />} actions={actions}>
            <Text isBold>{title}</Text>
            {lines.slice(0, MAX_LINES).map((line, at) => line && <Text key={at}>{line}</Text>)}
          </ListItem>
        ))}
      </List>
    </Section>
  );
}

function useAttentionItems(status: Overview): AttentionItem[] {
  const t = useTranslate();
  const { guards, accounts, publications, mappings, failures, warnings, undeletedPosts } = status;
  const failed = sumBy(publications, 'failed');
  const mappers = useMappers().data?.mappers ?? [];
  const describeScopes = useDescribeScopes();
  const waiting = useWaitingCount();
  const failedHolds = useSchedule().data?.failed ?? 0;
  const { stale, pending = 0 } = useAudienceStatus().data ?? {};
  const items: AttentionItem[] = [];
  const add = (level: Level, title: string, lines: AttentionItem['lines'], actions: ReactNode) =>
    items.push({ level, title, lines, actions });
  const link = (to: string, label: string) => <LinkButton to={to}>{label}</LinkButton>;

  if (status.health === 'stalled') add('error', t('health.stalled'), [status.reason ?? null], null);
  for (const guard of guards) {
    // A `posts` guard holds back only the posts, so it is a warning.
    const level = guard.kind === 'posts' ? 'warning' : 'error';
    add(level, t(`guard.${guard.kind}.title`), [guard.reason], <GuardButtons guard={guard} />);
  }
  for (const account of accounts) {
    const { name, state, reason, did } = account;
    // On a new install, the checklist already asks for an account.
    const isExpected = state === 'unconfigured' && !did && publications.length === 0;
    if (!reason || isExpected || account.guard) continue;
    const isRetrying = state === 'retrying';
    add(
      isRetrying ? 'warning' : 'error',
      t(isRetrying ? 'attention.retrying' : 'attention.account'),
      // The item for the stall already includes this reason.
      [status.health === 'stalled' ? null : reason],
      <>
        {link(`${paths.connection}/${name}`, t('attention.openConnection'))}
        <RecoverAccountButton account={account} />
      </>,
    );
  }
  for (const { name, handle, state, oauth } of accounts) {
    // A paused account is already listed above, with the same button.
    if (!oauth?.missingScopes.length || state === 'paused') continue;
    const again = <ConnectButton {...{ name, handle }} isReconnect />;
    add('warning', t('oauth.missing'), describeScopes(oauth.missingScopes), again);
  }
  for (const { key, name, reason } of publications.filter(({ state }) => state === 'failed')) {
    const open = link(paths.publication(key), t('open'));
    add('error', t('attention.publication', { name }), [reason], open);
  }
  for (const mapping of mappings) {
    const { publication, contentType, displayName: name, state, reason, records } = mapping;
    if (state === 'broken') {
      const open = link(paths.mapping(publication, contentType), t('open'));
      add('error', t('attention.broken', { name }), [reason], open);
    } else if (state === 'removed' && publications.some(({ key }) => key === publication)) {
      const title = t('attention.leftovers', { name, count: records });
      add('warning', title, [], <PurgeButton mapping={mapping} />);
    }
  }
  for (const { name, records, isBeingRemoved, hasAccess } of status.formerPublications) {
    if (isBeingRemoved && hasAccess) continue;
    const lines = [
      t('former.records', { count: records }),
      hasAccess ? null : t('former.noAccess'),
    ];
    add('warning', t('attention.former', { name }), lines, link(paths.publications, t('open')));
  }
  if (failed > 0) {
    const show = link(`${paths.records}?status=failed`, t('attention.show'));
    add(
      'error',
      t('attention.failed', { count: failed }),
      failures,
      <>
        {show}
        <RetryButton />
      </>,
    );
  }
  if (undeletedPosts.length > 0) {
    const title = t('attention.undeleted', { count: undeletedPosts.length });
    const retry = <RetryButton ids={map(undeletedPosts, 'id')} />;
    add('error', title, map(undeletedPosts, 'url'), retry);
  }
  if (status.undeletedRecords.length > 0) {
    const lines = [t('attention.undeletedRecords.text'), ...status.undeletedRecords];
    add('error', t('attention.undeletedRecords'), lines, null);
  }
  if (status.improvable.records > 0) {
    const { records, withHiddenText: count } = status.improvable;
    add(
      count > 0 ? 'error' : 'info',
      t('improve.title', { count: records }),
      [count > 0 ? t('improve.hidden', { count }) : null, t('improve.text')],
      <>
        {link(`${paths.records}?status=improvable`, t('attention.show'))}
        <ImproveButtons {...status.improvable} />
      </>,
    );
  }
  if (warnings.length > 0) {
    const show = link(`${paths.records}?status=warned`, t('attention.show'));
    add('warning', t('attention.warnings'), warnings, show);
  }
  for (const mapper of mappers) {
    const { displayName: name, reason, failed, skipped, conflicts, follows } = mapper;
    const followErrors = follows.flatMap((follow) => follow.reason ?? []);
    if (!reason && failed + skipped + conflicts + followErrors.length === 0) continue;
    const lines = reason ? [reason] : [...map(mapper.problems, 'reason'), ...followErrors];
    const level = reason || failed > 0 ? 'error' : 'warning';
    add(level, t('attention.mapper', { name }), lines, link(paths.mappers, t('attention.show')));
  }
  if (failedHolds > 0) {
    const show = link(`${paths.schedule}?status=failed`, t('holds.show'));
    add('error', t('holds.failed', { count: failedHolds }), [], show);
  }
  if (waiting > 0) {
    const open = link(`${paths.inbox}?status=waiting`, t('attention.openInbox'));
    add('info', t('attention.submissions', { count: waiting }), [], open);
  }
  if (stale) add('warning', t('audience.stale'), [stale], null);
  if (pending > 0) {
    const open = link(`${paths.comments}?status=pending`, t('open'));
    add('info', t('attention.comments', { count: pending }), [], open);
  }
  return items;
}
