import type { OwnSubmission } from '../shared/contracts/submission-page';
import { rowButton } from './actions';
import { byId, make } from './dom';

const DECISIONS = {
  accepted: 'Accepted.',
  rejected: 'Not accepted.',
  'changes-requested': 'The editors have asked for changes.',
};
const DECISIONS_ON_REVISION = { ...DECISIONS, rejected: 'Your revision was not accepted.' };

type Deed = (submission: OwnSubmission) => Promise<void>;

export function showSubmissions(
  submissions: OwnSubmission[],
  deeds: { revise?: Deed; withdraw: Deed },
): void {
  const { revise, withdraw } = deeds;
  const rows = submissions.map((submission) => {
    const { latest, reason, liveTitle, url } = submission;
    const isAccepted = latest.decision === 'accepted';
    const title = submission.title ?? 'Untitled';
    const summary = make(
      'div',
      {},
      make('strong', {}, linkTo(isAccepted ? url : null, title)),
      make('p', { className: 'hint' }, describeLatest(submission), reason && ` ${reason}`),
      !isAccepted &&
        liveTitle &&
        make(
          'p',
          { className: 'hint' },
          'Readers still get the earlier version: ',
          linkTo(url, liveTitle),
        ),
    );
    return make(
      'li',
      { className: 'row' },
      summary,
      !!revise && rowButton('Revise', title, () => revise(submission)),
      rowButton('Withdraw', title, () => withdraw(submission)),
    );
  });
  byId('submission-list').replaceChildren(...rows);
  byId('submissions').hidden = rows.length === 0;
}

function describeLatest({ status, latest: { decision }, reason }: OwnSubmission): string {
  const isRevision = status === 'accepted' || status === 'changed';
  if (decision) return (isRevision ? DECISIONS_ON_REVISION : DECISIONS)[decision];
  if (reason) return `${isRevision ? 'Your revision' : 'It'} cannot be accepted as it is.`;
  return isRevision ? 'Your revision is waiting for the editors.' : 'Waiting for the editors.';
}

function linkTo(url: string | null, text: string): HTMLElement | string {
  return url ? make('a', { href: url }, text) : text;
}
