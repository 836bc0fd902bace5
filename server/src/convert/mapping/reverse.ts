// Runs a mapping backwards: an article from the network becomes the data of an entry.

import escapeRegExp from 'lodash/escapeRegExp';
import kebabCase from 'lodash/kebabCase';
import set from 'lodash/set';
import type { Root } from 'mdast';
import type { GuestAuthor } from '../../../../shared/contracts/editorial';
import { msg, type Message } from '../../../../shared/messages/message';
import { canonicalPath } from '../../../../shared/site-url';
import { cutToFit } from '../../../../shared/text-limit';
import { toRichValue, type RichFormat } from '../content/guest/rich-value';
import { lines, paragraph } from '../content/nodes';
import { toPlainText } from '../content/plain-text';
import type { Convert } from '../conversions';
import { PERSON_FIELDS } from './document-fields';
import { isHtmlEditor, type Field } from './field';
import type { Mapping } from './mapping';
import type { Attribute, Data, GetModel } from './model';
import type { PathPart } from './path';

export interface ArticleAddress {
  title: string;
  path: string | null;
  publishedAt: string;
  /** The record key becomes the slug if neither the path nor the title gives one. */
  rkey: string;
}

interface Article extends ArticleAddress {
  description: string | null;
  tags: string[];
  labels: string[];
  author: GuestAuthor;
  /** The cover, like each image in `body`, is a key into the map of uploaded files. */
  cover: string | null;
  body: Root;
}

/** A relation links only to entries that exist already, so that a guest's text creates none. */
export interface Relation {
  name: string;
  target: string;
  /** The fields of the target, any of which may hold one of `values`. */
  by: string[];
  values: string[];
}

export interface EntryDraft {
  data: Data;
  relations: Relation[];
  locale?: string;
  /** Notes on the parts that no field could hold. */
  notes: Message[];
}

const SYSTEM_DATES = ['createdAt', 'updatedAt', 'publishedAt'];
const SLUG_TYPES = ['string', 'text', 'uid'];

export async function toArticleEntry(
  mapping: Mapping,
  article: Article,
  files: Map<string, LibraryFile>,
  convert: Convert,
): Promise<EntryDraft> {
  const { data, locale, relations } = toAddressData(mapping, article);
  const draft: EntryDraft = { data, locale, relations: [], notes: [] };
  const setText = (field: Field | undefined, text: string | null) =>
    field && setField(data, field, text === null ? null : toTextValue(field.last.attribute, text));

  setText(mapping.description, article.description);
  setText(mapping.title, article.title);
  setList(draft, mapping.tags, article.tags);
  setList(draft, mapping.labels, article.labels);
  for (const field of mapping.contributors.slice(0, 1)) setAuthor(draft, field, article.author);
  // The path's relations come last, so that its category wins over one that is only a tag.
  draft.relations.push(...relations);

  const cover = files.get(article.cover ?? '');
  const { coverImage, content, textContent } = mapping;
  if (coverImage)
    setField(data, coverImage, (coverImage.type === 'media' ? cover?.id : cover?.url) ?? null);

  const bodyFields = [...content, ...(textContent ? [textContent] : [])].filter(isWritable);
  const body = await toBodyValue(bodyFields, article.body, mapping.schemas.getModel, (attribute) =>
    convert('toRichValue', getRichFormat(attribute), article.body, files),
  );
  if (body) setField(data, body.field, body.value);
  else draft.notes.push(msg('mapping.noBodyField'));
  return draft;
}

/** Fills only the fields that the entry's URL and date are made from. */
export function toAddressData(
  mapping: Mapping,
  article: ArticleAddress,
): Omit<EntryDraft, 'notes'> {
  const data: Data = {};
  const relations: Relation[] = [];
  const matched = article.path === null ? undefined : matchPath(mapping, article.path);
  const slugField = mapping.path
    ?.flatMap((part) => ('field' in part ? part.field : []))
    .findLast(({ type }) => SLUG_TYPES.includes(type));
  const lastSegment = decodeSegments(article.path?.split('/').at(-1) ?? '');
  const fallback = slugField
    ? [{ field: slugField, value: lastSegment || kebabCase(article.title) }]
    : [];

  for (const { field, value } of matched?.values ?? fallback) {
    if (field.name === 'documentId') continue;
    const slug = (field.type === 'uid' ? toUid(value) : value) || toUid(article.rkey);
    setField(data, field, slug.slice(0, getMaxLength(field.last.attribute)).toWellFormed());
    if (matched && SLUG_TYPES.includes(field.type)) {
      relations.push(...toRelations(field, [field.last.name], [value]));
    }
  }
  const { publishedAt, model, settings } = mapping;
  if (publishedAt && !SYSTEM_DATES.includes(publishedAt.name)) {
    setField(data, publishedAt, toDateValue(publishedAt.type, new Date(article.publishedAt)));
  }
  const pathLocale = matched?.locale;
  const locale = settings.locales
    ? (settings.locales.find((code) => code.toLowerCase() === pathLocale?.toLowerCase()) ??
      settings.locales[0])
    : pathLocale;
  return { data, relations, locale: model.localized ? locale : undefined };
}

