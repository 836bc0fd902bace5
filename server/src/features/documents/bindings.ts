import compact from 'lodash/compact';
import difference from 'lodash/difference';
import isEqual from 'lodash/isEqual';
import map from 'lodash/map';
import partition from 'lodash/partition';
import { DOCUMENT } from '../../../../shared/collections';
import { formatMessage } from '../../../../shared/messages/format';
import { msg, sentences } from '../../../../shared/messages/message';
import {
  describeIssues,
  SettingsError,
  type ValidationIssue,
} from '../../../../shared/settings/parse';
import type { MappingSettings, PublicationSettings } from '../../../../shared/settings/schema';
import { compileMapping, type Mapping } from '../../convert/mapping/mapping';
import { findPathError, getNormalizedPath } from '../../convert/mapping/path-errors';
import { IMAGE_SCOPE, repoScope } from '../../core/accounts/oauth-scopes';
import type { Core } from '../../core/core';
import type { LoadedSettings } from '../../core/settings/read-settings';
import { isIn, publicationsOf, type Binding } from '../../core/sync/bindings';
import { selectContentType, selectPublications } from '../../core/sync/select';
import type { Subject } from '../../core/sync/subject';

export const DOCUMENT_SOURCE = 'document';

const LONG_TEXT_SCOPE = 'blob:text/markdown';
export const DOCUMENT_OAUTH_SCOPES = [repoScope(DOCUMENT), IMAGE_SCOPE, LONG_TEXT_SCOPE];

/** An enabled mapping and its publication, which is also its scope. */
export interface DocumentBinding extends Binding {
  publication: PublicationSettings;
  mapping: Mapping;
}

type MappingDeps = Pick<Core, 'settings' | 'entries'>;

const cache = new WeakMap<LoadedSettings, DocumentBinding[]>();

/** Lists every enabled mapping, or those of one content type. It throws if one in the config file does not fit the app. */
export function documentBindings(core: MappingDeps, contentType?: string): DocumentBinding[] {
  const all = cache.get(core.settings) ?? compileBindings(core);
  cache.set(core.settings, all);
  return contentType === undefined
    ? all
    : all.filter(({ mapping }) => mapping.model.uid === contentType);
}

/** Finds the enabled mapping that sends the entry of `subject` to its publication. */
export function findSubjectBinding(
  core: MappingDeps,
  subject: Subject,
): DocumentBinding | undefined {
  return documentBindings(core).find((binding) => isIn(binding, subject));
}

/** Selects the bindings that a caller has asked for, and throws for an unknown publication or content type. */
export function selectDocumentBindings(
  core: Core,
  { publication, contentType }: { publication?: string; contentType?: string },
): DocumentBinding[] {
  const publications = selectPublications(core, publication);
  return selectContentType(
    documentBindings(core).filter((binding) => publications.includes(binding.publication)),
    contentType,
  );
}

export function toDocumentBinding(
  publication: PublicationSettings,
  mapping: Mapping,
): DocumentBinding {
  const { settings, schemas, coverImage } = mapping;
  return {
    scope: publication,
    publication,
    source: DOCUMENT_SOURCE,
    collection: DOCUMENT,
    mapping,
    functions: compact([
      settings.transform,
      ...Object.values(schemas.renderers),
      JSON.stringify(settings.teaser?.when),
    ]),
    dateField: mapping.publishedAt,
    fileUrlField: coverImage?.type === 'media' ? undefined : coverImage,
    hasBodyFiles: mapping.content.length > 0 || !!mapping.teaser?.field,
  };
}

/** Lists the OAuth scopes that the enabled mappings of an account's publications need. */
export function listDocumentOAuthScopes(
  { settings }: Pick<Core, 'settings'>,
  account: string,
): string[] {
  const mappings = publicationsOf(settings, account)
    .flatMap((publication) => publication.mappings)
    .filter(({ enabled }) => enabled);
  // A new site connects first, and the mapping that it then makes will need both kinds of blob.
  if (mappings.length === 0) return [...DOCUMENT_OAUTH_SCOPES];

  const hasImages = mappings.some(({ fields }) => fields.coverImage);
  const hasTexts = mappings.some(
    ({ fields, summaryOnly, transform }) => transform ?? (fields.content && !summaryOnly),
  );
  return compact([repoScope(DOCUMENT), hasImages && IMAGE_SCOPE, hasTexts && LONG_TEXT_SCOPE]);
}

