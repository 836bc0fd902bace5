import { useField } from '@strapi/strapi/admin';
import type { ContentTypeDetails } from '../../../../../shared/contracts/panel/settings';
import { Columns, Section } from '../../../components/Layout';
import { Notice } from '../../../components/Notice';
import { Text } from '../../../components/Text';
import { CheckboxField, SelectField, TextField } from '../../../components/form/fields';
import { useTranslate } from '../../../translations/messages';
import { FilterFields } from './FilterFields';
import type { MappingValues } from './values';

export function TeaserSection({ choices }: Pick<ContentTypeDetails, 'choices'>) {
  const t = useTranslate();
  const { value: teaser, error } = useField<MappingValues['teaser']>('teaser');
  const isForAll = teaser?.rules ? teaser.rules.length === 0 : !teaser?.when.trim();

  return (
    <Section title={t('teaser.title')} hint={t('teaser.hint')}>
      <CheckboxField name="teaser.isOn" label={t('teaser.on')} />
      {teaser?.isOn && (
        <>
          <Text isMuted>{t(isForAll ? 'teaser.when.all' : 'teaser.when.some')}</Text>
          <FilterFields
            name="teaser.when"
            rulesName="teaser.rules"
            label={t('teaser.when')}
            choices={choices.teaserWhen ?? []}
          />
          <Columns $min="18rem">
            <TextField
              name="teaser.paragraphs"
              label={t('teaser.paragraphs')}
              hint={t('teaser.paragraphs.hint')}
            />
            <SelectField
              name="teaser.field"
              label={t('teaser.field')}
              hint={t('teaser.field.hint')}
              options={(choices.description ?? []).map(({ path }) => ({
                value: path,
                label: path,
              }))}
              isClearable
            />
          </Columns>
          {typeof error === 'string' && <Notice level="error">{t('teaser.empty')}</Notice>}
        </>
      )}
    </Section>
  );
}
