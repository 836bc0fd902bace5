import { Divider, Flex, Link } from '@strapi/design-system';
import { useState } from 'react';
import type { PostStatus } from '../../../../shared/contracts/panel/post';
import { useRemovePost, type ArticleQuery } from '../../api/posts';
import { useConfirm } from '../../components/Confirmation';
import { Notice } from '../../components/Notice';
import { OptionsMenu } from '../../components/OptionsMenu';
import { Stack } from '../../components/Stack';
import { Text } from '../../components/Text';
import { useAttempt } from '../../hooks/useAttempt';
import { useTranslate } from '../../translations/messages';
import { AttachSheet } from './AttachSheet';
import { choicesOn, type Choice } from './choices';
import { CommentsSheet } from './CommentsSheet';
import { PlannedPost } from './PlannedPost';
import { TextSheet } from './TextSheet';

interface Props {
  article: ArticleQuery;
  status: PostStatus;
  isGuest: boolean;
  hasName: boolean;
}

export function PostSection({ article, status, isGuest, hasName }: Props) {
  const t = useTranslate();
  const attempt = useAttempt();
  const confirm = useConfirm();
  const [remove] = useRemovePost();
  const [sheet, setSheet] = useState<Choice>();

  const title = hasName ? t('post.title.in', { name: status.publicationName }) : t('post.title');
  const choices = choicesOn(status, isGuest);
  const isNew = status.isNew && !isGuest;
  const isQuiet = !isNew && (status.state === 'none' || status.state === 'planned');
  if (isQuiet && choices.length === 0 && !sheet) return null;

  async function choose(choice: Choice) {
    if (choice !== 'delete' && choice !== 'detach' && choice !== 'cancel') return setSheet(choice);
    const question = {
      title: t(`post.${choice}`),
      text: t(`post.${choice}.text`),
      action: t(`post.${choice}.action`),
    };
    if (await confirm(question)) await attempt(remove(article));
  }

  const shared = { article, onClose: () => setSheet(undefined) };
  return (
    <Stack gap={2} role="group" aria-label={title}>
      <Divider />
      <Flex justifyContent="space-between" gap={2} minHeight="3.2rem">
        <Text isBold={!isQuiet} isMuted={isQuiet}>
          {title}
        </Text>
        <OptionsMenu
          items={choices.map((choice) => ({
            label: t(`post.${choice}`),
            onSelect: () => choose(choice),
          }))}
        />
      </Flex>
      {isNew && <PlannedPost article={article} status={status} onWord={() => setSheet('word')} />}
      {!isNew && !isQuiet && <Standing status={status} />}
      {(sheet === 'word' || sheet === 'send') && (
        <TextSheet {...shared} status={status} sends={sheet === 'send'} />
      )}
      {sheet === 'attach' && <AttachSheet {...shared} />}
      {sheet === 'comments' && <CommentsSheet {...shared} />}
    </Stack>
  );
}

function Standing({ status: { state, reason, url } }: { status: PostStatus }) {
  const t = useTranslate();
  if (state === 'failed') {
    return (
      <Notice level="problem" title={t('post.state.failed')}>
        {reason}
      </Notice>
    );
  }
  return (
    <Flex role="status">
      {state === 'posted' || state === 'attached' ? (
        <Link href={url ?? undefined} isExternal>
          {t(`post.open.${state}`)}
        </Link>
      ) : (
        <Text isMuted>{t(`post.state.${state}`)}</Text>
      )}
    </Flex>
  );
}
