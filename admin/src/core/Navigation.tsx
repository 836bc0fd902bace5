import { Badge, Box, Divider } from '@strapi/design-system';
import { SubNav } from '@strapi/strapi/admin';
import { useLocation, useNavigate } from 'react-router-dom';
import { Section } from '../components/Layout';
import { LinkButton } from '../components/LinkButton';
import { Page } from '../components/Page';
import { Select } from '../components/Select';
import { useAudienceStatus } from '../features/audience/api';
import { useInbox, useWaitingCount } from '../features/editorial/api';
import { useMappers } from '../features/mappers/api';
import { useHasSchedule } from '../features/schedule/api';
import { paths } from '../paths';
import { usePermission, useWebhookPermission } from '../permissions';
import { useTranslate } from '../translations/messages';

const SECTIONS = [
  { name: 'publishing', pages: ['overview', 'records', 'backfill', 'schedule', 'mappers'] },
  { name: 'audience', pages: ['comments', 'subscribers'] },
  { name: 'guests', pages: ['inbox', 'contributors'] },
  { name: 'settings', pages: ['connection', 'publications', 'mappings', 'webhooks', 'features'] },
] as const;

const CORE_PAGES = ['overview', 'records', 'backfill', 'connection', 'publications', 'mappings'];

/**
 * A feature is listed once it is used, or while its page is open. Until then "More features" links
 * to it.
 */
function useSections() {
  const mayRead = usePermission('read');
  const mayReadWebhooks = useWebhookPermission('read');
  const { pathname } = useLocation();
  const features = useFeatures();
  const listed = features.filter(
    ({ isUsed, pages }) =>
      isUsed || !mayRead || pages.some((page) => pathname.startsWith(paths[page])),
  );
  const shown = new Set<string>([
    ...(mayRead ? CORE_PAGES : []),
    ...(mayRead && mayReadWebhooks ? ['webhooks'] : []),
    ...listed.flatMap(({ pages }) => pages),
    ...(mayRead && features.some(({ isUsed }) => !isUsed) ? ['features'] : []),
  ]);
  return SECTIONS.map(({ name, pages }) => ({
    name,
    pages: pages.filter((page) => shown.has(page)),
  })).filter(({ pages }) => pages.length > 0);
}

export function SideNavigation() {
  const t = useTranslate();
  const sections = useSections();
  const counts: Record<string, number | undefined> = {
    inbox: useWaitingCount(),
    comments: useAudienceStatus().data?.pending,
  };
  return (
    <SubNav.Main aria-label={t('title')}>
      <SubNav.Header label={t('title')} />
      <Divider />
      <SubNav.Sections>
        {sections.map(({ name, pages }) => (
          <SubNav.Section key={name} label={t(`${name}.title`)}>
            {pages.map((page) => (
              <SubNav.Link
                key={page}
                to={paths[page]}
                end={page === 'overview'}
                label={t(`${page}.title`)}
                endAction={<CountBadge number={counts[page]} />}
              />
            ))}
          </SubNav.Section>
        ))}
      </SubNav.Sections>
    </SubNav.Main>
  );
}

function CountBadge({ number = 0 }) {
  const t = useTranslate();
  if (number === 0) return null;
  return (
    <Badge size="S" backgroundColor="primary200" textColor="neutral800">
      {t('number', { number })}
    </Badge>
  );
}

/** Strapi hides the side navigation on a narrow screen. */
export function MobileNavigation() {
  const t = useTranslate();
  const navigate = useNavigate();
  const { pathname } = useLocation();
  const options = useSections()
    .flatMap(({ pages }) => pages)
    .map((page) => ({ value: paths[page], label: t(`${page}.title`) }));

  return (
    <Box display={{ initial: 'block', medium: 'none' }} padding={4} paddingBottom={0}>
      <Select
        label={t('nav.page')}
        isLabelHidden
        options={options}
        value={options.findLast(({ value }) => pathname.startsWith(value))?.value}
        onChange={(path) => navigate(path ?? paths.overview)}
      />
    </Box>
  );
}

export function FeaturesPage() {
  const t = useTranslate();
  return (
    <Page title={t('features.title')} subtitle={t('features.subtitle')}>
      {useFeatures().map(({ name, pages: [first] }) => (
        <Section
          key={name}
          title={t(`${name}.title`)}
          hint={t(`features.${name}`)}
          actions={<LinkButton to={paths[first]}>{t('open')}</LinkButton>}
        />
      ))}
    </Page>
  );
}

/** Lists the optional features that this admin may open, and whether each is in use. */
function useFeatures() {
  const may = {
    read: usePermission('read'),
    review: usePermission('review'),
    moderate: usePermission('moderate'),
    schedule: usePermission('schedule'),
  };
  const { data: inbox } = useInbox();
  const { data: mappers } = useMappers({ skip: !may.read });
  const hasGuests = !!inbox && (inbox.hasContributors || Object.values(inbox.counts).some(Boolean));
  const hasMappers = !!mappers && (mappers.mappers.length > 0 || !!mappers.stream);
  const hasAudience = !!useAudienceStatus().data?.publications.length;

  const features = [
    { name: 'schedule', needs: 'schedule', pages: ['schedule'], isUsed: useHasSchedule() },
    {
      name: 'audience',
      needs: 'moderate',
      pages: ['comments', 'subscribers'],
      isUsed: hasAudience,
    },
    { name: 'guests', needs: 'review', pages: ['inbox', 'contributors'], isUsed: hasGuests },
    { name: 'mappers', needs: 'read', pages: ['mappers'], isUsed: hasMappers },
  ] as const;
  return features.filter(({ needs }) => may[needs]);
}
