import type { ReactNode } from 'react';
import { useNavigate } from 'react-router-dom';
import type {
  ContentTypeDetails,
  FieldRole,
  MappingView,
  PublicationView,
  SettingsView,
} from '../../../../../shared/contracts/panel/settings';
import type { MappingStatus } from '../../../../../shared/contracts/status';
import { Columns, Section, Stack, Toolbar } from '../../../components/Layout';
import { LinkButton } from '../../../components/LinkButton';
import { Notice } from '../../../components/Notice';
import { Page } from '../../../components/Page';
import {
  CheckboxField,
  MultiSelectField,
  SelectField,
  TextField,
} from '../../../components/form/fields';
import { GuardButtons } from '../../../core/operations/GuardButtons';
import { useStatus } from '../../../core/operations/api';
import { DeleteButton, SaveButton, SettingsForm } from '../../../core/settings/SettingsForm';
import { useImpactCheck } from '../../../core/settings/useImpactCheck';
import { paths } from '../../../paths';
import { usePermission } from '../../../permissions';
import { useTranslate } from '../../../translations/messages';
import { useSaveMapping } from '../api';
import { FilterFields } from './FilterFields';
import { LivePreview } from './LivePreview';
import { PurgeButton } from './PurgeButton';
import { TeaserSection } from './TeaserSection';
import { toSettings, toValues, type MappingValues } from './values';

interface MappingFormProps {
  title: string;
  settings: SettingsView;
  publication: PublicationView;
  guide: ContentTypeDetails;
  /** A new mapping has no view, and starts from the server's proposal. */
  view?: MappingView;
  /** The children are shown above the fields. */
  children: ReactNode;
}

export function MappingForm({
  title,
  settings,
  publication,
  guide,
  view,
  children,
}: MappingFormProps) {
  const navigate = useNavigate();
  const checkImpact = useImpactCheck();
  const mayConfigure = usePermission('configure');
  const [saveMapping] = useSaveMapping();
  const { key, name } = publication.settings;
  const { uid: contentType } = guide;
  const status = useStatus().data?.mappings.find(
    (item) => item.publication === key && item.contentType === contentType,
  );

  function load({ publications }: SettingsView) {
    const found = publications
      .find((item) => item.settings.key === key)
      ?.mappings.find((item) => item.settings.contentType === contentType);
    return { version: found?.version, values: toValues(found?.settings ?? guide.proposal) };
  }
  async function save(values: MappingValues, version?: string) {
    const change = { key, contentType, version, settings: toSettings(contentType, values) };
    const planned = await saveMapping({ ...change, dryRun: true }).unwrap();
    if (!(await checkImpact(planned, { evenIfNone: !!status?.records }))) return false;
    await saveMapping({ ...change, removals: planned.impact?.removals }).unwrap();
    if (!view) navigate(paths.overview);
    return true;
  }

  const actions = (
    <Toolbar>
      {view && status && <PurgeButton mapping={status} />}
      {view && (
        <DeleteButton
          target={{ key, contentType, version: view.version }}
          name={title}
          records={status?.records ?? 0}
        />
      )}
      <SaveButton isNew={!view} />
    </Toolbar>
  );
  return (
    <SettingsForm {...{ settings, load, save }} disabled={!mayConfigure || publication.isLocked}>
      {({ values, conflictNotice }) => (
        <Page title={title} subtitle={view && name} back={paths.mappings} actions={actions}>
          {conflictNotice}
          <Columns $min="40rem" $gap={6}>
            <Stack gap={6}>
              {view && status && <MappingNotices mapping={status} />}
              {children}
              <MappingFields guide={guide} />
            </Stack>
            {mayConfigure && (
              <LivePreview
                publication={publication.settings}
                settings={toSettings(contentType, values)}
              />
            )}
          </Columns>
        </Page>
      )}
    </SettingsForm>
  );
}

