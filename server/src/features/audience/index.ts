import { RECOMMEND, SUBSCRIPTION } from '../../../../shared/collections';
import { repoScope } from '../../core/accounts/oauth-scopes';
import type { Feature } from '../../core/feature';
import { ARTICLES_TABLE, TOTALS_TABLE } from './article-table';
import { trackWritten } from './articles';
import { ANSWERS_TABLE } from './comments/answer-table';
import { AnswerSource, finishAnswers, listQueuedAnswers } from './comments/answers';
import { COMMENTS_TABLE } from './comments/comment-table';
import { commentStore } from './comments/store';
import { finishThreadgates, ThreadgateSource } from './comments/threadgates';
import { watchAudience } from './job';
import { JOB_TABLE } from './job-table';
import { findEnabled } from './publications';
import { finishSignIn } from './readers/reader-page';
import { REACTIONS_TABLE, READERS_TABLE } from './readers/reader-table';
import { watchReaders } from './readers/stream';
import { audienceRoutes, createAudienceService } from './routes';
import { READER_RULES_TABLE } from './rule-table';

/** Keeps a copy of readers' replies, quotes, subscriptions and recommends, for the site and for editors. */
export const audience: Feature = {
  name: 'audience',
  tables: [
    ARTICLES_TABLE,
    TOTALS_TABLE,
    COMMENTS_TABLE,
    ANSWERS_TABLE,
    READERS_TABLE,
    REACTIONS_TABLE,
    READER_RULES_TABLE,
    JOB_TABLE,
  ],
  sources: (core) => [new AnswerSource(core), new ThreadgateSource(core)],
  routes: audienceRoutes,
  services: { audience: createAudienceService },
  jobs: [watchAudience, watchReaders],
  commentStore,
  documents: {
    extendPublication(core, listing) {
      if (!findEnabled(core, listing.key)) return;
      const { configuredUrl, serverUrl, routesPath } = core.network.ownAddress();
      // Without `server.url`, Strapi knows only the address that it listens on.
      listing.audienceUrl = URL.canParse(configuredUrl)
        ? `${serverUrl}${routesPath}/audience`
        : null;
    },
  },

  async onRecordsWritten(core, subjects) {
    await finishAnswers(core, subjects);
    await finishThreadgates(core, subjects);
    await trackWritten(core, subjects);
  },
  queuedPosts: listQueuedAnswers,
  declaredOAuthScopes: [repoScope(SUBSCRIPTION), repoScope(RECOMMEND)],
  onSignIn: finishSignIn,
};
