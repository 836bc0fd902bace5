import groupBy from 'lodash/groupBy';
import map from 'lodash/map';
import pick from 'lodash/pick';
import type { Query } from '../../strapi/database';

/** A subject is something that has records, such as an entry in all its locales. */
export interface Subject {
  /** This names the record source that answers for the subject. */
  source: string;
  /** This is the key of a sync scope, which need not be a publication. It has its stored column's name. */
  publication: string;
  /** This is whatever the source knows the subject by. */
  subject: string;
}

export function subjectOf({ source, publication, subject }: Subject): Subject {
  return { source, publication, subject };
}

export function subjectKey({ source, publication, subject }: Subject): string {
  return `${source} ${publication} ${subject}`;
}

/** Narrows a query to the rows of `subjects`, which must not be empty. */
export function whereSubjects(query: Query, subjects: Subject[]): Query {
  const groups = groupBy(subjects, ({ source, publication }) => `${source} ${publication}`);
  return query.where((any) => {
    for (const group of Object.values(groups)) {
      const scope = pick(group[0], 'source', 'publication');
      any.orWhere((all) => all.where(scope).whereIn('subject', map(group, 'subject')));
    }
  });
}

/** Among the marks of one priority, those without a `date` are sent first, and then the latest. */
export interface DatedSubject extends Subject {
  /** The article's date, in Unix milliseconds. */
  date?: number;
}

/** A mark with a lower priority is sent first, and a retry keeps its priority. The numbers are stored. */
export const Priority = {
  search: 0,
  publication: 1,
  /** An editor has taken something off the network. */
  removal: 5,
  live: 10,
  /** What completes an editor's change: its post, or a cover that was slow to come. */
  followUp: 12,
  /** The entries that show a changed one. This and all after it are bulk work. */
  related: 15,
  backfill: 20,
  /** Records that were sent without their files, because the limit on uploads was spent. */
  uploads: 25,
  last: 30,
} as const;
