import cloneDeep from 'lodash/cloneDeep';
import type { FieldRole } from '../../../../shared/contracts/panel/settings';
import { msg } from '../../../../shared/messages/message';
import type { ValidationIssue } from '../../../../shared/settings/parse';
import type { MappingSettings } from '../../../../shared/settings/schema';
import { isPerson, PERSON_FIELDS } from './document-fields';
import { catchFieldError, FIELD_TYPES, FieldError, resolveField, type Field } from './field';
import type { Model } from './model';
import { parsePathTemplate, type PathPart } from './path';
import { compileQuery, type EntryQuery } from './query';
import {
  baseSelection,
  selectColumns,
  selectContent,
  selectField,
  type Schemas,
  type Selection,
} from './selection';
import type { Teaser } from './teaser';

/** A mapping's settings, checked against its content type. */
export interface Mapping extends EntryQuery {
  settings: MappingSettings;
  schemas: Schemas;
  title: Field;
  description?: Field;
  textContent?: Field;
  publishedAt?: Field;
  updatedAt?: Field;
  coverImage?: Field;
  content: Field[];
  tags: Field[];
  labels: Field[];
  contributors: Field[];
  path?: PathPart[];
  teaser?: Teaser;
  /** Loads only what a record's key, path and title need, since an editor waits for this query. */
  addressSelection: Selection;
  /** Loads the body too, for the word count of an entry that has not been converted yet. */
  bodySelection: Selection;
}

export function compileMapping(
  settings: MappingSettings,
  model: Model,
  schemas: Schemas,
): Mapping | ValidationIssue[] {
  const { getModel } = schemas;
  const { fields, pathPrefix, pathTemplate } = settings;
  const issues: ValidationIssue[] = [];
  const selection = baseSelection();

  function select(role: FieldRole, name: string): Field {
    const field = resolveField(model, name, FIELD_TYPES[role], getModel);
    if (role === 'content') selectContent(selection, field, schemas);
    else if (role === 'contributors') selectPeople(selection, field);
    else selectField(selection, field);
    return field;
  }
  function compileField(role: FieldRole, name: string | undefined) {
    if (name === undefined) return undefined;
    return catchFieldError(issues, ['fields', role], () => select(role, name));
  }
  function compileList(role: 'content' | 'tags' | 'labels' | 'contributors') {
    return (fields[role] ?? []).flatMap((name) => compileField(role, name) ?? []);
  }
  function compileTeaserField() {
    const name = settings.teaser?.field;
    if (name === undefined) return undefined;
    return catchFieldError(issues, ['teaser', 'field'], () => {
      const body = [...(fields.content ?? []), fields.textContent ?? []].flat();
      if (body.length > 0 && body.every((other) => other === name))
        throw new FieldError(msg('mapping.teaserIsBody', { name }));
      return select('description', name);
    });
  }

  const slug = compileField('path', fields.path);
  const path = pathTemplate
    ? catchFieldError(issues, ['pathTemplate'], () =>
        parsePathTemplate(pathTemplate, model, (name) => select('path', name)),
      )
    : toPrefixedPath(pathPrefix, slug);
  // Strapi's own `publishedAt` moves with every publish, so the first publish is used in its place.
  const dateName = fields.publishedAt === 'publishedAt' ? undefined : fields.publishedAt;
  const publishedAt = compileField('publishedAt', dateName);
  // Strapi's experimental `firstPublishedAt` also covers entries that are older than the plugin.
  if (model.attributes.firstPublishedAt?.type === 'datetime')
    select('publishedAt', 'firstPublishedAt');
  const title = compileField('title', fields.title);
  const addressSelection = cloneDeep(selection);
  const textContent = compileField('textContent', fields.textContent);
  const content = compileList('content');
  const bodySelection = cloneDeep(selection);

  const rest = {
    ...{ addressSelection, bodySelection, textContent, content },
    description: compileField('description', fields.description),
    updatedAt: compileField('updatedAt', fields.updatedAt),
    coverImage: compileField('coverImage', fields.coverImage),
    tags: compileList('tags'),
    labels: compileList('labels'),
    contributors: compileList('contributors'),
    teaser: settings.teaser && { ...settings.teaser, field: compileTeaserField() },
  };

  if (!title || issues.length > 0) return issues;
  // A transform or a renderer may read any of the entry's own fields.
  const hasRenderers = rest.content.length > 0 && Object.keys(schemas.renderers).length > 0;
  if (settings.transform || hasRenderers) selectColumns(selection, model);

  const query = compileQuery(model, selection, settings.filters, getModel, settings.teaser?.when);
  return { settings, schemas, title, publishedAt, path, ...rest, ...query };
}

/** A component or a related entry stands for a person, whose fields are found by their names. */
function selectPeople(selection: Selection, field: Field): void {
  const { type, last } = field;
  if (FIELD_TYPES.tags.includes(type)) return void selectField(selection, field);
  if (!last.model || !isPerson(last.model)) {
    const names = PERSON_FIELDS.actor;
    throw new FieldError(msg('mapping.noActorField', { field: field.name, names }));
  }
  selectColumns(selectField(selection, field), last.model, Object.values(PERSON_FIELDS).flat());
}

function toPrefixedPath(prefix?: string, slug?: Field): PathPart[] | undefined {
  if (slug) return [{ text: `${prefix ?? ''}/` }, { field: slug }];
  return prefix ? [{ text: prefix }] : undefined;
}