/** Shows the guards and states that keep a saved mapping from sending. */
function MappingNotices({ mapping }: { mapping: MappingStatus }) {
  const t = useTranslate();
  const mayResync = usePermission('resync');
  const { publication, state, records } = mapping;
  const guards = (useStatus().data?.guards ?? []).filter(
    ({ id, kind }) => kind !== 'posts' && id === `${kind}:${publication}`,
  );

  return (
    <>
      {guards.map((guard) => (
        <Notice
          key={guard.id}
          level="error"
          title={t(`guard.${guard.kind}.title`)}
          actions={<GuardButtons guard={guard} />}
        >
          {guard.reason}
        </Notice>
      ))}
      {state === 'purged' && (
        <Notice
          level="warning"
          title={t('mapping.purged')}
          actions={mayResync && <LinkButton to={paths.backfill}>{t('backfill.title')}</LinkButton>}
        >
          {t('mapping.purged.text', { count: records })}
        </Notice>
      )}
      {state === 'disabled' && records > 0 && (
        <Notice level="info">{t('impact.leftBehind', { count: records })}</Notice>
      )}
    </>
  );
}

type Role = Exclude<FieldRole, 'path'>;

const LIST_ROLES: Role[] = ['content', 'tags', 'labels', 'contributors'];
const MAIN_ROLES: Role[] = ['title', 'description', 'content', 'coverImage', 'publishedAt', 'tags'];
const OTHER_ROLES: Role[] = ['contributors', 'labels', 'textContent', 'updatedAt'];

function MappingFields({ guide: { choices, locales } }: { guide: ContentTypeDetails }) {
  const t = useTranslate();
  const slugFields = (choices.path ?? []).filter(
    ({ type, path }) => type === 'uid' || path === 'documentId',
  );
  const placeholders = [
    ...slugFields.map(({ path }) => path),
    ...(locales.length > 0 ? ['locale'] : []),
    'year',
    'month',
    'day',
  ];

  function renderField(role: Role) {
    const field = {
      name: `fields.${role}`,
      label: t(`role.${role}`),
      placeholder: t(`role.${role}.empty`),
      options: (choices[role] ?? []).map(({ path }) => ({ value: path, label: path })),
    };
    if (LIST_ROLES.includes(role)) return <MultiSelectField key={role} {...field} />;
    const isRequired = role === 'title';
    return <SelectField key={role} {...field} required={isRequired} isClearable={!isRequired} />;
  }

  return (
    <>
      <Section title={t('mapping.fields')}>
        <Columns $min="18rem">{MAIN_ROLES.map(renderField)}</Columns>
        <TextField
          name="pathTemplate"
          label={t('mapping.path')}
          hint={t('mapping.path.hint', {
            placeholders: placeholders.map((name) => `{${name}}`).join(', '),
          })}
        />
      </Section>
      <Section title={t('mapping.entries')} hint={t('mapping.entries.hint')}>
        <CheckboxField name="enabled" label={t('mapping.enabled')} />
        {locales.length > 0 && (
          <MultiSelectField
            name="locales"
            label={t('mapping.locales')}
            placeholder={t('mapping.locales.all')}
            options={locales.map(({ code, name }) => ({ value: code, label: name }))}
          />
        )}
        <FilterFields
          name="filters"
          rulesName="rules"
          label={t('filters')}
          choices={choices.filters ?? []}
        />
      </Section>
      <TeaserSection choices={choices} />
      <Section title={t('mapping.more')}>
        <Columns $min="18rem">{OTHER_ROLES.map(renderField)}</Columns>
        <TextField
          name="renderingRules"
          label={t('mapping.renderingRules')}
          hint={t('mapping.renderingRules.hint')}
        />
        <CheckboxField name="summaryOnly" label={t('mapping.summaryOnly')} />
        <CheckboxField name="facets" label={t('mapping.facets')} />
      </Section>
    </>
  );
}