function toUid(text: string): string {
  if (/^[\w.~-]+$/.test(text)) return text;
  return kebabCase(text)
    .replace(/[^a-z\d]+/g, '-')
    .replace(/^-|-$/g, '');
}

function toDateValue(type: string, date: Date): string | null {
  const instant = date.toJSON() as string | null;
  if (type === 'timestamp') return instant && String(date.getTime());
  return instant && type === 'date' ? instant.slice(0, 10) : instant;
}

function setList({ data, relations }: EntryDraft, fields: Field[], values: string[]): void {
  relations.push(...fields.flatMap((field) => toRelations(field, [field.last.name], values)));
  const field = fields.find(isWritable);
  if (!field) return;

  const { enum: choices } = field.last.attribute;
  const [outer] = field.steps;
  if (outer?.attribute.repeatable && field.steps.length === 2 && !choices) {
    data[outer.name] = values.map((value) => ({ [field.last.name]: value }));
  } else if (choices) {
    setField(data, field, values.find((value) => choices.includes(value)) ?? null);
  } else if (field.type === 'json') {
    setField(data, field, values);
  } else {
    setField(data, field, toTextValue(field.last.attribute, values.join(', ')));
  }
}

function setAuthor(
  draft: EntryDraft,
  field: Field,
  { did, handle, displayName }: GuestAuthor,
): void {
  const person = field.last.model?.attributes;
  const textFields = (names: string[]) =>
    names.filter((name) => SLUG_TYPES.includes(person?.[name]?.type ?? ''));
  const by = person ? textFields(PERSON_FIELDS.actor) : [field.last.name];
  draft.relations.push(...toRelations(field, by, handle ? [did, handle, `@${handle}`] : [did]));
  if (!isWritable(field) || field.type === 'enumeration') return;
  if (!person) return setField(draft.data, field, field.type === 'json' ? [did] : did);

  const [[actor], [name]] = [by, textFields(PERSON_FIELDS.displayName)];
  const value = { ...(actor && { [actor]: did }), ...(name && { [name]: displayName ?? handle }) };
  setField(draft.data, field, field.last.attribute.repeatable ? [value] : value);
}

/** An entry can be looked up only by a plain field of a direct relation. Other fields give none. */
export function toRelations(
  { steps: [first, ...rest] }: Field,
  by: string[],
  values: string[],
): Relation[] {
  const target = first?.attribute.target;
  const isDirect = rest.length <= 1 && by.length > 0 && rest[0]?.attribute.type !== 'json';
  return first && target && isDirect ? [{ name: first.name, target, by, values }] : [];
}

/** A field behind a relation belongs to the related entry, and is never written. */
export function isWritable({ steps }: Field): boolean {
  return steps.every(({ attribute }) => attribute.type !== 'relation');
}

export function setField(data: Data, field: Field, value: unknown): void {
  if (!isWritable(field)) return;
  const path = field.steps.flatMap((step) =>
    step.attribute.repeatable && step !== field.last ? [step.name, 0] : [step.name],
  );
  set(data, path, value);
}

export interface PathMatch {
  values: { field: Field; value: string }[];
  locale?: string;
}

const BUILT_IN_PATTERNS = {
  year: '\\d{4}',
  month: '\\d\\d',
  day: '\\d\\d',
  locale: '[a-zA-Z][\\w-]{1,19}',
};

