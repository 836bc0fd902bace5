// A private bucket's signed URLs expire, so a record names the plugin's own route for such an image.

import { msg } from '../../../../shared/messages/message';
import { FILE } from '../../convert/mapping/model';
import { baseSelection } from '../../convert/mapping/selection';
import type { Core } from '../../core/core';
import { notFound } from '../../core/errors';
import { publicRoute } from '../../core/http/routes';
import { entryOf, slotOf } from '../../core/sync/bindings';
import { isPurged } from '../../core/sync/scope-configs';
import type { Subject } from '../../core/sync/subject';
import { DOCUMENT_SOURCE, findSubjectBinding } from './bindings';
import { BodyFileTable, type BodyFileRow } from './body-file-table';
import { loadAccess } from './teasers';

/** A row is out of date only until its entry's next round, so one of the latest few is enough. */
const MAX_CHECKED_DOCUMENTS = 20;

export const mediaRoute = publicRoute('GET /media/:name', 'lookup.media', async (ctx, runtime) => {
  const core = await runtime.current();
  const hash = String((ctx.params as { name?: string }).name).replace(/\.[^.]*$/, '');
  // The answer changes the moment that an article is taken down, and a signed URL expires.
  ctx.set('Cache-Control', 'no-store');

  for (const row of await new BodyFileTable(core.db).naming([hash], MAX_CHECKED_DOCUMENTS)) {
    if (!(await isStillShown(core, row))) continue;
    const url = await core.assets.library.signImageUrl(row.fileDocumentId, hash);
    if (url) return ctx.redirect(url);
  }
  throw notFound(msg('documents.noMedia'));
});

/** Checks the entry itself, since the worker may not have reached an editor's change yet. */
async function isStillShown(core: Core, row: BodyFileRow): Promise<boolean> {
  const mapping = findSubjectBinding(core, { ...row, source: DOCUMENT_SOURCE })?.mapping;
  if (!mapping || mapping.settings.summaryOnly) return false;
  if (isPurged(await core.scopes.configs.find(row.publication), mapping.model.uid)) return false;

  const locales = await core.entries.live(mapping, [entryOf(row).documentId], baseSelection());
  const entry = locales.find((item) => slotOf(item) === row.slot);
  if (!entry) return false;
  return row.isInTeaser || (await loadAccess(core, mapping, [entry], []))(entry) === 'free';
}

/** Finds the documents whose bodies name one of the files, so that they follow a change of its address. */
export async function findDocumentsNaming(core: Core, fileIds: number[]): Promise<Subject[]> {
  const hashes = await core.entries.references.column<string | null>(FILE, 'hash', { id: fileIds });
  const rows = await new BodyFileTable(core.db).naming(hashes.flatMap((hash) => hash ?? []));
  return rows
    .map(({ publication, subject }) => ({ source: DOCUMENT_SOURCE, publication, subject }))
    .filter((subject) => findSubjectBinding(core, subject));
}
