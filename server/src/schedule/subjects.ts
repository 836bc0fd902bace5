import type { PublishingContext } from '../publishing/context';
import { HELD_SOURCE, entryOf, outletsOf, subjectIn } from '../publishing/targets';
import type { HeldRecord, Hold } from '../storage/holds';
import { hashKey } from '../storage/key-hash';
import type { Subject } from '../sync/subject';

/** Writes to one record share a subject, and so go one after another. MySQL ignores a key's case. */
export function recordName({ collection, rkey }: HeldRecord): string {
  return hashKey(`${collection}/${rkey}`.toLowerCase());
}

/** What its release marks. */
export function subjectsOf(context: PublishingContext, hold: Hold): Subject[] {
  const { kind, publication, subject } = hold;
  if (kind !== 'entry') return [{ source: HELD_SOURCE, publication: publication ?? '', subject }];
  const { contentType, documentId } = entryOf(hold);
  return outletsOf(context, contentType)
    .filter((outlet) => !publication || outlet.publication.key === publication)
    .map((outlet) => subjectIn(outlet, documentId));
}
