import { safeParse } from '@atcute/lexicons';
import { SiteStandardDocument, SiteStandardPublication } from '@atcute/standard-site';
import { MappingProblem } from './problem';
import { DOCUMENT, PUBLICATION, type JsonRecord } from './record';

const SCHEMAS = {
  [DOCUMENT]: SiteStandardDocument.mainSchema,
  [PUBLICATION]: SiteStandardPublication.mainSchema,
};

/** Older PDSes store whatever they are sent, so the lexicon is checked here. */
export function assertValid(collection: keyof typeof SCHEMAS, record: JsonRecord): void {
  const result = safeParse(SCHEMAS[collection], record);
  if (!result.ok) throw new MappingProblem(`it is not a valid ${collection} (${result.message}).`);
}
