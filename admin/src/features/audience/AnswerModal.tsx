import type { ModeratedComment } from '../../../../shared/contracts/audience';
import { Author } from '../../components/Author';
import { Stack } from '../../components/Layout';
import { Caption, PostText } from '../../components/Text';
import { FormModal } from '../../components/form/FormModal';
import { CheckboxField } from '../../components/form/fields';
import { useTranslate } from '../../translations/messages';
import { PostTextField } from '../schedule/post-fields';
import { useAnswer, useModerate } from './api';

export function AnswerModal({
  comment,
  onClose,
}: {
  comment: ModeratedComment;
  onClose: () => void;
}) {
  const t = useTranslate();
  const [answer] = useAnswer();
  const [moderate] = useModerate();
  const { uri, cid, status } = comment;
  const initialValues = { text: '', approves: status === 'pending' };

  async function onSubmit({ text, approves }: typeof initialValues) {
    if (approves) await moderate({ comments: [{ uri, cid }], action: 'approve' }).unwrap();
    await answer({ uri, text }).unwrap();
  }
  return (
    <FormModal
      title={t('answer.title')}
      action={t('answer.send')}
      {...{ initialValues, onSubmit, onClose }}
    >
      <Stack gap={2} background="neutral100" padding={4} hasRadius>
        <Author author={comment.author} />
        <PostText>{comment.text}</PostText>
      </Stack>
      <PostTextField label={t('answer.text')} />
      {status === 'pending' && <CheckboxField name="approves" label={t('answer.approves')} />}
      <Caption>{t('answer.hint')}</Caption>
    </FormModal>
  );
}
