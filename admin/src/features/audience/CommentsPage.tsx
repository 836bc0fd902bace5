import { Box, Button, Checkbox, Flex, Tag } from '@strapi/design-system';
import { Cross } from '@strapi/icons';
import { SearchInput } from '@strapi/strapi/admin';
import { useState } from 'react';
import { COMMENT_STATUSES, type ModeratedComment } from '../../../../shared/contracts/audience';
import type { AudienceStatus } from '../../../../shared/contracts/panel/audience';
import { Toolbar } from '../../components/Layout';
import { Notice } from '../../components/Notice';
import { Page } from '../../components/Page';
import { PagedTable, useListFilters } from '../../components/PagedTable';
import { RequestButton } from '../../components/RequestButton';
import { findPublicationName } from '../../components/publication-options';
import { useListParams } from '../../hooks/useListParams';
import { useTranslate } from '../../translations/messages';
import { AnswerModal } from './AnswerModal';
import { AudiencePage } from './AudiencePage';
import { CommentRow } from './CommentRow';
import { useAllComments, useRefreshAudience } from './api';
import { listActions, useDecide } from './decisions';

export function CommentsPage() {
  const title = useTranslate()('comments.title');
  return <AudiencePage title={title}>{(status) => <Comments status={status} />}</AudiencePage>;
}

function Comments({ status }: { status: AudienceStatus }) {
  const t = useTranslate();
  const { getParam, setParams } = useListParams();
  const { params, filters, isFiltered } = useListFilters(COMMENT_STATUSES, status);
  const [article, author] = [getParam('article'), getParam('_q')];
  const query = useAllComments({ ...params, article, author });
  const [refresh] = useRefreshAudience();
  const [answered, setAnswered] = useState<ModeratedComment>();
  const [chosen, setChosen] = useState<string[]>([]);

  const comments = query.currentData?.results ?? [];
  // A choice is of one version, so a comment that has changed since is no longer part of it.
  const idOf = ({ uri, cid }: ModeratedComment) => `${uri} ${cid}`;
  const selected = comments.filter((comment) => chosen.includes(idOf(comment)));
  const isNarrowed = isFiltered || !!article || !!author;

  return (
    <Page
      title={t('comments.title')}
      subtitle={t('comments.subtitle')}
      error={query.currentData && query.error}
      actions={<RequestButton request={() => refresh()}>{t('comments.refresh')}</RequestButton>}
    >
      {status.stale && (
        <Notice level="warning" title={t('audience.stale')}>
          {status.stale}
        </Notice>
      )}
      <PagedTable
        query={query}
        isFiltered={isNarrowed}
        filters={
          <>
            <SearchInput
              key={author}
              label={t('comments.search')}
              placeholder={t('reader.search.hint')}
            />
            {filters}
            {article && (
              <Tag
                icon={<Cross />}
                label={t('comments.allArticles')}
                onClick={() => setParams({ article: undefined, page: undefined })}
              >
                {comments[0]?.article.title ?? t('comments.oneArticle')}
              </Tag>
            )}
            {comments.length > 0 && (
              <BulkActions
                all={comments}
                selected={selected}
                onSelect={(some) => setChosen(some.map(idOf))}
              />
            )}
          </>
        }
        headings={[t('comment'), t('status')]}
        empty={{ text: t(isNarrowed ? 'comments.noMatch' : 'comments.none') }}
      >
        {(comment) => (
          <CommentRow
            key={`${comment.article.uri} ${comment.uri}`}
            comment={comment}
            publication={findPublicationName(status, comment.publication)}
            isSelected={selected.includes(comment)}
            onSelect={(isSelected) =>
              setChosen(
                [
                  ...selected.filter((item) => item !== comment),
                  ...(isSelected ? [comment] : []),
                ].map(idOf),
              )
            }
            onAnswer={() => setAnswered(comment)}
          />
        )}
      </PagedTable>
      {answered && <AnswerModal comment={answered} onClose={() => setAnswered(undefined)} />}
    </Page>
  );
}

interface BulkActionsProps {
  all: ModeratedComment[];
  selected: ModeratedComment[];
  onSelect: (comments: ModeratedComment[]) => void;
}

function BulkActions({ all, selected, onSelect }: BulkActionsProps) {
  const t = useTranslate();
  const decide = useDecide();
  const isAll = selected.length === all.length;
  return (
    <Box width="100%" paddingTop={2}>
      <Toolbar>
        <Flex minHeight="3.2rem" paddingRight={2}>
          <Checkbox
            checked={isAll || (selected.length > 0 && 'indeterminate')}
            onCheckedChange={() => onSelect(isAll ? [] : all)}
          >
            {t('comments.selected', { count: selected.length })}
          </Checkbox>
        </Flex>
        {listActions(selected).map((action) => (
          <Button
            key={action}
            variant={action === 'block-author' ? 'danger-light' : 'secondary'}
            onClick={() => void decide(action, selected).then((isDone) => isDone && onSelect([]))}
          >
            {t(`moderate.${action}`, { count: selected.length })}
          </Button>
        ))}
      </Toolbar>
    </Box>
  );
}
