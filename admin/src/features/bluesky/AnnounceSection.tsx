import { DEFAULT_POST_TEMPLATE } from '../../../../shared/post';
import { Section } from '../../components/Layout';
import { CheckboxField } from '../../components/form/fields';
import { useTranslate } from '../../translations/messages';
import { TemplateField } from './TemplateField';

export function AnnounceSection() {
  const t = useTranslate();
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
    </Section>
  );
}
