// Adds posts to what the documents feature and the core send and report.

import map from 'lodash/map';
import { POST } from '../../../../shared/collections';
import type { EntryStatuses } from '../../../../shared/contracts/panel/records';
import type { Overview } from '../../../../shared/contracts/status';
import { msg } from '../../../../shared/messages/message';
import { toPostUrl } from '../../../../shared/post';
import { findPathError } from '../../convert/mapping/path-errors';
import type { Core } from '../../core/core';
import type { QueuedPost } from '../../core/feature';
import { REPORT_SAMPLES } from '../../core/operations/status';
import { entryName } from '../../core/sync/bindings';
import type { DocumentHooks } from '../documents';
import { findLiveArticle } from '../editorial';
import { announceIfNew } from './auto-post';
import { findAnnouncement } from './comments';
import { isGuestArticle } from './guest-posts';
import { documentSubject, findDocumentBinding, POST_SOURCE, postSubject } from './sync-state';
import { ANNOUNCEMENTS_TABLE, AnnouncementTable, type Announcement } from './tables';

/** Gives a document, its page and its entry the reference to their post. */
export const postHooks: DocumentHooks = {
  publishing: { isWatched: ({ announce }) => !!announce?.enabled, onPublished: announceIfNew },

  async extraInputs(core, publication, subjects) {
    const rows = await new AnnouncementTable(core).listBySubject(publication, subjects);
    return (subject, slot) => {
      const { postUri: uri, postCid: cid } =
        rows.find((row) => row.subject === subject && row.slot === slot) ?? {};
      return uri && cid ? { post: { uri, cid } } : {};
    };
  },

  async extendPage(core, page, { url, ...source }) {
    const { configuredUrl, serverUrl, routesPath } = core.network.ownAddress();
    page.bskyPostUri = (await findAnnouncement(core, source))?.postUri ?? null;
    // Without `server.url`, Strapi knows only the address that it listens on.
    page.commentsUrl = URL.canParse(configuredUrl)
      ? `${serverUrl}${routesPath}/comments?${new URLSearchParams({ url })}`
      : null;
  },

  apiField: {
    columns: ({ lookUp }) => [
      lookUp(ANNOUNCEMENTS_TABLE, 'post_uri', 'post_uri', ['subject', 'slot']),
      lookUp(ANNOUNCEMENTS_TABLE, 'post_uri', 'guest_post_uri', []).whereRaw(
        'subject = e.document_id',
      ),
    ],
    read: ({ postUri, guestPostUri }: Record<'postUri' | 'guestPostUri', string | null>) => ({
      bskyPostUri: guestPostUri ?? postUri,
    }),
  },

  explainPathError({ announce }, { isMisspelt }) {
    if (!announce?.enabled) return undefined;
    return msg(isMisspelt ? 'bluesky.misspeltPathNotPosted' : 'bluesky.sharedUrlNotPosted');
  },
};

export async function listUnsentPosts(core: Core, publications: string[]): Promise<QueuedPost[]> {
  const announcements = new AnnouncementTable(core);
  const describe = async (row: Announcement) =>
    isGuestArticle(row)
      ? { name: (await findLiveArticle(core, row.publication, row.subject))?.title }
      : { about: { ...documentSubject(row), slot: row.slot } };
  const toPost = async (row: Announcement) => ({
    key: row.key,
    ...(await describe(row)),
    async drop() {
      // The sync state goes too, or a post that the other deployment has sent would be deleted.
      if (await announcements.update(row, { status: 'removed' }))
        await core.records.forget(postSubject(row));
    },
  });
  return Promise.all((await announcements.listUnsent(publications)).map(toPost));
}

export async function addUndeletedPosts({ records, scopes }: Core, report: Overview) {
  const keys = map(await scopes.publications(), 'key');
  const failures = await records.reports.latestFailures(POST_SOURCE, keys, REPORT_SAMPLES);
  report.undeletedPosts = failures.flatMap(({ id, uri, cid }) =>
    uri?.includes(`/${POST}/`) && cid ? { id, url: toPostUrl(uri) } : [],
  );
}

/**
 * Says whether each publication posts by itself, and gives each record the URL of our post about
 * it.
 */
export async function addPostsToStatuses(
  core: Core,
  { publications, entries }: EntryStatuses,
  { contentType, slot }: { contentType: string; slot: string },
): Promise<void> {
  const subjects = entries.map(({ documentId }) => entryName(contentType, documentId));
  for (const item of publications) {
    const { mapping } = findDocumentBinding(core, contentType, item.key) ?? {};
    const pathError =
      mapping && findPathError(mapping.settings, mapping.model, core.entries.getModel);
    const { announce } = core.settings.publications.find(({ key }) => key === item.key) ?? {};
    item.announces = !!announce?.enabled && !pathError?.isMisspelt;

    const rows = await new AnnouncementTable(core).listBySubject(item.key, subjects);
    for (const [index, { records }] of entries.entries()) {
      const record = records.find(({ publication }) => publication === item.key);
      const { status, postUri } =
        rows.find((row) => row.subject === subjects[index] && row.slot === slot) ?? {};
      if (record) record.postUrl = status === 'posted' && postUri ? toPostUrl(postUri) : null;
    }
  }
}
