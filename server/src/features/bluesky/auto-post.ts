// The post that goes out by itself: when it comes due, and the two things that can delay it.

import chunk from 'lodash/chunk';
import clamp from 'lodash/clamp';
import map from 'lodash/map';
import { msg } from '../../../../shared/messages/message';
import { createPageCheck } from '../../atproto/download';
import type { Core } from '../../core/core';
import { loadHeldBack } from '../../core/feature';
import { repeat } from '../../core/jobs';
import { slotOf, subjectIn } from '../../core/sync/bindings';
import { Priority, type Subject } from '../../core/sync/subject';
import type { PublishedLocale } from '../documents';
import { findLiveArticle } from '../editorial';
import { isGuestArticle } from './guest-posts';
import { awaitsDocument, findDocumentState, postSubject } from './sync-state';
import {
  AnnouncementTable,
  getInitialStatus,
  type Announcement,
  type AnnouncementStatus,
} from './tables';

/** An article is new for three days, which covers yesterday's date in any time zone. */
const NEW_FOR_MS = 3 * 86_400_000;
const CONCURRENT_PAGE_CHECKS = 8;
const MAX_PAGE_CHECK_DELAY_MS = 5 * 60_000;
const BURST_MAX_POSTS = 10;
const BURST_WINDOW_MS = 5 * 60_000;

/**
 * Makes a new article's post due. This runs in the editor's transaction, because a worker could
 * not tell a first publish from an edit afterwards.
 */
export async function announceIfNew(core: Core, published: PublishedLocale): Promise<void> {
  const { binding, entry, publishedAt, wasSeen, wasLive, isOnNetwork } = published;
  const isEnabled = binding.publication.announce?.enabled && core.settings.enableAutoSync;
  if (!isEnabled || (wasLive && isOnNetwork) || !isRecent(publishedAt)) return;

  const announcements = new AnnouncementTable(core);
  const article = { ...subjectIn(binding, entry.documentId), slot: slotOf(entry) };
  const row = await (wasSeen ? announcements.find(article) : announcements.findOrCreate(article));
  if (!row || row.status !== (wasSeen ? 'lapsed' : null)) return;
  if (row.isOff) {
    // A hold's release requeues a lapsed post, so the editor can still switch it on until then.
    const isHeld = (await loadHeldBack(core, [article])).isHeld(article);
    if (isHeld) await announcements.update(row, { status: 'lapsed' });
    return;
  }
  // An article that was live is new to the network only if a cancelled hold has kept it off.
  if (wasLive && !(await loadHeldBack(core, [article])).wasCancelled(article)) return;
  await announcements.update(row, {
    status: getInitialStatus(binding.publication),
    dueAt: new Date().toISOString(),
  });
}

/**
 * Makes the posts that lapsed during a hold due again. Each gets a new date, so a worker that is
 * about to mark one as lapsed fails its compare-and-swap.
 */
export async function announceReleased(core: Core, subjects: Subject[]): Promise<void> {
  const announcements = new AnnouncementTable(core);
  for (const { publication: key, subject } of subjects) {
    const publication = core.settings.publications.find((item) => item.key === key);
    if (!publication?.announce?.enabled) continue;
    for (const row of await announcements.listBySubject(key, [subject])) {
      if (!row.isOff) await announcements.requeue(row, getInitialStatus(publication));
    }
  }
}

export function isRecent(date: string): boolean {
  return Date.now() - Date.parse(date) < NEW_FOR_MS;
}

/**
 * Makes a post due once its article's page answers, since a link to a 404 is worse than a late
 * post.
 */
