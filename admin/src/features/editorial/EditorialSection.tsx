import { Box, Link } from '@strapi/design-system';
import type { PublicationView } from '../../../../shared/contracts/panel/settings';
import { Columns, Section } from '../../components/Layout';
import { Notice } from '../../components/Notice';
import { CheckboxField, SelectField, TextField, useInput } from '../../components/form/fields';
import { useContentTypes, useSettings } from '../../core/settings/api';
import { useTranslate } from '../../translations/messages';

const REVIEWS = ['private', 'public'] as const;

export function EditorialSection({ view }: { view: PublicationView }) {
  const { settings, mappings, submissionUrl } = view;
  const t = useTranslate();
  const { data: contentTypes } = useContentTypes();
  const blocker = useSettings().data?.connections[0]?.oauthBlocker;
  const isPrivate = useInput<string>('editorial.review').value === 'private';
  const hasPage = settings.editorial?.submissionPage || settings.editorial?.review === 'private';
  const options = mappings.map(({ settings: { contentType } }) => {
    const type = contentTypes?.find(({ uid }) => uid === contentType);
    return { value: contentType, label: type?.displayName ?? contentType };
  });

  return (
    <Section title={t('guests.title')} hint={t('editorial.hint')}>
      <Columns $min="28rem">
        <SelectField
          name="editorial.importInto"
          label={t('editorial.importInto')}
          hint={t('editorial.importInto.hint')}
          placeholder={t('editorial.importInto.empty')}
          options={options}
          isClearable
        />
        <TextField
          name="editorial.authority"
          label={t('editorial.authority')}
          hint={t('editorial.authority.hint')}
        />
      </Columns>
      <Columns $min="28rem">
        <SelectField
          name="editorial.review"
          label={t('editorial.review')}
          hint={t('editorial.review.hint')}
          options={REVIEWS.map((value) => ({ value, label: t(`editorial.review.${value}`) }))}
        />
        <TextField
          name="editorial.notify"
          label={t('editorial.notify')}
          hint={t('editorial.notify.hint')}
        />
      </Columns>
      {!isPrivate && (
        <CheckboxField
          name="editorial.submissionPage"
          label={t('editorial.submissionPage')}
          hint={t('editorial.submissionPage.hint')}
        />
      )}
      {submissionUrl && (
        <Box style={{ overflowWrap: 'anywhere' }}>
          <Link href={submissionUrl} isExternal>
            {submissionUrl}
          </Link>
        </Box>
      )}
      {hasPage && !submissionUrl && (
        <Notice level="warning" title={t('editorial.submissionPage.impossible')}>
          {blocker}
        </Notice>
      )}
    </Section>
  );
}
