import { errors } from '@strapi/utils';
import type { Preview, PreviewOptions } from '../../../shared/contracts/sync';
import type { Entry } from '../mapping/model';
import { Adopter, knownAfter } from '../publishing/adoption';
import type { PublishingContext } from '../publishing/context';
import { subjectIn, type Target } from '../publishing/targets';
import { slotOf, wantedDocument } from '../publishing/wanted-document';
import { uriOf } from '../sync/observe';
import { selectTargets } from './select-targets';
import { sharedUrlWarning } from './shared-urls';

/** The records of an entry's published locales, and of the others as if they were published now. */
export async function preview(
  context: PublishingContext,
  { contentType, documentId, locale }: PreviewOptions,
): Promise<Preview> {
  const previews: Preview[] = [];
  for (const target of selectTargets(context, { contentType })) {
    const entries = (await context.entries.latest(target.mapping, documentId)).filter(
      (entry) => !locale || !entry.locale || entry.locale.toLowerCase() === locale.toLowerCase(),
    );
    if (entries.length === 0) {
      const where = locale ? ` in the locale "${locale}"` : '';
      throw new errors.NotFoundError(`${contentType} has no entry "${documentId}"${where}.`);
    }
    previews.push(await previewEntry(context, target, documentId, entries));
  }
  return {
    records: previews.flatMap(({ records }) => records),
    warnings: [...new Set(previews.flatMap(({ warnings }) => warnings))],
  };
}

/** `entries` are locales of the one entry. */
export async function previewEntry(
  context: PublishingContext,
  target: Target,
  documentId: string,
  entries: Entry[],
): Promise<Preview> {
  const { publication, mapping } = target;
  const result: Preview = { records: [], warnings: [] };
  const isExcluded = (await context.exclusions.among(mapping.model.uid, [documentId])).length > 0;
  const location = await context.directory.locate(publication);
  const setting = await context.documents.settingFor(publication, { mode: 'fetch' });
  const states = await context.states.of([subjectIn(target, documentId)]);
  const adoptions = await new Adopter(context).find(target, entries, states);
  const live = await context.entries.live(mapping, [documentId], mapping.addressSelection);

  for (const entry of entries) {
    const state = states.find(({ slot }) => slot === slotOf(entry));
    const adoption = adoptions.find(({ slot }) => slot === slotOf(entry));
    const wanted = await wantedDocument(
      entry,
      target,
      { ...setting, shortenedBy: state?.shortenedBy },
      knownAfter(adoption, state),
    );
    const rkey = (adoption ?? state)?.rkey;
    const { label, path, record, problem, notes } = wanted;

    if (isExcluded) {
      result.warnings.push(`${label} is kept off the network by an editor.`);
      continue;
    }
    if (!live.map(slotOf).includes(slotOf(entry))) {
      if (entry.publishedAt) {
        result.warnings.push(
          `${label} is left out of "${publication.name}" by its filters or locales.`,
        );
        continue;
      }
      result.warnings.push(`${label} is a draft. Nothing is sent until it is published.`);
    }
    result.warnings.push(...(problem ? [problem] : (notes?.warnings ?? [])));
    if (!record) continue;
    result.warnings.push(...(await sharedUrlWarning(context, publication, wanted)));
    result.records.push({
      publication: publication.key,
      locale: entry.locale,
      uri: location && rkey ? uriOf(location.did, { ...wanted, rkey }) : null,
      url: path && publication.url + path,
      wordCount: notes?.wordCount ?? null,
      readingTime: notes?.readingTime ?? null,
      record: record.value,
    });
  }
  return result;
}
