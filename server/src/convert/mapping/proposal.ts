// Lists the fields that a mapping could use, and proposes a mapping from their names and types.

import isEmpty from 'lodash/isEmpty';
import mapValues from 'lodash/mapValues';
import omitBy from 'lodash/omitBy';
import snakeCase from 'lodash/snakeCase';
import type {
  FieldChoice,
  FieldRole,
  MappingDetails,
} from '../../../../shared/contracts/panel/settings';
import { toFilters } from '../../../../shared/filter-rules';
import { isPerson } from './document-fields';
import { FIELD_TYPES } from './field';
import type { Attribute, GetModel, Model } from './model';

// The patterns of each list are tried in order against the fields' paths in snake case.
const TITLE = [/^title$/, /^(headline|heading|name|subject|question)$/, /^[^.]+_title$/];
const SEO_TITLE = [/^seo\.(meta_)?title$/];
const SLUG = [/^slug$/, /^(permalink|path|url_slug)$/];
const DESCRIPTION = [
  /^(short_)?description$/,
  /^(summary|excerpt|abstract|standfirst|teaser|lead|intro|introduction|subtitle|sub_title)$/,
  /^(seo\.)?(meta_)?description$/,
];
const COVER = [
  /^cover(_image|_photo)?$/,
  /^((featured?|hero|main|header|lead)_)?(image|photo|picture)$/,
  /^(hero|banner|thumbnail)$/,
  /^(cover|cover_image|image)_url$/,
];
const SEO_COVER = [/^seo\.(meta_|share_|og_)?image$/];
const DATE = [/^(publish(ed)?|publication|release|post)_(date|on)$/, /^date$/];
const PLAIN_BODY = [/^(content|body|text|article|answer)$/];
const TAGS = /^(tags?|categor(y|ies)|topics?|keywords)(\.(name|title|label|tag|value))?$/;
const LABELS = /^content_warnings?$/;
const PEOPLE = /^(authors?|contributors?|writers?)$/;
const NOT_PUBLIC = /^(is_)?((members|subscribers)_only|private|premium|paywalled|hidden|unlisted)$/;
const RICH = ['richtext', 'blocks'];

export function proposeMapping(
  model: Model,
  choices: FieldChoices,
  getModel: GetModel,
): MappingDetails {
  const title =
    findByName(choices.title, TITLE) ??
    findTopLevel(choices.title, 'string') ??
    findByName(choices.title, SEO_TITLE) ??
    choices.title[0]?.path;
  const summary = findByName(choices.description, DESCRIPTION);
  const body = proposeBody(model, choices.content, getModel).filter((path) => path !== title);
  // Where the only text is a rich one called "description", that is the article.
  const isBody = body.length === 1 && body[0] === summary;

  const fields = {
    description: isBody ? undefined : summary,
    content: body.filter((path) => isBody || path !== summary),
    coverImage:
      findByName(choices.coverImage, COVER) ??
      findByName(choices.coverImage, SEO_COVER) ??
      findTopLevel(choices.coverImage, 'media'),
    publishedAt: findByName(choices.publishedAt, DATE),
    tags: filterByName(choices.tags, TAGS),
    labels: filterByName(choices.labels, LABELS),
    contributors: filterByName(choices.contributors, PEOPLE, ['relation', 'component']),
  };
  const rules = filterByName(choices.filters, NOT_PUBLIC, ['boolean']).map((field) => ({
    field,
    isNegated: true,
    value: true,
  }));

  return {
    contentType: model.uid,
    enabled: true,
    pathTemplate: proposePath(model, choices.path, getModel),
    ...(rules.length > 0 && { filters: toFilters(rules) }),
    fields: { title: title ?? '', ...omitBy(fields, isEmpty) },
  };
}

function proposePath(model: Model, slugs: FieldChoice[], getModel: GetModel): string {
  const { localized, singularName, pluralName } = model;
  const locale = localized ? '/{locale}' : '';
  if (model.isSingle) return `${locale}/${singularName.replace(/-page$/, '')}`;

  // A site that has a page called "blog" keeps its articles under it.
  const hasBlog = ['blog', 'blog-page'].some((name) => getModel(`api::${name}.${name}`)?.isSingle);
  const isPost = /^(article|post|blog-post)$/.test(singularName);
  const section = singularName === 'page' ? '' : hasBlog && isPost ? '/blog' : `/${pluralName}`;
  return `${locale}${section}/{${proposeSlug(slugs)}}`;
}

/** The field that is most likely to give each entry its own path. */
export function proposeSlug(choices: FieldChoice[]): string {
  const candidates = choices.filter(({ type }) => type !== 'enumeration' && type !== 'date');
  return findByName(candidates, SLUG) ?? findTopLevel(candidates, 'uid') ?? 'documentId';
}

