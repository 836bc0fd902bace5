import uniqBy from 'lodash/uniqBy';
import type { DocumentListing, PublicationListing } from '../../../shared/contracts/lookup';
import type { PublicationSettings } from '../../../shared/settings/schema';
import { canonicalPath } from '../../../shared/site-url';
import { uriOf } from '../sync/observe';
import type { SyncState } from '../sync/states';
import { subjectKey, type Subject } from '../sync/subject';
import type { PublishingContext } from './context';
import { entrySubject } from './targets';

export async function listPublications(context: PublishingContext): Promise<PublicationListing[]> {
  return Promise.all(
    context.settings.publications.map(async (publication) => {
      const { key, name, url } = publication;
      return { key, uri: (await context.directory.locate(publication))?.uri ?? null, name, url };
    }),
  );
}

export async function findDocumentsOfEntry(
  context: PublishingContext,
  { contentType, documentId, locale }: { contentType: string; documentId: string; locale?: string },
): Promise<DocumentListing[]> {
  const found: DocumentListing[] = [];
  for (const publication of context.settings.publications) {
    const subject = entrySubject(publication.key, contentType, documentId);
    const isInLocale = ({ slot }: SyncState) =>
      !locale || !slot || slot.toLowerCase() === locale.toLowerCase();
    found.push(...(await listDocuments(context, publication, subject, isInLocale)));
  }
  return found;
}

/** The query, the fragment and a trailing slash of `url` make no difference. */
export async function findDocumentsAt(
  context: PublishingContext,
  url: URL,
): Promise<DocumentListing[]> {
  const address = url.origin + canonicalPath(url.pathname);
  const found: DocumentListing[] = [];

  for (const publication of context.settings.publications) {
    if (!`${address}/`.startsWith(`${publication.url}/`)) continue;
    const states = await context.states.atPath(
      publication.key,
      address.slice(publication.url.length),
    );
    const isThere = (state: SyncState) => states.some(({ id }) => id === state.id);
    for (const subject of uniqBy(states, subjectKey)) {
      found.push(...(await listDocuments(context, publication, subject, isThere)));
    }
  }
  return found;
}

async function listDocuments(
  context: PublishingContext,
  publication: PublicationSettings,
  subject: Subject,
  matches: (state: SyncState) => boolean,
): Promise<DocumentListing[]> {
  const location = await context.directory.locate(publication);
  if (!location) return [];

  return (await publicStates(context, subject)).filter(matches).map((state) => ({
    uri: uriOf(location.did, state),
    cid: state.cid,
    url: state.path && publication.url + state.path,
    publicationUri: location.uri,
    locale: state.slot || null,
    ...(location.provisional && { provisional: true }),
  }));
}

/** The records that will be on the network once the subject's marks have been sent. */
async function publicStates(context: PublishingContext, subject: Subject): Promise<SyncState[]> {
  // Marks first: the worker stores its results before it clears them.
  const isMarked = await context.outbox.isMarked(subject);
  const states = await context.states.of([subject]);
  const [answer] = isMarked ? await context.documents.resolve([subject], states) : [];

  return states.filter((state) => {
    if (!answer) return state.cid;
    const wanted = answer.wanted.find(({ slot }) => slot === state.slot);
    return wanted && (wanted.record ?? state.cid);
  });
}