/** Throws for a filter in the config file that the database refuses, and logs the mappings' lesser errors. */
export async function checkMappings(
  core: Pick<Core, 'settings' | 'entries' | 'log'>,
): Promise<void> {
  const { settings, entries, log } = core;
  const issues: ValidationIssue[] = [];
  for (const { config, isLocked, toFullPath } of listMappings(settings)) {
    if (!isLocked) continue;
    issues.push(...(await entries.checkFilters(config, { query: true })).map(toFullPath));
  }
  if (issues.length > 0) throw new SettingsError(issues);

  // An unknown locale cannot stop the boot, because locales are made in the panel of a running Strapi.
  const codes = map(await entries.appLocales(), 'code');
  for (const { publication, mapping } of documentBindings(core)) {
    for (const locale of mapping.settings.locales ?? []) {
      if (codes.some((code) => code.toLowerCase() === locale.toLowerCase())) continue;
      log.warn(
        `"${publication.name}" takes ${mapping.model.uid} in "${locale}", which is not a locale. The locales are: ${codes.join(', ')}.`,
      );
    }
  }
  for (const { contentType, reason } of settings.broken)
    log.warn(`The mapping of ${contentType} needs a change in the panel: ${formatMessage(reason)}`);
}

/** Switches off the panel's mappings that no longer fit the app. They must not stop the boot, since the panel is where they are corrected. */
export async function disableBrokenMappings(core: MappingDeps): Promise<void> {
  for (const { publication, config, isLocked } of listMappings(core.settings)) {
    if (isLocked) continue;
    // The filters are not tried on the database, as a failed query would end an editor's transaction.
    const result = await compileWithFilters(core, config, { query: false });
    if (!Array.isArray(result)) continue;
    config.enabled = false;
    core.settings.broken.push({
      publication: publication.key,
      contentType: config.contentType,
      reason: describeIssues(result),
    });
  }
}

/**
 * Compiles a mapping that an admin wants to save, or lists all of its issues. Its path is checked
 * more strictly than that of a stored mapping, which must go on working.
 */
export async function validateMapping(
  core: MappingDeps,
  config: MappingSettings,
  stored?: MappingSettings,
): Promise<Mapping | ValidationIssue[]> {
  const { entries } = core;
  const result = await compileWithFilters(core, config, { query: true });
  const model = entries.findModel(config.contentType);
  // An admin must be able to switch a mapping off without first correcting its path.
  if (Array.isArray(model) || !config.enabled) return result;
  const error = findPathError(config, model, entries.getModel);
  // A path that only might give two entries one URL can be right for the site that already has it.
  const isUnchanged = !!stored && getNormalizedPath(stored) === getNormalizedPath(config);
  if (!error || (isUnchanged && !error.isMisspelt)) return result;

  const { path, detail, advice, isMisspelt } = error;
  const [[pathIssue], others] = partition(Array.isArray(result) ? result : [], (issue) =>
    isEqual(issue.path, path),
  );
  const cause = pathIssue && !isMisspelt ? pathIssue.detail : detail;
  return [{ path, detail: sentences(cause, advice) }, ...others];
}

function compileBindings(core: MappingDeps): DocumentBinding[] {
  const { settings, entries } = core;
  const components = entries.componentTypes();
  const issues: ValidationIssue[] = difference(Object.keys(settings.renderers), components).map(
    (uid) => ({ path: ['renderers', uid], detail: msg('documents.notAComponent', { components }) }),
  );

  const bindings: DocumentBinding[] = [];
  for (const { publication, config, isLocked, toFullPath } of listMappings(settings)) {
    const result = compile(core, config);
    if (Array.isArray(result)) issues.push(...(isLocked ? result.map(toFullPath) : []));
    else if (config.enabled) bindings.push(toDocumentBinding(publication, result));
  }
  if (issues.length > 0) throw new SettingsError(issues);
  return bindings;
}

async function compileWithFilters(
  core: MappingDeps,
  config: MappingSettings,
  options: { query: boolean },
): Promise<Mapping | ValidationIssue[]> {
  const result = compile(core, config);
  if (Array.isArray(result)) return result;
  const issues = await core.entries.checkFilters(config, options);
  return issues.length > 0 ? issues : result;
}

function compile({ entries, settings }: MappingDeps, config: MappingSettings) {
  const model = entries.findModel(config.contentType);
  if (Array.isArray(model)) return model;
  return compileMapping(config, model, {
    getModel: entries.getModel,
    renderers: settings.renderers,
  });
}

/** A mapping is locked if it comes from the config file. */
function listMappings({ publications, locked }: LoadedSettings) {
  return publications.flatMap((publication, publicationIndex) =>
    publication.mappings.map((config, index) => ({
      publication,
      config,
      isLocked: locked.includes(publication.key),
      toFullPath: ({ path, detail }: ValidationIssue): ValidationIssue => ({
        path: ['publications', publicationIndex, 'mappings', index, ...path],
        detail,
      }),
    })),
  );
}
