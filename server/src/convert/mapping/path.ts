import { msg } from '../../../../shared/messages/message';
import type { MappingSettings } from '../../../../shared/settings/schema';
import { canonicalPath } from '../../../../shared/site-url';
import { emptyFieldError, MappingError } from './errors';
import { FieldError, getFieldValues, type Field } from './field';
import type { Entry, Model } from './model';

interface PathContext {
  entry: Entry;
  /** The day of publication on the site's calendar, as `2024-01-31`. */
  day: string;
  publicationUrl: string;
}

const BUILT_IN = {
  locale: ({ entry }: PathContext) => entry.locale ?? '',
  year: ({ day }: PathContext) => day.slice(0, 4),
  month: ({ day }: PathContext) => day.slice(5, 7),
  day: ({ day }: PathContext) => day.slice(8, 10),
};

export type PathPart = { text: string } | { field: Field } | { builtIn: keyof typeof BUILT_IN };

export const MAX_PATH_LENGTH = 8_000;

export const BUILT_IN_NAMES = Object.keys(BUILT_IN);

/** Returns a mapping's path as a template, even if it is set as a prefix and a field. */
export function getPathPattern({ pathTemplate, pathPrefix, fields }: MappingSettings) {
  if (pathTemplate) return pathTemplate;
  return fields.path ? `${(pathPrefix ?? '').replace(/\/$/, '')}/{${fields.path}}` : pathPrefix;
}

export function hasDateInPath(settings: MappingSettings): boolean {
  return /\{\s*(year|month|day)\s*\}/.test(settings.pathTemplate ?? '');
}

export function parsePathTemplate(
  template: string,
  model: Model,
  findField: (name: string) => Field,
): PathPart[] {
  // Splitting on a group puts the placeholders at the odd indexes.
  return template.split(/\{([^{}]*)\}/).map((piece, index) => {
    if (index % 2 === 0) {
      if (/[{}]/.test(piece)) throw new FieldError(msg('mapping.unmatchedBrace'));
      return { text: piece };
    }
    const name = piece.trim();
    const isBuiltIn =
      Object.hasOwn(BUILT_IN, name) && (name === 'locale' || !model.attributes[name]);
    return isBuiltIn ? { builtIn: name as keyof typeof BUILT_IN } : { field: findField(name) };
  });
}

/** The path has a leading slash, no doubled slashes, and is percent-encoded exactly once. */
export function buildPath(parts: PathPart[], context: PathContext): string {
  const pieces = parts.map((part) => {
    if ('text' in part) return part.text;
    return 'field' in part ? readSlug(part.field, context) : BUILT_IN[part.builtIn](context);
  });

  const joined = pieces.join('');
  if (joined.length > MAX_PATH_LENGTH) {
    throw new MappingError(msg('mapping.pathTooLong', { max: MAX_PATH_LENGTH }));
  }
  const path = canonicalPath(joined);
  if (/\/\.\.?(\/|$)/.test(path)) {
    throw new MappingError(msg('mapping.dotSegment', { path }));
  }
  // A site that ends its URLs with a slash says so in its template or its slugs.
  return joined.endsWith('/') || !path ? `${path}/` : path;
}

function readSlug(field: Field, { entry, publicationUrl }: PathContext): string {
  const [value = ''] = getFieldValues(entry, field);
  const slug = String(value).trim();
  if (!slug) throw emptyFieldError(field.name);
  if (!/^https?:\/\//i.test(slug)) return slug;

  const url = URL.canParse(slug) ? new URL(slug) : undefined;
  const href = url ? url.origin + url.pathname : '';
  if (`${href}/`.startsWith(`${publicationUrl}/`)) return href.slice(publicationUrl.length);
  throw new MappingError(msg('mapping.foreignUrl', { field: field.name, url: publicationUrl }));
}
