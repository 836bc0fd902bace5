import pickBy from 'lodash/pickBy';
import {
  DESCRIPTION_LIMIT,
  TAG_LIMIT,
  TITLE_LIMIT,
  cutToFit,
  type TextLimit,
} from '../../../shared/text-limit';
import type { Address } from './address';
import { readDate } from './dates';
import type { Mapping } from './mapping';
import type { Entry } from './model';
import { emptyField } from './problem';
import { DOCUMENT, type MappedRecord } from './record';
import { readTags } from './tags';
import { readText } from './text';
import { assertValid } from './validate';

export interface MappedDocument {
  record: MappedRecord;
  /** Each reads on from the entry's name. */
  warnings: string[];
}

/** Throws a `MappingProblem` when the entry cannot be published as it is. */
export function toDocument(
  entry: Entry,
  mapping: Mapping,
  { site, address }: { site: string; address: Address },
): MappedDocument {
  const warnings: string[] = [];
  const fit = (what: string, text: string, limit: TextLimit) => {
    const cut = cutToFit(text, limit);
    if (cut !== text) warnings.push(`has ${what} that is too long for the network, and is cut.`);
    return cut.trimEnd();
  };

  const title = fit('a title', readText(entry, mapping.title), TITLE_LIMIT);
  if (!title) throw emptyField(mapping.title.name);
  if (address.problem) throw address.problem;

  // Undefined for what is not mapped, and so not ours. Empty for what should be left out.
  const fields = {
    $type: DOCUMENT,
    site,
    title,
    path: address.path,
    publishedAt: address.publishedAt,
    updatedAt: readDate(entry, mapping.updatedAt) ?? lastChange(entry),
    description:
      mapping.description &&
      fit('a description', readText(entry, mapping.description), DESCRIPTION_LIMIT),
    textContent: mapping.textContent && readText(entry, mapping.textContent),
    tags:
      mapping.tags.length > 0
        ? readTags(entry, mapping.tags, (tag) => fit('a tag', tag, TAG_LIMIT))
        : undefined,
  };

  const value = pickBy(fields, (field) => field?.length);
  assertValid(DOCUMENT, value);
  const owned = Object.keys(pickBy(fields, (field) => field !== undefined));
  return { record: { value, owned }, warnings: [...new Set(warnings)] };
}

/** When this version went live, which can be long after its draft was saved. */
function lastChange({ updatedAt, publishedAt }: Entry): string {
  return [updatedAt ?? '', publishedAt ?? ''].sort()[1] ?? '';
}
