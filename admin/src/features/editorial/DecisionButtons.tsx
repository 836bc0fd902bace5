import { Button } from '@strapi/design-system';
import { useState } from 'react';
import { useNavigate } from 'react-router-dom';
import type { Submission } from '../../../../shared/contracts/editorial';
import type { Review } from '../../../../shared/contracts/panel/editorial';
import { useConfirm } from '../../components/ConfirmDialog';
import { Columns, Toolbar } from '../../components/Layout';
import { withLastQuery } from '../../components/Page';
import { Text } from '../../components/Text';
import { FormModal } from '../../components/form/FormModal';
import { DateField, TimeField, toLocalDay } from '../../components/form/date-fields';
import { TextField } from '../../components/form/fields';
import { useNotify } from '../../hooks/requests';
import { paths } from '../../paths';
import { useTranslate } from '../../translations/messages';
import { useDecide, type Decision } from './api';

/** Accepting a private draft is called approving it, since its writer has yet to publish it. */
type Choice = Decision | 'approve';
type ChoiceWithForm = Exclude<Choice, 'accept' | 'purge'>;

const VARIANTS = {
  accept: 'default',
  approve: 'default',
  requestChanges: 'secondary',
  reject: 'tertiary',
  revoke: 'danger-light',
  purge: 'danger-light',
} as const;

function getChoices({ status, latest, acceptedCid, draft }: Submission): Choice[] {
  if (status === 'orphaned') return ['purge'];
  const choices: Choice[] = acceptedCid ? ['revoke'] : [];
  if (latest.cid === acceptedCid) return choices;
  // Reject stays after it has been used, or Accept would move under the second tap of a double tap.
  return [...choices, 'reject', 'requestChanges', draft ? 'approve' : 'accept'];
}

/** `isStale` is true while the review is being refetched. */
export function DecisionButtons({ review, isStale }: { review: Review; isStale: boolean }) {
  const t = useTranslate();
  const notify = useNotify();
  const confirm = useConfirm();
  const navigate = useNavigate();
  const [send, { isLoading, originalArgs }] = useDecide();
  // A form keeps the review that it was opened on, since a failed decision loads a newer one behind it.
  const [form, setForm] = useState<{ choice: ChoiceWithForm; review: Review }>();
  const { submission, article, obstacles: blockers } = review;
  const isAcceptable = !!article && blockers.length === 0;
  const isPossible: Partial<Record<Choice, boolean>> = {
    accept: isAcceptable,
    approve: isAcceptable,
    reject: submission.latest.decision !== 'rejected',
  };

  async function decide(choice: Choice, seen: Review, details?: DecisionDetails) {
    const { publication, uri, cid, latest, acceptedCid } = seen.submission;
    const shown = {
      cid,
      decision: latest.decision,
      acceptedCid,
      pinsHash: seen.pinsHash ?? undefined,
    };
    const decision = choice === 'approve' ? 'accept' : choice;
    const isOnVersion = decision !== 'revoke' && decision !== 'purge';
    await send({
      decision,
      publication,
      uri,
      shown,
      ...details,
      ...(isOnVersion && { cid }),
    }).unwrap();
    notify.success(t(`decision.${choice}.done`));
    if (choice === 'purge') navigate(withLastQuery(paths.inbox));
  }

  async function onPress(choice: Choice) {
    if (choice !== 'accept' && choice !== 'purge') return setForm({ choice, review });
    const purge = {
      title: t('decision.purge.title'),
      text: t('decision.purge.text'),
      action: t('decision.purge'),
    };
    if (choice === 'accept' || (await confirm(purge)))
      await decide(choice, review).catch(notify.failure);
  }

  return (
    <Toolbar>
      {getChoices(submission).map((choice) => (
        <Button
          key={choice}
          variant={VARIANTS[choice]}
          disabled={isStale || isLoading || isPossible[choice] === false}
          loading={(isLoading || isStale) && !form && originalArgs?.decision === choice}
          onClick={() => void onPress(choice)}
        >
          {t(
            choice === 'approve' && submission.latest.decision === 'accepted'
              ? 'decision.approve.again'
              : `decision.${choice}`,
          )}
        </Button>
      ))}
      {form && (
        <DecisionModal
          choice={form.choice}
          submission={form.review.submission}
          onSubmit={(details) => decide(form.choice, form.review, details)}
          onClose={() => setForm(undefined)}
        />
      )}
    </Toolbar>
  );
}

interface DecisionDetails {
  note: string;
  notBefore?: string | null;
}

interface DecisionModalProps {
  choice: ChoiceWithForm;
  submission: Submission;
  onSubmit: (details: DecisionDetails) => Promise<void>;
  onClose: () => void;
}

function DecisionModal({ choice, submission, onSubmit, onClose }: DecisionModalProps) {
  const t = useTranslate();
  const { entry, status, draft } = submission;
  const date = draft?.notBefore;
  const initialValues = {
    note: '',
    notBefore: date ? toLocalDay(date) : '',
    time: date ? new Date(date).toTimeString().slice(0, 5) : '',
  };
  const sentences = [
    t(`decision.${choice}.text`),
    choice === 'revoke' && entry && t('decision.revoke.entry'),
    choice === 'revoke' && status === 'changed' && t('decision.revoke.revision'),
  ];

  function submit({ note, notBefore: day, time }: typeof initialValues) {
    if (choice !== 'approve') return onSubmit({ note });
    // A time without a day is for today. If that has passed, the server says so.
    const local = (day || time) && `${day || toLocalDay()}T${time || '00:00'}`;
    return onSubmit({ note, notBefore: local ? new Date(local).toISOString() : null });
  }

  return (
    <FormModal
      title={t(`decision.${choice}.title`)}
      action={t(`decision.${choice}`)}
      initialValues={initialValues}
      onSubmit={submit}
      onClose={onClose}
    >
      <Text>{sentences.filter(Boolean).join(' ')}</Text>
      {choice === 'approve' && (
        <Columns>
          <DateField
            name="notBefore"
            label={t('decision.notBefore')}
            hint={t('decision.notBefore.hint')}
          />
          <TimeField name="time" label={t('decision.time')} hint={t('decision.time.hint')} />
        </Columns>
      )}
      <TextField name="note" label={t('decision.note')} hint={t('decision.note.hint')} isLong />
    </FormModal>
  );
}
