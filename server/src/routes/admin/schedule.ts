import type { RouteTable } from './route-table';

export const scheduleRoutes: RouteTable = {
  schedule: {
    'GET /schedule': 'schedule.summary',
    'POST /schedule/preview': 'schedule.preview',
    'GET /schedule/writes': 'schedule.listWrites',
    'POST /schedule/writes': 'schedule.createWrite',
    'PUT /schedule/writes/:id': 'schedule.updateWrite',
    'POST /schedule/writes/:id/:control': 'schedule.controlWrite',
    'GET /schedule/recurring': 'schedule.listRecurring',
    'POST /schedule/recurring': 'schedule.createRecurring',
    'PUT /schedule/recurring/:id': 'schedule.updateRecurring',
    'POST /schedule/recurring/:id/:control': 'schedule.controlRecurring',
  },
  entry: {
    'PUT /entries/hold': 'schedule.holdEntry',
    'POST /entries/hold/:control': 'schedule.controlEntryHold',
  },
};
