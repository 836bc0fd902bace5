'use strict';

/** Resolves to the SQL statements that Strapi runs for one request. Its background work does not count. */
async function queriesFor(app, route) {
  await app.run((strapi) => {
    globalThis.queries = [];
    globalThis.noteQuery = ({ sql }) => strapi.requestContext.get() && globalThis.queries.push(sql);
    strapi.db.connection.on('query', globalThis.noteQuery);
  });
  const reply = await app.request(route);
  const queries = await app.run((strapi) => {
    strapi.db.connection.off('query', globalThis.noteQuery);
    return globalThis.queries;
  });
  return { ...reply, queries };
}

module.exports = { queriesFor };
