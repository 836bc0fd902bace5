import { Tr } from '@strapi/design-system';
import pick from 'lodash/pick';
import type {
  HoldRow as Hold,
  ScheduleSummary,
} from '../../../../../shared/contracts/panel/schedule';
import { HOLD_STATUSES, type HoldStatus } from '../../../../../shared/contracts/schedule';
import { Cell } from '../../../components/DataTable';
import { Stack } from '../../../components/Layout';
import { LinkButton } from '../../../components/LinkButton';
import { Notice } from '../../../components/Notice';
import { OptionsMenu } from '../../../components/OptionsMenu';
import { PagedTable, useListFilters } from '../../../components/PagedTable';
import { StateBadge } from '../../../components/StateBadge';
import { Text } from '../../../components/Text';
import { findPublicationName } from '../../../components/publication-options';
import { useDateFormat } from '../../../hooks/useDateFormat';
import { paths } from '../../../paths';
import { useTranslate } from '../../../translations/messages';
import { useDescribeEmbed } from '../EmbedFields';
import { SubjectCell } from '../SubjectCell';
import { useEndHold, useHolds } from '../api';
import { getReleaseMode } from '../timing';
import { useHoldMenuItems } from './useHoldMenuItems';

interface HoldListProps {
  summary: ScheduleSummary;
  onEdit: (hold: Hold) => void;
}

export function HoldList({ summary, onEdit }: HoldListProps) {
  const t = useTranslate();
  const { params, ...list } = useListFilters(HOLD_STATUSES, summary);
  const query = useHolds(params);
  const emptyKey = summary.publications.length > 0 ? 'holds.empty' : 'schedule.noPublication';

  return (
    <Stack>
      {summary.failed > 0 && params.status !== 'failed' && (
        <Notice
          level="error"
          title={t('holds.failed', { count: summary.failed })}
          actions={
            <LinkButton to={`${paths.schedule}?status=failed`}>{t('holds.show')}</LinkButton>
          }
        />
      )}
      <PagedTable
        {...list}
        query={query}
        headings={[t('holds.what'), t('when'), t('status')]}
        empty={{ text: t(list.isFiltered ? 'schedule.noMatch' : emptyKey) }}
      >
        {(hold) => (
          <HoldRow
            key={hold.id}
            hold={hold}
            publication={findPublicationName(summary, hold.publication ?? '')}
            onEdit={() => onEdit(hold)}
          />
        )}
      </PagedTable>
    </Stack>
  );
}

const CHANGEABLE: HoldStatus[] = ['draft', 'scheduled', 'failed'];

interface HoldRowProps {
  hold: Hold;
  /** The publication's name is set only if there are several publications. */
  publication?: string;
  onEdit: () => void;
}

function HoldRow({ hold, publication, onEdit }: HoldRowProps) {
  const t = useTranslate();
  const { formatDateTime } = useDateFormat();
  const [end] = useEndHold();
  const embed = useDescribeEmbed()(hold);
  const { id, kind, status, uri, mayChange } = hold;
  const [release, cancel] = useHoldMenuItems({ kind, hasFailed: status === 'failed' }, (action) =>
    end({ id, action, expected: pick(hold, 'status', 'at', 'trigger', 'text', 'record') }),
  );
  const edit = { label: t(kind === 'entry' ? 'hold.reschedule' : 'edit'), onSelect: onEdit };
  const isOpen = CHANGEABLE.includes(status);
  // A write that is publishing can still be cancelled, as when it waits for a paused account. The
  // server says if it is too late.
  const mayStop = isOpen || (status === 'publishing' && kind !== 'entry');
  const time = hold.releasedAt ?? hold.at;
  // A hold that was released while its entry had nothing to send shows as ended, not as cancelled.
  const hasEnded = kind === 'entry' && status === 'cancelled' && !!hold.releasedAt;

  function describe(): [subject: string, kind: string] {
    if (hold.kind === 'post')
      return [hold.text, t(hold.recurring ? 'hold.kind.recurring' : 'hold.kind.post')];
    if (hold.kind === 'record') return [hold.collection, t(`hold.kind.${hold.action}`)];
    return [hold.title ?? t('records.hidden'), t('entry')];
  }
  const [subject, kindName] = describe();

  return (
    <Tr>
      <SubjectCell
        subject={subject}
        details={[kindName, embed, publication, uri]}
        reason={hold.reason}
        warnings={isOpen ? hold.warnings : []}
      />
      <Cell>
        <Text isNoWrap>{time ? formatDateTime(time) : t(`release.${getReleaseMode(hold)}`)}</Text>
      </Cell>
      <Cell>
        <StateBadge state={hasEnded ? 'ended' : status} />
      </Cell>
      <Cell>
        {mayChange && mayStop && (
          <OptionsMenu rowName={subject} items={isOpen ? [edit, release, cancel] : [cancel]} />
        )}
      </Cell>
    </Tr>
  );
}
