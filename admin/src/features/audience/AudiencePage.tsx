import type { ReactNode } from 'react';
import type { AudienceStatus } from '../../../../shared/contracts/panel/audience';
import { LinkButton } from '../../components/LinkButton';
import { EmptyState, LoadingState, Page } from '../../components/Page';
import { paths } from '../../paths';
import { usePermission } from '../../permissions';
import { useTranslate } from '../../translations/messages';
import { useAudienceStatus } from './api';

interface Props {
  title: string;
  children: (status: AudienceStatus) => ReactNode;
}

/** Shows a page of the audience once a publication has it on, and until then says how to turn it on. */
export function AudiencePage({ title, children }: Props) {
  const t = useTranslate();
  const mayConfigure = [usePermission('read'), usePermission('configure')].every(Boolean);
  const { data: status, error } = useAudienceStatus();
  if (!status) return <LoadingState error={error} />;
  if (status.publications.length > 0) return <>{children(status)}</>;

  const action = mayConfigure && (
    <LinkButton to={paths.publications}>{t('publications.title')}</LinkButton>
  );
  return (
    <Page title={title} subtitle={t('features.audience')}>
      <EmptyState text={t('audience.off')} action={action} />
    </Page>
  );
}
