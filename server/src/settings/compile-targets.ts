import type { Core, UID } from '@strapi/strapi';
import { validate } from '@strapi/utils';
import difference from 'lodash/difference';
import { SettingsError, type Mistake } from '../../../shared/settings/parse';
import type {
  MappingSettings,
  PublicationSettings,
  Settings,
} from '../../../shared/settings/schema';
import { compileMapping } from '../mapping/mapping';
import { toWhere } from '../publishing/entries';
import type { Target } from '../publishing/targets';
import { mappableTypes, modelsOf } from './models';

/** Checks every mapping against the app's content types, and gives the enabled ones. */
export function compileTargets(
  strapi: Core.Strapi,
  { publications, renderers }: Settings,
): Target[] {
  const getModel = modelsOf(strapi);
  const known = mappableTypes(strapi);
  const targets: Target[] = [];
  const components = Object.keys(strapi.components);
  const mistakes: Mistake[] = difference(Object.keys(renderers), components).map((uid) => ({
    path: ['renderers', uid],
    message: `is not a component. The components are: ${components.join(', ')}.`,
  }));

  for (const { publication, settings, at } of eachMapping(publications)) {
    const { contentType } = settings;
    const model = known.includes(contentType) ? getModel(contentType) : undefined;
    const message = `names "${contentType}", which is not a content type. The content types are: ${known.join(', ')}.`;
    const mapping = model
      ? compileMapping(settings, model, { getModel, renderers })
      : [{ path: ['contentType'], message }];

    if (Array.isArray(mapping)) {
      mistakes.push(...mapping.map(({ path, message }) => ({ path: [...at, ...path], message })));
    } else if (settings.enabled) {
      targets.push({ publication, mapping });
    }
  }

  if (mistakes.length > 0) throw new SettingsError(mistakes);
  return targets;
}

/** Strapi would drop a misspelt filter in silence, and so publish what it was meant to keep back. */
export async function checkFilters(strapi: Core.Strapi, publications: PublicationSettings[]) {
  const mistakes: Mistake[] = [];
  for (const { settings, at } of eachMapping(publications)) {
    try {
      await tryFilters(strapi, settings);
    } catch (error) {
      const fields = Object.keys(strapi.getModel(settings.contentType as UID.Schema).attributes);
      const message = `cannot be used: ${(error as Error).message}. The fields of ${settings.contentType} are: ${fields.join(', ')}.`;
      mistakes.push({ path: [...at, 'filters'], message });
    }
  }
  if (mistakes.length > 0) throw new SettingsError(mistakes);
}

async function tryFilters(strapi: Core.Strapi, settings: MappingSettings): Promise<void> {
  if (!settings.filters) return;
  const getModel = (uid: string) => strapi.getModel(uid as UID.Schema);
  await validate.validators.validateFilters(
    { schema: getModel(settings.contentType), getModel },
    settings.filters,
    ['nonAttributesOperators', 'dynamicZones', 'morphRelations'],
  );
  const where = toWhere(strapi, settings.contentType, settings.filters);
  await strapi.db.query(settings.contentType).findOne({ select: ['id'], where });
}

function eachMapping(publications: PublicationSettings[]) {
  return publications.flatMap((publication, outer) =>
    publication.mappings.map((settings, inner) => ({
      publication,
      settings,
      at: ['publications', outer, 'mappings', inner],
    })),
  );
}
