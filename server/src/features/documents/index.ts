import { formatMessage } from '../../../../shared/messages/format';
import type { Feature } from '../../core/feature';
import { atprotoField } from './api-field';
import {
  checkMappings,
  disableBrokenMappings,
  DOCUMENT_OAUTH_SCOPES,
  listDocumentOAuthScopes,
} from './bindings';
import { BODY_FILES_TABLE } from './body-file-table';
import { captureChange, snapshotBefore } from './capture';
import { lookupRoutes } from './lookup';
import { listTitleFields, mappingRoutes } from './mappings';
import { mediaRoute } from './media';
import {
  documentCommands,
  forgetRemovedOrphans,
  orphanMethods,
  orphanRoute,
  OrphanSource,
} from './orphans';
import { previewMethods, previewRoute } from './preview';
import { recordRoutes } from './records';
import { REDIRECTS_TABLE, RedirectTable } from './redirect-table';
import { redirectRoute } from './redirects';
import { listPathWarnings, reportSharedUrls } from './shared-urls';
import { SITE_CHANGES_TABLE } from './site-change-table';
import { SiteChangeSender, storeChangedPaths } from './site-changes';
import { diagnoseSites, siteCheckRoute } from './site-check';
import { DocumentSource } from './source';
import { UNMATCHED_RECORDS_TABLE, UnmatchedRecordTable } from './unmatched-record-table';
import { webhookRoutes } from './webhooks';
import { serveWellKnown } from './well-known';

export { hasUnmatchedAt, offerForAdoption } from './adoption';
export {
  DOCUMENT_SOURCE,
  documentBindings,
  selectDocumentBindings,
  type DocumentBinding,
} from './bindings';
export { getDocumentTitle, toReservation } from './capture';
export type { DocumentHooks, PageSource, PublishedLocale } from './hooks';
export { copiedEntryId, isImported, ownEntryId, parseOwnEntryId, siteTag } from './imported-ids';
export {
  findEntryDocuments,
  findPageDocuments,
  findPublicStatesAt,
  loadCoreForLookup,
} from './lookup';
export { takePath } from './redirects';
export { findLinkError } from './shared-urls';
export { addSiteChanges, releaseSiteChanges } from './site-changes';
export { DocumentSource } from './source';
export { buildWantedDocument, type WantedDocument } from './wanted-document';
export { loadAccess } from './teasers';

/** Publishes the entries of mapped content types as Standard.site documents, and answers the site's lookups. */
export const documents: Feature = {
  name: 'documents',
  tables: [UNMATCHED_RECORDS_TABLE, SITE_CHANGES_TABLE, BODY_FILES_TABLE, REDIRECTS_TABLE],
  sources: (core) => [new DocumentSource(core), new OrphanSource(core)],
  routes: [
    ...lookupRoutes,
    ...mappingRoutes,
    ...recordRoutes,
    ...webhookRoutes,
    mediaRoute,
    redirectRoute,
    previewRoute,
    siteCheckRoute,
    orphanRoute,
  ],
  services: {
    sync: (runtime) => ({ ...previewMethods(runtime), ...orphanMethods(runtime) }),
    internal: documentCommands,
  },
  middleware: serveWellKnown,
  apiField: atprotoField,

  beforeEntryChanged: snapshotBefore,
  onEntryChanged: captureChange,
  beforeRecordsChange: storeChangedPaths,
  onRecordsWritten: forgetRemovedOrphans,
  onWorkerStarted: (core, worker) => new SiteChangeSender(core, worker).start(),

  onSettingsLoaded: disableBrokenMappings,
  async checkSettings(core) {
    await checkMappings(core);
    for (const warning of listPathWarnings(core)) core.log.warn(formatMessage(warning));
  },
  onSlotRenamed: ({ db }, from, to) => new RedirectTable(db).renameSlot(from, to),
  onAccountChanged: ({ db }, publications) => new UnmatchedRecordTable(db).forget(publications),
  declaredOAuthScopes: DOCUMENT_OAUTH_SCOPES,
  oauthScopes: listDocumentOAuthScopes,

  diagnose: diagnoseSites,
  titleFields: listTitleFields,
  extendReport: reportSharedUrls,
};
