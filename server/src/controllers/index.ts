import { comments } from './comments';
import { guests } from './guests';
import { inbox } from './inbox';
import { lookup } from './lookup';
import { mappers } from './mappers';
import { health, metrics } from './monitoring';
import { oauth } from './oauth';
import { operations } from './operations';
import { posts } from './posts';
import { records } from './records';
import { schedule } from './schedule';
import { scheduleApi } from './schedule-api';
import { settingsController } from './settings';
import { submissionPage } from './submission-page';
import { webhooks } from './webhooks';

export const controllers = {
  comments,
  guests,
  health,
  inbox,
  lookup,
  mappers,
  metrics,
  oauth,
  operations,
  posts,
  records,
  schedule,
  scheduleApi,
  settings: settingsController,
  submissionPage,
  webhooks,
};
