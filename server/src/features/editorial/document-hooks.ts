import map from 'lodash/map';
import pick from 'lodash/pick';
import type { EntryStatuses } from '../../../../shared/contracts/panel/records';
import { formatMessage } from '../../../../shared/messages/format';
import { msg } from '../../../../shared/messages/message';
import type { Core } from '../../core/core';
import { entryOf } from '../../core/sync/bindings';
import type { DocumentHooks } from '../documents';
import { getEntryId } from './entries';
import { loadPathOwners } from './paths';
import { SUBMISSIONS_TABLE, SubmissionTable } from './submission-table';

/** The page of a guest's article verifies the guest's record, so lookups answer with that one. */
export const documentHooks: DocumentHooks = {
  async lookUp({ db }, publications, query, states) {
    // An article is found at the path that its author gave, and at the path of its entry.
    const where =
      'path' in query ? { ...query, entries: states.map(entryOf) } : { entries: [query] };
    return (await new SubmissionTable(db).findLive(publications, where)).map((row) => ({
      id: getEntryId(row),
      cid: row.acceptedCid,
      path: row.livePath,
      locale: row.entryLocale,
      ...pick(row, 'publication', 'uri'),
      ...pick(row.article, 'wordCount', 'readingTime'),
    }));
  },

  loadPathOwners,

  apiField: {
    columns: ({ contentType, lookUp }) =>
      Object.entries({ guest_uri: 'uri', guest_cid: 'accepted_cid' }).map(([alias, name]) =>
        lookUp(SUBMISSIONS_TABLE, name, alias, [])
          .where({ entry_type: contentType })
          .whereRaw('entry_id = e.document_id')
          .whereNotNull('live_date'),
      ),
    read: ({ guestUri: uri, guestCid: cid }: Record<'guestUri' | 'guestCid', string | null>) => ({
      ...(uri && { uri }),
      ...(cid && { cid }),
    }),
  },

  async explainUnsent({ db }, contentType, documentId) {
    const rows = await new SubmissionTable(db).listByEntries(contentType, [documentId]);
    return rows.length > 0 ? msg('editorial.entryNeverSent') : undefined;
  },
};

/** The status of a guest's entry shows the guest's record, and offers no action. */
export async function addGuestStatuses(
  { db }: Pick<Core, 'db'>,
  { entries }: EntryStatuses,
  { contentType }: { contentType: string },
): Promise<void> {
  const rows = await new SubmissionTable(db).listByEntries(contentType, map(entries, 'documentId'));
  for (const entry of entries) {
    const row = rows.find(({ entryId }) => entryId === entry.documentId);
    entry.guest = row ? { publication: row.publication, isAccepted: row.liveDate !== null } : null;
    if (!row) continue;

    Object.assign(entry, { isExcluded: true, mayExclude: false, mayResync: false, hold: null });
    entry.records = entry.records.map(({ publication }) => ({
      publication,
      state: 'guest',
      next: null,
      ifPublished: null,
      postUrl: null,
      uri: row.cid && row.uri,
      recordUrl: null,
      formerUri: null,
      awaitsRemoval: false,
      reason: null,
      warnings: row.entryNote ? [formatMessage(row.entryNote)] : [],
    }));
  }
}
