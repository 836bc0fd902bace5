import type { RouteTable } from './route-table';

export const scheduleRoutes: RouteTable = {
  schedule: {
    'GET /schedule': 'schedule.summary',
    'GET /schedule/writes': 'schedule.listWrites',
    'POST /schedule/writes': 'schedule.createWrite',
    'PUT /schedule/writes/:id': 'schedule.updateWrite',
    'POST /schedule/writes/:id/:control': 'schedule.controlWrite',
    'GET /schedule/recurring': 'schedule.listRecurring',
    'POST /schedule/recurring': 'schedule.createRecurring',
    'PUT /schedule/recurring/:id': 'schedule.updateRecurring',
    'PUT /schedule/recurring/:id/exception': 'schedule.setException',
    'PUT /schedule/recurring/:id/time-change': 'schedule.setTimeChange',
    'POST /schedule/recurring/:id/:control': 'schedule.controlRecurring',
  },
  entry: {
    'POST /schedule/preview': 'schedule.preview',
    'PUT /entries/hold': 'schedule.holdEntry',
    'POST /entries/hold/:control': 'schedule.controlEntryHold',
  },
};
