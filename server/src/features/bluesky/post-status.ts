// Tells the side panel how an article's post stands, and what it would say. Nothing here is saved.

import { setTimeout } from 'node:timers/promises';
import upperFirst from 'lodash/upperFirst';
import { DOCUMENT, POST } from '../../../../shared/collections';
import type {
  PostPreview,
  PostState,
  PostStatus,
} from '../../../../shared/contracts/panel/bluesky';
import type { EntryState } from '../../../../shared/contracts/panel/records';
import { formatMessage } from '../../../../shared/messages/format';
import { msg, type Message } from '../../../../shared/messages/message';
import { toPostUrl } from '../../../../shared/post';
import type { Entry } from '../../convert/mapping/model';
import type { Core } from '../../core/core';
import { blocked, explainRemoteError } from '../../core/errors';
import { loadHeldBack } from '../../core/feature';
import { forecast } from '../../core/operations/forecast';
import { entryOf, slotOf } from '../../core/sync/bindings';
import { digestOf } from '../../core/sync/owned-fields';
import { causeOfRecordError } from '../../core/sync/record-errors';
import { subjectOf } from '../../core/sync/subject';
import {
  buildWantedDocument,
  DocumentSource,
  loadAccess,
  type DocumentBinding,
  type WantedDocument,
} from '../documents';
import { isRecent } from './auto-post';
import { getTemplate, toPostPreview } from './post-record';
import {
  documentSubject,
  findDocumentState,
  findLanguage,
  findPostLinkError,
  isBeingSent,
  isCurrentPost,
  postSubject,
  requirePostableDocument,
} from './sync-state';
import {
  AnnouncementTable,
  UNDECIDED,
  type Announcement,
  type AnnouncementStatus,
  type Article,
} from './tables';

const PREVIEW_TIMEOUT_MS = 2_000;
const NOT_SENT_STATES: EntryState[] = ['excluded', 'filtered', 'off', 'failed'];

const STATE_BY_STATUS: Partial<Record<AnnouncementStatus, PostState>> = {
  due: 'pending',
  confirmed: 'pending',
  unconfirmed: 'unconfirmed',
  awaitingPage: 'awaitingPage',
  posted: 'posted',
  attached: 'attached',
};

type Progress = Pick<PostStatus, 'state' | 'url' | 'reason'>;

/** An article's saved entry, and the document that sending it would write. */
interface NextVersion {
  entry: Entry;
  wanted: WantedDocument;
}

export async function getPostStatus(
  core: Core,
  binding: DocumentBinding,
  article: Article,
): Promise<Omit<PostStatus, 'mayChange'>> {
  const { publication } = binding;
  const row = await new AnnouncementTable(core).find(article);
  const { status = null, text = null, isOff = false, postUri = null } = row ?? {};
  const document = await findDocumentState(core, article);
  const next = postUri ? undefined : await buildNextVersion(core, binding, article);
  const holds = await loadHeldBack(core, [article]);
  const language = await findLanguage(core, article);

  const isHeld = !!status && UNDECIDED.includes(status) && holds.isHeld(article);
  const isUnposted = !status || status === 'lapsed';
  // After a cancelled hold, publishing the entry again is what first puts it on the network.
  const isWithheld = status === 'lapsed' && !document?.cid && holds.wasCancelled(article);
  const isUnannounced = document?.firstLiveAt ? status === 'lapsed' : !status;
  const isFirstPublish = !!next && isUnannounced && (!next.entry.publishedAt || isWithheld);
  const blocker =
    next && (isHeld || isUnposted)
      ? await findPostBlocker(core, binding, next, { isHeld })
      : undefined;
  const isNew = !!next && (isFirstPublish || isHeld) && !blocker;

  // A missing post is explained only to an editor who has reason to expect one.
  const hasUnusedText = isUnposted && !!text && !isOff;
  const awaitsRelease = isHeld || (isUnposted && !document?.cid && holds.isHeld(article));
  const isExpected =
    hasUnusedText || ((isFirstPublish || awaitsRelease) && !!publication.announce?.enabled);
  const linkError =
    status === 'lapsed' && !isOff && document?.cid
      ? await findPostLinkError(core, document)
      : undefined;
  const reason = linkError ?? (isExpected ? (blocker ?? msg('bluesky.notFirstPublish')) : null);
  const progress: Progress = (row && (await findProgress(core, row, { isHeld }))) ?? {
    state: isNew && !isOff && (isHeld || !next.entry.publishedAt) ? 'planned' : 'none',
    url: null,
    reason: isNew ? null : formatMessage(reason),
  };

  const { record } = next?.wanted ?? {};
  const isEntryAhead = !!record && !!document?.cid && digestOf(record) !== document.digest;
  // The side panel does without a preview rather than wait long for the PDS.
  const previewed =
    isEntryAhead && !isNew
      ? await Promise.race([
          loadCurrentDocument(core, binding, article).catch(() => undefined),
          setTimeout(PREVIEW_TIMEOUT_MS, undefined, { ref: false }),
        ])
      : record?.value;
  return {
    publication: publication.key,
    publicationName: publication.name,
    ...progress,
    isNew,
    isOff,
    text,
    template: getTemplate(publication, language),
    preview: previewed ? toPostPreview(publication, previewed, text, language).text : null,
    isOnNetwork: !!document?.cid,
  };
}

