import { AtUri } from '@atproto/syntax';
import countBy from 'lodash/countBy';
import keyBy from 'lodash/keyBy';
import sortBy from 'lodash/sortBy';
import { msg } from '../../../../shared/messages/message';
import { canonicalPath } from '../../../../shared/site-url';
import type { Core } from '../../core/core';
import { badRequest } from '../../core/errors';
import { slotOf, subjectIn } from '../../core/sync/bindings';
import { slotKey } from '../../core/sync/records';
import { isPurged } from '../../core/sync/scope-configs';
import {
  parseOwnEntryId,
  selectDocumentBindings,
  toReservation,
  type DocumentBinding,
} from '../documents';
import { fetchDisplayName } from '../editorial';
import { importDocument, type DocumentOutcome, type ImportContext } from './import-document';
import { openSourceRepo, selectSite, type ImportInput } from './source-repo';

export interface ImportOptions {
  from: ImportInput;
  publication?: string;
  contentType?: string;
  site?: string;
  dryRun?: boolean;
  onProgress?: (done: number, total: number) => void;
}

export interface ImportReport extends Record<DocumentOutcome['result'], number> {
  did: string;
  /** Whether `did` is the publication's own account, whose records are adopted. */
  isOwn: boolean;
  site: string | null;
  publication: string;
  contentType: string;
  dryRun: boolean;
  documents: DocumentOutcome[];
}

/** Makes entries of one site's documents, the oldest first. */
export async function importDocuments(core: Core, options: ImportOptions): Promise<ImportReport> {
  const { dryRun = false } = options;
  const binding = await selectBinding(core, options);
  const { publication, mapping } = binding;
  const publicRepos = await core.network.publicRepos(publication.account);
  const source = await openSourceRepo(publicRepos, options.from);
  const { did, identity } = source.repo;
  const accountRepo = await core.accounts.reader(publication.account);
  const isOwn = accountRepo.did === did;

  const { idsByPath, idsByRkey } = await indexEntries(core, binding);
  const { site, documents } = selectSite(
    { ...source, did },
    {
      wanted: options.site,
      getSiteTag: ({ uri }) => parseOwnEntryId(idsByRkey.get(new AtUri(uri).rkey) ?? '')?.tag,
    },
  );
  const context: ImportContext = {
    core,
    binding,
    publicRepos,
    source,
    ownRepo: isOwn ? accountRepo : undefined,
    siteUrl: site?.startsWith('http') ? site : publication.url,
    author: {
      did,
      handle: await publicRepos.verifyHandle(identity, null),
      displayName: await fetchDisplayName(source.repo, null),
    },
    idsByPath,
    idsByRkey,
    dryRun,
  };

  const outcomes: DocumentOutcome[] = [];
  for (const document of sortBy(documents, 'uri')) {
    core.network.signal.throwIfAborted();
    outcomes.push(await importDocument(context, document));
    options.onProgress?.(outcomes.length, documents.length);
  }
  const { imported = 0, present = 0, skipped = 0 } = countBy(outcomes, 'result');
  return {
    did,
    isOwn,
    site: site ?? null,
    publication: publication.key,
    contentType: mapping.model.uid,
    dryRun,
    imported,
    present,
    skipped,
    documents: outcomes,
  };
}

/** Among several mappings, a publication's `editorial.importInto` decides. */
async function selectBinding(core: Core, options: ImportOptions): Promise<DocumentBinding> {
  const all = selectDocumentBindings(core, options).filter(
    ({ mapping }) => !mapping.model.isSingle,
  );
  const preferred = all.filter(({ publication, mapping }) =>
    [undefined, mapping.model.uid].includes(publication.editorial?.importInto),
  );
  const [binding, other] = preferred.length > 0 ? preferred : all;
  if (!binding) throw badRequest(msg('importing.noMapping'));
  if (other) {
    const choices = all
      .map(({ publication, mapping }) =>
        msg('importing.flags', { publication: publication.key, contentType: mapping.model.uid }),
      )
      .reduce((first, second) => msg('importing.or', { first, second }));
    throw badRequest(msg('importing.severalMappings', { choices }));
  }
  const contentType = binding.mapping.model.uid;
  if (isPurged(await core.scopes.configs.find(binding.publication.key), contentType)) {
    throw badRequest(msg('importing.purged', { contentType }));
  }
  return binding;
}

async function indexEntries(
  { entries, records }: Pick<Core, 'entries' | 'records'>,
  binding: DocumentBinding,
) {
  const idsByPath = new Map<string, string>();
  const idsByRkey = new Map<string, string>();
  for await (const page of entries.livePages(binding.mapping)) {
    const ids = page.map(({ documentId }) => documentId);
    const states = keyBy(await records.of(ids.map((id) => subjectIn(binding, id))), slotKey);
    for (const entry of await entries.addresses(binding.mapping, ids)) {
      const { documentId } = entry;
      const state = states[slotKey({ ...subjectIn(binding, documentId), slot: slotOf(entry) })];
      const { path } = toReservation(entry, binding, state);
      if (path) idsByPath.set(canonicalPath(path), documentId);
      const rkey = parseOwnEntryId(documentId)?.rkey;
      if (rkey) idsByRkey.set(rkey, documentId);
    }
  }
  return { idsByPath, idsByRkey };
}
