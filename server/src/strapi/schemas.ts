import type { Core, UID } from '@strapi/strapi';
import { contentTypes, validate } from '@strapi/utils';
import memoize from 'lodash/memoize';
import partition from 'lodash/partition';
import { msg } from '../../../shared/messages/message';
import type { ValidationIssue } from '../../../shared/settings/parse';
import type { MappingSettings } from '../../../shared/settings/schema';
import type { GetModel, Model } from '../convert/mapping/model';
import { fieldHistoryOf } from './field-history';

type Schema = Parameters<typeof contentTypes.isPrivateAttribute>[0] & {
  kind?: string;
  info?: { displayName?: string; singularName?: string; pluralName?: string };
  pluginOptions?: { i18n?: { localized?: boolean }; 'content-manager'?: { visible?: boolean } };
};

/** Gives Strapi's schemas in the shape that mappings read. Ask only once every plugin has registered. */
export const modelsOf = memoize((strapi: Core.Strapi): GetModel => {
  const convert = memoize((schema: Schema): Model => ({
    ...toModel(schema),
    // The history is read late, since a model may be asked for before the database has been read.
    get history() {
      return fieldHistoryOf(strapi, schema.uid);
    },
  }));
  return (uid) => {
    const schema = strapi.getModel(uid as UID.Schema) as Schema | undefined;
    return schema?.attributes && convert(schema);
  };
});

/** Lists the content types that editors can see, and that could therefore be mapped. */
export function mappableTypes(strapi: Core.Strapi): string[] {
  return (Object.values(strapi.contentTypes) as Schema[])
    .filter(({ pluginOptions }) => pluginOptions?.['content-manager']?.visible !== false)
    .map(({ uid }) => uid)
    .filter((uid) => !uid.startsWith('admin::'));
}

/** Returns the content type that a setting names, or what is wrong with that setting. */
export function findModel(strapi: Core.Strapi, uid: string): Model | ValidationIssue[] {
  const known = mappableTypes(strapi);

  return (
    (known.includes(uid) && modelsOf(strapi)(uid)) || [
      { path: ['contentType'], detail: msg('settings.unknownContentType', { uid, known }) },
    ]
  );
}

function toModel(schema: Schema): Model {
  const [hidden, visible] = partition(
    Object.entries(schema.attributes),
    ([name, { type }]) => type === 'password' || contentTypes.isPrivateAttribute(schema, name),
  );
  return {
    uid: schema.uid,
    displayName: schema.info?.displayName ?? schema.uid,
    singularName: schema.info?.singularName ?? '',
    pluralName: schema.info?.pluralName ?? '',
    isSingle: schema.kind === 'singleType',
    draftAndPublish: contentTypes.hasDraftAndPublish(schema),
    localized: schema.pluginOptions?.i18n?.localized === true,
    attributes: {
      ...Object.fromEntries(visible.filter(([name]) => name !== 'localizations')),
      ...(schema.modelType === 'contentType' && { documentId: { type: 'string' } }),
    },
    privateAttributes: Object.fromEntries(hidden),
  };
}

interface LocaleService {
  find(): Promise<{ code: string; name: string }[]>;
  getDefaultLocale(): Promise<string>;
}

export function localesOf(strapi: Core.Strapi): LocaleService {
  return strapi.plugin('i18n').service<LocaleService>('locales');
}

/**
 * Strapi would drop a misspelt filter in silence, and so publish what it was meant to keep back.
 * With `query`, the database is asked whether it takes the filter's values too.
 */
export async function checkFilters(
  strapi: Core.Strapi,
  { contentType, filters, teaser }: Pick<MappingSettings, 'contentType' | 'filters' | 'teaser'>,
  { query }: { query: boolean },
): Promise<ValidationIssue[]> {
  return [
    ...(await checkCondition(strapi, contentType, filters, { query, path: ['filters'] })),
    ...(await checkCondition(strapi, contentType, teaser?.when, {
      query,
      path: ['teaser', 'when'],
    })),
  ];
}

async function checkCondition(
  strapi: Core.Strapi,
  contentType: string,
  filters: MappingSettings['filters'],
  { query, path }: { query: boolean; path: string[] },
): Promise<ValidationIssue[]> {
  if (!filters) return [];
  const getModel = (uid: string) => strapi.getModel(uid as UID.Schema);
  const schema = getModel(contentType);
  try {
    await validate.validators.validateFilters({ schema, getModel }, filters, [
      'nonAttributesOperators',
      'dynamicZones',
      'morphRelations',
    ]);
    const where = toWhere(strapi, contentType, filters);
    if (query) await strapi.db.query(contentType).findOne({ select: ['id'], where });
    return [];
  } catch (error) {
    const fields = Object.keys(schema.attributes);
    // Knex puts the SQL before the database's own message.
    const cause = (error as Error).message.replace(/^select .* - /s, '');

    return [
      {
        path,
        detail: msg('settings.unusableFilters', { cause, contentType, fields }),
      },
    ];
  }
}

interface QueryParams {
  transform(uid: string, params: object): { where?: object };
}

export function toWhere(strapi: Core.Strapi, contentType: string, filters: unknown): object {
  if (!filters) return {};
  return strapi.get<QueryParams>('query-params').transform(contentType, { filters }).where ?? {};
}
