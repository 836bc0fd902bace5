import { Flex, Link } from '@strapi/design-system';
import type { PostComment } from '../../../../shared/contracts/panel/bluesky';
import { Author, formatAccount } from '../../components/Author';
import { List, Stack } from '../../components/Layout';
import { Modal } from '../../components/Modal';
import { Notice } from '../../components/Notice';
import { RequestButton } from '../../components/RequestButton';
import { StateBadge } from '../../components/StateBadge';
import { PostText, Text } from '../../components/Text';
import { useErrorMessage } from '../../hooks/requests';
import { useDateFormat } from '../../hooks/useDateFormat';
import { useTranslate } from '../../translations/messages';
import { useComments, useHideComment, type ArticleQuery } from './api';

const MAX_INDENT = 5;

interface Props {
  article: ArticleQuery;
  onClose: () => void;
}

export function CommentsModal({ article, onClose }: Props) {
  const t = useTranslate();
  const formatError = useErrorMessage();
  const { data: comments, error } = useComments(article);
  return (
    <Modal title={t('post.comments')} onClose={onClose}>
      {error && <Notice level="error">{formatError(error)}</Notice>}
      {!comments && !error && <Text isMuted>{t('loading')}</Text>}
      {comments && <Text isMuted>{t(comments.length ? 'comments.hint' : 'comments.empty')}</Text>}
      {!!comments?.length && (
        <List>
          {markHiddenAncestors(comments).map((item) => (
            <CommentRow key={item.comment.uri} article={article} {...item} />
          ))}
        </List>
      )}
    </Modal>
  );
}

/** `comments` must be in thread order, with each reply after its parent. */
function markHiddenAncestors(comments: PostComment[]) {
  const hiddenAt: boolean[] = [];
  return comments.map((comment) => {
    hiddenAt[comment.depth] = comment.isHidden;
    return { comment, isUnderHidden: hiddenAt.slice(0, comment.depth).includes(true) };
  });
}

interface CommentRowProps {
  article: ArticleQuery;
  comment: PostComment;
  isUnderHidden: boolean;
}

function CommentRow({ article, comment, isUnderHidden }: CommentRowProps) {
  const t = useTranslate();
  const { formatDateTime } = useDateFormat();
  const [hide] = useHideComment();
  const { uri, url, author, text, createdAt, depth, isHidden } = comment;
  const verb = isHidden ? 'show' : 'hide';
  return (
    <Stack tag="li" gap={2} marginLeft={`${Math.min(depth, MAX_INDENT) * 2.4}rem`}>
      <Flex justifyContent="space-between" alignItems="flex-start" gap={3}>
        <Author author={author} />
        <Flex gap={2} shrink={0}>
          {(isHidden || isUnderHidden) && <StateBadge state="hidden" />}
          {comment.isWithheld && !isHidden && <StateBadge state="withheld" />}
          <RequestButton
            variant="tertiary"
            aria-label={t(`comment.${verb}.label`, { account: formatAccount(author) })}
            disabled={isUnderHidden}
            request={() => hide({ ...article, uri, isHidden: !isHidden })}
          >
            {t(`comment.${verb}`)}
          </RequestButton>
        </Flex>
      </Flex>
      <PostText isMuted={isHidden || isUnderHidden}>{text}</PostText>
      <Flex>
        <Link href={url} isExternal>
          {formatDateTime(createdAt)}
        </Link>
      </Flex>
    </Stack>
  );
}
