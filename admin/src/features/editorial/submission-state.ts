import type { Submission } from '../../../../shared/contracts/editorial';

/**
 * Returns the state of the author's latest version. `status` stays `accepted` for a rejected
 * revision.
 */
export function getLatestState(submission: Submission) {
  const { status, latest, reason, acceptedCid } = submission;
  if (status === 'orphaned') return status;
  if (latest.decision === 'rejected') return 'rejected';
  if (latest.decision === 'changes-requested') return 'changesRequested';
  if (latest.decision === 'accepted' && latest.cid !== acceptedCid) return 'approved';
  return reason ? 'invalid' : status;
}

/** Checks whether the accepted version is older than the author's latest. */
export function hasEarlierAccepted({ acceptedCid, latest }: Submission): boolean {
  return acceptedCid !== null && acceptedCid !== latest.cid;
}
