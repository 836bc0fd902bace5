// A database that the first release wrote must open in every later one. See docs/stored-data.md.
/* eslint-disable @typescript-eslint/no-require-imports -- What `app.run` gets runs in the app. */

import { createHash } from 'node:crypto';
import mapValues from 'lodash/mapValues';
import { digestOf } from '../../../server/src/core/sync/owned-fields';
import { SecretBox } from '../../../server/src/atproto/vault';
import { WALK } from '../../sandbox/walks';
import { ARTICLE, useSandbox } from '../site';
import fixture from '../stored-data/version-1.json';

const TABLES = require.resolve('../stored-data/tables');
const VERSION_KEY = fixture.store[0].key;
const rowsOf = (table) => fixture.tables[table].rows;
const entryAt = (slug) => rowsOf('articles').find((row) => row.slug === slug).document_id;
const recordNamed = (name) => fixture.documents.find(({ title }) => title === name);

// The rows are there before Strapi syncs its schema, and before the plugin reads anything.
const lifecycles = `module.exports = {
  async register({ strapi }) {
    const { tables, store } = require(${JSON.stringify(require.resolve('../stored-data/version-1.json'))});
    await require(${JSON.stringify(TABLES)}).loadTables(strapi, tables);
    for (const { key, value } of store)
      await strapi.db.connection('strapi_core_store_settings').where({ key }).update({ value });
  },
};`;

const sandbox = useSandbox();
let site, app;

beforeAll(async () => {
  site = await sandbox.newSite();
  ({ app } = site);
  const { settings: config, secret, publicUrl } = fixture;
  await app.start({ config, secret, publicUrl, lifecycles, listen: false });
  // Strapi's own server would start the writer, and the accounts in the fixture are long gone.
  const port = await app.run(async (strapi) => {
    strapi.server.mount();
    const server = require('node:http').createServer(strapi.server.app.callback());
    await require('node:events').once(server.listen(0, '127.0.0.1').unref(), 'listening');
    return server.address().port;
  });
  app.url = `http://127.0.0.1:${port}`;
});

const get = async (route) => (await app.request(route)).body;

const dump = (others) =>
  app.run((strapi, script, others) => require(script).dumpTables(strapi, others), TABLES, others);

it('is tested on the fixture as it was released', () => {
  const hash = createHash('sha256').update(JSON.stringify(fixture)).digest('hex');
  expect(hash).toBe('5cca426bf6d24d794259645821b758169787faafca0a828d2e7aa54cb5effb13');
});

it('keeps every table, column and row', async () => {
  const tables = structuredClone(fixture.tables);
  // The upgrade forgets the repo's last commit, so that the repo is searched once more.
  for (const account of tables.atproto_accounts.rows) delete account.known_commit;
  expect(await dump(Object.keys(tables))).toMatchObject(tables);
});

it('has a fixture of the storage version that it records, with all of its columns', async () => {
  const [{ value: version }] = await app.run(
    (strapi, key) => strapi.db.connection('strapi_core_store_settings').where({ key }),
    VERSION_KEY,
  );
  const { tables } = jest.requireActual(`../stored-data/version-${version}.json`);
  const columnsOf = (all) => mapValues(all, 'columns');
  expect(columnsOf(tables)).toMatchObject(columnsOf(await dump([])));
});

it('keeps the addresses of documents, whose records would gain only a description', async () => {
  const { uri, cid } = recordNamed('Spring tide');
  const [document] = await site.lookUp({ url: 'https://tides.example.com/articles/spring-tide' });
  expect(document).toMatchObject({ uri, cid });
  expect(await get('/.well-known/site.standard.publication')).toBe(document.publicationUri);

  const query = { contentType: ARTICLE, documentId: entryAt('spring-tide') };
  const { description, ...value } = (await app.sync.preview(query)).records[0].record;
  const { digest, owned_fields: owned } = rowsOf('atproto_sync_states').find(
    (row) => row.uri === uri,
  );
  const [post] = rowsOf('atproto_announcements').filter((row) => row.post_uri);
  value.bskyPostRef = { uri: post.post_uri, cid: post.post_cid };
  expect(description).toBe('The sea rises.');
  expect(digestOf({ value, owned: owned.split(' ') })).toBe(digest);
  expect(await site.lookUpEntry({ documentId: entryAt('ebb') })).toEqual([]);
});

it('knows its publications, its account and the work that waits', async () => {
  expect((await get('/api/atproto/publications')).data).toMatchObject([
    { key: 'tides' },
    { key: 'logbook', name: 'Logbook' },
  ]);
  expect(await app.sync.status()).toMatchObject({ synced: 2, failed: 1, paused: true });
  expect(await app.sync.runs()).toMatchObject([{ kind: 'backfill', state: 'paused', done: 0 }]);
  expect(await app.sync.guards()).toMatchObject([{ id: 'address:main' }]);

  const { secret } = fixture;
  const session = rowsOf('atproto_secrets').find(({ name }) => name.startsWith('session:'));
  expect(new SecretBox([[secret], secret, secret]).open(session.value)).toContain('refresh_token');
});

it('serves the accepted guest article and its cover', async () => {
  expect(await app.editorial.listContributors()).toMatchObject([{ role: 'columnist' }]);
  const { results } = await app.editorial.listSubmissions();
  expect(results).toMatchObject([{ title: 'Slack water', status: 'accepted', isLive: true }]);

  const [article] = (await get('/api/atproto/guest-documents')).data;
  expect(article).toMatchObject({ uri: results[0].uri, body: expect.stringContaining('*boats*') });
  const cover = await app.request(new URL(article.coverImage).pathname);
  expect(cover).toMatchObject({ status: 200, type: 'image/png' });
});

it('ties entries to the records that a mapper sent and received', async () => {
  const mappers = app.service('mappers');
  expect((await mappers.status()).mappers).toMatchObject([
    { synced: 1, received: 1, reason: null },
  ]);
  for (const { document_id: documentId } of rowsOf('walks')) {
    expect(await mappers.records({ contentType: WALK, documentId })).toHaveLength(1);
  }
  const plan = await app.sync.resync({ contentType: WALK, dryRun: true });
  expect(plan).toMatchObject({ creates: 0, updates: 0, unchanged: 1 });
});

it('still holds what was held', async () => {
  const schedule = app.service('schedule');
  const { results } = await schedule.list();
  const byKind = Object.fromEntries(results.map((hold) => [hold.kind, hold]));
  expect(byKind).toMatchObject({
    post: { status: 'scheduled', text: 'Happy new year', at: '2099-01-01T09:00:00.000Z' },
    entry: { status: 'scheduled', trigger: 'webhook', documentId: entryAt('neap-tide') },
    record: { status: 'draft', record: { file: { $type: 'blob' } } },
  });
  const [recurring] = (await schedule.listRecurring()).results;
  expect(recurring.next[0]).toMatchObject({ at: '2099-01-05T09:00:00.000Z' });
});

it('refuses a newer release’s database before its schema is synced', async () => {
  await app.run(
    (strapi, key) =>
      strapi.db.connection('strapi_core_store_settings').where({ key }).update({ value: '999' }),
    VERSION_KEY,
  );
  const failingSync = `module.exports = {
    register: ({ strapi }) => void (strapi.db.schema.sync = () => Promise.reject('It was synced.')),
  };`;
  await expect(app.restart({ lifecycles: failingSync, listen: false })).rejects.toThrow(
    /A newer release of strapi-plugin-atproto has used this database: its storage version is 999/,
  );
});
