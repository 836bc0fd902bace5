import map from 'lodash/map';
import {
  SUBMISSION_STATUSES,
  type GuestAuthor,
  type Submission,
} from '../../../../shared/contracts/editorial';
import {
  toOffsetAndLimit,
  toPaged,
  type Paged,
  type Paging,
} from '../../../../shared/contracts/paging';
import type { Inbox } from '../../../../shared/contracts/panel/editorial';
import { formatMessage } from '../../../../shared/messages/format';
import type { Core } from '../../core/core';
import { GuestTable, toAuthor } from './guest-table';
import type { PublicationContext } from './publication-context';
import {
  describeLatest,
  getLatestVersion,
  SubmissionTable,
  type SubmissionFilter,
  type SubmissionRow,
} from './submission-table';

export async function getInbox({ db, settings }: Pick<Core, 'db' | 'settings'>): Promise<Inbox> {
  const keys = map(settings.publications, 'key');
  const counts = await new SubmissionTable(db).countByStatus(keys);
  const guests = await new GuestTable(db).listWatched(keys);
  return {
    counts: Object.fromEntries(
      SUBMISSION_STATUSES.map((status) => [status, counts[status] ?? 0]),
    ) as Inbox['counts'],
    publications: settings.publications.map(({ key, name, url }) => ({ key, name, url })),
    hasContributors: guests.some(({ role }) => role),
    faults: guests.flatMap(({ did, handle, fault }) =>
      fault ? { name: handle ?? did, reason: formatMessage(fault) } : [],
    ),
  };
}

export function countWaiting({ db, settings }: Pick<Core, 'db' | 'settings'>): Promise<number> {
  const publications = map(settings.publications, 'key');
  return new SubmissionTable(db).countMatching({ publications, isWaiting: true });
}

export async function listSubmissions(
  { db }: Pick<Core, 'db'>,
  filter: SubmissionFilter,
  paging: Paging,
): Promise<Paged<Submission>> {
  const { rows, total } = await new SubmissionTable(db).list(filter, toOffsetAndLimit(paging));
  const getAuthor = await new GuestTable(db).loadAuthors(rows);
  const submissions = rows.map((row) => toSubmission(row, getAuthor(row)));
  return toPaged(submissions, total, paging);
}

export async function describeSubmission({ guests }: PublicationContext, row: SubmissionRow) {
  return toSubmission(row, toAuthor(row.did, await guests.find(row)));
}

function toSubmission(row: SubmissionRow, author: GuestAuthor): Submission {
  const { publication, uri, acceptedCid, acceptedAt } = row;
  const { title, path, draft, reason } = describeLatest(row);
  const { entryType: contentType, entryId: documentId, entryLocale: locale } = row;
  const latest = getLatestVersion(row);
  return {
    publication,
    uri,
    cid: latest.cid,
    // A row has no status here only after an orphaned article has been revoked.
    status: row.status ?? 'rejected',
    latest,
    draft,
    reason: formatMessage(reason),
    title,
    path,
    author,
    receivedAt: row.seenAt ? new Date(row.seenAt).toISOString() : (acceptedAt ?? ''),
    acceptedCid,
    acceptedAt,
    isLive: row.liveDate !== null,
    entry: contentType && documentId ? { contentType, documentId, locale } : null,
    importNote: formatMessage(row.entryNote),
  };
}
