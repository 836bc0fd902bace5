// Keeps a submission's row in step with its author's repo.

import compact from 'lodash/compact';
import isEqual from 'lodash/isEqual';
import type { PublicRecord } from '../../../../shared/client/public-repo';
import type { HistoryEntry } from '../../../../shared/contracts/editorial';
import { formatMessage } from '../../../../shared/messages/format';
import { Priority, subjectOf } from '../../core/sync/subject';
import { addSiteChanges, takePath } from '../documents';
import { isEntryOutdated, listEntryPaths } from './entries';
import type { HistoryEvent } from './history-table';
import { queueNotice } from './notices';
import { isOurSite, type PublicationContext } from './publication-context';
import { acceptanceSubject } from './records';
import {
  getLatestCid,
  getLatestVersion,
  getLiveCid,
  type SubmissionChanges,
  type SubmissionRow,
} from './submission-table';
import { validateSubmission } from './validate-submission';

export const NOT_LIVE = { liveDate: null, livePath: null };
export const UNDECIDED = { decision: null, note: null, approval: null };

interface ChangeOptions {
  /** The history gets this event. */
  event?: { action: HistoryEntry['action']; note?: string | null };
  /** It runs first in the transaction, and undoes the change if it rejects. */
  onChanged?: (after: SubmissionRow, before: SubmissionRow) => Promise<void>;
}

/**
 * Every new version and every decision goes through here. The same transaction marks the acceptance
 * record, drops the archived versions that are no longer needed, adds to the history, and queues
 * the e-mails and the site's webhook.
 */
export async function changeSubmission(
  context: PublicationContext,
  row: SubmissionRow,
  getChanges: (current: SubmissionRow) => SubmissionChanges | undefined,
  { event, onChanged }: ChangeOptions = {},
): Promise<SubmissionRow> {
  const { core, submissions, archives, history } = context;
  let needsEvent = false;
  const changed = await submissions.change(row, getChanges, async (after, before) => {
    await onChanged?.(after, before);
    const priority = after.acceptedCid ? Priority.live : Priority.removal;
    if (after.acceptedCid !== before.acceptedCid)
      await core.outbox.mark([acceptanceSubject(after)], { priority });
    if (!isEqual(listKeptCids(after), listKeptCids(before)))
      await archives.prune(after.archive, listKeptCids(after));
    const happened = event && toHistoryEvent(context, event, before, after);
    if (happened) {
      await history.add(before, happened);
      await queueNotice(context, happened, before, after);
    }
    await queueSiteChange(context, before, after);
    needsEvent = !isEqual(toEventFields(after), toEventFields(before));
  });

  const { publication, uri } = changed;
  const { status, latest } = toEventFields(changed);
  if (needsEvent && status)
    core.events.emit('atproto.submission', { publication, uri, cid: latest.cid, status, latest });
  return changed;
}

function listKeptCids({ cid, acceptedCid, draft, reviewedCid, approval }: SubmissionRow): string[] {
  return compact([cid, acceptedCid, draft?.cid, reviewedCid, approval?.publishing?.cid]);
}

/** A note is left out, since a webhook takes the event to other servers. */
function toEventFields(row: SubmissionRow) {
  return { status: row.status, latest: { ...getLatestVersion(row), note: null } };
}

function toHistoryEvent(
  { editor }: PublicationContext,
  { action, note = null }: NonNullable<ChangeOptions['event']>,
  before: SubmissionRow,
  after: SubmissionRow,
): HistoryEvent | undefined {
  const isWriters = action === 'submitted' || action === 'withdrawn';
  const event = { action, note, happenedAt: Date.now(), actor: isWriters ? after.did : editor };
  if (action === 'revoked') return { ...event, cid: before.acceptedCid ?? '', isDraft: false };
  // A version that is only read again is no event.
  if (isWriters && getLatestCid(after) === getLatestCid(before)) return undefined;
  const subject = action === 'withdrawn' ? before : after;
  return { ...event, cid: getLatestCid(subject) ?? '', isDraft: !!subject.draft };
}

/** `seenAt` is the time at which the read began, so that a slow read cannot undo a later one. */
export async function saveVersion(
  context: PublicationContext,
  row: SubmissionRow,
  record: PublicRecord,
  seenAt: number,
): Promise<SubmissionRow> {
  const { cid, value } = record;
  if (cid === row.cid && row.site !== null && !row.reason) return row;
  // An unchanged `site` still counts, since it may be the publication's URL that has changed.
  if (!isOurSite(context, value.site) && value.site !== row.site && cid !== row.acceptedCid) {
    return saveWithdrawal(context, row, seenAt);
  }

  const site = typeof value.site === 'string' ? value.site.replaceAll('\0', '') : '';
  const version = { ...(await validateSubmission(record)), cid, site, seenAt };
  const getChanges = (current: SubmissionRow) => {
    if (current.seenAt > seenAt) return undefined;
    if (current.cid === cid) {
      // Storage version 1 has a reason as plain text, so reasons are compared in words.
      const isSameReason = formatMessage(current.reason) === formatMessage(version.reason);
      return current.site !== null && isSameReason ? undefined : version;
    }
    // An approval passes to the one record that the submission page has made of the draft.
    const isApproved = current.approval?.publishing?.cid === cid;
    return { ...version, draft: null, ...(!isApproved && UNDECIDED) };
  };
  return changeSubmission(context, row, getChanges, { event: { action: 'submitted' } });
}

/** Records that the author has deleted the document, or has moved it to another publication. */
export function saveWithdrawal(context: PublicationContext, row: SubmissionRow, seenAt: number) {
  const nothing = { cid: null, record: null, reason: null, draft: null, reviewedCid: null };
  const getChanges = (current: SubmissionRow) =>
    current.cid === null || current.seenAt > seenAt
      ? undefined
      : { ...nothing, ...UNDECIDED, ...NOT_LIVE, seenAt };
  return changeSubmission(context, row, getChanges, { event: { action: 'withdrawn' } });
}

/** Stores the paths for `atproto.site-changed`. The event waits for an entry that is outdated. */
async function queueSiteChange(
  context: PublicationContext,
  before: SubmissionRow,
  after: SubmissionRow,
) {
  if (getLiveCid(before) === getLiveCid(after) && before.livePath === after.livePath) return;
  const livePaths = [before, after].flatMap(({ livePath }) => livePath ?? []);
  if (after.livePath) await takePath(context.core, after.publication, after.livePath);
  if (before.livePath && before.livePath !== after.livePath)
    await releasePath(context, before.livePath);
  await addSiteChanges(context.core, [
    {
      publication: after.publication,
      paths: [...livePaths, ...(await listEntryPaths(context.core, before))],
      priority: Priority.live,
      ...(isEntryOutdated(context, after) && { awaitedKey: after.key }),
    },
  ]);
}

/** Has the entries sent that failed because the article had their path. */
async function releasePath({ core, publication }: PublicationContext, path: string) {
  if (!core.settings.enableAutoSync) return;
  const failed = (await core.records.atPath(publication.key, path)).filter(
    ({ status }) => status === 'failed',
  );
  await core.outbox.mark(failed.map(subjectOf), { priority: Priority.related });
}
