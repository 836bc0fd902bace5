import type { RouteTable } from './route-table';

export const mapperRoutes: RouteTable = {
  read: {
    'GET /mappers': 'mappers.find',
  },
  resync: {
    'POST /mappers/pull': 'mappers.pull',
    'DELETE /mappers/:key/conflicts': 'mappers.dismissConflicts',
  },
};
