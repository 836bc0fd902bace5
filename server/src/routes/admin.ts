import { PERMISSIONS, WEBHOOK_PERMISSIONS, type Permission } from '../../../shared/permissions';

/** `entry` leaves it to the handler, which asks what the admin may do to the entries in question. */
type Guard = Permission | 'entry';

const ROUTES: Record<Guard, Record<string, string>> = {
  read: {
    'GET /status': 'operations.status',
    'GET /settings': 'settings.find',
    'GET /content-types': 'settings.listContentTypes',
    'GET /content-types/:uid': 'settings.findContentType',
    'GET /records': 'records.find',
    'GET /mappers': 'mappers.find',
  },
  configure: {
    'PUT /connections/:name': 'settings.saveConnection',
    'POST /connections/:name/test': 'settings.testConnection',
    'POST /connections/:name/grant': 'settings.connect',
    'DELETE /connections/:name/grant': 'settings.disconnect',
    'POST /reconnect': 'settings.reconnect',
    'POST /publications': 'settings.createPublication',
    'PUT /publications/:key': 'settings.updatePublication',
    'DELETE /publications/:key': 'settings.deletePublication',
    'POST /publications/:key/publish': 'settings.publishPublication',
    'POST /publications/:key/verify': 'settings.verifyPublication',
    'POST /publications/:key/preview': 'settings.previewMapping',
    'PUT /publications/:key/mappings/:contentType': 'settings.saveMapping',
    'DELETE /publications/:key/mappings/:contentType': 'settings.deleteMapping',
    'DELETE /publications/:key/unconfirmed-posts': 'posts.discardUnconfirmed',
    'GET /thumbnail': 'settings.thumbnail',
    'POST /purge': 'operations.purge',
    'POST /confirm': 'operations.confirm',
    'POST /confirm/preview': 'operations.previewGuard',
    'POST /orphans/remove': 'operations.removeOrphans',
    'GET /webhooks': 'webhooks.find',
    'POST /webhooks': 'webhooks.create',
    'POST /webhooks/:id/test': 'webhooks.test',
    'DELETE /webhooks/:id': 'webhooks.remove',
  },
  resync: {
    'POST /resync': 'operations.resync',
    'POST /reconcile': 'operations.reconcile',
    'POST /runs/:run/:control': 'operations.controlRun',
    'POST /mappers/pull': 'mappers.pull',
    'DELETE /mappers/:key/conflicts': 'mappers.dismissConflicts',
    'POST /records/retry': 'records.retry',
  },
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
    'GET /entries': 'records.findEntries',
    'POST /entries/resync': 'records.resyncEntries',
    'PUT /entries/exclusion': 'records.setExclusion',
    'PUT /entries/hold': 'schedule.holdEntry',
    'POST /entries/hold/:control': 'schedule.controlEntryHold',
    'GET /entries/post': 'posts.find',
    'PUT /entries/post': 'posts.word',
    'POST /entries/post/send': 'posts.send',
    'POST /entries/post/attach': 'posts.attach',
    'POST /entries/post/remove': 'posts.remove',
    'GET /entries/comments': 'posts.listComments',
    'PUT /entries/comments': 'posts.hideComment',
  },
};

/** These handlers also need what Strapi's own route for the same thing needs. */
const STRAPI_PERMISSIONS: Record<string, string> = {
  'webhooks.find': WEBHOOK_PERMISSIONS.read,
  'webhooks.create': WEBHOOK_PERMISSIONS.create,
  'webhooks.test': WEBHOOK_PERMISSIONS.update,
  'webhooks.remove': WEBHOOK_PERMISSIONS.delete,
};

function policiesOf(guard: Guard, handler: string) {
  const actions =
    guard === 'entry' ? [] : [PERMISSIONS[guard], STRAPI_PERMISSIONS[handler] ?? []].flat();
  return ['admin::isAuthenticatedAdmin', { name: 'admin::hasPermissions', config: { actions } }];
}

export const admin = {
  type: 'admin',
  prefix: '/atproto',
  routes: Object.entries(ROUTES).flatMap(([guard, handlers]) =>
    Object.entries(handlers).map(([route, handler]) => {
      const [method, path] = route.split(' ');
      return { method, path, handler, config: { policies: policiesOf(guard as Guard, handler) } };
    }),
  ),
};
