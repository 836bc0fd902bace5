import type { RouteTable } from './route-table';

export const mapperRoutes: RouteTable = {
  read: {
    'GET /mappers': 'mappers.find',
    'GET /mappers/:key/sent': 'mappers.findSent',
    'GET /mappers/:key/received': 'mappers.findReceived',
  },
  resync: {
    'POST /mappers/pull': 'mappers.pull',
    'POST /mappers/:key/retry': 'mappers.retry',
    'DELETE /mappers/:key/conflicts': 'mappers.dismissConflicts',
  },
};
