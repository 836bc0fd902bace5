import { Box, Button, Checkbox, Flex, Link, Tr } from '@strapi/design-system';
import type { CommentAnswer, ModeratedComment } from '../../../../shared/contracts/audience';
import { Author, formatAccount } from '../../components/Author';
import { ActionsCell, Cell, CellLink } from '../../components/DataTable';
import { Stack } from '../../components/Layout';
import { OptionsMenu } from '../../components/OptionsMenu';
import { RequestButton } from '../../components/RequestButton';
import { StateBadge } from '../../components/StateBadge';
import { Caption, PostText } from '../../components/Text';
import { useDateFormat } from '../../hooks/useDateFormat';
import { useListParams } from '../../hooks/useListParams';
import { paths } from '../../paths';
import { useTranslate } from '../../translations/messages';
import { useAnswer } from './api';
import { listActions, useDecide } from './decisions';

const PARENT_LENGTH = 120;

interface Props {
  comment: ModeratedComment;
  /** The publication's name is set only if there are several publications. */
  publication?: string;
  isSelected: boolean;
  onSelect: (isSelected: boolean) => void;
  onAnswer: () => void;
}

export function CommentRow({ comment, publication, isSelected, onSelect, onAnswer }: Props) {
  const t = useTranslate();
  const { formatDateTime } = useDateFormat();
  const { setParams } = useListParams();
  const decide = useDecide();
  const { author, article, parent, status, kind } = comment;
  const account = formatAccount(author);
  const [main, ...others] = listActions([comment]);
  const isBeneathHidden = status === 'shown' && !comment.isVisible;

  return (
    <Tr>
      <Cell width="100%">
        <Flex gap={4} alignItems="flex-start" paddingTop={3} paddingBottom={3}>
          <Checkbox
            aria-label={t('comment.select', { account })}
            checked={isSelected}
            onCheckedChange={(checked) => onSelect(checked === true)}
          />
          <Stack gap={2} flex="1">
            <Author author={author} />
            {parent && (
              <Caption>
                {t('comment.parent', {
                  account: formatAccount(parent.author),
                  text: shorten(parent.text),
                })}
              </Caption>
            )}
            <PostText isMuted={status === 'hidden' || status === 'blocked'}>
              {comment.text}
            </PostText>
            <Flex gap={3} wrap="wrap">
              <CellLink to={paths.articleComments(article.uri)}>
                {[
                  t(`comment.${kind}`, { title: article.title ?? article.url ?? article.uri }),
                  publication,
                ]
                  .filter(Boolean)
                  .join(' · ')}
              </CellLink>
              <Link href={comment.url} isExternal>
                {formatDateTime(comment.createdAt)}
              </Link>
            </Flex>
            {comment.answers.map((answer) => (
              <AnswerNote key={answer.uri} comment={comment} answer={answer} />
            ))}
          </Stack>
        </Flex>
      </Cell>
      <Cell>
        <Stack gap={1} minWidth="10rem">
          <StateBadge state={status} />
          {isBeneathHidden && <Caption>{t('comment.beneathHidden')}</Caption>}
          {comment.isHiddenOnBluesky && (
            <Caption>
              {t(
                comment.isThreadgateQueued ? 'comment.hidingOnBluesky' : 'comment.hiddenOnBluesky',
              )}
            </Caption>
          )}
        </Stack>
      </Cell>
      <ActionsCell>
        <Flex gap={2} wrap="nowrap">
          {main && (
            <Button
              variant={main === 'approve' ? 'secondary' : 'tertiary'}
              onClick={() => void decide(main, [comment])}
            >
              {t(`moderate.${main}`, { count: 1 })}
            </Button>
          )}
          <Button variant="tertiary" onClick={onAnswer}>
            {t('answer')}
          </Button>
          <OptionsMenu
            rowName={account}
            items={[
              ...others.map((action) => ({
                label: t(`moderate.${action}`, { count: 1 }),
                isDangerous: action === 'block-author',
                onSelect: () => decide(action, [comment]),
              })),
              {
                label: t('comments.byAuthor'),
                onSelect: () => setParams({ _q: author.handle ?? author.did, page: undefined }),
              },
            ]}
          />
        </Flex>
      </ActionsCell>
    </Tr>
  );
}

function shorten(text: string): string {
  const characters = [...text];
  return characters.length > PARENT_LENGTH
    ? `${characters.slice(0, PARENT_LENGTH).join('')}…`
    : text;
}

function AnswerNote({
  comment: { uri },
  answer,
}: {
  comment: ModeratedComment;
  answer: CommentAnswer;
}) {
  const t = useTranslate();
  const [send] = useAnswer();
  const { status, text, reason } = answer;
  return (
    <Box background="neutral100" padding={3} hasRadius>
      <Stack gap={1} alignItems="flex-start">
        <Caption>{t(`answer.${status}`, { reason: reason ?? '' })}</Caption>
        <PostText>{text}</PostText>
        {status === 'failed' && (
          <RequestButton request={() => send({ uri, text })}>{t('retry')}</RequestButton>
        )}
      </Stack>
    </Box>
  );
}
