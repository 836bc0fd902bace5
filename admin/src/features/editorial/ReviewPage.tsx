import { Button, Flex, Link } from '@strapi/design-system';
import type { ComponentProps, ReactNode } from 'react';
import { Navigate, useNavigate, useSearchParams } from 'react-router-dom';
import type { Submission } from '../../../../shared/contracts/editorial';
import type { Review, SignatureCheck } from '../../../../shared/contracts/panel/editorial';
import { formatAccount } from '../../components/Author';
import { CodeBlock } from '../../components/CodeBlock';
import { useConfirm } from '../../components/ConfirmDialog';
import { Section, Stack, Toolbar } from '../../components/Layout';
import { LinkButton } from '../../components/LinkButton';
import { Notice } from '../../components/Notice';
import { LoadingState, Page, withLastQuery } from '../../components/Page';
import { StateBadge } from '../../components/StateBadge';
import { Text } from '../../components/Text';
import { findPublicationName } from '../../components/publication-options';
import { useErrorMessage, useNotify } from '../../hooks/requests';
import { useDateFormat } from '../../hooks/useDateFormat';
import { getEntryPath, paths } from '../../paths';
import { useEntryReadPermission } from '../../permissions';
import { useTranslate } from '../../translations/messages';
import { Diff } from './Diff';
import { GuestArticle } from './GuestArticle';
import { useDecide, useInbox, useReview, type Decision, type SubmissionKey } from './api';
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

  const { submission, live, article, notes, obstacles: blockers, diff, signatures } = review;
  const isOpen = submission.latest.decision !== 'accepted' && submission.status !== 'orphaned';
  return (
    <Page {...pageProps} actions={<DecisionButtons review={review} isStale={isFetching} />}>
      {blockers.length > 0 && (
        <Notice level="error" title={isOpen ? t('review.blockers') : undefined} lines={blockers} />
      )}
      <SubmissionSection submission={submission} live={live} />
      {signatures.length > 0 && <SignaturesSection checks={signatures} />}
      {diff && (
        <Section title={t('review.diff')} hint={t('review.diff.hint')}>
          <Diff changes={diff} />
        </Section>
      )}
      {notes.length > 0 && <Notice level="info" title={t('review.notes')} lines={notes} />}
      {article && <GuestArticle article={article} author={submission.author} />}
    </Page>
  );
}

/** Shows what was decided on a submission, what readers see, and the entry that it was imported as. */
function SubmissionSection({ submission, live }: Pick<Review, 'submission' | 'live'>) {
  const t = useTranslate();
  const { formatDateTime } = useDateFormat();
  const { data: inbox } = useInbox();
  const { uri, author, receivedAt, acceptedAt, isLive, entry, importNote } = submission;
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
      <CodeBlock>{uri}</CodeBlock>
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

const VARIANTS = {
  accept: 'default',
  reject: 'tertiary',
  revoke: 'danger-light',
  purge: 'danger-light',
} as const;

function getDecisions({ status, latest, acceptedCid }: Submission): Decision[] {
  if (status === 'orphaned') return ['purge'];
  const decisions: Decision[] = acceptedCid ? ['revoke'] : [];
  if (latest.decision === 'accepted') return decisions;
  // Reject stays after it has been used, or Accept would move under the second tap of a double tap.
  return [...decisions, 'reject', 'accept'];
}

/** `isStale` is true while the review is being refetched. */
function DecisionButtons({ review, isStale }: { review: Review; isStale: boolean }) {
  const t = useTranslate();
  const notify = useNotify();
  const confirm = useConfirm();
  const navigate = useNavigate();
  const [send, { isLoading, originalArgs }] = useDecide();
  const { submission, article, obstacles: blockers } = review;
  const { publication, uri, cid, status, latest, acceptedCid, entry } = submission;
  const shown = {
    cid,
    decision: latest.decision,
    acceptedCid,
    pinsHash: review.pinsHash ?? undefined,
  };
  const isPossible = {
    accept: !!article && blockers.length === 0,
    reject: latest.decision !== 'rejected',
    revoke: true,
    purge: true,
  };

  async function decide(decision: Decision) {
    const isDestructive = decision === 'revoke' || decision === 'purge';
    if (isDestructive) {
      const sentences = [
        t(`decision.${decision}.text`),
        decision === 'revoke' && entry && t('decision.revoke.entry'),
        status === 'changed' && t('decision.revoke.revision'),
      ];
      const confirmation = {
        title: t(`decision.${decision}.title`),
        text: sentences.filter(Boolean).join(' '),
        action: t(`decision.${decision}`),
      };
      if (!(await confirm(confirmation))) return;
    }
    try {
      await send({ decision, publication, uri, shown, ...(!isDestructive && { cid }) }).unwrap();
      notify.success(t(`decision.${decision}.done`));
      if (decision === 'purge') navigate(withLastQuery(paths.inbox));
    } catch (error) {
      notify.failure(error);
    }
  }

  return (
    <Toolbar>
      {getDecisions(submission).map((decision) => (
        <Button
          key={decision}
          variant={VARIANTS[decision]}
          disabled={isStale || isLoading || !isPossible[decision]}
          loading={(isLoading || isStale) && originalArgs?.decision === decision}
          onClick={() => void decide(decision)}
        >
          {t(`decision.${decision}`)}
        </Button>
      ))}
    </Toolbar>
  );
}
