// Keeps a submission's row in step with its author's repo.

import type { PublicRecord } from '../../../../shared/client/public-repo';
import { formatMessage } from '../../../../shared/messages/format';
import { Priority } from '../../core/sync/subject';
import { addSiteChanges, takePath } from '../documents';
import { isEntryOutdated, listEntryPaths } from './entries';
import { isOurSite, type PublicationContext } from './publication-context';
import { acceptanceSubject } from './records';
import {
  getLatestVersion,
  getLiveCid,
  type SubmissionChanges,
  type SubmissionRow,
} from './submission-table';
import { validateSubmission } from './validate-submission';

export const NOT_LIVE = { liveDate: null, livePath: null };

/**
 * Every new version and every decision goes through here. The same transaction marks the acceptance
 * record, drops the archived versions that are no longer needed, and queues the site's webhook.
 * `onChanged` runs in it too, and undoes the change if it rejects.
 */
export async function changeSubmission(
  context: PublicationContext,
  row: SubmissionRow,
  getChanges: (current: SubmissionRow) => SubmissionChanges | undefined,
  onChanged?: () => Promise<void>,
): Promise<SubmissionRow> {
  const { core, submissions, archives } = context;
  let needsEvent = false;
  const changed = await submissions.change(row, getChanges, async (after, before) => {
    await onChanged?.();
    const hasNewAcceptance = after.acceptedCid !== before.acceptedCid;
    const hasNewVersion = after.cid !== before.cid;
    const priority = after.acceptedCid ? Priority.live : Priority.removal;
    if (hasNewAcceptance) await core.outbox.mark([acceptanceSubject(after)], { priority });
    if (hasNewAcceptance || hasNewVersion)
      await archives.prune(after.archive, [after.cid, after.acceptedCid]);
    await queueSiteChange(context, before, after);
    needsEvent = hasNewVersion || after.status !== before.status;
  });

  const { publication, uri, status } = changed;
  if (needsEvent && status) {
    const latest = getLatestVersion(changed);
    core.events.emit('atproto.submission', { publication, uri, cid: latest.cid, status, latest });
  }
  return changed;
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
  return changeSubmission(context, row, (current) => {
    // Storage version 1 has a reason as plain text, so reasons are compared in words.
    const isSameReason = formatMessage(current.reason) === formatMessage(version.reason);
    const isKnown = current.cid === cid && current.site !== null && isSameReason;
    return isKnown || current.seenAt > seenAt ? undefined : version;
  });
}

/** Records that the author has deleted the document, or has moved it to another publication. */
export function saveWithdrawal(context: PublicationContext, row: SubmissionRow, seenAt: number) {
  return changeSubmission(context, row, (current) =>
    current.cid === null || current.seenAt > seenAt
      ? undefined
      : { cid: null, record: null, reason: null, seenAt, ...NOT_LIVE },
  );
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
  await addSiteChanges(context.core, [
    {
      publication: after.publication,
      paths: [...livePaths, ...(await listEntryPaths(context.core, before))],
      priority: Priority.live,
      ...(isEntryOutdated(context, after) && { awaitedKey: after.key }),
    },
  ]);
}
