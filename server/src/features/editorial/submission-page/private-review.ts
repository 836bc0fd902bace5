// Under private review, submitting builds the record and stores it here, with its images, in place
// of writing it. Publishing writes that stored record, so nothing that the writer sends then can
// differ from what was approved. Only its dates are set anew. The CID that this gives is stored
// before the write, and the check of the writer's repo accepts that CID and no other.

import { AtUri } from '@atproto/syntax';
import difference from 'lodash/difference';
import omit from 'lodash/omit';
import { makeAtUri } from '../../../../../shared/client/identifiers';
import { DOCUMENT } from '../../../../../shared/collections';
import { PAGE_LIMITS, type PageCalls } from '../../../../../shared/contracts/submission-page';
import { formatUtc } from '../../../../../shared/datetime/time-zone';
import { formatMessage } from '../../../../../shared/messages/format';
import { msg, type Message } from '../../../../../shared/messages/message';
import { StalePlanError } from '../../../atproto/errors';
import type { UntrustedRepo } from '../../../atproto/public-repo-client';
import type { Repo } from '../../../atproto/repo';
import { computeCid, findBlobCids, type JsonRecord } from '../../../convert/mapping/record';
import { assertValid } from '../../../convert/mapping/standard-site';
import { recordKeyAt } from '../../../core/sync/record-key';
import { toVersionKey } from '../archive-table';
import { findAuthorBlocker } from '../decisions';
import { findTakenRecordPath } from '../paths';
import { isOurSite, type PublicationContext } from '../publication-context';
import {
  describeLatest,
  getDecision,
  getLatestCid,
  getLiveCid,
  type SubmissionRow,
} from '../submission-table';
import { readDocumentPath, validateSubmission } from '../validate-submission';
import { changeSubmission, saveVersion, UNDECIDED } from '../versions';
import { DraftError } from '../writing/draft';
import { applyWrite, toRecord } from '../writing/submit-article';
import { DraftTable } from './draft-table';
import { deleteSubmittedForm, keepSubmittedForm } from './drafts';
import { buildUnwritten } from './form';
import {
  assertContributor,
  endSingleGrant,
  findOwnSubmission,
  updateInbox,
  withWritableRepo,
  type Writer,
} from './writers';

/** A second try within this time makes the same record, in case the first is still on its way. */
const SAME_ATTEMPT_MS = 10 * 60_000;

