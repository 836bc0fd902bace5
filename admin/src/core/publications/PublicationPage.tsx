import { Flex } from '@strapi/design-system';
import { Page as StrapiPage, useForm } from '@strapi/strapi/admin';
import { useNavigate, useParams } from 'react-router-dom';
import type { SettingsView } from '../../../../shared/contracts/panel/settings';
import type { PublicationStatus } from '../../../../shared/contracts/status';
import { CodeBlock } from '../../components/CodeBlock';
import { Columns, Section } from '../../components/Layout';
import { Notice } from '../../components/Notice';
import { LoadingState, Page } from '../../components/Page';
import { RequestButton } from '../../components/RequestButton';
import { StateBadge } from '../../components/StateBadge';
import { TimeZoneField } from '../../components/form/TimeZoneField';
import { SelectField, TextField } from '../../components/form/fields';
import { AudienceSection } from '../../features/audience/AudienceSection';
import { AnnounceSection } from '../../features/bluesky/AnnounceSection';
import { VerificationBadge, VerifyButton } from '../../features/documents/SiteCheck';
import { EditorialSection } from '../../features/editorial/EditorialSection';
import { paths } from '../../paths';
import { usePermission } from '../../permissions';
import { useTranslate } from '../../translations/messages';
import { useStatus } from '../operations/api';
import { DeleteButton, SaveButton, SettingsForm, useLastKnown } from '../settings/SettingsForm';
import { usePublishPublication, useSavePublication, useSettings } from '../settings/api';
import { useImpactCheck } from '../settings/useImpactCheck';
import { AppearanceSection } from './AppearanceSection';
import { toSettings, toValues, type PublicationValues } from './values';

export function PublicationPage() {
  const { key } = useParams();
  const { data: settings, error } = useSettings();
  if (!settings) return <LoadingState error={error} />;
  return <PublicationForm key={key} settings={settings} />;
}

function PublicationForm({ settings }: { settings: SettingsView }) {
  const { key } = useParams();
  const t = useTranslate();
  const navigate = useNavigate();
  const checkImpact = useImpactCheck();
  const mayConfigure = usePermission('configure');
  const [savePublication] = useSavePublication();
  const status = useStatus().data?.publications.find((item) => item.key === key);

  const findIn = ({ publications }: SettingsView) =>
    publications.find((item) => item.settings.key === key);
  const view = useLastKnown(findIn(settings));
  if (!view && key !== 'new') return <StrapiPage.NoData content={t('publication.unknown')} />;

  function load(latest: SettingsView) {
    const found = findIn(latest);
    return { version: found?.version, values: toValues(found?.settings) };
  }
  async function save(values: PublicationValues, version?: string) {
    const change = { settings: toSettings(values), ...(version && { key, version }) };
    if (version) {
      const planned = await savePublication({ ...change, dryRun: true }).unwrap();
      if (!(await checkImpact(planned))) return false;
    }
    await savePublication(change).unwrap();
    if (!version) navigate(paths.overview);
    return true;
  }

  const accounts = settings.connections.map(({ name }) => ({ value: name, label: name }));
  const discovery = (['true', 'false'] as const).map((value) => ({
    value,
    label: t(`publication.discover.${value}`),
  }));
  const actions = (
    <Flex gap={2}>
      {view && (
        <DeleteButton
          target={{ key: view.settings.key, version: view.version }}
          name={view.settings.name}
          records={status?.records ?? 0}
        />
      )}
      <SaveButton isNew={!view} />
    </Flex>
  );

  return (
    <SettingsForm {...{ settings, load, save }} disabled={!mayConfigure || !!view?.isLocked}>
      {({ values, conflictNotice }) => (
        <Page
          title={view?.settings.name ?? t('publication.new')}
          back={paths.publications}
          actions={actions}
        >
          {conflictNotice}
          {view?.isLocked && <Notice level="info">{t('locked.text')}</Notice>}
          <Section title={t('publication.details')}>
            <Columns $min="28rem">
              <TextField name="name" label={t('publication.name')} required />
              <TextField
                name="url"
                label={t('publication.url')}
                hint={t('publication.url.hint')}
                placeholder="https://example.com"
                required
              />
            </Columns>
            <TextField name="description" label={t('publication.description')} isLong />
            <Columns $min="28rem">
              <SelectField
                name="showInDiscover"
                label={t('publication.discover')}
                placeholder={t('publication.discover.unset')}
                options={discovery}
                isClearable
              />
              <SelectField
                name="account"
                label={t('publication.account')}
                hint={t('publication.account.hint')}
                options={accounts}
              />
              <TimeZoneField
                name="timeZone"
                label={t('timezone')}
                hint={t('publication.timeZone.hint')}
              />
            </Columns>
          </Section>
          <AppearanceSection values={values} />
          <AnnounceSection />
          <AudienceSection />
          {view && <EditorialSection view={view} />}
          {status && <RecordSection status={status} />}
        </Page>
      )}
    </SettingsForm>
  );
}

function RecordSection({ status }: { status: PublicationStatus }) {
  const t = useTranslate();
  const [publish] = usePublishPublication();
  const modified = useForm('RecordSection', (state) => state.modified);
  const { key, state, uri, reason } = status;

  const actions = usePermission('configure') && (
    <>
      <VerifyButton publication={key} variant="tertiary" />
      <RequestButton
        disabled={modified}
        request={() => publish(key)}
        successMessage={t('publication.publishing')}
      >
        {t('publication.publish')}
      </RequestButton>
    </>
  );
  return (
    <Section title={t('publication.record')} hint={t('publication.record.hint')} actions={actions}>
      <Flex gap={2}>
        <StateBadge state={state} />
        <VerificationBadge publication={status} />
      </Flex>
      {reason && <Notice level="error">{reason}</Notice>}
      {uri && <CodeBlock>{uri}</CodeBlock>}
    </Section>
  );
}
