import { Columns, Section } from '../../components/Layout';
import { CheckboxField, SelectField, useInput } from '../../components/form/fields';
import { useTranslate } from '../../translations/messages';

const MODES = ['shown', 'approved'] as const;

export function AudienceSection() {
  const t = useTranslate();
  const { value: isEnabled } = useInput<boolean>('audience.enabled');
  return (
    <Section title={t('audience.title')} hint={t('features.audience')}>
      <CheckboxField
        name="audience.enabled"
        label={t('audience.enabled')}
        hint={t('audience.enabled.hint')}
      />
      {isEnabled && (
        <Columns $min="28rem">
          <SelectField
            name="audience.comments"
            label={t('audience.comments')}
            hint={t('audience.comments.hint')}
            options={MODES.map((value) => ({ value, label: t(`audience.comments.${value}`) }))}
          />
        </Columns>
      )}
    </Section>
  );
}
