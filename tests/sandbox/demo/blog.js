'use strict';

// What the demo publishes: a small journal about the shore.

const publication = {
  key: 'tides',
  name: 'Tide Tables',
  url: 'https://tides.example.com',
  description: 'Notes from the strip of land that is sea twice a day.',
  theme: {
    background: '#fbf8f1',
    foreground: '#1d2b36',
    accent: '#0b6e8a',
    accentForeground: '#ffffff',
  },
  showInDiscover: true,
  mappings: [
    {
      contentType: 'api::article.article',
      pathPrefix: '/articles',
      filters: { membersOnly: false },
      fields: {
        title: 'title',
        path: 'slug',
        description: 'summary',
        textContent: 'body',
        publishedAt: 'date',
        tags: ['topics.name', 'keywords'],
      },
    },
    {
      contentType: 'api::note.note',
      pathTemplate: '/notes/{year}/{slug}',
      fields: { title: 'title', textContent: 'text' },
    },
    {
      contentType: 'api::about.about',
      pathPrefix: '/about',
      fields: { title: 'title', textContent: 'body' },
    },
  ],
};

const articles = [
  {
    title: 'Spring tides have nothing to do with spring',
    slug: 'spring-tides',
    date: '2026-03-20',
    topics: ['Tides', 'The Moon'],
    summary: 'Twice a month the Sun and the Moon pull in line, and the sea goes further both ways.',
    body: `The name is the old verb: the water *springs* up. It happens all year round, a day or two
after every new moon and every full one.

## Two pulls, one line

The Sun raises a tide a little under half the size of the Moon's. When the two line up, the tides
add. A week later they stand at right angles, and we get the modest **neaps**.

For a walker the low water matters more than the high. Springs uncover ground that is under the
sea for the rest of the month.`,
  },
  {
    title: 'The rule of twelfths',
    slug: 'rule-of-twelfths',
    date: '2026-05-09',
    topics: ['Tides'],
    keywords: 'Safety, navigation',
    summary: 'Half of the tide arrives in the middle two hours. That is how people get cut off.',
    body: `A tide takes about six hours to come in, and it does not come evenly.

| Hour | Share of the range |
| ---- | ------------------ |
| 1, 6 | one twelfth each |
| 2, 5 | two twelfths each |
| 3, 4 | three twelfths each |

The first hour is so slow that it teaches the wrong lesson. Start back *before* the turn.`,
  },
  {
    title: 'A limpet always goes home',
    slug: 'limpets',
    date: '2026-08-14',
    topics: ['Rock pools'],
    summary: 'It grazes while the tide is in, then returns to the one spot that its shell fits.',
    body: `At low water a limpet looks like part of the rock. Under the tide it lifts its shell and
wanders off to scrape algae.

Before the water leaves, it is back on its **home scar**, where shell and stone have worn to match.
The seal keeps a few drops of sea inside until the next tide.`,
  },
];

const draft = {
  title: 'Reading the strandline',
  slug: 'strandline',
  topics: ['Rock pools'],
  summary: 'Every high tide leaves a line of what it was carrying.',
  body: 'Look for egg cases, cuttlebone and kelp. The highest line is from the last spring tide.',
};

const note = {
  title: 'Low water at dawn',
  slug: 'low-water-at-dawn',
  text: 'Flat calm. Oystercatchers on the mussel bed, and the wreck showing for the first time this year.',
};

const about = {
  title: 'About Tide Tables',
  body: [
    {
      type: 'paragraph',
      children: [
        { type: 'text', text: 'A journal of the shore, written ' },
        { type: 'text', text: 'between tides', italic: true },
        { type: 'text', text: '.' },
      ],
    },
  ],
};

/** Does what an editor would. Resolves to the number of entries that went live. */
async function writeBlog(app) {
  const status = 'published';
  const topicIds = {};
  for (const name of new Set(articles.flatMap(({ topics }) => topics))) {
    const topic = await app.documents('api::topic.topic').create({ data: { name }, status });
    topicIds[name] = topic.documentId;
  }

  const service = app.documents('api::article.article');
  const save = ({ topics, ...data }) =>
    service.create({ data: { ...data, topics: topics.map((name) => topicIds[name]) } });
  for (const article of articles) {
    await service.publish({ documentId: (await save(article)).documentId });
  }
  await save(draft);

  await app.documents('api::note.note').create({ data: note });
  await app.documents('api::about.about').create({ data: about, status });
  return articles.length + 2;
}

module.exports = { draft, publication, writeBlog };
