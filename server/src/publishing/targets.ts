import type { PublicationSettings } from '../../../shared/settings/schema';
import type { Mapping } from '../mapping/mapping';
import type { Subject } from '../sync/subject';

/** Where the entries of one content type go: an enabled mapping and its publication. */
export interface Target {
  publication: PublicationSettings;
  mapping: Mapping;
}

export const DOCUMENT_SOURCE = 'document';
export const PUBLICATION_SOURCE = 'publication';

export function publicationSubject(publication: string): Subject {
  return { source: PUBLICATION_SOURCE, publication, subject: '' };
}

/** Not the row's `id`, which every publish replaces, and not the locale: they change together. */
export function entrySubject(
  publication: string,
  contentType: string,
  documentId: string,
): Subject {
  return { source: DOCUMENT_SOURCE, publication, subject: `${contentType}/${documentId}` };
}

export function subjectIn({ publication, mapping }: Target, documentId: string): Subject {
  return entrySubject(publication.key, mapping.model.uid, documentId);
}

export function entryOf({ subject }: Subject): { contentType: string; documentId: string } {
  const slash = subject.indexOf('/');
  return { contentType: subject.slice(0, slash), documentId: subject.slice(slash + 1) };
}
