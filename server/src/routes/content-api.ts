// No token is needed: they show only what is, or is about to be, public on the network.
const publicRoute = (path: string, handler: string, method = 'GET') => ({
  method,
  path,
  handler,
  config: { auth: false },
});

/** Strapi guards these as it does any route of an API. */
const SCHEDULE = {
  'GET /writes': 'listWrites',
  'POST /writes': 'createWrite',
  'GET /writes/:id': 'getWrite',
  'PUT /writes/:id': 'updateWrite',
  'POST /writes/:id/release': 'releaseWrite',
  'POST /writes/:id/cancel': 'cancelWrite',
  'GET /recurring': 'listRecurring',
  'POST /recurring': 'createRecurring',
  'GET /recurring/:id': 'getRecurring',
  'PUT /recurring/:id': 'updateRecurring',
  'POST /recurring/:id/pause': 'pauseRecurring',
  'POST /recurring/:id/resume': 'resumeRecurring',
  'POST /recurring/:id/cancel': 'cancelRecurring',
  'POST /occurrences': 'occurrences',
};

export const contentApi = {
  type: 'content-api',
  prefix: '/atproto',
  routes: [
    publicRoute('/publications', 'lookup.publications'),
    publicRoute('/documents', 'lookup.documents'),
    publicRoute('/pages', 'lookup.pages'),
    publicRoute('/health', 'health.find'),
    { method: 'GET', path: '/metrics', handler: 'metrics.find' },
    publicRoute('/oauth/client-metadata.json', 'oauth.clientMetadata'),
    publicRoute('/oauth/jwks.json', 'oauth.jwks'),
    publicRoute('/oauth/start', 'oauth.start'),
    publicRoute('/oauth/callback', 'oauth.callback'),
    publicRoute('/comments', 'comments.find'),
    publicRoute('/guest-documents', 'guests.documents'),
    publicRoute('/guest-images/:archive/:cid/:name', 'guests.image'),
    publicRoute('/submit/:publication', 'submissionPage.show'),
    // It has a sign-in of its own, which is good for nothing else.
    publicRoute('/submit/:publication/:call', 'submissionPage.call', 'POST'),
    // The secret is its token. It is a POST, so that no link preview can fire it.
    publicRoute('/schedule/triggers/:secret', 'scheduleApi.trigger', 'POST'),
    ...Object.entries(SCHEDULE).map(([route, action]) => {
      const [method, path] = route.split(' ');
      return { method, path: `/schedule${path}`, handler: `scheduleApi.${action}` };
    }),
  ],
};
