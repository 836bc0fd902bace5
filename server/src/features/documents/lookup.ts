import { AtUri } from '@atproto/syntax';
import type { Context } from 'koa';
import compact from 'lodash/compact';
import intersectionBy from 'lodash/intersectionBy';
import isObject from 'lodash/isObject';
import map from 'lodash/map';
import partition from 'lodash/partition';
import sortBy from 'lodash/sortBy';
import uniqBy from 'lodash/uniqBy';
import { z } from 'zod';
import type {
  DocumentListing,
  PageListing,
  PublicationListing,
} from '../../../../shared/contracts/lookup';
import { msg } from '../../../../shared/messages/message';
import type { PublicationSettings } from '../../../../shared/settings/schema';
import { canonicalPath } from '../../../../shared/site-url';
import { estimateReading } from '../../convert/mapping/estimate-reading';
import { getFieldValues } from '../../convert/mapping/field';
import type { Core } from '../../core/core';
import { hashPath } from '../../core/db/indexed-text';
import { throwHttpError } from '../../core/errors';
import { collect, loadHeldBack } from '../../core/feature';
import { identifyingText } from '../../core/http/input';
import { publicRoute } from '../../core/http/routes';
import type { Runtime } from '../../core/runtime';
import { entryName, entryOf, labelOf, slotOf } from '../../core/sync/bindings';
import { lookUpLocations, lookUpStates, type LookedUpState } from '../../core/sync/entry-records';
import { answerUnsent } from '../../core/sync/leftovers';
import { uriOf } from '../../core/sync/record-key';
import type { SyncState } from '../../core/sync/records';
import { subjectKey, subjectOf, type Subject } from '../../core/sync/subject';
import { Adopter, withAdoptedDate } from './adoption';
import { DOCUMENT_SOURCE, findSubjectBinding } from './bindings';
import { toReservation } from './capture';
import {
  listDocumentHooks,
  type DocumentQuery,
  type ForeignDocument,
  type PageSource,
} from './hooks';

const entryQuery = z.object({
  contentType: identifyingText,
  documentId: identifyingText,
  locale: z.literal('').or(identifyingText).optional(),
});
const urlQuery = z.object({ url: z.url({ protocol: /^https?$/ }) });

/** A site asks these public routes for the AT-URIs that its pages should name. */
export const lookupRoutes = [
  publicRoute('GET /publications', 'lookup.publications', async (ctx, runtime) => {
    ctx.body = toListReply(await listPublications(await loadCoreForLookup(ctx, runtime)));
  }),

  publicRoute('GET /documents', 'lookup.documents', async (ctx, runtime) => {
    const query = urlQuery.or(entryQuery).safeParse(ctx.query).data;
    if (!query) return throwHttpError(ctx, 400, msg('documents.giveEntryOrUrl'));
    const core = await loadCoreForLookup(ctx, runtime);
    const found =
      'url' in query
        ? await findPageDocuments(core, new URL(query.url))
        : await findEntryDocuments(core, query);
    ctx.body = toListReply(map(found, 'listing'));
  }),

  publicRoute('GET /pages', 'lookup.pages', async (ctx, runtime) => {
    const url = urlQuery.safeParse(ctx.query).data?.url;
    if (!url) return throwHttpError(ctx, 400, msg('documents.giveUrl'));
    ctx.body = toListReply(await findPagesAt(await loadCoreForLookup(ctx, runtime), new URL(url)));
  }),
];

/**
 * Loads the Core for a public route that names records. While the database may name another
 * deployment's account it answers 503, which tells a site to keep what it has, as a 404 would not.
 */
export async function loadCoreForLookup(ctx: Context, runtime: Runtime): Promise<Core> {
  const core = await runtime.current();
  for (const publication of core.settings.publications) {
    if (await core.scopes.isInForeignAccount(publication))
      throwHttpError(ctx, 503, msg('documents.foreignAccount'));
  }
  return core;
}

function toListReply(data: unknown[]) {
  const total = data.length;
  return { data, meta: { pagination: { page: 1, pageSize: total, pageCount: 1, total } } };
}

async function listPublications(core: Core): Promise<PublicationListing[]> {
  const { publications } = core.settings;
  const locations = await lookUpLocations(core, map(publications, 'key'));
  return Promise.all(
    publications.map(async (publication) => {
      const { key, name, url } = publication;
      const location = locations.get(key) ?? (await core.scopes.locate(publication));
      const listing = { key, uri: location?.uri ?? null, name, url };
      for (const hooks of listDocumentHooks(core)) hooks.extendPublication?.(core, listing);
      return listing;
    }),
  );
}

/** Lists what the link tags of the page at `url` should name. */
async function findPagesAt(core: Core, url: URL): Promise<PageListing[]> {
  const pages: PageListing[] = [];
  for (const found of await findPageDocuments(core, url)) {
    const { uri, publicationUri } = found.listing;
    const authors = found.authorDids?.split(' ') ?? [new AtUri(uri).host];
    const page = { uri, publicationUri, bskyPostUri: null, authors, commentsUrl: null };
    for (const hooks of listDocumentHooks(core)) await hooks.extendPage?.(core, page, found);
    pages.push(page);
  }
  return pages;
}

interface FoundDocument extends PageSource {
  listing: DocumentListing;
  authorDids?: string | null;
}

export async function findPageDocuments(core: Core, pageUrl: URL) {
  const found: (FoundDocument & { url: string })[] = [];
  for (const { publication, path } of splitUrl(core, pageUrl)) {
    for (const document of await findDocuments(core, [publication], { path }))
      found.push({ ...document, url: publication.url + path });
  }
  return found;
}

