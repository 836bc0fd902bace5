import type { Mistake } from '../../../shared/settings/parse';
import type { MappingSettings } from '../../../shared/settings/schema';
import { FieldError, resolveField, type Field } from './field';
import type { GetModel, Model } from './model';
import { parsePathTemplate, type PathPart } from './path';
import { selectionFor, type Selection } from './selection';

/** A mapping's settings, checked against its content type. */
export interface Mapping {
  settings: MappingSettings;
  model: Model;
  title: Field;
  description?: Field;
  textContent?: Field;
  publishedAt?: Field;
  updatedAt?: Field;
  tags: Field[];
  path?: PathPart[];
  /** Loads enough for the whole document. */
  selection: Selection;
  /** Loads enough for its key and path, which is all that an editor waits for. */
  addressSelection: Selection;
}

const SHORT_TEXT = ['string', 'text', 'uid', 'enumeration'];
const TEXT = [...SHORT_TEXT, 'richtext', 'blocks'];
const SLUG = [...SHORT_TEXT, 'integer', 'biginteger', 'date'];
const DATE = ['date', 'datetime', 'timestamp', 'string', 'text'];
const TAGS = [...SHORT_TEXT, 'json'];

export function compileMapping(
  settings: MappingSettings,
  model: Model,
  getModel: GetModel,
): Mapping | Mistake[] {
  const { fields, pathPrefix, pathTemplate } = settings;
  const mistakes: Mistake[] = [];
  const resolved: Field[] = [];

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
    resolved.push(field);
    return field;
  }
  function mapped(key: keyof typeof fields, name: string | undefined, types: string[]) {
    return name === undefined ? undefined : attempt(['fields', key], () => find(name, types));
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
  const addressSelection = selectionFor(resolved);

  const title = mapped('title', fields.title, TEXT);
  const rest = {
    description: mapped('description', fields.description, TEXT),
    textContent: mapped('textContent', fields.textContent, TEXT),
    updatedAt: mapped('updatedAt', fields.updatedAt, DATE),
    tags: (fields.tags ?? []).flatMap((name) => mapped('tags', name, TAGS) ?? []),
  };

  if (!title || mistakes.length > 0) return mistakes;
  const selection = selectionFor(resolved);
  return { settings, model, title, publishedAt, path, ...rest, selection, addressSelection };
}

function prefixedPath(prefix: string | undefined, slug: Field | undefined): PathPart[] | undefined {
  if (slug) return [{ text: `${prefix ?? ''}/` }, { field: slug }];
  return prefix ? [{ text: prefix }] : undefined;
}
