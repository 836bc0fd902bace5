import { errors } from '@strapi/utils';
import type { Preview, PreviewOptions } from '../../../shared/contracts/sync';
import { uriOf } from '../sync/observe';
import type { PublishingContext } from './context';
import { selectTargets } from './select-targets';
import { subjectIn } from './targets';
import { slotOf, wantedDocument } from './wanted-document';

/** The records of an entry's published locales, and of the others as if they were published now. */
export async function preview(
  context: PublishingContext,
  options: PreviewOptions,
): Promise<Preview> {
  const { contentType, documentId, locale } = options;
  const result: Preview = { records: [], warnings: [] };

  for (const target of selectTargets(context, { contentType })) {
    const { publication, mapping } = target;
    const entries = (await context.entries.latest(mapping, documentId)).filter(
      (entry) => !locale || !entry.locale || entry.locale.toLowerCase() === locale.toLowerCase(),
    );
    if (entries.length === 0) {
      const where = locale ? ` in the locale "${locale}"` : '';
      throw new errors.NotFoundError(`${contentType} has no entry "${documentId}"${where}.`);
    }

    const location = await context.directory.locate(publication);
    const site = location?.uri ?? publication.url;
    const states = await context.states.of([subjectIn(target, documentId)]);
    const live = (await context.entries.live(mapping, [documentId], mapping.addressSelection)).map(
      slotOf,
    );

    for (const entry of entries) {
      const state = states.find(({ slot }) => slot === slotOf(entry));
      const wanted = wantedDocument(entry, target, { site, known: state });
      const { label, path, record, problem, warnings } = wanted;

      if (!live.includes(slotOf(entry))) {
        if (entry.publishedAt) {
          result.warnings.push(
            `${label} is left out of "${publication.name}" by its filters or locales.`,
          );
          continue;
        }
        result.warnings.push(`${label} is a draft. Nothing is sent until it is published.`);
      }
      result.warnings.push(...(problem ? [problem] : warnings));
      if (!record) continue;
      result.records.push({
        publication: publication.key,
        locale: entry.locale,
        uri: location && state ? uriOf(location.did, state) : null,
        url: path && publication.url + path,
        record: record.value,
      });
    }
  }
  return { ...result, warnings: [...new Set(result.warnings)] };
}