/** Beside a rich text, a dynamic zone that can hold no prose is layout, such as a sign-up box. */
function proposeBody(model: Model, choices: FieldChoice[], getModel: GetModel): string[] {
  const hasProse = (uid: string) =>
    Object.values(getModel(uid)?.attributes ?? {}).some(({ type }) => RICH.includes(type));
  const topLevel = choices.filter(({ path }) => !path.includes('.'));
  const zones = topLevel.filter(({ type }) => type === 'dynamiczone');
  const prose = topLevel.filter(
    ({ path, type }) => RICH.includes(type) || model.attributes[path]?.components?.some(hasProse),
  );
  const plain = findByName(topLevel, PLAIN_BODY);
  if (prose.length === 0 && plain) return [plain];
  return (prose.length > 0 ? prose : zones).map(({ path }) => path);
}

function filterByName(choices: FieldChoice[], pattern: RegExp, types?: string[]): string[] {
  return choices
    .filter(({ type }) => !types || types.includes(type))
    .map(({ path }) => path)
    .filter((path) => pattern.test(path.split('.').map(snakeCase).join('.')));
}

function findByName(choices: FieldChoice[], patterns: RegExp[]): string | undefined {
  return patterns.flatMap((pattern) => filterByName(choices, pattern))[0];
}

function findTopLevel(choices: FieldChoice[], wanted: string): string | undefined {
  return choices.find(({ path, type }) => type === wanted && !path.includes('.'))?.path;
}

export type FieldChoices = Record<FieldRole | 'filters' | 'teaserWhen', FieldChoice[]>;

interface NestedField extends FieldChoice {
  /** The field's path goes through a list, so the field may have several values. */
  isInList: boolean;
  inner?: Model;
}

const MAX_DEPTH = 3;
const FILTERABLE = ['boolean', 'enumeration', 'string', 'uid', 'integer'];
const LIST_ROLES = ['content', 'tags', 'labels', 'contributors', 'coverImage'];
/** Strapi's own fields are offered only on the entry itself, and not on what it relates to. */
const SYSTEM_FIELDS = ['documentId', 'createdAt', 'updatedAt', 'publishedAt', 'locale'];

/** Lists, for each part of a document, the fields that could fill it, nested ones included. */
export function listFieldChoices(model: Model, getModel: GetModel): FieldChoices {
  const all = [...walkFields(model, getModel, [], { isInList: false, mayRelate: true })];
  const types = { ...FIELD_TYPES, filters: FILTERABLE };

  const choices = mapValues(types, (roleTypes, role) =>
    all
      .filter(
        ({ type, isInList }) =>
          roleTypes.includes(type) && (!isInList || LIST_ROLES.includes(role)),
      )
      .filter(({ inner }) => role !== 'contributors' || !inner || isPerson(inner))
      .filter((field) => isAllowedForRole(field, role))
      .map(({ path, type, values }) => ({ path, type, ...(values && { values }) })),
  );
  // Nothing of a teaser's condition is sent, and sites often keep the field that it reads private.
  const hidden = Object.entries(model.privateAttributes)
    .filter(([, { type }]) => FILTERABLE.includes(type))
    .map(([path, { type, enum: values }]) => ({ path, type, ...(values && { values }) }));
  return { ...choices, teaserWhen: [...choices.filters, ...hidden] };
}

function* walkFields(
  model: Model,
  getModel: GetModel,
  parents: string[],
  options: { isInList: boolean; mayRelate: boolean },
): Generator<NestedField> {
  const nested: NestedField[] = [];
  for (const [name, attribute] of Object.entries(model.attributes)) {
    const { type, target, component } = attribute;
    if (parents.length > 0 && SYSTEM_FIELDS.includes(name)) continue;
    if (type === 'relation' && (!options.mayRelate || !target || target.startsWith('admin::')))
      continue;

    const steps = [...parents, name];
    const inner = type === 'media' ? undefined : getModel(target ?? component ?? '');
    yield {
      path: steps.join('.'),
      type,
      values: attribute.enum,
      isInList: options.isInList,
      inner,
    };
    if (!inner || steps.length === MAX_DEPTH) continue;
    nested.push(
      ...walkFields(inner, getModel, steps, {
        isInList: options.isInList || isList(attribute),
        mayRelate: options.mayRelate && type !== 'relation',
      }),
    );
  }
  yield* nested;
}

function isList({ repeatable, relation = '' }: Attribute): boolean {
  return repeatable === true || /many$|^manyWay$/i.test(relation);
}

function isAllowedForRole({ path, type }: NestedField, role: string): boolean {
  if (!SYSTEM_FIELDS.includes(path)) return true;
  return path === 'documentId' ? role === 'path' : type === 'datetime' && path !== 'publishedAt';
}
