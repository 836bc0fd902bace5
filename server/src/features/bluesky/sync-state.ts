// An article has two records, its document and its post, each with its own subject and sync state.

import { msg } from '../../../../shared/messages/message';
import type { Core } from '../../core/core';
import { blocked } from '../../core/errors';
import { entryOf } from '../../core/sync/bindings';
import { isBulk } from '../../core/sync/outbox';
import type { SyncState } from '../../core/sync/records';
import { Priority, type Subject } from '../../core/sync/subject';
import { tasksFor } from '../../core/sync/task-selector';
import {
  DOCUMENT_SOURCE,
  documentBindings,
  findLinkError,
  type WantedDocument,
} from '../documents';
import { isQueued, type Announcement, type Article } from './tables';

export const POST_SOURCE = 'announcement';

export function postSubject({ publication, key }: Announcement): Subject {
  return { source: POST_SOURCE, publication, subject: key };
}

export function documentSubject({ publication, subject }: Article): Subject {
  return { source: DOCUMENT_SOURCE, publication, subject };
}

export async function findPostState({ records }: Pick<Core, 'records'>, row: Announcement) {
  return (await records.of([postSubject(row)])).find(({ slot }) => slot === row.dueAt);
}

export async function findDocumentState({ records }: Pick<Core, 'records'>, article: Article) {
  return (await records.of([documentSubject(article)])).find(({ slot }) => slot === article.slot);
}

export async function findLanguage({ entries }: Pick<Core, 'entries'>, { slot }: Article) {
  return slot || entries.defaultLocale();
}

/** A document that is queued as bulk work is moved up, so that its post does not wait for an archive. */
export async function awaitsDocument({ outbox }: Pick<Core, 'outbox'>, article: Article) {
  const subjects = [documentSubject(article)];
  const [task] = await tasksFor(outbox, subjects);
  if (task && isBulk(task) && task.pausedRun !== 'purge')
    await outbox.mark(subjects, { priority: Priority.followUp });
  return !!task;
}

/** Returns the document's sync state, and throws unless a post about the document would go out. */
export async function requirePostableDocument(core: Core, article: Article): Promise<SyncState> {
  const state = await findDocumentState(core, article);
  if (!state?.cid) throw blocked(msg('bluesky.notOnNetwork'));
  if (state.status === 'failed') throw blocked(msg('bluesky.lastChangeFailed'));
  const cause = await findPostLinkError(core, state);
  if (cause) throw blocked(msg('bluesky.cannotPost', { cause }));
  return state;
}

/**
 * A document's path can be corrected later, but a post's link cannot, so a wrong one blocks the
 * post.
 */
export async function findPostLinkError(core: Core, document: SyncState | WantedDocument) {
  const binding = findDocumentBinding(core, entryOf(document).contentType, document.publication);
  return binding && findLinkError(core, binding, document);
}

export function findDocumentBinding(core: Core, contentType: string, publication: string) {
  return documentBindings(core, contentType).find(({ scope }) => scope.key === publication);
}

/**
 * Whether a worker has read the post's text, so that an edit can no longer keep it from going out.
 */
export function isBeingSent({ dueAt, takenDueAt }: Announcement, state?: SyncState): boolean {
  if (state?.inFlight || state?.cid) return true;
  return !!dueAt && takenDueAt === dueAt && state?.status !== 'failed';
}

/**
 * Whether `state` belongs to the article's post, and not to an earlier one that is to be deleted.
 */
export function isCurrentPost(row: Announcement, state: SyncState): boolean {
  if (row.status === 'posted') return state.slot === row.dueAt || state.uri === row.postUri;
  return isQueued(row) && state.slot === row.dueAt;
}
