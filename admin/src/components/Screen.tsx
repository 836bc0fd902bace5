import { Link } from '@strapi/design-system';
import { ArrowLeft } from '@strapi/icons';
import { Layouts, Page } from '@strapi/strapi/admin';
import type { ReactNode } from 'react';
import { Link as RouterLink } from 'react-router-dom';
import { explanationOf } from '../api/errors';
import { useTranslate } from '../translations/messages';
import { Notice } from './Notice';
import { Stack } from './Stack';

interface Props {
  title: string;
  subtitle?: string;
  /** The path of the list that it belongs to. */
  back?: string;
  actions?: ReactNode;
  /** Of the latest refresh. What came before it is still shown. */
  error?: unknown;
  children: ReactNode;
}

export function Screen({ title, subtitle, back, actions, error, children }: Props) {
  const t = useTranslate();
  const backLink = back && (
    <Link tag={RouterLink} to={back} startIcon={<ArrowLeft />}>
      {t('back')}
    </Link>
  );
  return (
    <Page.Main>
      <Page.Title>{title}</Page.Title>
      <Layouts.Header
        title={title}
        subtitle={subtitle}
        navigationAction={backLink}
        primaryAction={actions}
      />
      <Layouts.Content>
        <Stack gap={6} paddingBottom={6}>
          {!!error && <Notice level="warning">{t('error.stale')}</Notice>}
          {children}
        </Stack>
      </Layouts.Content>
    </Page.Main>
  );
}

/** In place of a page whose data has not come. */
export function Unloaded({ error }: { error: unknown }) {
  const t = useTranslate();
  return error ? (
    <Page.Error content={explanationOf(error) ?? t('error.unknown')} />
  ) : (
    <Page.Loading />
  );
}
