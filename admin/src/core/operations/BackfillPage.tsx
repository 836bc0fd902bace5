import { Box, Checkbox } from '@strapi/design-system';
import { useState } from 'react';
import type { ExplainedPlan } from '../../../../shared/contracts/panel/records';
import type { Overview } from '../../../../shared/contracts/status';
import type { ResyncOptions } from '../../../../shared/contracts/sync';
import { Columns, Section } from '../../components/Layout';
import { LinkButton } from '../../components/LinkButton';
import { Modal } from '../../components/Modal';
import { Notice } from '../../components/Notice';
import { EmptyState, LoadingState, Page } from '../../components/Page';
import { RequestButton } from '../../components/RequestButton';
import { Select } from '../../components/Select';
import { Stats } from '../../components/Stats';
import { Text } from '../../components/Text';
import { TruncatedList } from '../../components/TruncatedList';
import { toContentTypeOptions, toPublicationOptions } from '../../components/publication-options';
import { useDateFormat } from '../../hooks/useDateFormat';
import { useIdempotencyKey } from '../../hooks/useIdempotencyKey';
import { paths } from '../../paths';
import { usePermission } from '../../permissions';
import { useTranslate } from '../../translations/messages';
import { ReconcileSection } from './ReconcileSection';
import { RunList } from './RunList';
import { WarningGroups } from './WarningGroups';
import { usePlanResync, useResync, useStatus } from './api';

export function BackfillPage() {
  const t = useTranslate();
  const { data: status, error } = useStatus();
  const mayResync = usePermission('resync');
  if (!status) return <LoadingState error={error} />;
  const { runs, mappings, reason } = status;

  return (
    <Page title={t('backfill.title')} subtitle={t('backfill.subtitle')} error={error}>
      {reason && <Notice level="warning">{reason}</Notice>}
      {mappings.length === 0 && (
        <EmptyState
          text={t('backfill.empty')}
          action={<LinkButton to={paths.mappings}>{t('mappings.title')}</LinkButton>}
        />
      )}
      {mappings.length > 0 && mayResync && (
        <>
          <ResyncSection status={status} />
          <ReconcileSection />
        </>
      )}
      {(mappings.length > 0 || runs.length > 0) && (
        <Section title={t('runs.title')} hint={t(runs.length > 0 ? 'runs.hint' : 'runs.empty')}>
          {runs.length > 0 && <RunList runs={runs} />}
        </Section>
      )}
    </Page>
  );
}

const STATS = ['creates', 'updates', 'removals', 'unchanged', 'problems'] as const;

const LEFT_OUT = ['drafts', 'filtered', 'excluded', 'held'] as const;

function ResyncSection({ status }: { status: Overview }) {
  const t = useTranslate();
  const [options, setOptions] = useState<ResyncOptions>({});
  const [planResync, { data: plan, originalArgs: planned, reset }] = usePlanResync();
  const { publication, contentType, force = false } = options;
  const mappings = status.mappings.filter(
    (item) =>
      ['enabled', 'purged'].includes(item.state) &&
      (!publication || item.publication === publication),
  );

  return (
    <Section title={t('resync.title')} hint={t('resync.hint')}>
      <Columns>
        <Select
          label={t('publication')}
          placeholder={t('publication.all')}
          options={toPublicationOptions(status)}
          value={publication}
          onChange={(key) => setOptions({ force, publication: key })}
          isClearable
        />
        <Select
          label={t('contentType')}
          placeholder={t('contentType.all')}
          options={toContentTypeOptions(mappings)}
          value={contentType}
          onChange={(uid) => setOptions({ ...options, contentType: uid })}
          isClearable
        />
      </Columns>
      <Checkbox
        checked={force}
        onCheckedChange={(checked) => setOptions({ ...options, force: checked === true })}
      >
        {t('resync.force')}
      </Checkbox>
      <Box>
        <RequestButton variant="default" request={() => planResync(options)}>
          {t('resync.action')}
        </RequestButton>
      </Box>
      {plan && planned && <PlanModal plan={plan} options={planned} onClose={reset} />}
    </Section>
  );
}

interface PlanModalProps {
  plan: ExplainedPlan;
  options: ResyncOptions;
  onClose: () => void;
}

function PlanModal({ plan, options, onClose }: PlanModalProps) {
  const t = useTranslate();
  const { formatDuration } = useDateFormat();
  const [resync] = useResync();
  const idempotencyKey = useIdempotencyKey();
  const { estimatedSeconds: seconds, lateCovers, repoSearched, reasons, problems, removals } = plan;
  const times = {
    time: formatDuration(seconds),
    textTime: formatDuration(plan.estimatedTextSeconds),
  };
  const estimate = t(lateCovers > 0 ? 'plan.estimate.lateCovers' : 'plan.estimate', {
    ...times,
    count: lateCovers,
  });

  const leftOut = LEFT_OUT.filter((name) => plan.leftOut[name] > 0);

  const action = (
    <RequestButton
      variant={removals > 0 ? 'danger' : 'default'}
      request={() => resync({ ...options, idempotencyKey })}
      successMessage={t('resync.started')}
      onSuccess={onClose}
    >
      {t('resync.start')}
    </RequestButton>
  );
  return (
    <Modal title={t('plan.title')} action={action} onClose={onClose}>
      <Stats
        stats={STATS.map((name) => ({
          label: t(`plan.${name}`),
          value: plan[name],
          isBad: name === 'problems' || name === 'removals',
        }))}
      />
      <Text>{seconds > 0 ? estimate : t('plan.nothing')}</Text>
      {leftOut.map((name) => (
        <Text key={name} isMuted>
          {t(`plan.leftOut.${name}`, { count: plan.leftOut[name] })}
        </Text>
      ))}
      {!repoSearched && <Notice level="warning">{t('plan.unsearched')}</Notice>}
      <TruncatedList
        title={t('plan.problems')}
        lines={reasons.map(({ reason }) => reason)}
        total={problems}
      />
      <WarningGroups groups={plan.warnings} />
    </Modal>
  );
}
