import map from 'lodash/map';
import { findNameField } from '../../convert/mapping/field';
import type { Feature } from '../../core/feature';
import { subjectIn } from '../../core/sync/bindings';
import { checkMapperFilters, listFollows, mapperBindings, sendingMappers } from './bindings';
import { watchFollows } from './pull';
import { isForeignEntry } from './receipts';
import { mapperRoutes } from './routes';
import { mappersService } from './service';
import { getOAuthScopes, MapperSource } from './source';
import { addMappersToReport, addReceivedToStatuses } from './status';
import { FOLLOWS_TABLE, FollowTable, RECEIPTS_TABLE } from './tables';

/** Sends entries as records of any lexicon, and makes entries of the records in followed repos. */
export const mappers: Feature = {
  name: 'mappers',
  tables: [RECEIPTS_TABLE, FOLLOWS_TABLE],
  sources: (core) => [new MapperSource(core)],
  routes: mapperRoutes,
  services: { mappers: mappersService },
  jobs: [watchFollows],
  checkSettings: checkMapperFilters,

  async onEntryChanged(core, { contentType, documentId, priority }) {
    if (!core.settings.enableAutoSync || isForeignEntry(documentId)) return false;
    const subjects = sendingMappers(core, contentType).map((item) => subjectIn(item, documentId));
    await core.outbox.mark(subjects, { priority });
    return subjects.length > 0;
  },
  stream: {
    interest(core) {
      const follows = listFollows(mapperBindings(core));
      return {
        dids: map(follows, 'did'),
        collections: follows.map(({ mapper }) => mapper.collection),
      };
    },
    onRepoChanged: ({ db }, dids) => new FollowTable(db).requestRead(dids),
  },
  async oauthScopes(core, account) {
    const senders = sendingMappers(core).filter(({ scope }) => scope.account === account);
    return (await Promise.all(senders.map((mapper) => getOAuthScopes(core, mapper)))).flat();
  },

  titleFields: (core, contentType) =>
    mapperBindings(core, contentType).flatMap(({ mapping }) => findNameField(mapping.model) ?? []),
  extendReport: addMappersToReport,
  extendEntryStatuses: addReceivedToStatuses,
};
