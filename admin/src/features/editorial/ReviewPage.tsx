import { Button, Flex, Link } from '@strapi/design-system';
import type { ComponentProps, ReactNode } from 'react';
import { Navigate, useSearchParams } from 'react-router-dom';
import type { Review, SignatureCheck } from '../../../../shared/contracts/panel/editorial';
import { formatAccount } from '../../components/Author';
import { CodeBlock } from '../../components/CodeBlock';
import { Section, Stack } from '../../components/Layout';
import { LinkButton } from '../../components/LinkButton';
import { Notice } from '../../components/Notice';
import { LoadingState, Page } from '../../components/Page';
import { StateBadge } from '../../components/StateBadge';
import { Text } from '../../components/Text';
import { findPublicationName } from '../../components/publication-options';
import { useErrorMessage } from '../../hooks/requests';
import { useDateFormat } from '../../hooks/useDateFormat';
import { getEntryPath, paths } from '../../paths';
import { useEntryReadPermission } from '../../permissions';
import { useTranslate } from '../../translations/messages';
import { DecisionButtons } from './DecisionButtons';
import { DiffSection } from './Diff';
import { GuestArticle } from './GuestArticle';
import { HistorySection, Note } from './HistorySection';
import { useInbox, useReview, type SubmissionKey } from './api';
import { getLatestState, hasEarlierAccepted } from './submission-state';

export function ReviewPage() {
  const [params] = useSearchParams();
  const [publication, uri] = [params.get('publication'), params.get('uri')];
  if (!publication || !uri) return <Navigate to={paths.inbox} replace />;
  return <SubmissionReview key={`${publication} ${uri}`} publication={publication} uri={uri} />;
}

function SubmissionReview(key: SubmissionKey) {
  const t = useTranslate();
  const formatError = useErrorMessage();
  const query = useReview(key, { refetchOnMountOrArgChange: true });
  const { data: review, error, isFetching } = query;
  if (!review && !error) return <LoadingState error={undefined} />;

  const pageProps = { title: t('review.title'), back: paths.inbox };
  if (!review || error) {
    const retry = (
      <Button variant="tertiary" loading={isFetching} onClick={() => void query.refetch()}>
        {t('retry')}
      </Button>
    );
    return (
      <Page {...pageProps}>
        <Notice level="error" actions={retry}>
          {formatError(error)}
        </Notice>
      </Page>
    );
  }

  const {
    submission,
    article,
    notes,
    obstacles: blockers,
    comparisons,
    history,
    signatures,
  } = review;
  const isOpen = submission.cid !== submission.acceptedCid && submission.status !== 'orphaned';
  return (
    <Page {...pageProps} actions={<DecisionButtons review={review} isStale={isFetching} />}>
      {blockers.length > 0 && (
        <Notice level="error" title={isOpen ? t('review.blockers') : undefined} lines={blockers} />
      )}
      <SubmissionSection {...review} />
      {signatures.length > 0 && <SignaturesSection checks={signatures} />}
      <DiffSection comparisons={comparisons} />
      {notes.length > 0 && <Notice level="info" title={t('review.notes')} lines={notes} />}
      {article && <GuestArticle article={article} author={submission.author} />}
      {history.length > 0 && <HistorySection history={history} author={submission.author} />}
    </Page>
  );
}

/** Shows what was decided on a submission, what readers see, and the entry that it was imported as. */
function SubmissionSection({ submission, live, history, postUrl }: Review) {
  const t = useTranslate();
  const { formatDateTime } = useDateFormat();
  const { data: inbox } = useInbox();
  const { uri, author, receivedAt, acceptedAt, isLive, entry, importNote, draft } = submission;
  const last = history.at(-1);
  const mayOpen = useEntryReadPermission(entry?.contentType);
  const state = getLatestState(submission);
  const hasEarlier = hasEarlierAccepted(submission);
  const metadata = [
    inbox && findPublicationName(inbox, submission.publication),
    t('review.received', { time: formatDateTime(receivedAt), account: formatAccount(author) }),
    acceptedAt && !hasEarlier && t('review.accepted', { time: formatDateTime(acceptedAt) }),
    entry && t('review.imported'),
  ];
  const pageLink = live?.url && /^https?:/i.test(live.url) && (
    <Link href={live.url} isExternal>
      {t('review.openPage')}
    </Link>
  );
  const acceptedKey = isLive ? 'review.live' : 'review.notLive';
  const time = acceptedAt ? formatDateTime(acceptedAt) : '';

  return (
    <Section
      title={t('review.submission')}
      hint={metadata.filter(Boolean).join(' · ')}
      actions={
        entry &&
        mayOpen && <LinkButton to={getEntryPath(entry)}>{t('review.openEntry')}</LinkButton>
      }
    >
      <Version label={hasEarlier ? t('review.version.latest') : undefined} state={state}>
        <Text>{t(state === 'accepted' ? acceptedKey : `review.status.${state}`)}</Text>
        {state === 'accepted' && pageLink}
      </Version>
      {draft && (
        <Text>
          {t(state === 'approved' ? 'review.draft.approved' : 'review.draft')}{' '}
          {draft.notBefore &&
            t('review.draft.notBefore', { time: formatDateTime(draft.notBefore) })}
        </Text>
      )}
      {last?.note && (
        <Stack gap={1}>
          <Text isBold>
            {t(last.action === 'submitted' ? 'review.note.writer' : 'review.note.editors')}
          </Text>
          <Note dir="auto">{last.note}</Note>
        </Stack>
      )}
      {hasEarlier && (
        <Version label={t('review.version.earlier')} state="accepted">
          <Text>
            {live
              ? t('review.earlier.live', { title: live.title, time })
              : t('review.earlier.notLive', { time })}
          </Text>
          {pageLink}
        </Version>
      )}
      {importNote && (
        <Notice level="warning" title={t('review.importNote')}>
          {importNote}
        </Notice>
      )}
      {postUrl && (
        <Flex>
          <Link href={postUrl} isExternal>
            {t('review.openPost')}
          </Link>
        </Flex>
      )}
      {(!draft || hasEarlier) && <CodeBlock>{uri}</CodeBlock>}
    </Section>
  );
}

interface VersionProps extends ComponentProps<typeof StateBadge> {
  /** A label is given only if there are two versions to tell apart. */
  label?: string;
  children: ReactNode;
}

function Version({ label, state, children }: VersionProps) {
  return (
    <Stack gap={1} role={label && 'group'} aria-label={label}>
      {label && <Text isBold>{label}</Text>}
      <Flex gap={3} wrap="wrap">
        <StateBadge state={state} />
        {children}
      </Flex>
    </Stack>
  );
}

function SignaturesSection({ checks }: { checks: SignatureCheck[] }) {
  const t = useTranslate();
  return (
    <Section title={t('review.signatures')} hint={t('review.signatures.hint')}>
      {checks.map(({ status, message, signer }, index) => (
        // A valid signature is shown as information only, since it is no reason to trust the
        // article.
        <Notice key={index} level={status === 'valid' ? 'info' : 'warning'} title={message}>
          {signer && t('review.signatures.signer', { signer })}
        </Notice>
      ))}
    </Section>
  );
}
