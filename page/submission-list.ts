import type { OwnSubmission } from '../shared/contracts/submission-page';
import { byId, createElement, rowButton } from './dom';

type SubmissionAction = (submission: OwnSubmission) => Promise<void>;
type Actions = Record<'publish' | 'retract' | 'withdraw', SubmissionAction> & {
  revise?: SubmissionAction;
};
type PastEvent = OwnSubmission['history'][number];

const DECISIONS = {
  accepted: 'Accepted.',
  rejected: 'Not accepted.',
  'changes-requested': 'The editors have asked for changes.',
};
const DECISIONS_ON_REVISION = { ...DECISIONS, rejected: 'Your revision was not accepted.' };
const EVENTS = {
  submitted: 'You submitted a version',
  'changes-requested': 'The editors asked for changes',
  accepted: 'The editors accepted it',
  rejected: 'The editors did not accept it',
  revoked: 'The editors took it off the site',
  withdrawn: 'You withdrew it',
};
const DRAFT_EVENTS = {
  ...EVENTS,
  submitted: 'You sent a private version',
  accepted: 'The editors approved it',
  withdrawn: 'You took it back',
};

const TIME_FORMAT = new Intl.DateTimeFormat('en', { dateStyle: 'long', timeStyle: 'short' });
const formatTime = (time: string) => TIME_FORMAT.format(new Date(time));

export function showSubmissions(submissions: OwnSubmission[], actions: Actions): void {
  const { revise, publish, retract, withdraw } = actions;
  const rows = submissions.map((submission) => {
    const { latest, draft, isPublic, reason, liveTitle, url } = submission;
    const isLive = latest.decision === 'accepted' && submission.status === 'accepted';
    const title = submission.title ?? 'Untitled';
    const summary = createElement(
      'div',
      {},
      createElement('strong', { dir: 'auto' }, linkTo(isLive ? url : null, title)),
      createElement('p', { className: 'hint' }, describeLatest(submission), reason && ` ${reason}`),
      !isLive &&
        liveTitle &&
        createElement(
          'p',
          { className: 'hint' },
          'Readers still get the earlier version: ',
          linkTo(url, liveTitle),
        ),
      toQuote(getEditorsNote(submission)),
      toHistory(submission.history, title),
    );
    const mayPublish = !!draft && latest.decision === 'accepted' && !isEarly(draft.notBefore);
    const publishButton = mayPublish && rowButton('Publish', title, () => publish(submission));
    if (publishButton) publishButton.className = '';
    return createElement(
      'li',
      { className: 'row' },
      summary,
      publishButton,
      !!revise && rowButton('Revise', title, () => revise(submission)),
      !!draft && rowButton('Take back', title, () => retract(submission)),
      isPublic && rowButton('Withdraw', title, () => withdraw(submission)),
    );
  });
  byId('submission-list').replaceChildren(...rows);
  byId('submissions').hidden = rows.length === 0;
}

/** Returns the note that the writer has yet to answer with a version. */
export function getEditorsNote({ history }: OwnSubmission): string | null {
  const last = history.at(-1);
  return last && last.action !== 'submitted' ? last.note : null;
}

function isEarly(notBefore: string | null): boolean {
  return !!notBefore && Date.now() < Date.parse(notBefore);
}

function describeLatest({ status, latest: { decision }, draft, reason }: OwnSubmission): string {
  const isRevision = status === 'accepted' || status === 'changed';
  if (draft && decision === 'accepted') {
    return draft.notBefore && isEarly(draft.notBefore)
      ? `Approved. Come back to publish it from ${formatTime(draft.notBefore)}.`
      : 'Approved. It stays private until you publish it.';
  }
  if (decision === 'accepted' && status !== 'accepted')
    return 'Published, but not on the site yet.';
  const privacy = draft ? ' Only you and the editors can read it.' : '';
  if (decision) return (isRevision ? DECISIONS_ON_REVISION : DECISIONS)[decision] + privacy;
  if (reason) return `${isRevision ? 'Your revision' : 'It'} cannot be accepted as it is.`;
  return (
    (isRevision ? 'Your revision is waiting for the editors.' : 'Waiting for the editors.') +
    privacy
  );
}

function toHistory(events: PastEvent[], title: string): HTMLElement | false {
  const items = events.map(({ action, at, note, isDraft }) =>
    createElement(
      'li',
      {},
      `${(isDraft ? DRAFT_EVENTS : EVENTS)[action]} on ${formatTime(at)}.`,
      toQuote(note),
    ),
  );
  const summary = createElement('summary', { ariaLabel: `History: ${title}` }, 'History');
  return (
    items.length > 1 &&
    createElement('details', { className: 'hint' }, summary, createElement('ol', {}, ...items))
  );
}

function toQuote(note: string | null): HTMLElement | null {
  return note ? createElement('blockquote', { className: 'note', dir: 'auto' }, note) : null;
}

function linkTo(url: string | null, text: string): HTMLElement | string {
  return url ? createElement('a', { href: url }, text) : text;
}
