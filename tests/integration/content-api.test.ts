import fs from 'node:fs';
import path from 'node:path';
import { articleMapping, tides, useSandbox } from './site';

const sandbox = useSandbox();
let site, token, live, expected;

beforeAll(async () => {
  site = await sandbox.newSite();
  for (const name of ['article', 'author']) {
    const factories = {
      routes: 'createCoreRouter',
      controllers: 'createCoreController',
      services: 'createCoreService',
    };
    for (const [kind, factory] of Object.entries(factories)) {
      const folder = path.join(site.app.folder, 'src/api', name, kind);
      fs.mkdirSync(folder);
      fs.writeFileSync(
        path.join(folder, `${name}.js`),
        `module.exports = require('@strapi/strapi').factories.${factory}('api::${name}.${name}');`,
      );
    }
  }
  const mappings = [{ ...articleMapping, filters: { membersOnly: false } }];
  await site.start({
    graphql: true,
    config: { publications: [{ ...tides, announce: { enabled: true }, mappings }] },
  });
  token = await site.app.run(async (strapi) => {
    const service = strapi.service('admin::api-token');
    return (await service.create({ name: 'site', type: 'full-access', lifespan: null })).accessKey;
  });

  await site.app.addLocale('fr');
  const author = await site.app
    .documents('api::author.author')
    .create({ data: { name: 'Desk' }, status: 'published' });
  live = await site.publish({ slug: 'live', author: author.documentId });
  await site.articles.update({
    documentId: live.documentId,
    locale: 'fr',
    data: { title: 'Vive', slug: 'vive' },
    status: 'published',
  });
  await site.publish({ slug: 'members', membersOnly: true });
  await site.publish({ slug: 'old', date: '2019-05-01' });
  const { uri, cid, value } = await site.recordOf(live);
  expected = { uri, cid, publicationUri: value.site, bskyPostUri: value.bskyPostRef.uri };
});

const rest = async (route) => (await site.app.request(`/api${route}`, { token })).body.data;
const graphql = async (query) =>
  (await site.app.request('/graphql', { token, json: { query } })).body;

/** How many queries of the plugin's tables `request` causes, apart from the writer's. */
async function queriesFor(request) {
  await site.app.run((strapi) => {
    globalThis.queries = 0;
    globalThis.count = ({ sql }) =>
      (globalThis.queries += sql.includes('atproto_') && !!strapi.requestContext.get());
    strapi.db.connection.on('query', globalThis.count);
  });
  await request();
  return site.app.run(
    (strapi) => (strapi.db.connection.off('query', globalThis.count), globalThis.queries),
  );
}

it('gives each live entry its record in REST, for one query a page', async () => {
  expect(await rest('/articles?sort=slug&fields=slug')).toMatchObject([
    { slug: 'live', atproto: expected },
    { slug: 'members', atproto: null },
    { slug: 'old', atproto: { cid: expect.any(String), bskyPostUri: null } },
  ]);
  expect(await queriesFor(() => rest('/articles'))).toBe(1);
});

it('tells locales apart, and reaches populated entries', async () => {
  const french = await rest(`/articles/${live.documentId}?locale=fr&populate=localizations`);
  expect(french.atproto.uri).toBe((await site.recordOf({ slug: 'vive' })).uri);
  expect(french.localizations).toMatchObject([{ atproto: expected }]);
  const [author] = await rest('/authors?populate=articles');
  expect(author).not.toHaveProperty('atproto');
  expect(author.articles).toMatchObject([{ atproto: expected }]);
});

it('says nothing on a draft, even that of a live entry', async () => {
  expect(await rest(`/articles/${live.documentId}?status=draft&fields=slug`)).not.toHaveProperty(
    'atproto',
  );
  const { data } = await graphql(
    `{ article(documentId: "${live.documentId}", status: DRAFT) { atproto { uri } } }`,
  );
  expect(data.article).toEqual({ atproto: null });
});

it('gives the same in GraphQL, where it cannot be written', async () => {
  const query = '{ articles(sort: "slug") { atproto { uri cid publicationUri bskyPostUri } } }';
  expect((await graphql(query)).data.articles.slice(0, 2)).toEqual([
    { atproto: expected },
    { atproto: null },
  ]);
  expect(await queriesFor(() => graphql(query))).toBe(1);
  const { errors } = await graphql('mutation { createArticle(data: { atproto: {} }) { slug } }');
  expect(errors[0].message).toContain('"atproto" is not defined');
});

it('has the URI as soon as the entry is published, while the PDS is down', async () => {
  site.proxy.inject('*', () => 503);
  const [entry, hidden] = [await site.publish(), await site.publish({ membersOnly: true })];
  const { atproto } = await rest(`/articles/${entry.documentId}`);
  expect(atproto.cid).toBeNull();
  expect((await rest(`/articles/${hidden.documentId}`)).atproto).toBeNull();
  site.proxy.heal();
  expect((await site.recordOf(entry)).uri).toBe(atproto.uri);
});

it('gives the URI of an entry that is held, so that the site can be built first', async () => {
  const { documentId } = await site.draft({ membersOnly: false });
  const held = await site.app
    .service('schedule')
    .create({ kind: 'entry', contentType: articleMapping.contentType, documentId });
  await site.articles.publish({ documentId });
  await site.settled();
  const { body } = await site.app.request(`/api/articles/${documentId}`, { token });
  expect(body.data.atproto).toMatchObject({ uri: held.uri, cid: null });
});
