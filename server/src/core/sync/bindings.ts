import type { PublicationSettings, Settings } from '../../../../shared/settings/schema';
import { cutToFit } from '../../../../shared/text-limit';
import type { Field } from '../../convert/mapping/field';
import type { FieldReader } from '../../convert/mapping/field-watch';
import type { Entry, Model } from '../../convert/mapping/model';
import type { EntryQuery } from '../../convert/mapping/query';
import type { Subject } from './subject';

/**
 * Records are filed under a scope. It is a publication, or a standalone scope, whose key starts
 * with an @.
 */
export type SyncScope = Pick<PublicationSettings, 'key' | 'name' | 'account'>;

/** A binding says that a scope sends the entries of one content type. */
export interface Binding {
  scope: SyncScope;
  /** This names the entry source that makes the binding's records. */
  source: string;
  collection: string;
  mapping: EntryQuery;
  /** These are the app's own functions and conditions that read the entries, and that may hold text back by a field. */
  functions: FieldReader[];
  /** A backfill sends the entries with the latest date in this field first. */
  dateField?: Field;
  /** Entries name a file of the media library by its URL in this text field. */
  fileUrlField?: Field;
  /** Its entries' texts may name files of the media library. */
  hasBodyFiles?: boolean;
  /** The fingerprint of a standalone scope changes with any setting that shapes its records. */
  fingerprint?: string;
}

export function isIn({ scope, mapping }: Binding, subject: Subject): boolean {
  return subject.publication === scope.key && entryOf(subject).contentType === mapping.model.uid;
}

export function publicationsOf({ publications }: Settings, account: string): PublicationSettings[] {
  return publications.filter((publication) => publication.account === account);
}
export const PUBLICATION_SOURCE = 'publication';
export const SEARCH_SOURCE = 'search';

export function searchSubject(publication: string): Subject {
  return { source: SEARCH_SOURCE, publication, subject: '' };
}

export function publicationSubject(publication: string): Subject {
  return { source: PUBLICATION_SOURCE, publication, subject: '' };
}

/**
 * An entry's subject has its documentId, since every publish replaces the row's `id`. It has no
 * locale, since the locales share fields and change together.
 */
export function entryName(contentType: string, documentId: string): string {
  return `${contentType}/${documentId}`;
}

export function subjectIn({ scope, source, mapping }: Binding, documentId: string): Subject {
  return { source, publication: scope.key, subject: entryName(mapping.model.uid, documentId) };
}

export function entryOf({ subject }: Pick<Subject, 'subject'>): {
  contentType: string;
  documentId: string;
} {
  const slash = subject.indexOf('/');
  return { contentType: subject.slice(0, slash), documentId: subject.slice(slash + 1) };
}

const LABEL_LIMIT = { graphemes: 60, bytes: 600 };

export function slotOf(entry: Entry): string {
  return entry.locale ?? '';
}

/** Builds the name by which messages call an entry, such as `"Spring tide" (fr)`. */
export function labelOf(entry: Entry, { displayName }: Model, title: unknown): string {
  const short = typeof title === 'string' && cutToFit(title.trim().toWellFormed(), LABEL_LIMIT);
  const name = short ? `"${short}"` : `${displayName} ${entry.documentId}`;
  return entry.locale ? `${name} (${entry.locale})` : name;
}
