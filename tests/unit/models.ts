import { formatMessage } from '../../shared/messages/format';
import { cidForRawBytes } from '@atproto/lex-data';
import { isLocalUrl } from '../../server/src/atproto/guarded-fetch';
import { runConversion } from '../../server/src/convert/conversions';
import { getAddress, toDocument } from '../../server/src/convert/mapping/document';
import { compileMapping } from '../../server/src/convert/mapping/mapping';
import { parseSettings } from '../../shared/settings/parse';

const typed = (types) =>
  Object.fromEntries(
    Object.entries(types).map(([name, type]) => [name, typeof type === 'string' ? { type } : type]),
  );

const model = (uid, types, rest) => ({
  uid,
  displayName: uid,
  attributes: typed(types),
  privateAttributes: {},
  ...rest,
});

const COMPONENTS = [
  model('shared.seo', { metaTitle: 'string' }),
  model('shared.text', { body: 'richtext' }, { privateAttributes: typed({ memo: 'text' }) }),
  model('shared.quote', { title: 'string', body: 'text' }),
  model('shared.pull-quote', { text: 'richtext', author: 'string', role: 'string' }),
  model('shared.gallery', { files: 'media' }),
  model('shared.figure', { image: 'media', alt: 'string', caption: 'string', width: 'string' }),
  model('shared.button', { text: 'string', URL: 'string', variant: 'enumeration' }),
  model('shared.code', { code: 'text', language: 'enumeration' }),
  model('shared.card', {
    title: 'string',
    background: 'text',
    link: 'string',
    webhookUrl: 'string',
  }),
  model('shared.code-block', { language: 'string', content: 'text' }),
  model('shared.picture', { src: 'string', alt: 'string' }),
  model('shared.citation', { citation: 'text', auteur: 'string' }),
  model('shared.meta-analysis', { key: 'string', value: 'string' }),
  model('shared.heading', { text: 'string', level: 'enumeration' }),
  model('shared.embed', { html: 'text' }),
  model('shared.walk', {
    title: 'string',
    distanceKm: 'decimal',
    startDate: 'date',
    price: 'integer',
    grade: 'enumeration',
    hidden: 'boolean',
  }),
  model('shared.step', { title: 'string', body: 'blocks' }),
  model('shared.guide', {
    heading: 'string',
    steps: { type: 'component', component: 'shared.step' },
    seeAlso: { type: 'relation', target: 'api::author.author' },
    owner: { type: 'relation', target: 'admin::user' },
  }),
];

const MODELS = [
  ...COMPONENTS,
  model('api::author.author', { name: 'string', handle: 'string', role: 'string', bio: 'text' }),
  model('admin::user', { name: 'string' }),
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
      seo: { type: 'component', component: 'shared.seo' },
      appendix: 'richtext',
      page: { type: 'richtext', customField: 'plugin::ckeditor5.CKEditor' },
      cover: 'media',
      people: 'json',
      authors: { type: 'relation', target: 'api::author.author' },
      sections: { type: 'dynamiczone', components: COMPONENTS.map(({ uid }) => uid) },
    },
    { privateAttributes: typed({ notes: 'text' }) },
  ),
  model('topic', { name: 'string' }, { draftAndPublish: true }),
];

const getModel = (uid) => MODELS.find((item) => item.uid === uid);

export const FIRST_LIVE = '2024-02-03T04:05:06.000Z';
const MEDIA = 'https://cms.example.com/strapi';
const url = 'https://example.com/site';

/** The mapping, or its issues. */
export function compile({ fields, renderers = {}, ...rest } = {}) {
  const mappings = [{ contentType: 'article', fields: { title: 'title', ...fields }, ...rest }];
  const { publications } = parseSettings({
    publications: [{ key: 'a', name: 'A', url, mappings }],
  });
  return compileMapping(publications[0].mappings[0], getModel('article'), { getModel, renderers });
}

/** `files` has the library's files by their URLs in the body. What is no option of `toDocument` is a setting of the mapping. */
export const convert = async (name, ...args) => runConversion(name, args);

export async function map(data, given = {}) {
  const {
    maxRecordBytes = 996_000,
    mediaUrl = MEDIA,
    files = {},
    access,
    timeZone,
    ...settings
  } = given;
  const mapping = compile(settings);
  const entry = { documentId: 'a1', locale: 'en', title: 'Title', updatedAt: FIRST_LIVE, ...data };
  const address = getAddress(entry, mapping, {
    firstLiveAt: FIRST_LIVE,
    publication: { url, timeZone },
  });

  const blobs = [];
  const assets = {
    maxRecordBytes,
    async text(markdown) {
      blobs.push(markdown);
      const bytes = Buffer.from(markdown);
      const ref = { $link: String(await cidForRawBytes(bytes)) };
      return { value: { $type: 'blob', ref, mimeType: 'text/markdown', size: bytes.length } };
    },
    image: async () => ({
      value: {
        $type: 'blob',
        ref: { $link: String(await cidForRawBytes(new Uint8Array(1))) },
        mimeType: 'image/png',
        size: 1,
      },
    }),
    did: async (handle) => ({ value: `did:web:${handle}` }),
  };

  const publication = { key: 'a', url };
  const options = {
    site: url,
    publication,
    address,
    mediaUrl,
    isLocal: isLocalUrl,
    assets,
    access,
    convert,
    findFiles: async (urls) => new Map(Object.entries(files).filter(([key]) => urls.includes(key))),
  };
  const { record, warnings, reading, listRemarks, ...rest } = await toDocument(
    entry,
    mapping,
    options,
  );
  return {
    ...record,
    warnings: warnings.messages.map(formatMessage),
    reading,
    blobs,
    ...rest,
    remarks: (await listRemarks()).map(formatMessage),
  };
}

/** The document at https://example.com/site/posts/one whose content is the fields of `data`. */
export async function mapContent(data, settings) {
  const fields = { content: Object.keys(data), ...settings?.fields };
  const result = await map(data, { pathPrefix: '/posts/one', ...settings, fields });
  const { content, textContent } = result.value;
  return { ...result, content, markdown: content?.text.markdown ?? '', text: textContent ?? '' };
}
