// A record becomes the data of an entry here, with each value converted to its field's type.

import get from 'lodash/get';
import isPlainObject from 'lodash/isPlainObject';
import type { RecordOrigin } from '../../../../../shared/contracts/hooks';
import { wellFormed } from '../../content/nodes';
import type { Convert } from '../../conversions';
import { isHtmlEditor, type Field } from '../field';
import type { Attribute, Data, GetModel, Model } from '../model';
import { findBlobRefs, type BlobRef, type JsonRecord } from '../record';
import { isWritable, setField, toRelations, toTextValue, type EntryDraft } from '../reverse';
import { getShortName, ORIGIN_FIELDS, type Mapper } from './compile';

/** A lookup that fails resolves to undefined, and reports the reason itself. */
export interface EntryLookups {
  /** Finds the id of the blob's file in the media library. */
  file(blob: BlobRef): Promise<number | string | undefined>;
  /** Finds the documentId of the entry of `contentType` that has the record at `uri`. */
  entry(contentType: string, uri: string): Promise<string | undefined>;
}

/** Strapi sets these fields itself. */
const SYSTEM_FIELDS = ['id', 'documentId', 'locale', 'updatedAt', 'publishedAt'];
const MAY_HOLD_MARKUP = /<|\]\(|\]:/;

export async function toEntry(
  record: JsonRecord,
  origin: RecordOrigin,
  { model, fields, settings, schemas }: Mapper,
  lookups: EntryLookups,
  convert: Convert,
): Promise<EntryDraft> {
  const draft: EntryDraft = { data: {}, relations: [], notes: [] };
  const converter = new EntryConverter(schemas.getModel, lookups, (markdown) =>
    convert('sanitizeMarkdown', markdown, origin.uri),
  );

  for (const [path, field] of fields) {
    const value: unknown = ORIGIN_FIELDS.includes(path)
      ? get(origin, path.slice(1))
      : get(record, path);
    if (field.name === 'locale' && typeof value === 'string') draft.locale = value;
    if (!SYSTEM_FIELDS.includes(field.name)) await fillField(draft, field, value, converter);
  }
  const computed = { ...(await settings.toEntry?.(structuredClone(record), origin)) };
  if (typeof computed.locale === 'string') draft.locale = computed.locale;
  Object.assign(draft.data, await converter.convertFields(computed, model));
  if (!draft.data.createdAt) delete draft.data.createdAt;
  return draft;
}

async function fillField(
  draft: EntryDraft,
  field: Field,
  value: unknown,
  converter: EntryConverter,
) {
  const { steps, last } = field;
  const [first] = steps;
  const items = [value ?? []].flat();
  if (steps.length > 1 && !isWritable(field)) {
    draft.relations.push(...toRelations(field, [last.name], items.map(String)));
  } else if (first?.attribute.repeatable && steps.length === 2) {
    const list = await Promise.all(items.map((item) => converter.convert(item, last.attribute)));
    draft.data[first.name] = list.map((item) => ({ [last.name]: item }));
  } else {
    const converted = await converter.convert(value, last.attribute);
    if (steps.length === 1) draft.data[last.name] = converted;
    else setField(draft.data, field, converted);
  }
}

class EntryConverter {
  constructor(
    private readonly getModel: GetModel,
    private readonly lookups: EntryLookups,
    private readonly sanitize: (markdown: string) => Promise<string>,
  ) {}

  /** Converts the values that `model` has a field for. Only `toEntry` may fill a private field. */
  async convertFields(values: Data, { attributes, privateAttributes }: Model, isTrusted = true) {
    const data: Data = {};
    const all = { ...attributes, ...(isTrusted && privateAttributes) };
    for (const [name, attribute] of Object.entries(all)) {
      if (!Object.hasOwn(values, name) || SYSTEM_FIELDS.includes(name)) continue;
      data[name] = await this.convert(values[name], attribute);
    }
    return data;
  }

  /** Null empties a field, and undefined leaves it alone. Strapi refuses an unconverted value. */
  async convert(value: unknown, attribute: Attribute): Promise<unknown> {
    const { type } = attribute;
    if (type === 'media') return this.convertMedia(value, attribute);
    if (type === 'relation') return this.convertRelation(value, attribute);
    if (type === 'component' || type === 'dynamiczone')
      return this.convertComponents(value, attribute);
    if (value === undefined || value === null) return null;
    if (type === 'json') return JSON.parse(JSON.stringify(value, withoutNul));
    if (type === 'boolean' || (type === 'blocks' && Array.isArray(value))) return value;

    const text = toText(value);
    if (['integer', 'float', 'decimal'].includes(type)) return Number(text);
    if (['date', 'datetime', 'timestamp'].includes(type)) return toDateValue(text, type);
    if (type === 'richtext' && !isHtmlEditor(attribute))
      return MAY_HOLD_MARKUP.test(text) ? this.sanitize(text) : text;
    return ['string', 'text', 'richtext', 'blocks'].includes(type)
      ? toTextValue(attribute, text)
      : text;
  }

  private async convertMedia(value: unknown, { multiple }: Attribute): Promise<unknown> {
    const ids: unknown[] = [];
    for (const blob of findBlobRefs(value).slice(0, multiple ? undefined : 1)) {
      ids.push(await this.lookups.file(blob));
    }
    if (multiple) return ids.filter(Boolean);
    return ids.length > 0 ? ids[0] : null;
  }

  private async convertRelation(
    value: unknown,
    { target = '', relation }: Attribute,
  ): Promise<unknown> {
    const ids: string[] = [];
    for (const item of [value ?? []].flat()) {
      const uri: unknown = typeof item === 'string' ? item : get(item, 'uri');
      const id = typeof uri === 'string' && (await this.lookups.entry(target, uri));
      if (id) ids.push(id);
    }
    return { set: relation?.endsWith('One') ? ids.slice(0, 1) : ids };
  }

  private async convertComponents(value: unknown, attribute: Attribute): Promise<unknown> {
    const list: Data[] = [];
    for (const item of [value].flat().filter(isPlainObject) as Data[]) {
      const uid =
        attribute.component ?? attribute.components?.find((name) => matchesComponent(name, item));
      const model = this.getModel(uid ?? '');
      if (!model) continue;
      const fields = await this.convertFields(item, model, false);
      list.push({ ...(attribute.components && { __component: uid }), ...fields });
    }
    return attribute.components || attribute.repeatable ? list : (list[0] ?? null);
  }
}

function matchesComponent(uid: string, { $type, __component: component }: Data): boolean {
  return uid === component || getShortName(uid) === getShortName(String($type));
}

function toText(value: unknown): string {
  if (Array.isArray(value)) return value.map(toText).join(', ');
  if (value instanceof Date) return value.toJSON();
  const inner: unknown = get(value, '$bytes') ?? get(value, '$link') ?? get(value, 'uri') ?? value;
  return wellFormed(typeof inner === 'string' ? inner : JSON.stringify(inner));
}

function toDateValue(text: string, type: string): string {
  const date = new Date(text);
  if (Number.isNaN(date.getTime())) return text;
  // Keep the day that the author wrote, which may be another day in UTC.
  if (type === 'date') return /^\d{4}-\d\d-\d\d/.exec(text)?.[0] ?? date.toJSON().slice(0, 10);
  return type === 'timestamp' ? String(date.getTime()) : date.toJSON();
}

/** PostgreSQL cannot store a NUL character. */
function withoutNul(_: string, value: unknown): unknown {
  return typeof value === 'string' ? wellFormed(value) : value;
}
