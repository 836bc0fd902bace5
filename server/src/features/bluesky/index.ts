import { POST, THREADGATE } from '../../../../shared/collections';
import { repoScope } from '../../core/accounts/oauth-scopes';
import type { Feature } from '../../core/feature';
import { announceReleased, listBurstGuards, resolveBurst, watchPages } from './auto-post';
import { guestPostHooks } from './guest-posts';
import { addPostsToStatuses, addUndeletedPosts, postHooks, listUnsentPosts } from './hooks';
import { blueskyRoutes } from './routes';
import { advanceAnnouncements, PostSource } from './source';
import { ANNOUNCEMENTS_TABLE, AnnouncementTable, HIDDEN_COMMENTS_TABLE } from './tables';

export type { CommentStore } from './comment-store';
export { findPostUri } from './comments';
export { HiddenCommentTable } from './tables';

/** Announces new articles with a Bluesky post, and serves its replies as comments. */
export const bluesky: Feature = {
  name: 'bluesky',
  tables: [ANNOUNCEMENTS_TABLE, HIDDEN_COMMENTS_TABLE],
  sources: (core) => [new PostSource(core)],
  routes: blueskyRoutes,
  jobs: [watchPages],
  guards: {
    kind: 'posts',
    list: listBurstGuards,
    confirm: (core, publication) => resolveBurst(core, publication, 'confirmed'),
  },
  declaredOAuthScopes: [repoScope(POST), repoScope(THREADGATE)],
  documents: postHooks,
  editorial: guestPostHooks,

  onRecordsWritten: advanceAnnouncements,
  onReleased: announceReleased,
  onSlotRenamed: (core, from, to) => new AnnouncementTable(core).renameSlot(from, to),
  async onAccountChanged(core, publications, { isCopy }) {
    if (isCopy) await new AnnouncementTable(core).forgetPosts(publications);
  },
  queuedPosts: listUnsentPosts,
  extendReport: addUndeletedPosts,
  extendEntryStatuses: addPostsToStatuses,
};
