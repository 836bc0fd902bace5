import cloneDeep from 'lodash/cloneDeep';
import isEqual from 'lodash/isEqual';
import uniqWith from 'lodash/uniqWith';
import type { Mistake } from '../../../shared/settings/parse';
import type { MappingSettings } from '../../../shared/settings/schema';
import { PERSON_FIELDS } from './contributors';
import { FieldError, resolveField, type Field } from './field';
import { ignoringDrafts, selectionOfFilters } from './filters';
import type { Model } from './model';
import { parsePathTemplate, type PathPart } from './path';
import { routesOf, type Route } from './routes';
import {
  baseSelection,
  selectColumns,
  selectContent,
  selectField,
  type Schemas,
  type Selection,
} from './selection';

/** A mapping's settings, checked against its content type. */
export interface Mapping {
  settings: MappingSettings;
  model: Model;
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
  filters?: unknown;
  /** Loads enough for the whole document. */
  selection: Selection;
  /** Loads enough for its key and path, which is all that an editor waits for. */
  addressSelection: Selection;
  /** To whatever else can change the document, or whether there is one. */
  routes: Route[];
}

const SHORT_TEXT = ['string', 'text', 'uid', 'enumeration'];
const TEXT = [...SHORT_TEXT, 'richtext', 'blocks'];
const SLUG = [...SHORT_TEXT, 'integer', 'biginteger', 'date'];
const DATE = ['date', 'datetime', 'timestamp', 'string', 'text'];
const LIST = [...SHORT_TEXT, 'json'];
const IMAGE = ['media', 'string', 'text'];
const CONTENT = ['richtext', 'blocks', 'text', 'string', 'media', 'component', 'dynamiczone'];
const PEOPLE = [...LIST, 'component', 'relation'];

export function compileMapping(
  settings: MappingSettings,
  model: Model,
  schemas: Schemas,
): Mapping | Mistake[] {
  const { getModel } = schemas;
  const { fields, pathPrefix, pathTemplate } = settings;
  const mistakes: Mistake[] = [];
  const selection = baseSelection();

  function attempt<Result>(path: string[], compile: () => Result): Result | undefined {
    try {
      return compile();
    } catch (error) {
      if (!(error instanceof FieldError)) throw error;
      mistakes.push({ path, message: error.message });
      return undefined;
    }
  }
  function find(name: string, types: string[]): Field {
    const field = resolveField(model, name, types, getModel);
    if (types === CONTENT) selectContent(selection, field, schemas);
    else if (types === PEOPLE) selectPeople(selection, field);
    else selectField(selection, field);
    return field;
  }
  function mapped(key: keyof typeof fields, name: string | undefined, types: string[]) {
    return name === undefined ? undefined : attempt(['fields', key], () => find(name, types));
  }
  function mappedList(key: 'content' | 'tags' | 'labels' | 'contributors', types: string[]) {
    return (fields[key] ?? []).flatMap((name) => mapped(key, name, types) ?? []);
  }

  const slug = mapped('path', fields.path, SLUG);
  const path = pathTemplate
    ? attempt(['pathTemplate'], () =>
        parsePathTemplate(pathTemplate, model, (name) => find(name, SLUG)),
      )
    : prefixedPath(pathPrefix, slug);
  // Strapi's own `publishedAt` moves with every publish. The first one is what is meant.
  const dateName = fields.publishedAt === 'publishedAt' ? undefined : fields.publishedAt;
  const publishedAt = mapped('publishedAt', dateName, DATE);
  // An experimental feature of Strapi, which knows better than we do about older entries.
  if (model.attributes.firstPublishedAt?.type === 'datetime') find('firstPublishedAt', DATE);
  const addressSelection = cloneDeep(selection);

  const title = mapped('title', fields.title, TEXT);
  const rest = {
    description: mapped('description', fields.description, TEXT),
    textContent: mapped('textContent', fields.textContent, TEXT),
    updatedAt: mapped('updatedAt', fields.updatedAt, DATE),
    coverImage: mapped('coverImage', fields.coverImage, IMAGE),
    content: mappedList('content', CONTENT),
    tags: mappedList('tags', LIST),
    labels: mappedList('labels', LIST),
    contributors: mappedList('contributors', PEOPLE),
  };

  if (!title || mistakes.length > 0) return mistakes;
  // A developer's function may read any of the entry's own fields.
  const hasRenderers = rest.content.length > 0 && Object.keys(schemas.renderers).length > 0;
  if (settings.transform || hasRenderers) selectColumns(selection, model);

  const filtered = selectionOfFilters(model, settings.filters, getModel);
  const routes = [selection, filtered].flatMap((item) => routesOf(model, item, getModel));
  const filters = ignoringDrafts(model, settings.filters, getModel);
  const loading = { filters, selection, addressSelection, routes: uniqWith(routes, isEqual) };
  return { settings, model, schemas, title, publishedAt, path, ...rest, ...loading };
}

/** A component or a relation stands for a person, whose fields are known by their names. */
function selectPeople(selection: Selection, field: Field): void {
  const { type, last } = field;
  if (LIST.includes(type)) return void selectField(selection, field);
  if (!last.model || !PERSON_FIELDS.actor.some((name) => last.model?.attributes[name])) {
    throw new FieldError(
      `must go on to the field of "${field.name}" that holds a DID or a handle, since none is called ${PERSON_FIELDS.actor.join(', ')}.`,
    );
  }
  selectColumns(selectField(selection, field), last.model, Object.values(PERSON_FIELDS).flat());
}

function prefixedPath(prefix: string | undefined, slug: Field | undefined): PathPart[] | undefined {
  if (slug) return [{ text: `${prefix ?? ''}/` }, { field: slug }];
  return prefix ? [{ text: prefix }] : undefined;
}
