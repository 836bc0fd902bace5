import { addressOf } from '../../server/src/mapping/address';
import { toDocument } from '../../server/src/mapping/document';
import { compileMapping } from '../../server/src/mapping/mapping';
import { parseSettings } from '../../shared/settings/parse';

const typed = (types) =>
  Object.fromEntries(
    Object.entries(types).map(([name, type]) => [name, typeof type === 'string' ? { type } : type]),
  );

const model = (uid, types, rest) => ({
  uid,
  displayName: uid,
  attributes: typed(types),
  privateAttributes: [],
  ...rest,
});

const MODELS = [
  model(
    'article',
    {
      title: 'string',
      slug: 'string',
      summary: 'text',
      body: 'richtext',
      blocks: 'blocks',
      day: 'date',
      stamp: 'timestamp',
      written: 'string',
      publishedAt: 'datetime',
      keywords: 'string',
      labels: 'json',
      featured: 'boolean',
      topics: { type: 'relation', target: 'topic' },
      seo: { type: 'component', component: 'seo' },
    },
    { privateAttributes: ['notes'] },
  ),
  model('topic', { name: 'string' }, { draftAndPublish: true }),
  model('seo', { metaTitle: 'string' }),
];

const getModel = (uid) => MODELS.find((item) => item.uid === uid);

export const FIRST_LIVE = '2024-02-03T04:05:06.000Z';
const url = 'https://example.com/site';

/** The mapping, or its mistakes. */
export function compile({ fields, ...rest } = {}) {
  const mappings = [{ contentType: 'article', fields: { title: 'title', ...fields }, ...rest }];
  const { publications } = parseSettings({
    publications: [{ key: 'a', name: 'A', url, mappings }],
  });
  return compileMapping(publications[0].mappings[0], getModel('article'), getModel);
}

export function map(data, settings) {
  const mapping = compile(settings);
  const entry = { documentId: 'a1', locale: 'en', title: 'Title', updatedAt: FIRST_LIVE, ...data };
  const address = addressOf(entry, mapping, { firstLiveAt: FIRST_LIVE, publicationUrl: url });
  const { record, warnings } = toDocument(entry, mapping, { site: url, address });
  return { ...record, warnings };
}
