'use strict';

const chunk = require('lodash/chunk');
const { StrapiApp } = require('../sandbox/strapi-app');
const { settled } = require('../sandbox/wait-for');

const ARTICLE = 'api::article.article';
const publication = {
  key: 'tides',
  name: 'Tide Tables',
  url: 'https://tides.example.com',
  mappings: [
    {
      contentType: ARTICLE,
      pathPrefix: '/articles',
      fields: {
        title: 'title',
        path: 'slug',
        description: 'summary',
        content: 'body',
        publishedAt: 'date',
        tags: 'keywords',
      },
    },
  ],
};

function withFields(fields) {
  const [mapping] = publication.mappings;
  return { ...publication, mappings: [{ ...mapping, fields: { ...mapping.fields, ...fields } }] };
}

let count = 0;
const newAccount = (network) => network.createAccount(`bench${(count += 1)}`);

/** Runs `measure` on a freshly started Strapi with an account of its own, and `archive` in its database. */
async function withSite(network, { archive = [], hasPlugin = true, fields, config }, measure) {
  const account = await newAccount(network);
  const app = await StrapiApp.create(network, { databaseUrl: process.env.SANDBOX_DATABASE_URL });
  try {
    app.configure({
      config: { allowPrivateNetwork: true, publications: [withFields(fields)], ...config },
      env: {
        ATPROTO_SERVICE: network.url,
        ATPROTO_IDENTIFIER: account.handle,
        ATPROTO_APP_PASSWORD: account.appPassword,
      },
    });
    app.addRestApi('article', { routes: '{ config: { find: { auth: false } } }' });
    if (!hasPlugin) app.configure({ plugin: { ...app.setup.plugin, enabled: false } });

    if (archive.length > 0) {
      await app.start({ listen: false });
      const insert = async (strapi, uid, rows) => {
        const data = rows.map((row) => ({ ...row, locale: 'en', publishedAt: new Date() }));
        await strapi.db.query(uid).createMany({ data });
      };
      for (const rows of chunk(archive, 200)) await app.run(insert, ARTICLE, rows);
      await app.stop();
    }
    await app.start();
    if (hasPlugin) await settled(app);
    return await measure({ app, account });
  } finally {
    await app.destroy();
  }
}

module.exports = { ARTICLE, newAccount, publication, withFields, withSite };
