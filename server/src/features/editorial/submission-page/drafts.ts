// Keeps a writer's drafts on the site, so that they follow the writer from one device to another.

import { randomUUID } from 'node:crypto';
import isEqual from 'lodash/isEqual';
import map from 'lodash/map';
import {
  PAGE_LIMITS,
  type PageCalls,
  type SavedDraft,
  type SubmissionForm,
} from '../../../../../shared/contracts/submission-page';
import { msg } from '../../../../../shared/messages/message';
import { jsonByteLength } from '../../../convert/mapping/record';
import { ConflictError } from '../../../core/errors';
import type { GuestKey } from '../guest-table';
import type { PublicationContext } from '../publication-context';
import { DraftError } from '../writing/draft';
import { DraftTable, toSavedDraft, type DraftRow } from './draft-table';
import { deleteUnusedImages } from './images';
import { assertContributor } from './writers';

/** A text that is too long to submit is still kept, so that its writer can shorten it. */
const MAX_DRAFT_BYTES = 3 * PAGE_LIMITS.textBytes;

export async function listDrafts(
  context: PublicationContext,
  writer: GuestKey,
): Promise<PageCalls['drafts']['output']> {
  return { drafts: (await listUnsubmitted(context, writer)).map(toSavedDraft) };
}

export async function saveDraft(
  context: PublicationContext,
  writer: GuestKey,
  { id: key, revision, rkey, form, editedAt }: SavedDraft,
): Promise<PageCalls['save-draft']['output']> {
  await assertContributor(context, writer);
  if (jsonByteLength(form) > MAX_DRAFT_BYTES)
    throw new DraftError(msg('submission.draft.tooLong', { max: MAX_DRAFT_BYTES / 1000 }));
  const drafts = new DraftTable(context.core.db, writer);
  const content = { key, rkey: rkey ?? null, form, editedAt, submittedCid: null };

  // A draft that is only opened keeps its revision, or the next save from another device would conflict.
  const known = await drafts.find(key);
  if (known && isEqual(known.form, form)) return { revision: known.revision };

  if (revision > 0) await drafts.update(content, revision);
  else if (!known) {
    if ((await listUnsubmitted(context, writer)).length >= PAGE_LIMITS.drafts)
      throw new DraftError(msg('submission.draft.tooManyDrafts', { max: PAGE_LIMITS.drafts }));
    await drafts.insert(content);
  }
  const stored = await drafts.find(key);
  if (stored && isEqual(stored.form, form)) return { revision: stored.revision };
  throw new ConflictError(msg('submission.draftChangedElsewhere'));
}

export async function deleteDraft(
  { core }: PublicationContext,
  writer: GuestKey,
  { id: key, revision, keepsImages }: PageCalls['delete-draft']['input'],
): Promise<object> {
  const drafts = new DraftTable(core.db, writer);
  const stored = await drafts.find(key);
  if (!stored) return {};
  if (!(await drafts.delete({ key, revision })))
    throw new ConflictError(msg('submission.draftChangedElsewhere'));
  if (!keepsImages) await deleteUnusedImages(drafts, { namedIn: stored.form });
  return {};
}

/** Keeps the form that a private version was made from. It is a draft again if that version goes unpublished. */
export function keepSubmittedForm(
  drafts: DraftTable,
  { rkey, cid, form }: { rkey: string; cid: string; form: SubmissionForm },
): Promise<void> {
  return drafts.insert({ key: randomUUID(), rkey, form, editedAt: Date.now(), submittedCid: cid });
}

export async function findSubmittedForm(
  drafts: DraftTable,
  cid: string,
): Promise<DraftRow | undefined> {
  return (await drafts.list()).findLast(({ submittedCid }) => submittedCid === cid);
}

export async function deleteSubmittedForm(drafts: DraftTable, cid: string): Promise<void> {
  const stored = await findSubmittedForm(drafts, cid);
  if (stored && (await drafts.delete(stored)))
    await deleteUnusedImages(drafts, { namedIn: stored.form });
}

async function listUnsubmitted({ core, submissions }: PublicationContext, writer: GuestKey) {
  const withEditors = new Set(map(await submissions.listByAuthor(writer), 'draft.cid'));
  const all = await new DraftTable(core.db, writer).list();
  return all.filter(({ submittedCid }) => !withEditors.has(submittedCid));
}