/** Finds the values that would put an entry at `path`, if the mapping can give that path at all. */
export function matchPath({ path: parts, model }: Mapping, path: string): PathMatch | undefined {
  if (!parts) return undefined;
  const used = parts.filter(
    (part) => model.localized || !('builtIn' in part && part.builtIn === 'locale'),
  );
  const placeholders = used.filter((part) => !('text' in part));
  const lastField = placeholders.findLast((part) => 'field' in part);

  // Only one field may span slashes, which keeps the search short.
  const toPattern = (part?: PathPart) => {
    if (!part) return '';
    if ('builtIn' in part) return `(${BUILT_IN_PATTERNS[part.builtIn]})`;
    return part === lastField ? '(.+)' : '([^/]{1,200})';
  };
  // A NUL stands for each placeholder while the text around it is percent-encoded.
  const shape = canonicalPath(used.map((part) => ('text' in part ? part.text : '\0')).join(''));
  const source = shape
    .split('%00')
    .map((text, index) => escapeRegExp(text) + toPattern(placeholders[index]))
    .join('');
  const match = new RegExp(`^${source}$`).exec(canonicalPath(path));
  if (!match) return undefined;

  const matched: PathMatch = { values: [] };
  for (const [index, part] of placeholders.entries()) {
    const value = decodeSegments(match[index + 1] ?? '');
    if ('field' in part && !canHold(part.field, value)) return undefined;
    if ('field' in part) matched.values.push({ field: part.field, value });
    else if ('builtIn' in part && part.builtIn === 'locale') matched.locale = value;
  }
  return matched;
}

/** A segment stays encoded where it would become another path, as `..%2Fadmin` would. */
function decodeSegments(text: string): string {
  return text.replace(/[^/]+/g, (segment) => {
    try {
      const decoded = decodeURIComponent(segment);
      const isSame = canonicalPath(decoded) === `/${segment}` && !/\p{Cc}/u.test(decoded);
      return isSame ? decoded : segment;
    } catch {
      // A piece of a path may end in the middle of an escape.
      return segment;
    }
  });
}

function canHold({ type, last }: Field, value: string): boolean {
  if (type === 'integer') return /^\d{1,9}$/.test(value);
  if (type === 'biginteger') return /^\d{1,18}$/.test(value);
  if (type === 'date') return /^\d{4}-\d\d-\d\d$/.test(value);
  return last.attribute.enum?.includes(value) ?? true;
}

/** A file of the media library, with a URL that the public can reach. */
export type LibraryFile = Data & { id: number; url: string };

const MAX_STRING_LENGTH = 255;

/** Puts a sanitised tree in the first field that keeps formatting, or else in a `text` field. */
async function toBodyValue(
  fields: Field[],
  tree: Root,
  getModel: GetModel,
  toRich: (attribute: Attribute) => Promise<unknown>,
): Promise<{ field: Field; value: unknown } | undefined> {
  for (const field of fields) {
    const { attribute } = field.last;
    if (isRich(attribute)) return { field, value: await toRich(attribute) };

    const components = (attribute.components ?? [attribute.component ?? ''])
      .flatMap((uid) => getModel(uid) ?? [])
      // The component with the fewest fields is the likeliest to be plain rich text.
      .sort(
        (one, other) => Object.keys(one.attributes).length - Object.keys(other.attributes).length,
      );
    for (const { uid, attributes } of components) {
      const [name, inner] = Object.entries(attributes).find(([, item]) => isRich(item)) ?? [];
      if (!name || !inner) continue;
      const data = { [name]: await toRich(inner) };
      if (attribute.components) return { field, value: [{ __component: uid, ...data }] };
      return { field, value: attribute.repeatable ? [data] : data };
    }
  }
  const field = fields.find(({ type }) => type === 'text');
  return field && { field, value: toPlainText(tree) };
}

/** Text is escaped for a rich field, where it could be read as markup, and cut to fit any other. */
export function toTextValue(attribute: Attribute, text: string): unknown {
  if (isRich(attribute)) {
    const tree: Root = { type: 'root', children: [paragraph(lines(text))] };
    return toRichValue(getRichFormat(attribute), tree, new Map());
  }
  const limit = getMaxLength(attribute);
  if (text.length <= limit) return text;
  // The last grapheme of the slice may be incomplete.
  const graphemes = [...new Intl.Segmenter().segment(text.slice(0, limit))].length - 1;
  return `${cutToFit(text, { graphemes, bytes: limit * 3 }).trimEnd()}…`;
}

function getMaxLength({ type, maxLength = Infinity }: Attribute): number {
  return Math.min(maxLength, type === 'text' ? Infinity : MAX_STRING_LENGTH);
}

function isRich(attribute: Attribute): boolean {
  return (
    ['richtext', 'blocks'].includes(attribute.type) ||
    (attribute.type === 'text' && isHtmlEditor(attribute))
  );
}

function getRichFormat(attribute: Attribute): RichFormat {
  if (attribute.type === 'blocks') return 'blocks';
  return isHtmlEditor(attribute) ? 'html' : 'markdown';
}