export async function submitPrivately(
  context: PublicationContext,
  writer: Writer,
  { form, rkey, note }: PageCalls['submit']['input'],
): Promise<PageCalls['submit']['output']> {
  const { core, publication, location, publicRepos, submissions, archives } = context;
  await assertContributor(context, writer);
  const seenAt = Date.now();
  const repo = await publicRepos.open(writer.did);
  const { fields, draft, notes, saveImages } = await buildUnwritten(context, writer, repo, form);
  const own = await submissions.listByAuthor(writer);
  const path = readDocumentPath(fields);
  // An article that is sent again, after its reply was lost, is found by its path.
  const found =
    own.find((row) => getLatestCid(row) && describeLatest(row).path === path) ??
    own.find((row) => getLatestCid(row) && new AtUri(row.uri).rkey === rkey);
  const { known, existing } = await readPublicVersion(context, repo, found, seenAt);

  const now = new Date().toISOString();
  const record = toRecord(fields, draft, { site: location?.uri ?? publication.url, existing, now });
  const keepsDate = !!(existing ?? draft.publishedAt);
  // The marker keeps a draft's CID apart from that of any version which has been in the repo.
  const cid =
    record &&
    (await computeCid({
      ...omit(record, 'updatedAt', keepsDate ? [] : 'publishedAt'),
      $draft: true,
    }));
  const reply = (row: SubmissionRow, isChanged: boolean) => {
    const version = (cid ?? row.cid) as string;
    const decision = getDecision(row, version);
    const texts = notes.map((item) => formatMessage(item));
    return { rkey: new AtUri(row.uri).rkey, version, isChanged, decision, notes: texts };
  };
  if (known?.draft && !cid) {
    if (known.draft.cid !== form.version) throw new DraftError(msg('writing.revisedElsewhere'));
    notes.push(msg('submission.revisionTakenBack'));
    return reply(await takeBack(context, known), false);
  }
  if (known && (!cid || cid === known.draft?.cid)) return reply(known, false);
  if (!record || !cid) throw new Error('A draft has no record although no version exists.');

  if (known && new AtUri(known.uri).rkey !== rkey)
    throw new DraftError(msg('writing.pathInUse', { path: path ?? '' }));
  const max = PAGE_LIMITS.privateSubmissions;
  if (!known?.draft && own.filter((row) => row.draft).length >= max)
    throw new DraftError(msg('submission.draft.tooManySubmissions', { max }));
  assertValid(DOCUMENT, record);
  const { reason, title } = await validateSubmission({
    uri: '',
    cid: await computeCid(record),
    value: record,
  });
  if (reason) throw new DraftError(reason);
  await assertPathIsFree(context, record, known);

  const uri = makeAtUri({
    repo: writer.did,
    collection: DOCUMENT,
    rkey: recordKeyAt(draft.publishedAt ?? now),
  });
  // A submission that was taken back, and has never been in the repo, goes on with its history.
  const retracted = own.find(
    (item) => !item.status && item.site === null && new AtUri(item.uri).rkey === rkey,
  );
  const row = known ?? retracted ?? (await submissions.ensure(writer, uri));
  const getChanges = (current: SubmissionRow) => {
    if (current.draft?.cid === cid) return undefined;
    if (known && (getLatestCid(current) !== form.version || current.cid !== known.cid))
      throw new DraftError(msg('writing.revisedElsewhere'));
    return { ...UNDECIDED, draft: { cid, title, path, keepsDate }, seenAt };
  };
  const submitted = await changeSubmission(context, row, getChanges, {
    event: { action: 'submitted', note },
    async onChanged(_, before) {
      const version = toVersionKey(row, cid);
      await archives.saveRecordCopy(version, JSON.stringify(record));
      await saveImages(archives, version);
      const drafts = new DraftTable(core.db, writer);
      const base = { ...form, version: before.cid ?? '' };
      await keepSubmittedForm(drafts, { rkey: new AtUri(row.uri).rkey, cid, form: base });
      if (before.draft) await deleteSubmittedForm(drafts, before.draft.cid);
    },
  });
  return reply(submitted, true);
}

/** A revision keeps the fields that other apps have added, so it is built on the record as it is now. */
async function readPublicVersion(
  context: PublicationContext,
  repo: UntrustedRepo,
  row: SubmissionRow | undefined,
  seenAt: number,
): Promise<{ known?: SubmissionRow; existing?: JsonRecord }> {
  if (!row?.cid) return { known: row };
  const record = await repo.record(DOCUMENT, new AtUri(row.uri).rkey);
  if (!record || (record.cid !== row.cid && !isOurSite(context, record.value.site))) return {};
  return {
    known: await saveVersion(context, row, record, seenAt),
    existing: record.value as JsonRecord,
  };
}

/** Takes a private version back from the editors, and deletes their copies of it. */
export async function retract(
  context: PublicationContext,
  writer: Writer,
  { rkey }: { rkey: string },
) {
  const row = await findOwnSubmission(context, writer, rkey);
  if (row) await takeBack(context, row);
  return {};
}

function takeBack(context: PublicationContext, row: SubmissionRow): Promise<SubmissionRow> {
  const getChanges = ({ draft }: SubmissionRow) =>
    draft ? { ...UNDECIDED, draft: null, reviewedCid: null } : undefined;
  return changeSubmission(context, row, getChanges, { event: { action: 'withdrawn' } });
}

