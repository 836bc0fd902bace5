import { errors } from '@strapi/utils';
import type { Preview, PreviewOptions } from '../../../shared/contracts/sync';
import { uriOf } from '../sync/observe';
import { Adopter, knownAfter } from '../publishing/adoption';
import type { PublishingContext } from '../publishing/context';
import { selectTargets } from './select-targets';
import { sharedUrlWarning } from './shared-urls';
import { subjectIn } from '../publishing/targets';
import { slotOf, wantedDocument } from '../publishing/wanted-document';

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
    const setting = await context.documents.settingFor(publication, { mode: 'fetch' });
    const states = await context.states.of([subjectIn(target, documentId)]);
    const adoptions = await new Adopter(context).find(target, entries, states);
    const live = (await context.entries.live(mapping, [documentId], mapping.addressSelection)).map(
      slotOf,
    );

    for (const entry of entries) {
      const state = states.find(({ slot }) => slot === slotOf(entry));
      const adoption = adoptions.find(({ slot }) => slot === slotOf(entry));
      const wanted = await wantedDocument(entry, target, setting, knownAfter(adoption, state));
      const rkey = (adoption ?? state)?.rkey;
      const { label, path, record, problem, notes } = wanted;

      if (!live.includes(slotOf(entry))) {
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
  }
  return { ...result, warnings: [...new Set(result.warnings)] };
}
