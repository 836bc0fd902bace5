// Guesses what each field of a component is for, from its name and its type.

import memoize from 'lodash/memoize';
import snakeCase from 'lodash/snakeCase';
import type { Attribute, Model } from './model';

export type Role =
  | 'body'
  | 'heading'
  | 'level'
  | 'attribution'
  | 'url'
  | 'image'
  | 'label'
  | 'alt'
  | 'code'
  | 'language'
  | 'html'
  /** A number or a date that is shown after its field's name. */
  | 'fact'
  /** A value that may be content or a setting. It is left out, and a preview says so. */
  | 'omitted'
  /** Each of these is a switch that can take the component off the page. */
  | 'hiddenIf'
  | 'shownIf';

const QUOTE = /quot(e|ation)|testimonial|citation/;
const METADATA = /(^|_)seo(_|$)|^(meta|metadata|meta_(social|tags?)|open_?graph)$/;

/** The roles by a field's name in snake case. The first pattern that matches counts. */
const ROLES_BY_NAME: [RegExp, Role | undefined][] = [
  [/(^|_)(webhook|endpoint|api|token|secret|css|script)(_|$)/, undefined],
  [/(^|_)(image|img|photo|picture)_(url|src)$/, 'image'],
  [/(^|_)(url|href|link|src|uri)$/, 'url'],
  [/^(alt|alt_text|alternative_text|image_alt)$/, 'alt'],
  [/^(html|raw_html|embed|embed_code|embed_html|iframe)$/, 'html'],
  [/^(code|snippet|source_code)$/, 'code'],
  [/^(lang|language|syntax)$/, 'language'],
  [/^(title|heading|headline|header|question)$/, 'heading'],
];
/** A short text field with such a name sets the layout. A long one is prose. */
const LAYOUT_OPTION =
  /_key$|(^|_)(id|slug|anchor|class|classes|class_name|style|colou?r|background|icon|variant|theme|size|width|height|align|alignment|position|layout|target|rel|type|placeholder)$/;
const ATTRIBUTION =
  /^(quote_)?(author|auteur|autore?|attribution|cite|source|by|speaker|person|name|role|job|company)(_name|_title|_role)?$/;
const FACT_TYPE = /^((big)?integer|float|decimal|date|time)$/;
const FACT =
  /(^|_)(value|number|amount|price|cost|total|quantity|percent(age)?|rating|score|year|date|time|duration|distance|servings|calories)$/;
const MAIN_TEXT = /^(text|content|body|value|quote)$/;
const LABELS = [/(^|_)(label|button_text|link_text|cta_text)$/, /^(text|name)$/];

export function isQuote(model: Model): boolean {
  return QUOTE.test(getComponentName(model));
}

/** A field that the site's readers would not see either has no role. */
export function getRole(model: Model, name: string): Role | undefined {
  return guessRoles(model).get(name);
}

const guessRoles = memoize((model: Model) => {
  const roles = new Map<string, Role | undefined>();
  if (METADATA.test(getComponentName(model))) return roles;
  for (const [name, attribute] of Object.entries(model.attributes)) {
    roles.set(name, guessFieldRole(snakeCase(name), attribute, isQuote(model)));
  }

  const withRole = (role: Role, pattern = /./) =>
    [...roles].flatMap(([name, current]) =>
      current === role && pattern.test(snakeCase(name)) ? name : [],
    );
  const ofType = (names: string[], ...types: string[]) =>
    names.filter((name) => types.includes(model.attributes[name]?.type ?? ''));
  const reassignFirst = ([name]: string[], role: Role) => name && roles.set(name, role);
  const mainText = ofType(withRole('body', MAIN_TEXT), 'string', 'text');

  if (isQuote(model) && withRole('attribution').length === 0) {
    if (withRole('body', MAIN_TEXT).length > 0)
      reassignFirst(withRole('body', /^citation$/), 'attribution');
    // Strapi's own example keeps a quote's author in `title`.
    if (withRole('attribution').length === 0 && withRole('body').length > 0)
      reassignFirst(withRole('heading'), 'attribution');
  }
  if (/(^|_)(code|snippet)(_|$)/.test(getComponentName(model)) && withRole('code').length === 0)
    reassignFirst(mainText, 'code');
  if (
    /^(heading|headline|title)$/.test(getComponentName(model)) &&
    withRole('heading').length === 0
  )
    reassignFirst(mainText, 'heading');
  if (withRole('alt').length > 0)
    reassignFirst(
      withRole('url', /^(src|url)$/).filter(() => !hasMedia(model)),
      'image',
    );
  if (withRole('url').length > 0) {
    const labels = ofType(
      LABELS.flatMap((pattern) => withRole('body', pattern)),
      'string',
    );
    // A title above other text is a heading. A title alone is the link's label.
    reassignFirst(
      [...labels, ...(withRole('body').length === 0 ? withRole('heading') : [])],
      'label',
    );
  }
  return roles;
});

function guessFieldRole(
  name: string,
  { type, customField }: Attribute,
  inQuote: boolean,
): Role | undefined {
  if (/^(heading_)?level$/.test(name)) return 'level';
  if (inQuote && ATTRIBUTION.test(name) && ['string', 'text', 'relation'].includes(type)) {
    return 'attribution';
  }
  if (['richtext', 'blocks', 'media', 'component', 'relation'].includes(type)) return 'body';

  const match = ROLES_BY_NAME.find(([pattern]) => pattern.test(name));
  if (type === 'enumeration' && match?.[1] === 'language') return 'language';
  if (type === 'boolean' && /^(is_)?(hidden|hide)$/.test(name)) return 'hiddenIf';
  if (type === 'boolean' && /^(is_)?(visible|shown?|enabled)$/.test(name)) return 'shownIf';
  if (type !== 'string' && type !== 'text') {
    if (name === 'id' || (match && !match[1])) return undefined;
    return FACT_TYPE.test(type) && FACT.test(name) ? 'fact' : 'omitted';
  }
  if (match) return match[1];
  // Custom fields of this type are colour pickers, icon pickers and the like.
  return type === 'string' && (customField || LAYOUT_OPTION.test(name)) ? undefined : 'body';
}

function hasMedia({ attributes }: Model): boolean {
  return Object.values(attributes).some(({ type }) => type === 'media');
}

/** Returns a component's name without its category, in snake case. */
function getComponentName({ uid }: Model): string {
  return snakeCase(uid.slice(uid.indexOf('.') + 1));
}
