import { readDate } from './dates';
import type { Mapping } from './mapping';
import type { Entry } from './model';
import { buildPath } from './path';
import { MappingProblem } from './problem';

/** When and where a document was published: all that its key and its URL are made from. */
export interface Address {
  publishedAt: string;
  path?: string;
  problem?: MappingProblem;
}

/** Gives as much as it can, because even an entry with a problem is given its key. */
export function addressOf(
  entry: Entry,
  mapping: Mapping,
  { firstLiveAt, publicationUrl }: { firstLiveAt: string; publicationUrl: string },
): Address {
  let publishedAt = firstLiveAt;
  try {
    publishedAt = readDate(entry, mapping.publishedAt) ?? firstLiveAt;
    const path = mapping.path && buildPath(mapping.path, { entry, publishedAt, publicationUrl });
    return { publishedAt, path };
  } catch (problem) {
    if (!(problem instanceof MappingProblem)) throw problem;
    return { publishedAt, problem };
  }
}