export function findEntryDocuments(core: Core, entry: z.output<typeof entryQuery>) {
  return findDocuments(core, core.settings.publications, entry);
}

/** Takes two queries, unless an entry is queued or its publication is new. */
async function findDocuments(
  core: Core,
  publications: PublicationSettings[],
  query: DocumentQuery,
): Promise<FoundDocument[]> {
  const keys = map(publications, 'key');
  const { states: stored, locations } = await lookUpStates(core, keys, toCondition(query));
  const locale = 'path' in query ? undefined : query.locale?.toLowerCase();
  const isWanted = (own: string | null) => !locale || !own || own.toLowerCase() === locale;
  const states = (await toPublicStates(core, stored)).filter(({ slot }) => isWanted(slot));
  const others = (
    await collect(core, ({ documents }) => documents?.lookUp?.(core, keys, query, stored))
  ).filter((document) => isWanted(document.locale));

  const found: FoundDocument[] = [];
  for (const publication of publications) {
    const isOwn = (item: { publication: string }) => item.publication === publication.key;
    if (!states.some(isOwn) && !others.some(isOwn)) continue;
    const location = locations.get(publication.key) ?? (await core.scopes.locate(publication));
    if (!location) continue;
    const toListing = (document: Omit<ForeignDocument, 'publication' | 'id'>): DocumentListing => {
      const { uri, cid, path, locale, wordCount, readingTime } = document;
      const url = path && publication.url + path;
      return { uri, cid, url, publicationUri: location.uri, locale, wordCount, readingTime };
    };

    // An entry cannot take the page of an accepted article.
    const isTaken =
      'path' in query &&
      others.some((other) => isOwn(other) && other.path === canonicalPath(query.path));
    for (const state of isTaken ? [] : states.filter(isOwn)) {
      const uri = uriOf(location.did, state);
      const listing = toListing({ ...state, uri, locale: state.slot || null });
      if (location.provisional) listing.provisional = true;
      found.push({ listing, state, authorDids: state.authorDids });
    }
    for (const foreign of others.filter(isOwn)) {
      const state = stored.find((item) => isOwn(item) && entryOf(item).documentId === foreign.id);
      found.push({ listing: toListing(foreign), state, foreign });
    }
  }
  return found;
}

/** Finds the sync states of the documents that are at `path`, or will be once they have been sent. */
export async function findPublicStatesAt(core: Core, publication: string, path: string) {
  const { states } = await lookUpStates(core, [publication], toCondition({ path }));
  return toPublicStates(core, states);
}

function toCondition(query: DocumentQuery) {
  return 'path' in query
    ? { source: DOCUMENT_SOURCE, path_hash: hashPath(query.path) }
    : { source: DOCUMENT_SOURCE, subject: entryName(query.contentType, query.documentId) };
}

/** A site's build may ask before the worker has written anything, so queued records count too. */
async function toPublicStates(core: Core, stored: LookedUpState[]): Promise<SyncState[]> {
  const [pending, settled] = partition(stored, ({ markId, holdId }) => markId ?? holdId);
  const states: SyncState[] = settled.filter(({ cid }) => cid);
  for (const subject of uniqBy(pending, subjectKey))
    states.push(...intersectionBy(await predictStates(core, subjectOf(subject)), pending, 'id'));
  return sortBy(states, 'id');
}

/**
 * Gives the states of a subject's records as they will be once it has been sent. No visitor may
 * cause a conversion, so the word count of a new record is an estimate.
 */
async function predictStates(core: Core, subject: Subject): Promise<SyncState[]> {
  const states = await core.records.of([subject]);
  const binding = findSubjectBinding(core, subject);
  const { answers } = await answerUnsent(core, [subject], states, { bindings: compact([binding]) });
  const [unsent] = answers;
  if (unsent || !binding)
    return states.filter(({ cid, slot }) => cid && (!unsent || unsent.kept?.includes(slot)));

  const { mapping } = binding;
  const ids = [entryOf(subject).documentId];
  const isSent = states.every(({ cid }) => cid);
  const selection = isSent ? mapping.addressSelection : mapping.bodySelection;
  const entries = await core.entries.live(mapping, ids, selection);
  const heldBack = await loadHeldBack(core, [subject]);
  const adoptions = await new Adopter(core).find(binding, entries, states);

  return states.flatMap((state) => {
    const entry = entries.find((item) => slotOf(item) === state.slot);
    if (!entry) return [];
    if (heldBack.keeps(subject, entry)) return heldBack.isHeld(subject) || state.cid ? state : [];

    const adoption = adoptions.find(({ slot }) => slot === state.slot);
    const { address, path, title } = toReservation(
      entry,
      binding,
      withAdoptedDate(state, adoption),
    );
    const hasTitle = title ?? getFieldValues(entry, mapping.title).some(isObject);
    if (!state.cid && (address.error || !hasTitle)) return [];
    const label = labelOf(entry, mapping.model, title);
    const reading = state.cid ? undefined : estimateReading(entry, mapping);
    return { ...state, ...reading, rkey: (adoption ?? state).rkey, path, label };
  });
}

/** Finds the path of `url` in each publication that contains it. A query, a fragment and a trailing slash are ignored. */
function splitUrl({ settings }: Pick<Core, 'settings'>, url: URL) {
  const address = url.origin + canonicalPath(url.pathname);
  return settings.publications
    .filter((publication) => `${address}/`.startsWith(`${publication.url}/`))
    .map((publication) => ({ publication, path: address.slice(publication.url.length) }));
}
