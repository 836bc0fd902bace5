import map from 'lodash/map';
import some from 'lodash/some';
import { DOCUMENT } from '../../../../shared/collections';
import { msg } from '../../../../shared/messages/message';
import { SettingsError, type ValidationIssue } from '../../../../shared/settings/parse';
import type { Feature } from '../../core/feature';
import { selectPublication } from '../../core/sync/select';
import { ARCHIVED_FILES_TABLE, ARCHIVES_TABLE } from './archive-table';
import { watchGuests } from './check-repos';
import { addGuestStatuses, documentHooks } from './document-hooks';
import { guestRoutes } from './guest-documents';
import { GUESTS_TABLE, GuestTable } from './guest-table';
import { HISTORY_TABLE } from './history-table';
import { editorialCommands, lexiconSource } from './lexicons';
import { NOTICES_TABLE } from './notice-table';
import { sendNotices } from './notices';
import { getPageUrl } from './publication-context';
import { EDITORIAL_KINDS } from './records';
import { inboxRoutes } from './routes';
import { createEditorialService } from './service';
import { EditorialSource } from './source';
import { DRAFT_IMAGES_TABLE, DRAFTS_TABLE } from './submission-page/draft-table';
import { sweepImages } from './submission-page/images';
import { finishSignIn, submissionPageRoutes } from './submission-page/routes';
import { SUBMISSIONS_TABLE } from './submission-table';

export { fetchDisplayName } from './contributors';
export { fetchReferences, type ReferenceSource } from './fetch-references';
export type { EditorialHooks } from './hooks';
export { findLiveArticle, findLivePage, listGuestDids, listLiveUris } from './live-articles';
export {
  createMemoryStore,
  parseSubmission,
  uploadImages,
  type ParsedSubmission,
} from './parse-submission';
export { toSingleLine, validateSubmission } from './validate-submission';

/** Accepts guest articles, which stay in their authors' own repos. */
export const editorial: Feature = {
  name: 'editorial',
  tables: [
    GUESTS_TABLE,
    SUBMISSIONS_TABLE,
    ARCHIVES_TABLE,
    ARCHIVED_FILES_TABLE,
    HISTORY_TABLE,
    NOTICES_TABLE,
    DRAFTS_TABLE,
    DRAFT_IMAGES_TABLE,
  ],
  sources: (core) => [
    ...EDITORIAL_KINDS.map((kind) => new EditorialSource(core, kind)),
    lexiconSource,
  ],
  routes: [...inboxRoutes, ...guestRoutes, ...submissionPageRoutes],
  services: { editorial: createEditorialService, internal: editorialCommands },
  jobs: [watchGuests, sendNotices, sweepImages],
  documents: documentHooks,

  stream: {
    async interest({ db, settings }) {
      const watched = await new GuestTable(db).listWatched(map(settings.publications, 'key'));
      return { dids: map(watched, 'did'), collections: watched.length > 0 ? [DOCUMENT] : [] };
    },
    onRepoChanged: ({ db }, dids) => new GuestTable(db).requestCheck(dids),
  },
  onSignIn: finishSignIn,

  checkSettings({ settings: { publications, locked } }) {
    const issues = publications.flatMap(({ key, editorial, mappings }, index) => {
      const contentType = editorial?.importInto;
      if (!contentType || !locked.includes(key) || some(mappings, { contentType })) return [];
      return importIntoIssue('publications', index);
    });
    if (issues.length > 0) throw new SettingsError(issues);
  },
  checkPublication(next, stored) {
    const contentType = next.editorial?.importInto;
    if (!contentType || contentType === stored?.editorial?.importInto) return [];
    return some(stored?.mappings, { contentType }) ? [] : [importIntoIssue()];
  },

  extendSettingsView(core, { connections, publications }) {
    const isBlocked = connections.some(({ oauthBlocker }) => oauthBlocker);
    for (const view of publications) {
      view.submissionUrl = isBlocked
        ? null
        : getPageUrl(core, selectPublication(core, view.settings.key));
    }
  },
  extendEntryStatuses: addGuestStatuses,
  explainLockedEntry: ({ guest }) => (guest ? msg('editorial.entryLocked') : undefined),
};

function importIntoIssue(...parents: (string | number)[]): ValidationIssue {
  return { path: [...parents, 'editorial', 'importInto'], detail: msg('editorial.notMapped') };
}
