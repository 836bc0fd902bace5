import { z } from 'zod';
import { APP_VIEW_URL, PLC_URL } from '../client/public-repo';
import type { Accepts, ComponentRenderer, ToEntry, ToRecord, Transform } from '../contracts/hooks';
import { DESCRIPTION_LIMIT, TITLE_LIMIT } from '../text-limit';
import {
  authority,
  callback,
  colour,
  did,
  emailAddresses,
  flag,
  identifier,
  imageReference,
  limitedText,
  list,
  minutes,
  name,
  nsid,
  oneOf,
  optional,
  options,
  paragraphCount,
  positiveMinutes,
  postTemplate,
  replyRules,
  sitePath,
  socketAddress,
  templatesByLocale,
  text,
  timeZone,
  webAddress,
} from './values';

export const MAIN_ACCOUNT = 'main';

const field = text('the name of a field, or a dotted path such as "topics.name"');
const fieldList = z.custom<string | string[]>().transform(toList).pipe(list(field));

function toList(input: string | string[]): string[] {
  return Array.isArray(input) ? input : [input];
}

const contentType = text('the uid of a content type, such as "api::article.article"');
const locales = optional(
  list(text('a locale code, such as "en"')).min(1, 'must name a locale. Leave it out for all.'),
);
const filters = optional(z.record(z.string(), z.unknown(), 'must be an object of Strapi filters.'));
const account = optional(name).transform((value) => value ?? MAIN_ACCOUNT);

export const mappingSchema = options({
  contentType,
  enabled: optional(flag).transform((value) => value ?? true),
  locales,
  filters,
  pathPrefix: optional(sitePath('"/blog"')),
  pathTemplate: optional(sitePath('"/{locale}/{slug}"')),
  fields: options({
    title: field,
    path: optional(field),
    description: optional(field),
    textContent: optional(field),
    publishedAt: optional(field),
    updatedAt: optional(field),
    coverImage: optional(field),
    contributors: optional(fieldList),
    labels: optional(fieldList),
    content: optional(fieldList),
    tags: optional(fieldList),
  }),
  teaser: optional(
    options({ when: filters, paragraphs: optional(paragraphCount), field: optional(field) }).refine(
      (teaser) => teaser.paragraphs !== undefined || teaser.field !== undefined,
      'needs `paragraphs`, such as 2, or a `field` that holds the teaser.',
    ),
  ),
  summaryOnly: optional(flag),
  facets: optional(flag),
  renderingRules: optional(text('the name of a Markdown renderer, such as "markdown-it"')),
  sign: optional(flag),
  transform: optional(callback<Transform>('(record) => record')),
});

export const publicationSchema = options({
  key: name,
  name: limitedText(TITLE_LIMIT),
  url: webAddress,
  description: optional(limitedText(DESCRIPTION_LIMIT)),
  icon: optional(imageReference),
  theme: optional(
    options({ background: colour, foreground: colour, accent: colour, accentForeground: colour }),
  ),
  showInDiscover: optional(flag),
  timeZone: optional(timeZone),
  account,
  announce: optional(
    options({
      enabled: optional(flag),
      template: optional(postTemplate),
      waitForPage: optional(flag),
      guests: optional(flag),
      templates: optional(templatesByLocale),
      replies: optional(replyRules),
    }),
  ),
  editorial: optional(
    options({
      authority: optional(authority),
      importInto: optional(text('the uid of a mapped content type')),
      submissionPage: optional(flag),
      review: optional(oneOf('public', 'private')),
      notify: optional(emailAddresses),
    }),
  ),
  audience: optional(
    options({ enabled: optional(flag), comments: optional(oneOf('shown', 'approved')) }),
  ),
  mappings: optional(list(mappingSchema)).transform((value) => value ?? []),
});

const mapperSchema = options({
  contentType,
  collection: nsid,
  fields: optional(z.record(z.string(), field, 'must be an object, such as { name: "title" }.')),
  toRecord: optional(callback<ToRecord>('(entry) => ({ name: entry.title })')),
  toEntry: optional(callback<ToEntry>('(record) => ({ title: record.name })')),
  send: optional(flag).transform((value) => value ?? true),
  account,
  locales,
  filters,
  rkey: optional(field),
  sign: optional(flag),
  follow: optional(list(did)).transform((value) => [...new Set(value)]),
  accepts: optional(callback<Accepts>('(record) => record.kind === "talk"')),
  onConflict: optional(oneOf('network', 'strapi')).transform((value) => value ?? 'network'),
});

const appPassword = text('text');

export const accountSchema = options({
  service: optional(webAddress),
  identifier: optional(identifier),
  appPassword: optional(appPassword),
});

export const settingsSchema = options({
  atprotoService: optional(webAddress),
  atprotoIdentifier: optional(identifier),
  atprotoAppPassword: optional(appPassword),
  enableAutoSync: optional(flag).transform((value) => value ?? true),
  writeFrom: optional(webAddress),
  alerts: optional(
    options({ afterMinutes: optional(positiveMinutes), email: optional(emailAddresses) }),
  ).transform((value) => ({ afterMinutes: value?.afterMinutes ?? 15, email: value?.email ?? [] })),
  accounts: optional(
    z.record(name, accountSchema, 'must be an object of accounts, each under a short name.'),
  ).transform((value) => value ?? {}),
  plcUrl: optional(webAddress).transform((value) => value ?? PLC_URL),
  appViewUrl: optional(webAddress).transform((value) => value ?? APP_VIEW_URL),
  relayUrl: optional(webAddress),
  backlinksUrl: optional(webAddress),
  allowPrivateNetwork: optional(flag).transform((value) => value ?? false),
  reconcileEveryMinutes: optional(minutes).transform((value) => value ?? 24 * 60),
  pollEveryMinutes: optional(minutes).transform((value) => value ?? 5),
  renderers: optional(
    z.record(
      z.string(),
      callback<ComponentRenderer>('(component) => component.markdown'),
      'must be an object of functions, each under the uid of a component.',
    ),
  ).transform((value) => value ?? {}),
  stream: optional(options({ kind: oneOf('jetstream', 'firehose'), url: socketAddress })),
  signingKey: optional(text('a private key, as `strapi-atproto key generate` prints it')),
  lexicons: optional(list(z.looseObject({}, 'must be a lexicon document.'))).transform(
    (value) => value ?? [],
  ),
  mappers: optional(list(mapperSchema)).transform((value) => value ?? []),
  publications: optional(list(publicationSchema)).transform((value) => value ?? []),
});

/** What `config/plugins` may hold under `config`. */
export type AtprotoConfig = Omit<z.input<typeof settingsSchema>, 'mappers'> & {
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- Each has types of its own.
  mappers?: MapperConfig<any, any>[];
};

/** An item of `mappers`, with its functions typed for the app's entry and the lexicon's record. */
export type MapperConfig<Entry = Parameters<ToRecord>[0], Value = Parameters<ToEntry>[0]> = Omit<
  z.input<typeof mapperSchema>,
  'toRecord' | 'toEntry' | 'accepts'
> & { toRecord?: ToRecord<Entry>; toEntry?: ToEntry<Value>; accepts?: Accepts<Value> };

export type Settings = z.output<typeof settingsSchema>;
export type AccountSettings = z.output<typeof accountSchema>;
export type PublicationSettings = z.output<typeof publicationSchema>;
export type MappingSettings = z.output<typeof mappingSchema>;
export type MapperSettings = z.output<typeof mapperSchema>;