export async function publish(
  context: PublicationContext,
  writer: Writer,
  { rkey, version }: PageCalls['publish']['input'],
): Promise<PageCalls['publish']['output']> {
  try {
    const row = await findOwnSubmission(context, writer, rkey);
    // Without a draft, this may be a second press of the button, whose first has been answered.
    if (!row || (!row.draft && !(await wasPublished(context, row, version))))
      throw new DraftError(msg('submission.draft.notApproved'));
    if (row.draft) {
      assertMayPublish(row, version);
      const blocker = findAuthorBlocker(await context.guests.find(writer), row);
      if (blocker) await assertContributor(context, writer);
      await withWritableRepo(context, writer, (repo) => writeApproved(context, repo, row, version));
      await deleteSubmittedForm(new DraftTable(context.core.db, writer), version);
    }
  } finally {
    await endSingleGrant(context, writer);
  }

  await updateInbox(context, writer);
  const after = await findOwnSubmission(context, writer, rkey);
  const isLive = !!after && !after.draft && after.cid === getLiveCid(after);
  const notes: Message[] = isLive ? [] : [msg('submission.notLiveYet')];
  return { notes: notes.map((note) => formatMessage(note)) };
}

async function wasPublished({ history }: PublicationContext, row: SubmissionRow, version: string) {
  const events = await history.list(row);
  const index = events.findLastIndex(({ cid }) => cid === version);
  const [last, next] = [events[index], events[index + 1]];
  return last?.action === 'accepted' && next?.action === 'submitted' && !next.isDraft;
}

async function writeApproved(
  context: PublicationContext,
  repo: Repo,
  row: SubmissionRow,
  version: string,
) {
  const { archives } = context;
  const rkey = new AtUri(row.uri).rkey;
  const approved = toVersionKey(row, version);
  const json = await archives.readRecordCopy(approved);
  if (!json) throw new DraftError(msg('submission.draft.notApproved'));

  const commit = await repo.latestCommit();
  const existing = (await repo.read(DOCUMENT, [rkey])).get(rkey);
  const { publishing } = row.approval ?? {};
  if (existing && existing.cid === publishing?.cid) return;
  if ((existing?.cid ?? null) !== row.cid)
    throw new DraftError(msg('submission.draft.changedInRepo'));

  const isRetry = publishing && Date.now() - Date.parse(publishing.at) < SAME_ATTEMPT_MS;
  const at = isRetry ? publishing.at : new Date().toISOString();
  const record: JsonRecord = {
    ...(JSON.parse(json) as JsonRecord),
    ...(existing && { updatedAt: at }),
    ...(!row.draft?.keepsDate && { publishedAt: at }),
  };
  await assertPathIsFree(context, record, row);
  const missing = difference(findBlobCids(record), findBlobCids(existing?.value));
  for (const { name, type } of await archives.listFiles(approved)) {
    const bytes = missing.includes(name) && (await archives.readFile(approved, name));
    if (bytes && type) await repo.upload(bytes, type);
  }

  // The approval is checked again last, since an editor may have ended it during the uploads.
  const cid = await computeCid(record);
  const getChanges = (current: SubmissionRow) => {
    const approval = assertMayPublish(current, version);
    // Another call has begun to publish the draft with its own date, and its write may be on the way.
    if (![publishing?.cid, cid].includes(approval.publishing?.cid))
      throw new DraftError(msg('submission.draft.repoBusy'));
    return { approval: { ...approval, publishing: { cid, at } } };
  };
  await changeSubmission(context, row, getChanges, {
    // Readers get the images from the web that the editors saw, whatever their URLs give by now.
    onChanged: () => archives.copyFiles(approved, toVersionKey(row, cid)),
  });
  const action = existing ? 'update' : 'create';
  await applyWrite(repo, { action, collection: DOCUMENT, rkey, value: record }, cid, commit).catch(
    (error: unknown) => {
      throw error instanceof StalePlanError
        ? new DraftError(msg('submission.draft.repoBusy'))
        : error;
    },
  );
}

function assertMayPublish({ draft, approval }: SubmissionRow, version: string) {
  if (draft?.cid !== version || !approval)
    throw new DraftError(msg('submission.draft.notApproved'));
  const { notBefore } = approval;
  if (notBefore && Date.now() < Date.parse(notBefore))
    throw new DraftError(msg('submission.draft.tooEarly', { date: formatUtc(notBefore) }));
  return approval;
}

export async function assertPathIsFree(
  context: PublicationContext,
  record: JsonRecord,
  row?: SubmissionRow,
) {
  const path = await findTakenRecordPath(context, record, row);
  if (path) throw new DraftError(msg('submission.draft.pathTaken', { path }));
}
