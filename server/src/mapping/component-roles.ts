// What the fields of a component are for, going by their names and types.

import memoize from 'lodash/memoize';
import snakeCase from 'lodash/snakeCase';
import type { Attribute, Model } from './model';

export type Role =
  | 'body'
  | 'heading'
  | 'level'
  | 'attribution'
  | 'url'
  | 'label'
  | 'alt'
  | 'code'
  | 'language'
  | 'html';

const QUOTE = /quot(e|ation)|testimonial|citation/i;
const METADATA = /(^|_)(seo|meta|metadata|open_graph|opengraph)(_|$)/;

/** By a field's name in snake case. The first that matches counts. */
const NAMES: [RegExp, Role | undefined][] = [
  [/(^|_)(url|href|link|src|uri)$/, 'url'],
  [/^(alt|alt_text|alternative_text|image_alt)$/, 'alt'],
  [/^(html|raw_html|embed|embed_code|embed_html|iframe)$/, 'html'],
  [/^(code|snippet|source_code)$/, 'code'],
  [/^(lang|language|syntax)$/, 'language'],
  [/^(title|heading|headline|header|question)$/, 'heading'],
  [
    /(^|_)(id|key|token|secret|slug|anchor|class|classes|class_name|css|style|script|colou?r|background|icon|variant|theme|size|width|height|align|alignment|position|layout|target|rel|type|placeholder)$/,
    undefined,
  ],
];
const ATTRIBUTION =
  /^(quote_)?(author|attribution|cite|citation|source|by|speaker|person|name|role|job|company)(_name|_title|_role)?$/;
const LABELS = [/(^|_)(label|button_text|link_text|cta_text)$/, /^(text|name)$/, /^title$/];

export function isQuote({ uid }: Model): boolean {
  return QUOTE.test(uid.slice(uid.indexOf('.') + 1));
}

/** Undefined for a field that readers would not see on the site either. */
export function roleOf(model: Model, name: string): Role | undefined {
  return rolesOf(model).get(name);
}

const rolesOf = memoize((model: Model) => {
  const roles = new Map<string, Role | undefined>();
  if (METADATA.test(snakeCase(model.uid))) return roles;
  for (const [name, attribute] of Object.entries(model.attributes)) {
    roles.set(name, ownRole(snakeCase(name), attribute, isQuote(model)));
  }
  const withRole = (...wanted: Role[]) =>
    [...roles].filter(([, role]) => role && wanted.includes(role)).map(([name]) => name);

  // Strapi's own example keeps a quote's author in `title`.
  if (isQuote(model) && withRole('attribution').length === 0 && withRole('body').length > 0) {
    for (const name of withRole('heading')) roles.set(name, 'attribution');
  }
  if (withRole('url').length > 0) {
    const short = withRole('body', 'heading').filter(
      (name) => model.attributes[name]?.type === 'string',
    );
    const [label] = LABELS.flatMap((pattern) =>
      short.filter((name) => pattern.test(snakeCase(name))),
    );
    if (label) roles.set(label, 'label');
  }
  return roles;
});

function ownRole(
  name: string,
  { type, customField }: Attribute,
  inQuote: boolean,
): Role | undefined {
  if (/^(heading_)?level$/.test(name)) return 'level';
  if (inQuote && ATTRIBUTION.test(name) && ['string', 'text', 'relation'].includes(type)) {
    return 'attribution';
  }
  if (['richtext', 'blocks', 'media', 'component', 'relation'].includes(type)) return 'body';

  const match = NAMES.find(([pattern]) => pattern.test(name));
  if (type === 'enumeration') return match?.[1] === 'language' ? 'language' : undefined;
  if (type !== 'string' && type !== 'text') return undefined;
  // Custom fields of this type are colour pickers, icon pickers and the like.
  return match ? match[1] : type === 'string' && customField ? undefined : 'body';
}
