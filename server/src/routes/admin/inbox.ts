import type { RouteTable } from './route-table';

export const inboxRoutes: RouteTable = {
  review: {
    'GET /inbox': 'inbox.summary',
    'GET /submissions': 'inbox.listSubmissions',
    'GET /submissions/review': 'inbox.review',
    'POST /submissions/refresh': 'inbox.refresh',
    'POST /submissions/:decision': 'inbox.decide',
    'GET /contributors': 'inbox.listContributors',
    'POST /contributors': 'inbox.addContributor',
    'DELETE /contributors': 'inbox.removeContributor',
  },
};
