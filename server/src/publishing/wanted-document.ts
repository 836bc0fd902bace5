import { cutToFit } from '../../../shared/text-limit';
import { addressOf, type Address } from '../mapping/address';
import { earliestLiveTime } from '../mapping/dates';
import { toDocument } from '../mapping/document';
import { valuesOf } from '../mapping/field';
import type { Entry } from '../mapping/model';
import { MappingProblem } from '../mapping/problem';
import { DOCUMENT } from '../mapping/record';
import type { Wanted } from '../sync/source';
import type { Reservation } from '../sync/states';
import { subjectIn, type Target } from './targets';

export type WantedDocument = Wanted & { warnings: string[] };

const LABEL_LIMIT = { graphemes: 60, bytes: 600 };

export function slotOf(entry: Entry): string {
  return entry.locale ?? '';
}

/** What is stored of a locale. Without it, this is the first we see of the entry. */
type Known = Pick<Reservation, 'firstLiveAt' | 'path'>;

export function reservationFor(
  entry: Entry,
  target: Target,
  known?: Known,
): Reservation & { address: Address } {
  const firstLiveAt = known?.firstLiveAt ?? earliestLiveTime(entry, target.mapping.model);
  const publicationUrl = target.publication.url;
  const address = addressOf(entry, target.mapping, { firstLiveAt, publicationUrl });
  return {
    ...subjectIn(target, entry.documentId),
    slot: slotOf(entry),
    collection: DOCUMENT,
    firstLiveAt,
    keyTime: address.publishedAt,
    path: (address.problem ? known?.path : address.path) ?? null,
    address,
  };
}

/** Never throws because of an entry's content, so one entry holds no other back. */
export function wantedDocument(
  entry: Entry,
  target: Target,
  { site, known }: { site: string; known?: Known },
): WantedDocument {
  const { address, ...reservation } = reservationFor(entry, target, known);
  const label = labelOf(entry, target);
  try {
    const { record, warnings } = toDocument(entry, target.mapping, { site, address });
    return { ...reservation, label, record, warnings: warnings.map((text) => `${label} ${text}`) };
  } catch (error) {
    const why =
      error instanceof MappingProblem
        ? error.message
        : `its content could not be read (${String(error)}).`;
    return { ...reservation, label, problem: `${label} was not sent: ${why}`, warnings: [] };
  }
}

function labelOf(entry: Entry, { mapping }: Target): string {
  const [title] = valuesOf(entry, mapping.title);
  const short = typeof title === 'string' ? cutToFit(title.trim(), LABEL_LIMIT) : '';
  const name = short ? `"${short}"` : `${mapping.model.displayName} ${entry.documentId}`;
  return entry.locale ? `${name} (${entry.locale})` : name;
}
