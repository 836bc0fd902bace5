import { POST_LIMIT } from '../../../../shared/text-limit';
import { Stack } from '../../components/Stack';
import { CheckField, TextField, useInput, type FieldProps } from '../../forms/fields';
import { useTranslate } from '../../translations/messages';

export interface ContentValues {
  isFetched: boolean;
  text: string;
  contentUrl: string;
}

export function contentOf({ isFetched, text, contentUrl }: ContentValues) {
  return isFetched ? { contentUrl } : { text };
}

export function PostTextField(field: Partial<FieldProps>) {
  const t = useTranslate();
  const { value = '' } = useInput<string>('text');
  const count = [...new Intl.Segmenter().segment(value)].length;
  const limit = POST_LIMIT.graphemes;
  return (
    <TextField
      name="text"
      label={t('post.text')}
      hint={t('post.length', { count, limit })}
      error={count > limit ? t('post.length.over', { count: count - limit }) : undefined}
      isLong
      required
      {...field}
    />
  );
}

/** A recurring post's text, or where it comes from. */
export function ContentFields() {
  const t = useTranslate();
  const { value: isFetched } = useInput<boolean>('isFetched');
  return (
    <Stack gap={3}>
      {isFetched ? (
        <TextField
          name="contentUrl"
          label={t('recurring.contentUrl')}
          hint={t('recurring.contentUrl.hint')}
          placeholder="https://example.com/next-post"
          required
        />
      ) : (
        <PostTextField />
      )}
      <CheckField name="isFetched" label={t('recurring.isFetched')} />
    </Stack>
  );
}
