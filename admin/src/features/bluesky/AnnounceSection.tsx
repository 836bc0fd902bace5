import { DEFAULT_POST_TEMPLATE, REPLY_GROUPS } from '../../../../shared/post';
import { Columns, Section } from '../../components/Layout';
import {
  CheckboxField,
  MultiSelectField,
  SelectField,
  TextField,
  useInput,
} from '../../components/form/fields';
import { useSettings } from '../../core/settings/api';
import { useTranslate } from '../../translations/messages';
import { TemplateField } from './TemplateField';

const REPLIES = ['everyone', 'some', 'nobody'] as const;

export function AnnounceSection() {
  const t = useTranslate();
  const locales = useSettings().data?.locales ?? [];
  const template = useInput<string>('announce.template').value?.trim() || DEFAULT_POST_TEMPLATE;
  const hasGroups = useInput<string>('announce.replies').value === 'some';
  return (
    <Section title={t('post.title')} hint={t('announce.hint')}>
      <CheckboxField
        name="announce.enabled"
        label={t('announce.enabled')}
        hint={t('announce.enabled.hint')}
      />
      <CheckboxField
        name="announce.guests"
        label={t('announce.guests')}
        hint={t('announce.guests.hint')}
      />
      <CheckboxField
        name="announce.waitForPage"
        label={t('announce.waitForPage')}
        hint={t('announce.waitForPage.hint')}
      />
      <TemplateField
        name="announce.template"
        label={t('announce.template')}
        placeholder={DEFAULT_POST_TEMPLATE}
      />
      {locales.length > 1 && (
        <Columns $min="28rem">
          {locales.map(({ code, name }) => (
            <TextField
              key={code}
              name={`announce.templates.${code}`}
              label={t('announce.template.in', { name })}
              placeholder={template}
              isLong
            />
          ))}
        </Columns>
      )}
      <Columns $min="28rem">
        <SelectField
          name="announce.replies"
          label={t('announce.replies')}
          hint={t('announce.replies.hint')}
          options={REPLIES.map((value) => ({ value, label: t(`announce.replies.${value}`) }))}
        />
        {hasGroups && (
          <MultiSelectField
            name="announce.replyGroups"
            label={t('announce.replyGroups')}
            options={REPLY_GROUPS.map((value) => ({
              value,
              label: t(`announce.replies.${value}`),
            }))}
          />
        )}
      </Columns>
    </Section>
  );
}
