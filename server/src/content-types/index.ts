// The columns are described with their row types. Before changing one, see docs/stored-data.md.

import { accountTypes } from './accounts';
import { blueskyTypes } from './bluesky';
import { editorialTypes } from './editorial';
import { mapperTypes } from './mappers';
import { publishingTypes } from './publishing';
import { scheduleTypes } from './schedule';
import { syncTypes } from './sync';

export const contentTypes = {
  ...accountTypes,
  ...blueskyTypes,
  ...editorialTypes,
  ...mapperTypes,
  ...publishingTypes,
  ...scheduleTypes,
  ...syncTypes,
};
