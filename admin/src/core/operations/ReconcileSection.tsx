import { Checkbox, Field } from '@strapi/design-system';
import { useState } from 'react';
import type { Reconciliation } from '../../../../shared/contracts/reconcile';
import { Section } from '../../components/Layout';
import { Modal } from '../../components/Modal';
import { Notice } from '../../components/Notice';
import { RequestButton } from '../../components/RequestButton';
import { Text } from '../../components/Text';
import { TruncatedList } from '../../components/TruncatedList';
import { Orphans } from '../../features/documents/Orphans';
import { usePermission } from '../../permissions';
import { useTranslate } from '../../translations/messages';
import { useReconcile } from './api';

const REPAIRABLE_KINDS = ['missing', 'changed', 'outdated', 'unsynced', 'removals'] as const;

export function ReconcileSection() {
  const t = useTranslate();
  const [compare, { data: result, reset }] = useReconcile();
  const [thorough, setThorough] = useState(false);
  const action = (
    <RequestButton request={() => compare({ dryRun: true, thorough })}>
      {t('reconcile.action')}
    </RequestButton>
  );
  return (
    <Section title={t('reconcile.title')} hint={t('reconcile.hint')} actions={action}>
      <Field.Root name="thorough" hint={t('reconcile.thorough.hint')}>
        <Checkbox checked={thorough} onCheckedChange={(checked) => setThorough(checked === true)}>
          {t('reconcile.thorough')}
        </Checkbox>
        <Field.Hint />
      </Field.Root>
      {result && <DifferencesModal result={result} thorough={thorough} onClose={reset} />}
    </Section>
  );
}

interface ModalProps {
  result: Reconciliation;
  thorough: boolean;
  onClose: () => void;
}

function DifferencesModal({ result, thorough, onClose }: ModalProps) {
  const t = useTranslate();
  const [reconcile] = useReconcile();
  const mayRemove = usePermission('configure');
  const hasRepairs = REPAIRABLE_KINDS.some((kind) => result[kind] > 0);

  const action = hasRepairs && (
    <RequestButton
      variant={result.removals > 0 ? 'danger' : 'default'}
      request={() => reconcile({ thorough })}
      successMessage={({ queued }) => t('queued', { count: queued })}
      onSuccess={onClose}
    >
      {t('reconcile.repair')}
    </RequestButton>
  );
  return (
    <Modal title={t('reconcile.findings')} action={action} onClose={onClose}>
      {!hasRepairs && result.orphans === 0 && <Notice level="ok">{t('reconcile.agree')}</Notice>}
      {[...REPAIRABLE_KINDS, ...(mayRemove ? [] : ['orphans' as const])].map((kind) => (
        <TruncatedList
          key={kind}
          title={t(`difference.${kind}`)}
          lines={result.differences
            .filter((item) => item.kind === kind)
            .flatMap(({ label, uri }) => label ?? uri ?? [])}
          total={result[kind]}
        />
      ))}
      {mayRemove && (
        <Orphans
          orphans={result.differences.filter(({ kind }) => kind === 'orphans')}
          total={result.orphans}
          onRemoved={onClose}
        />
      )}
      {result.waiting > 0 && (
        <Text isMuted>{t('reconcile.waiting', { count: result.waiting })}</Text>
      )}
    </Modal>
  );
}