/** Says why a first publish, or the release of its hold, would make no post. */
async function findPostBlocker(
  core: Core,
  binding: DocumentBinding,
  { entry, wanted }: NextVersion,
  { isHeld }: { isHeld: boolean },
): Promise<Message | undefined> {
  if (!binding.publication.announce?.enabled) return msg('bluesky.announceOff');
  const after = entry.publishedAt ? undefined : 'publish';
  const [expected] = await forecast(core, [subjectOf(wanted)], { slot: wanted.slot, after });
  if (expected && NOT_SENT_STATES.includes(expected.state)) return msg('bluesky.articleNotSent');
  // A held entry passed these two checks when it was published, and its release skips them.
  if (!isHeld && !core.settings.enableAutoSync) return msg('bluesky.autoSyncOff');
  if (!isHeld && !isRecent(wanted.keyTime)) return msg('bluesky.articleTooOld');
  return findPostLinkError(core, wanted);
}

/** Returns undefined if the article has no post, and none is being sent or deleted. */
async function findProgress(
  { outbox, records }: Pick<Core, 'outbox' | 'records'>,
  row: Announcement,
  { isHeld }: { isHeld: boolean },
): Promise<Progress | undefined> {
  // The mark is read first, because the worker stores its results before it clears the mark.
  const isMarked = await outbox.isMarked(postSubject(row));
  const posts = (await records.of([postSubject(row)])).filter(
    ({ collection }) => collection === POST,
  );
  const removed = posts.find((post) => (post.cid || post.inFlight) && !isCurrentPost(row, post));
  if (removed) {
    const hasFailed = removed.status === 'failed';
    const error = hasFailed && isMarked ? null : removed.lastError;
    return {
      state: hasFailed && !isMarked ? 'deleteFailed' : 'deleting',
      url: removed.uri && toPostUrl(removed.uri),
      // The whole error names the post by its AT-URI and advises a resync, which skips posts.
      reason: error && upperFirst(formatMessage(causeOfRecordError(error))),
    };
  }

  // A post that was stopped too late may still go out, and is then deleted.
  const latest = posts.find(({ slot }) => slot === row.dueAt);
  if (row.status === 'removed' && isMarked && isBeingSent(row, latest))
    return { state: 'deleting', url: null, reason: null };

  const state = !isHeld && row.status && STATE_BY_STATUS[row.status];
  if (!state) return undefined;
  const post = posts.find((item) => isCurrentPost(row, item));
  const url = row.postUri && toPostUrl(row.postUri);
  if (state === 'posted' && post?.uri !== row.postUri)
    return { state: 'attached', url, reason: formatMessage(msg('bluesky.inFormerAccount')) };
  return {
    state: state === 'pending' && post?.status === 'failed' ? 'failed' : state,
    url,
    reason: formatMessage(post?.lastError ?? null),
  };
}

/**
 * Previews `text`, or else the stored text. With `byHand`, which is the default for an article on
 * the network, the post would be sent now. Without it, it would be sent on the next publish.
 */
export async function previewPost(
  core: Core,
  binding: DocumentBinding,
  article: Article,
  options: { text?: string | null; byHand?: boolean },
): Promise<PostPreview> {
  const { text = (await new AnnouncementTable(core).find(article))?.text ?? null } = options;
  const { byHand = !!(await findDocumentState(core, article))?.cid } = options;
  const loadDocument = byHand ? loadCurrentDocument : buildPlannedDocument;
  const document = await loadDocument(core, binding, article);
  return toPostPreview(binding.publication, document, text, await findLanguage(core, article));
}

/**
 * Builds the document for a post that goes out when the entry is published, or its hold released.
 */
async function buildPlannedDocument(core: Core, binding: DocumentBinding, article: Article) {
  const { wanted } = (await buildNextVersion(core, binding, article)) ?? {};
  if (wanted?.record) return wanted.record.value;
  throw blocked(wanted?.error ?? msg('bluesky.entryDeleted'));
}

/**
 * Loads the document for a post that is sent now, as `PostSource` would. That waits for a queued
 * change, and then reads the repo, which has an older version than the entry while that is held.
 */
async function loadCurrentDocument(core: Core, binding: DocumentBinding, article: Article) {
  const { rkey } = await requirePostableDocument(core, article);
  if (await core.outbox.isMarked(documentSubject(article))) {
    const next = await buildNextVersion(core, binding, article);
    const holds = await loadHeldBack(core, [article]);
    if (next?.wanted.record && !holds.keeps(article, next.entry)) return next.wanted.record.value;
  }

  const records = await explainRemoteError(
    msg('bluesky.documentUnreadable'),
    core.accounts.reader(binding.publication.account).then((repo) => repo.read(DOCUMENT, [rkey])),
  );
  const record = records.get(rkey);
  if (record) return record.value;
  throw blocked(msg('bluesky.documentMissing'));
}

async function buildNextVersion(
  core: Core,
  binding: DocumentBinding,
  article: Article,
): Promise<NextVersion | undefined> {
  const entry = await findLatestEntry(core, binding, article);
  if (!entry) return undefined;
  const state = await findDocumentState(core, article);
  const inputs = await new DocumentSource(core).loadInputs(binding, { mode: 'recall' });
  const shortenedBy = state?.shortenedBy;
  const access = (await loadAccess(core, binding.mapping, [entry], state ? [state] : []))(entry);
  const wanted = await buildWantedDocument(
    entry,
    binding,
    { ...inputs, shortenedBy, access },
    state,
  );
  return { entry, wanted };
}

export async function findLatestEntry(
  { entries }: Pick<Core, 'entries'>,
  { mapping }: DocumentBinding,
  article: Article,
): Promise<Entry | undefined> {
  const locales = await entries.latest(mapping, entryOf(article).documentId);
  return locales.find((entry) => slotOf(entry) === article.slot);
}
