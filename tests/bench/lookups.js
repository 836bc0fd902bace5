'use strict';

const assert = require('node:assert');
const { createGuest } = require('../sandbox/guest');
const { queriesFor } = require('../sandbox/queries');
const { settled } = require('../sandbox/wait-for');
const { articles } = require('./articles');
const { timeRun } = require('./backfill');
const { publication, withSite } = require('./site');

const GUEST_ARTICLES = 20;

/** Counts the queries for a document's lookup, and for a page of guest documents. */
function lookupQueries(network) {
  return withSite(network, { archive: articles(100) }, async ({ app }) => {
    const { key, url } = publication;
    const guest = await createGuest(network, 'harbour', url);
    await app.run(timeRun, 'resync', {});
    await app.editorial.addContributor({ publication: key, actor: guest.did });
    const submitted = [];
    for (const { title, body } of articles(GUEST_ARTICLES))
      submitted.push(await guest.submit({ title, markdown: body }));
    await app.editorial.refresh({ publication: key });
    for (const { uri, cid } of submitted)
      await app.editorial.accept({ publication: key, uri, cid });
    await settled(app);

    const count = async (route, results) => {
      const { body, queries } = await queriesFor(app, `/api/atproto/${route}`);
      assert.equal(body.data.length, results);
      return queries.length;
    };
    return {
      document: await count(`documents?url=${url}/articles/article-7`, 1),
      guests: await count('guest-documents', GUEST_ARTICLES),
    };
  });
}

module.exports = { lookupQueries };
