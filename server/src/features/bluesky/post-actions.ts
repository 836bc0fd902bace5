// An editor's actions on an article's post. Each request is safe to send twice.

import { makeAtUri } from '../../../../shared/client/identifiers';
import { POST } from '../../../../shared/collections';
import { msg } from '../../../../shared/messages/message';
import { parsePostAddress, toPostUrl } from '../../../../shared/post';
import { findDid } from '../../core/accounts/actors';
import type { Core } from '../../core/core';
import { badField, blocked, ConflictError, explainRemoteError } from '../../core/errors';
import { loadHeldBack } from '../../core/feature';
import { selectPublication } from '../../core/sync/select';
import { Priority } from '../../core/sync/subject';
import {
  documentSubject,
  findDocumentState,
  findPostState,
  isBeingSent,
  postSubject,
  requirePostableDocument,
} from './sync-state';
import { AnnouncementTable, isQueued, UNSENT, type Announcement, type Article } from './tables';

const MAX_ATTEMPTS = 3;

interface TextChange {
  /** Null selects the publication's template, and undefined keeps the stored text. */
  text?: string | null;
  /** The editor was shown this stored text. A change made since then is not overwritten. */
  seenText?: string | null;
}

/** The editor was shown the post at this URL. Null says that there was no post. */
type SeenUrl = string | null | undefined;

/** Changes only the given fields, so that saving the text and the switch do not undo each other. */
export async function editPost(
  core: Core,
  article: Article,
  edit: TextChange & { isOff?: boolean },
): Promise<void> {
  const isHeld = (await loadHeldBack(core, [article])).isHeld(article);
  await updateAnnouncement(core, article, async (row) => {
    const { text = row.text, isOff = row.isOff, seenText } = edit;
    const isCancelled = edit.isOff && !!row.status && UNSENT.includes(row.status);
    if (text === row.text && isOff === row.isOff && !isCancelled) return undefined;

    assertTextIsAsSeen(row, edit);
    const hasSeenText = seenText !== undefined;
    if (hasSeenText && row.postUri) throw new ConflictError(msg('bluesky.postedMeanwhile'));
    // A hold's release requeues a lapsed post, so the editor can still switch it on again.
    if (isCancelled) return { text, isOff, status: isHeld ? 'lapsed' : 'removed' };
    const mayBeLocked = hasSeenText && text !== row.text && isQueued(row);
    if (mayBeLocked && isBeingSent(row, await findPostState(core, row)))
      throw new ConflictError(msg('bluesky.textLocked'));
    return { text, isOff };
  });
}

/** Queues a post by hand. `assertPreview` throws unless it would be what the editor was shown. */
export function sendPost(
  core: Core,
  article: Article,
  change: TextChange,
  assertPreview: () => Promise<void>,
): Promise<void> {
  return updateAnnouncement(core, article, async (row) => {
    const { text = row.text } = change;
    if (row.status === 'attached') throw blocked(msg('bluesky.hasPost'));
    if (row.status === 'posted') {
      if (text === row.text) return undefined;
      throw new ConflictError(msg('bluesky.postedWithOtherText'));
    }

    await requirePostableDocument(core, article);
    if (isQueued(row) && (await findPostState(core, row))?.status !== 'failed') {
      if (text === row.text) return { status: 'confirmed', isOff: false };
      throw new ConflictError(msg('bluesky.queuedWithOtherText'));
    }

    assertTextIsAsSeen(row, change);
    await assertPreview();
    return { status: 'confirmed', isOff: false, text, dueAt: new Date().toISOString() };
  });
}

/** Attaches an existing post by any author. `url` is its page in any app, or its AT-URI. */
export async function attachPost(
  core: Core,
  article: Article,
  { url, seenUrl }: { url: string; seenUrl?: SeenUrl },
): Promise<void> {
  const parts = parsePostAddress(url);
  if (!parts) throw badField('url', msg('bluesky.notPostUrl'));
  const { account } = selectPublication(core, article.publication);
  const publicRepos = await core.network.publicRepos(account);
  const did = await findDid(publicRepos, parts.repo, 'url');
  const post = await explainRemoteError(
    msg('bluesky.postUnreadable'),
    publicRepos.open(did).then((repo) => repo.record(POST, parts.rkey)),
  );
  if (!post) throw badField('url', msg('bluesky.postNotFound', { uri: makeAtUri(parts) }));

  await updateAnnouncement(core, article, async (row) => {
    if (row.postUri === post.uri && row.postCid === post.cid) return undefined;
    if (row.status === 'posted') throw blocked(msg('bluesky.hasPost'));
    if (row.postUri && seenUrl !== undefined && seenUrl !== toPostUrl(row.postUri))
      throw new ConflictError(msg('bluesky.otherPostAttached'));
    const ownPosts = await core.records.of([postSubject(row)]);
    if (ownPosts.some(({ uri }) => uri === post.uri))
      throw badField('url', msg('bluesky.postInFlight'));
    return { status: 'attached', postUri: post.uri, postCid: post.cid };
  });
}

/**
 * Deletes our own post, or detaches one that stays on Bluesky. A second call retries a deletion.
 */
export function removePost(core: Core, article: Article, seenUrl: SeenUrl): Promise<void> {
  return updateAnnouncement(core, article, ({ status, postUri }) => {
    // The post that the editor saw is gone already, and a newer one must not be removed instead.
    if (seenUrl && seenUrl !== (postUri && toPostUrl(postUri))) return { status };
    if (seenUrl === null && status === 'attached')
      throw new ConflictError(msg('bluesky.attachedMeanwhile'));
    return { status: 'removed', postUri: null, postCid: null };
  });
}

function assertTextIsAsSeen(row: Announcement, change: TextChange): void {
  const { text = row.text, seenText = row.text } = change;
  if (text !== row.text && seenText !== row.text)
    throw new ConflictError(msg('bluesky.textChanged'));
}

type Changes = Partial<Announcement> | undefined;

/**
 * Stores what `getChanges` returns with a compare-and-swap, and calls it again if an editor or a
 * worker has changed the row meanwhile. Changes with a `status` also mark the post for the worker.
 */
async function updateAnnouncement(
  core: Core,
  article: Article,
  getChanges: (row: Announcement) => Changes | Promise<Changes>,
): Promise<void> {
  const announcements = new AnnouncementTable(core);
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt += 1) {
    const row = await announcements.findOrCreate(article);
    const changes = await getChanges(row);
    if (!changes) return;

    const isReferenceChanged = changes.postUri !== undefined && changes.postUri !== row.postUri;
    const isStored = await core.db.transaction(async () => {
      if (!(await announcements.updateIfUnchanged(row, changes))) return false;
      if (!changes.status) return true;
      const document = await findDocumentState(core, row);
      // A PDS that refused to delete the post may have refused to drop the reference to it too.
      const isRetry = row.status === 'removed' && document?.status === 'failed';
      const subjects = [
        ...((changes.dueAt ?? row.dueAt) ? [postSubject(row)] : []),
        ...(document?.cid && (isReferenceChanged || isRetry) ? [documentSubject(row)] : []),
      ];
      const priority = changes.status === 'removed' ? Priority.removal : Priority.live;
      await core.outbox.mark(subjects, { priority });
      return true;
    });
    if (isStored) return;
  }
  throw new ConflictError(msg('bluesky.postChanged'));
}
