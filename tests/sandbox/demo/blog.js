'use strict';

const chunk = require('lodash/chunk');
const { listOldArticles } = require('./archive');
const { about, articles, draft, note } = require('./entries');
const { seascape } = require('./pictures');

const publication = {
  key: 'tides',
  name: 'Tide Tables',
  description: 'Notes from the strip of land that is sea twice a day.',
  icon: 'full-moon.jpg',
  theme: {
    background: '#fbf8f1',
    foreground: '#1d2b36',
    accent: '#0b6e8a',
    accentForeground: '#ffffff',
  },
  showInDiscover: true,
  announce: { enabled: true },
  audience: { enabled: true },
  editorial: {
    authority: 'com.example.tides',
    importInto: 'api::article.article',
    submissionPage: true,
  },
  mappings: [
    {
      contentType: 'api::article.article',
      pathTemplate: '/{locale}/articles/{slug}',
      teaser: { when: { membersOnly: true }, paragraphs: 1 },
      fields: {
        title: 'title',
        description: 'summary',
        content: ['body', 'story', 'sections'],
        coverImage: 'cover',
        publishedAt: 'date',
        tags: ['topics.name', 'keywords'],
      },
    },
    {
      contentType: 'api::note.note',
      pathTemplate: '/notes/{year}/{slug}',
      fields: { title: 'title', content: 'text' },
    },
    {
      contentType: 'api::about.about',
      pathPrefix: '/about',
      fields: { title: 'title', content: 'body' },
    },
  ],
};

/** Does what an editor would. Resolves to the number of documents that there should be. */
async function writeBlog(app) {
  const status = 'published';
  await app.addLocale('fr', 'French (fr)');
  const topicIds = {};
  for (const name of new Set(articles.flatMap(({ topics }) => topics))) {
    const topic = await app.documents('api::topic.topic').create({ data: { name }, status });
    topicIds[name] = topic.documentId;
  }

  const service = app.documents('api::article.article');
  for (const { fr, ...article } of [...articles, draft]) {
    const topics = article.topics.map((name) => topicIds[name]);
    const data = { ...(await withUploads(app, article)), topics };
    const { documentId } = await service.create({ data });
    if (article.slug !== draft.slug) await service.publish({ documentId });
    if (fr) await service.update({ documentId, locale: 'fr', data: { ...data, ...fr }, status });
  }

  await app.documents('api::note.note').create({ data: note });
  await app.documents('api::about.about').create({ data: about, status });
  return articles.length + articles.filter(({ fr }) => fr).length + 2;
}

/** Ten years of notes and some old articles, written past the document service as an import would. Resolves to how many. */
async function importArchive(app) {
  const data = Array.from({ length: 520 }, (_, week) => {
    const createdAt = new Date(Date.UTC(2016, 0, 3 + week * 7)).toISOString();
    const day = createdAt.slice(0, 10);
    const height = (1.1 + 0.7 * Math.cos((week * 7 * 2 * Math.PI) / 14.77)).toFixed(1);
    const text = `Low water stood at ${height} m.`;
    return {
      title: `Tide log, ${day}`,
      slug: `log-${day}`,
      text,
      createdAt,
      updatedAt: createdAt,
      publishedAt: createdAt,
    };
  });
  for (const some of chunk(data, 200)) {
    await app.run((strapi, data) => strapi.db.query('api::note.note').createMany({ data }), some);
  }

  const pier = await app.upload('pier.jpg', await seascape('dawn', 520));
  const old = listOldArticles(pier).map((article) => ({
    ...article,
    locale: 'en',
    publishedAt: article.date,
  }));
  await app.run(async (strapi, rows) => {
    for (const row of rows) {
      const query = strapi.db.query('api::article.article');
      const { documentId } = await query.create({ data: row });
      await query.create({ data: { ...row, documentId, publishedAt: null } });
    }
  }, old);
  return data.length + old.length;
}

/** `data` with each picture uploaded, and replaced by its id. */
async function withUploads(app, data) {
  if (typeof data !== 'object') return data;
  if (data.alt) {
    const bytes = await seascape(data.time, data.level);
    return (await app.upload(`${data.name}.jpg`, bytes, { alternativeText: data.alt })).id;
  }
  const copy = Array.isArray(data) ? [] : {};
  for (const [key, value] of Object.entries(data)) copy[key] = await withUploads(app, value);
  return copy;
}

module.exports = { importArchive, publication, writeBlog };
