import { Button, Checkbox, Divider, Flex, Link } from '@strapi/design-system';
import { useEffect, useRef, useState } from 'react';
import type { PostStatus } from '../../../../shared/contracts/panel/bluesky';
import type {
  EntryRecord,
  EntryStatus,
  EntryStatuses,
} from '../../../../shared/contracts/panel/records';
import { useConfirm } from '../../components/ConfirmDialog';
import { Stack } from '../../components/Layout';
import { Notice } from '../../components/Notice';
import { OptionsMenu } from '../../components/OptionsMenu';
import { RequestButton } from '../../components/RequestButton';
import { Caption, Text } from '../../components/Text';
import { FormModal } from '../../components/form/FormModal';
import { TextField } from '../../components/form/fields';
import type { EntryQuery } from '../../core/entries/api';
import { useRunRequest } from '../../hooks/requests';
import { useTranslate } from '../../translations/messages';
import { CommentsModal } from './CommentsModal';
import { PostPreview, PostTextModal } from './PostTextModal';
import { useAttachPost, usePosts, useRemovePost, useUpdatePost, type ArticleQuery } from './api';

interface PostSectionsProps {
  query: EntryQuery;
  entry: EntryStatus;
  publications: EntryStatuses['publications'];
}

/** Whether the entry's post is public although its article is off the network, or is about to be. */
export function isPostOrphaned({ postUrl, uri, next }: EntryRecord): boolean {
  return !!postUrl && (!uri || next === 'remove');
}

/** Shows this locale's Bluesky post for each publication in the side panel. */
export function PostSections({
  query: { contentType, locale },
  entry,
  publications,
}: PostSectionsProps) {
  const { documentId, records } = entry;
  const subject = { contentType, documentId, locale };
  const isBlocked = publications.every(({ obstacle }) => obstacle);
  const { currentData: statuses = [], refetch } = usePosts(subject, { isBlocked });

  // A post is sent after its document, so the posts are refetched when a record's state changes.
  const states = records.map(({ state }) => state).join();
  const previousStates = useRef(states);
  useEffect(() => {
    if (previousStates.current !== states) void refetch();
    previousStates.current = states;
  }, [states, refetch]);

  return (
    <>
      {statuses.map((status) => (
        <PostSection
          key={status.publication}
          article={{ ...subject, publication: status.publication }}
          status={status}
          isGuest={records.some(({ state }) => state === 'guest')}
          isOrphaned={records.some(
            (item) => item.publication === status.publication && isPostOrphaned(item),
          )}
          showsName={statuses.length > 1}
        />
      ))}
    </>
  );
}

interface PostSectionProps {
  article: ArticleQuery;
  status: PostStatus;
  isGuest: boolean;
  isOrphaned: boolean;
  showsName: boolean;
}

function PostSection({ article, status, isGuest, isOrphaned, showsName }: PostSectionProps) {
  const t = useTranslate();
  const runRequest = useRunRequest();
  const confirm = useConfirm();
  const [remove] = useRemovePost();
  const [modal, setModal] = useState<PostAction>();

  // The offer is made once, when the editor takes the article down, and then stays as a button.
  const mayOffer = isOrphaned && status.state === 'posted' && status.mayChange;
  const wasOrphaned = useRef(isOrphaned);
  useEffect(() => {
    if (mayOffer && !wasOrphaned.current) void offerRemoval();
    wasOrphaned.current = isOrphaned;
  });

  async function offerRemoval() {
    const offer = {
      title: t('post.orphaned'),
      text: t('post.orphaned.text'),
      action: t('post.delete'),
    };
    if (await confirm(offer)) await runRequest(remove({ ...article, seenUrl: status.url }));
  }

  const title = showsName ? t('post.title.in', { name: status.publicationName }) : t('post.title');
  const actions = getPostActions(status, isGuest);
  const isUnposted = status.state === 'none' || status.state === 'planned';
  const isNew = status.isNew && !isGuest;
  const isCollapsed = !isNew && isUnposted && (isGuest || !status.reason);
  if (isCollapsed && actions.length === 0 && !modal) return null;

  async function handleAction(action: PostAction) {
    if (action !== 'delete' && action !== 'detach' && action !== 'cancel') return setModal(action);
    const confirmation = {
      title: t(`post.${action}`),
      text: t(`post.${action}.text`),
      action: t(`post.${action}.action`),
    };
    if (await confirm(confirmation)) await runRequest(remove({ ...article, seenUrl: status.url }));
  }

  const modalProps = { article, onClose: () => setModal(undefined) };
  return (
    <Stack gap={2} role="group" aria-label={title}>
      <Divider />
      <Flex justifyContent="space-between" gap={2} minHeight="3.2rem">
        <Text isBold={!isCollapsed} isMuted={isCollapsed}>
          {title}
        </Text>
        <OptionsMenu
          items={actions.map((action) => ({
            label: t(`post.${action}`),
            onSelect: () => handleAction(action),
          }))}
        />
      </Flex>
      {isNew && (
        <PlannedPost article={article} status={status} onEditText={() => setModal('editText')} />
      )}
      {!isNew && !isCollapsed && isUnposted && <NoPostReason status={status} />}
      {!isUnposted && <PostProgress article={article} status={status} />}
      {mayOffer && (
        <Button variant="danger-light" fullWidth onClick={() => void offerRemoval()}>
          {t('post.delete')}
        </Button>
      )}
      {(modal === 'editText' || modal === 'send') && (
        <PostTextModal {...modalProps} status={status} postsNow={modal === 'send'} />
      )}
      {modal === 'attach' && <AttachPostModal {...modalProps} />}
      {modal === 'comments' && <CommentsModal {...modalProps} />}
    </Stack>
  );
}

