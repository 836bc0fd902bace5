import map from 'lodash/map';
import type { MappingStatus, Overview } from '../../../shared/contracts/status';
import type { PublicationSettings } from '../../../shared/settings/schema';
import type { PublishingContext } from '../publishing/context';
import { inSight } from '../publishing/sight';
import { DOCUMENT_SOURCE, MAPPER_SOURCE, mapperOwnersOf } from '../publishing/targets';
import { isPurged } from '../storage/publication-configs';
import { listGuards } from './guards';
import { overview } from './overview';
import { contentTypesOf } from './purge';
import { listRuns } from './runs';
import { sharedUrlWarnings } from './shared-urls';

const SHOWN = 10;

/** The overview, and what takes longer to work out, for a person to read. */
export async function report(context: PublishingContext): Promise<Overview> {
  const { settings, reports, directory, sight } = context;
  const keys = map(settings.publications, 'key');
  const failures = await inSight(sight, [
    ...(await reports.latestFailures(DOCUMENT_SOURCE, keys, SHOWN)),
    ...(await reports.latestFailures(MAPPER_SOURCE, map(mapperOwnersOf(context), 'key'), SHOWN)),
  ]);
  const shared = await Promise.all(
    settings.publications.map((item) => sharedUrlWarnings(context, item, SHOWN)),
  );
  const warned = await inSight(sight, await reports.latestWarned(keys, SHOWN));
  const mappings = await Promise.all(
    (await directory.publications()).map((item) => describeMappings(context, item)),
  );

  return {
    ...(await overview(context)),
    mappings: mappings.flat(),
    runs: await listRuns(context),
    guards: await listGuards(context),
    failures: failures.flatMap(({ lastError }) => lastError ?? []),
    warnings: [...shared.flat(), ...warned.flatMap(({ warnings }) => warnings)],
  };
}

/** One that is gone from the settings stays listed for as long as it has records. */
async function describeMappings(context: PublishingContext, publication: PublicationSettings) {
  const { settings, reports, configs, entries } = context;
  const { key } = publication;
  const config = await configs.find(key);
  const current = settings.publications.includes(publication) ? publication.mappings : [];
  const described: MappingStatus[] = [];

  for (const contentType of await contentTypesOf(context, publication)) {
    const records = await reports.surelyOnNetwork(DOCUMENT_SOURCE, key, `${contentType}/`);
    const mapped = current.find((mapping) => mapping.contentType === contentType);
    if (!mapped && records === 0) continue;

    const target = context.targets().find(({ mapping }) => mapping.settings === mapped);
    const broken = settings.broken.find(
      (item) => item.publication === key && item.contentType === contentType,
    );
    const idle = broken ? 'broken' : mapped ? 'disabled' : 'removed';
    const model = context.getModel(contentType);
    described.push({
      publication: key,
      contentType,
      displayName: model?.displayName ?? contentType,
      isSingleType: model?.isSingle ?? false,
      state: isPurged(config, contentType) ? 'purged' : target ? 'enabled' : idle,
      reason: broken?.reason ?? null,
      records,
      unsent: target ? Math.max(0, (await entries.countLive(target.mapping)) - records) : 0,
      backfilled: !!config?.backfilled.includes(contentType),
    });
  }
  return described;
}
