// No token is needed: they show only what is, or is about to be, public on the network.
const publicRoute = (path: string, handler: string) => ({
  method: 'GET',
  path,
  handler,
  config: { auth: false },
});

export const routes = {
  admin: {
    type: 'admin',
    prefix: '/atproto',
    routes: [
      {
        method: 'GET',
        path: '/status',
        handler: 'status.find',
        config: { policies: ['admin::isAuthenticatedAdmin'] },
      },
    ],
  },
  'content-api': {
    type: 'content-api',
    prefix: '/atproto',
    routes: [
      publicRoute('/publications', 'lookup.publications'),
      publicRoute('/documents', 'lookup.documents'),
    ],
  },
};