/** Says why publishing creates no post, where an editor would expect one. */
function NoPostReason({
  status: { reason, text, preview, isOff },
}: Pick<PostSectionProps, 'status'>) {
  const t = useTranslate();
  if (!text || isOff) return <Text isMuted>{t('post.none', { reason: reason ?? '' })}</Text>;
  return (
    <>
      <Notice level="warning" title={t('post.unused')}>
        {reason}
      </Notice>
      <PostPreview>{preview ?? text}</PostPreview>
      <Caption>{t('post.unused.text')}</Caption>
    </>
  );
}

function PostProgress({ article, status }: Pick<PostSectionProps, 'article' | 'status'>) {
  const t = useTranslate();
  const [remove] = useRemovePost();
  const { state, reason, url, preview, mayChange } = status;
  const link = url && (
    <Link href={url} isExternal>
      {t(state === 'attached' ? 'post.open.attached' : 'post.open.posted')}
    </Link>
  );

  if (state === 'failed' || state === 'deleteFailed') {
    const retry = state === 'deleteFailed' && mayChange && (
      <RequestButton variant="danger-light" request={() => remove({ ...article, seenUrl: url })}>
        {t('post.delete.again')}
      </RequestButton>
    );
    return (
      <>
        <Notice level="error" title={t(`post.state.${state}`)} actions={retry}>
          {reason}
        </Notice>
        {link && <Flex>{link}</Flex>}
      </>
    );
  }

  const isPublic = state === 'posted' || state === 'attached';
  return (
    <Stack gap={2} role="status">
      {!isPublic && <Text isMuted>{t(`post.state.${state}`)}</Text>}
      {link && <Flex>{link}</Flex>}
      {reason && <Text isSmall>{reason}</Text>}
      {!isPublic && state !== 'deleting' && preview && <PostPreview>{preview}</PostPreview>}
    </Stack>
  );
}

type PostAction = 'editText' | 'cancel' | 'send' | 'attach' | 'comments' | 'delete' | 'detach';

function getPostActions(status: PostStatus, isGuest: boolean): PostAction[] {
  const { state, text, isNew, isOnNetwork, mayChange } = status;
  if (!mayChange || state === 'deleting' || state === 'deleteFailed') return [];
  if (state === 'pending') return ['editText', 'cancel'];
  if (state === 'awaitingPage') return ['send', 'cancel'];
  if (state === 'unconfirmed' || state === 'failed') return ['send', 'attach', 'cancel'];
  if (state === 'posted') return ['comments', 'delete'];
  if (state === 'attached') return ['comments', 'detach'];
  if (isGuest) return ['attach'];
  // Another tool may have posted the article, so it can have comments without a post of ours.
  if (isOnNetwork) return ['send', 'attach', 'comments'];
  return text && !isNew ? ['editText'] : [];
}

interface PlannedPostProps {
  article: ArticleQuery;
  status: PostStatus;
  onEditText: () => void;
}

/** Shows the post that the first publish will create. */
function PlannedPost({ article, status, onEditText }: PlannedPostProps) {
  const t = useTranslate();
  const runRequest = useRunRequest();
  const [updatePost, { isLoading }] = useUpdatePost();
  const { isOff, text, preview, mayChange } = status;
  return (
    <>
      {mayChange ? (
        <Checkbox
          checked={!isOff}
          disabled={isLoading}
          onCheckedChange={() =>
            void runRequest(updatePost({ ...article, seenText: text, isOff: !isOff }))
          }
        >
          {t('post.enabled')}
        </Checkbox>
      ) : (
        <Text isMuted>{t(isOff ? 'post.state.none' : 'post.state.planned')}</Text>
      )}
      {!isOff && preview && <PostPreview>{preview}</PostPreview>}
      {!isOff && mayChange && (
        <Button variant="tertiary" fullWidth onClick={onEditText}>
          {t('post.editText')}
        </Button>
      )}
    </>
  );
}

function AttachPostModal({ article, onClose }: { article: ArticleQuery; onClose: () => void }) {
  const t = useTranslate();
  const [attach] = useAttachPost();

  async function onSubmit({ url }: { url: string }) {
    await attach({ ...article, url, seenUrl: null }).unwrap();
  }
  return (
    <FormModal
      title={t('post.attach')}
      action={t('post.attach.action')}
      initialValues={{ url: '' }}
      onSubmit={onSubmit}
      onClose={onClose}
    >
      <TextField
        name="url"
        label={t('post.url')}
        hint={t('post.url.hint')}
        placeholder="https://bsky.app/profile/…/post/…"
        required
      />
    </FormModal>
  );
}