export function watchPages(core: Core, signal: AbortSignal, wake: () => void): Promise<void> {
  const { log } = core;
  const { intervals } = core.clock;
  const { allowPrivateNetwork } = core.settings;
  const announcements = new AnnouncementTable(core);
  const isLive = createPageCheck({ allowPrivateNetwork, trustedUrls: [], signal });
  const nextChecks = new Map<string, number>();

  async function check(row: Announcement): Promise<void> {
    const url = await findPageUrl(core, row);
    if (url === 'notYet') return;
    if (url && !(await isLive(url))) {
      const age = Date.now() - Date.parse(row.dueAt ?? '');
      const delayMs = clamp(age / 10, 2 * intervals.retryMs, MAX_PAGE_CHECK_DELAY_MS);
      nextChecks.set(row.key, Date.now() + delayMs);
      return;
    }
    await setStatusAndMark(core, row, 'due');
    wake();
  }

  const failure = 'The pages that posts wait for could not be checked';
  return repeat({ everyMs: intervals.pollMs, signal, log, failure }, async () => {
    for (const [key, time] of nextChecks) if (time <= Date.now()) nextChecks.delete(key);
    const rows = (await announcements.listAwaitingPage()).filter(({ key }) => !nextChecks.has(key));
    for (const batch of chunk(rows, CONCURRENT_PAGE_CHECKS))
      if (!signal.aborted) await Promise.all(batch.map(check));
  });
}

/**
 * Returns `notYet` until the document has been sent, and undefined if there is no page to wait for.
 */
async function findPageUrl(core: Core, row: Announcement): Promise<URL | 'notYet' | undefined> {
  const publication = core.settings.publications.find(({ key }) => key === row.publication);
  if (isGuestArticle(row)) {
    const { path } = (await findLiveArticle(core, row.publication, row.subject)) ?? {};
    return path && publication?.announce?.waitForPage ? new URL(publication.url + path) : undefined;
  }
  if (await awaitsDocument(core, row)) return 'notYet';
  const state = await findDocumentState(core, row);
  if (state?.status === 'failed') return 'notYet';
  // Without a document the post becomes due too, so that `PostSource` marks it as lapsed.
  if (!publication?.announce?.waitForPage || !state?.cid || !state.path) return undefined;
  return new URL(publication.url + state.path);
}

/**
 * Stops a publication's due posts when too many come at once, and resolves to whether it did.
 * A bulk publish or a script would otherwise flood the account's followers.
 */
export async function stopIfBurst(core: Core, { publication, status }: Announcement) {
  if (status !== 'due') return false;
  const announcements = new AnnouncementTable(core);
  const since = new Date(Date.now() - BURST_WINDOW_MS).toISOString();
  const isBurst = (await announcements.countRecent(publication, since)) > BURST_MAX_POSTS;
  if (!isBurst) return false;

  if ((await announcements.listUnconfirmed([publication])).length === 0) {
    core.log.warn(
      `Many articles of "${publication}" were published at once. Their posts wait for an admin.`,
    );
  }
  const inFlight = map(await core.records.inFlight(), 'subject');
  await announcements.requireConfirmation(publication, inFlight);
  return true;
}

export async function listBurstGuards(core: Core) {
  const { publications } = core.settings;
  const rows = await new AnnouncementTable(core).listUnconfirmed(map(publications, 'key'));
  return publications.flatMap(({ key, name }) => {
    const count = rows.filter(({ publication }) => publication === key).length;
    return count > 0 ? { name: key, reason: msg('bluesky.burst', { name, count }) } : [];
  });
}

/** Sends or discards all the posts of a publication that the burst guard has stopped. */
export async function resolveBurst(
  core: Core,
  publication: string,
  status: 'confirmed' | 'removed',
): Promise<void> {
  for (const row of await new AnnouncementTable(core).listUnconfirmed([publication]))
    await setStatusAndMark(core, row, status);
}

function setStatusAndMark(core: Core, row: Announcement, status: AnnouncementStatus) {
  return core.db.transaction(async () => {
    // With its old date, a delayed post would arrive far down its followers' feeds.
    await new AnnouncementTable(core).update(row, { status, dueAt: new Date().toISOString() });
    await core.outbox.mark([postSubject(row)], { priority: Priority.followUp });
  });
}
