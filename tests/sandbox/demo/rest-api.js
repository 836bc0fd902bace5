'use strict';

const ROUTES = `{ only: ['find'], config: { find: { auth: false } } }`;
const CONTROLLER = `() => ({
  find(ctx) {
    ctx.query = { ...ctx.query, status: 'published' };
    return super.find(ctx);
  },
})`;

/** Lets the demo's site read what is published. A real site would have an API token for that. */
function openRestApi(app) {
  for (const name of ['article', 'note', 'about'])
    app.addRestApi(name, { routes: ROUTES, controllers: CONTROLLER });
}

module.exports = { openRestApi };
