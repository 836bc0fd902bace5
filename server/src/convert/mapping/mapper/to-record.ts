// An entry becomes a record of any lexicon here: its fields are collected, converted and validated.

import { createHash } from 'node:crypto';
import type { LexiconBlob, LexiconObject, LexiconString } from '@atproto/lex-document';
import { isValidNsid, isValidRecordKey } from '@atproto/syntax';
import cloneDeepWith from 'lodash/cloneDeepWith';
import get from 'lodash/get';
import isPlainObject from 'lodash/isPlainObject';
import mapValues from 'lodash/mapValues';
import set from 'lodash/set';
import union from 'lodash/union';
import { parseActor } from '../../../../../shared/client/identifiers';
import { msg, type Message } from '../../../../../shared/messages/message';
import type { StrongRef } from '../../../../../shared/post';
import type { Convert } from '../../conversions';
import { parseDateCandidates, toMilliseconds } from '../dates';
import { emptyFieldError, MappingError, toCause, type Warnings } from '../errors';
import { getFieldValues } from '../field';
import { FieldWatch } from '../field-watch';
import { getErrorPath, type Definition, type Lexicon } from '../lexicon';
import type { Data, Entry, MediaFile } from '../model';
import {
  createTid,
  toJson,
  type AssetResolver,
  type BlobRef,
  type JsonRecord,
  type MappedRecord,
  type Outcome,
} from '../record';
import { getShortName, ORIGIN_FIELDS, type Mapper } from './compile';

const STRONG_REF = 'com.atproto.repo.strongRef#main';
/** Publishing gives components and related entries new values for these fields. */
const VOLATILE_FIELDS = ['id', 'updatedAt', 'publishedAt'];
/** The database column's limit. The protocol allows 512. */
const MAX_KEY_LENGTH = 255;

/** A record's fields before conversion, with their values still as Strapi has them. */
interface SourceFields {
  values: Data;
  owned: string[];
  /** The mapper's `fields`, without those that its `toRecord` has replaced. */
  mapped: Mapper['fields'];
}

export interface ToRecordOptions extends Pick<AssetResolver, 'did'> {
  warnings: Warnings;
  convert: Convert;
  /** The public URL of the media library. */
  mediaUrl: string;
  file(file: MediaFile, limits: Pick<LexiconBlob, 'accept' | 'maxSize'>): Promise<Outcome<BlobRef>>;
  /** Finds the record of a related entry. */
  reference(documentId: string): Promise<Outcome<StrongRef>>;
}

/** Rejects with a `MappingError` if the fields make no valid record. */
export async function toRecord(
  source: SourceFields,
  lexicon: Lexicon,
  options: ToRecordOptions,
): Promise<MappedRecord> {
  const converter = new RecordConverter(lexicon, options, source.mapped);
  const fields = (await converter.convert(source.values, lexicon.main.record, '')) as JsonRecord;
  const value = { ...fields, $type: lexicon.id };
  const error = lexicon.findError(value);
  if (error) throw new MappingError(explainToEditor(error, source, converter));
  return { value, owned: source.owned, compareAs: converter.withoutReferenceCids(value) };
}

/** The validator names the record's fields, but an editor can only change those of the entry. */
function explainToEditor(
  error: Message,
  { mapped, owned }: SourceFields,
  { omitted }: RecordConverter,
): Message {
  const path = getErrorPath(error);
  if (!path) return msg('mapping.correctAndRepublish', { cause: error });
  const omission = omitted.find((item) => isWithin(item.path, path));
  if (omission) return msg('mapping.correctAndRepublish', { cause: omission.error });

  const field = findEntryField(mapped, path);
  if (!field) {
    return owned.some((target) => isWithin(path, target))
      ? msg('mapping.invalidComputedProperty', { cause: error })
      : msg('mapping.unmappedProperty', { cause: error });
  }
  if (error.code === 'mapping.missingProperty') {
    return field === path
      ? msg('mapping.emptyField', { field })
      : msg('mapping.emptyFieldForProperty', { field, path });
  }
  const { cause = '' } = error.params;
  return field === path
    ? msg('mapping.invalidField', { field, cause })
    : msg('mapping.invalidFieldForProperty', { field, path, cause });
}

/** Finds the entry's field for the record's `path`, such as `keywords` for `tags[1]`. */
export function findEntryField(fields: Mapper['fields'], path: string): string | undefined {
  for (const [target, { name, type }] of fields) {
    if (!isWithin(path, target)) continue;
    // The fields inside a component have the same names on both sides.
    return ['component', 'dynamiczone'].includes(type) ? name + path.slice(target.length) : name;
  }
  // An object is missing when all the fields that are mapped into it are empty.
  return [...fields].find(([target]) => isWithin(target, path))?.[1].name;
}

function isWithin(path: string, parent: string): boolean {
  return path === parent || path.startsWith(`${parent}.`) || path.startsWith(`${parent}[`);
}

/** Reads the mapper's `fields` and calls its `toRecord`. Rejects with a `MappingError`. */
export async function collectSourceFields(
  entry: Entry,
  mapper: Mapper,
  lexicon: Lexicon,
): Promise<SourceFields> {
  const needsCreatedAt = lexicon.main.record.required?.includes('createdAt');
  const values: Data = needsCreatedAt ? { createdAt: entry.createdAt } : {};
  const owned = ['$type', ...Object.keys(values)];
  for (const [path, field] of mapper.fields) {
    if (ORIGIN_FIELDS.includes(path)) continue;
    const items = getFieldValues(entry, field);
    const isList =
      getDefinition(lexicon, path).type === 'array' && (items.length > 1 || field.steps.length > 1);
    set(values, path, structuredClone(isList ? items : items[0]));
    owned.push(path);
  }
  const computed = await callToRecord(mapper, entry);
  const replaced = Object.keys(computed);
  return {
    values: { ...values, ...computed },
    owned: union(owned, replaced),
    mapped: new Map(
      [...mapper.fields].filter(([path]) => !replaced.some((name) => isWithin(path, name))),
    ),
  };
}

async function callToRecord({ settings, model, schemas }: Mapper, entry: Entry): Promise<Data> {
  if (!settings.toRecord) return {};
  const readers = [settings.toRecord];
  const watch = new FieldWatch(structuredClone(entry), model, schemas.getModel, readers);
  let fields: Data;
  try {
    fields = { ...(await settings.toRecord(watch.entry)) };
  } catch (error) {
    throw new MappingError(msg('mapping.toRecordFailed', { cause: toCause(error) }));
  }
  watch.assertReadable(msg('mapping.reader.toRecord'));
  return fields;
}

function getDefinition(lexicon: Lexicon, path: string): Definition {
  let definition: Definition | undefined = lexicon.main.record;
  for (const name of path.split('.')) {
    // A union's branches may differ, so only the value can tell its type.
    if (definition?.type === 'union' || definition?.type === 'unknown') return { type: 'unknown' };
    const next = get(definition, ['properties', name]) as Definition | undefined;
    definition = next?.type === 'ref' ? lexicon.lookUp(next.ref) : next;
  }
  if (definition) return definition;
  const names = Object.keys(lexicon.main.record.properties);
  throw new MappingError(msg('mapping.unknownProperty', { path, lexicon: lexicon.id, names }));
}

/** Hashes the source of each field of the record, to tell later which of them an editor changed. */
export function hashSourceFields({ values }: Pick<SourceFields, 'values'>): Record<string, string> {
  return mapValues(values, (value) => {
    const json = JSON.stringify([value], (name, item: unknown) =>
      VOLATILE_FIELDS.includes(name) ? undefined : item,
    );
    return createHash('sha256').update(json).digest('base64url').slice(0, 16);
  });
}

/** The key follows from the entry alone, so that a lost database creates no duplicate records. */
export function deriveRecordKey(entry: Entry, { rkey }: Mapper, { id, main }: Lexicon): string {
  if (main.key.startsWith('literal:')) return main.key.slice('literal:'.length);
  if (main.key === 'tid' || (main.key === 'any' && !rkey)) return deriveTid(entry);
  if (!rkey) throw new MappingError(msg('mapping.rkeyRequired', { lexicon: id }));

  const key = getFieldValues(entry, rkey).slice(0, 1).join().trim();
  if (!key) throw emptyFieldError(rkey.name);
  const isValid = main.key === 'nsid' ? isValidNsid(key) : isValidRecordKey(key);
  if (isValid && key.length <= MAX_KEY_LENGTH) return key;
  const code = main.key === 'nsid' ? 'mapping.keyNotNsid' : 'mapping.invalidKey';
  throw new MappingError(msg(code, { field: rkey.name }));
}

/** An import can give thousands of entries one date, so a hash fills all digits below a second. */
function deriveTid({ documentId, locale, createdAt }: Entry): string {
  const hash = createHash('sha256').update(`${documentId} ${locale}`).digest();
  const second = Math.floor((Date.parse(createdAt ?? '') || 0) / 1000);
  const microseconds = hash.readUInt32BE(0) % 1_000_000;
  return createTid(second * 1000, microseconds, hash.readUInt16BE(4) % 1024);
}

/**
 * Converts Strapi's values to the types that a lexicon asks for. A value that cannot be converted
 * is left as it is, so that the validator reports it.
 */
export class RecordConverter {
  /** The values that could not be resolved. If one was required, its error is the one to show. */
  readonly omitted: { path: string; error: Message }[] = [];
  private readonly referenceCids = new Set<string>();

  constructor(
    private readonly lexicon: Lexicon,
    private readonly options: ToRecordOptions,
    private readonly fields: Mapper['fields'],
  ) {}

  async convert(
    value: unknown,
    definition: Definition | undefined,
    path: string,
  ): Promise<unknown> {
    if (value === null || value === undefined || value === '') return undefined;
    switch (definition?.type) {
      case 'string':
        return this.convertString(value, definition, path);
      case 'integer':
        return typeof value === 'string' && /^\s*-?\d+\s*$/.test(value) ? Number(value) : value;
      case 'bytes':
        return toBytes(value);
      case 'cid-link':
        return typeof value === 'string' ? { $link: value.trim() } : value;
      case 'blob':
        return isFile(value) ? this.unwrap(path, this.options.file(value, definition)) : value;
      case 'array':
        return this.convertArray(value, definition.items, path);
      case 'object':
        return isPlainObject(value) ? this.convertObject(value as Data, definition, path) : value;
      case 'ref':
        return this.convertRef(value, definition.ref, path);
      case 'union':
        return this.convertUnion(value, definition.refs, path);
      default:
        return toJson(value);
    }
  }

  /**
   * A strong reference pins a version by its CID. If a newer CID counted as a change, two records
   * that refer to each other would be rewritten for ever.
   */
  withoutReferenceCids(record: JsonRecord): JsonRecord {
    return cloneDeepWith(record, (value, key) =>
      key === 'cid' && this.referenceCids.has(value as string) ? '' : undefined,
    ) as JsonRecord;
  }

  private async convertString(value: unknown, { format }: LexiconString, path: string) {
    if (format === 'datetime') return toDatetime(value);
    if (isFile(value)) return value.url.replace(/^\/(?!\/)/, () => `${this.options.mediaUrl}/`);
    if (isEntry(value) && format?.endsWith('uri')) return (await this.findRecord(value, path))?.uri;
    if (Array.isArray(value) && value.some(isPlainObject))
      return this.options.convert('richTextToPlain', value);
    if (typeof value === 'number' || typeof value === 'boolean') return String(value);
    if (typeof value !== 'string') return toJson(value);
    if (!format) return value.toWellFormed();

    const actor = ['did', 'handle', 'at-identifier'].includes(format) && parseActor(value);
    const needsDid = actor && format === 'did' && !actor.startsWith('did:');
    return needsDid ? this.unwrap(path, this.options.did(actor)) : actor || value.trim();
  }

  private async convertArray(value: unknown, items: Definition, path: string): Promise<unknown[]> {
    const isText = typeof value === 'string' && ['string', 'integer'].includes(items.type);
    const values = isText ? value.split(/[,\n]/).map((item) => item.trim()) : [value].flat();
    const converted: unknown[] = [];
    for (const [index, item] of values.entries()) {
      converted.push(await this.convert(item, items, `${path}[${index}]`));
    }
    return converted.filter((item) => item !== undefined);
  }

  private async convertObject(value: Data, object: LexiconObject, path: string) {
    const { properties, nullable, required } = object;
    // A component or a related entry sends only the fields that the lexicon names.
    const isRow = path !== '' && 'id' in value;
    const fields: [string, unknown][] = [];
    for (const name of union(Object.keys(properties), isRow ? [] : Object.keys(value))) {
      const definition = Object.hasOwn(properties, name) ? properties[name] : undefined;
      const field = await this.convert(value[name], definition, path ? `${path}.${name}` : name);
      if (field !== undefined) fields.push([name, field]);
      else if (required?.includes(name) && nullable?.includes(name)) fields.push([name, null]);
    }
    return fields.length > 0 || path === '' ? Object.fromEntries(fields) : undefined;
  }

  private convertRef(value: unknown, ref: string, path: string): Promise<unknown> {
    if (ref === STRONG_REF && isEntry(value)) return this.findRecord(value, path);
    return this.convert(value, this.lexicon.lookUp(ref), path);
  }

  /** Picks the branch by the value's `$type`, or by the name of its component. */
  private async convertUnion(value: unknown, refs: string[], path: string): Promise<unknown> {
    if (!isPlainObject(value)) return value;
    const { $type, __component: component } = value as { $type?: string; __component?: string };
    const toType = (ref: string) => ref.replace(/#main$/, '');
    const branch = refs.find((ref) => {
      if ($type) return toType(ref) === $type;
      if (refs.length === 1) return true;
      return isEntry(value) ? ref === STRONG_REF : getShortName(ref) === getShortName(component);
    });
    if (!branch) return toJson(value);
    const fields = (await this.convertRef(value, branch, path)) as Data | undefined;
    return (fields ?? $type) && { ...fields, $type: toType(branch) };
  }

  private async findRecord({ documentId }: { documentId: string }, path: string) {
    const record = await this.unwrap(path, this.options.reference(documentId));
    if (record) this.referenceCids.add(record.cid);
    return record;
  }

  private async unwrap<Value>(path: string, pending: Promise<Outcome<Value>>) {
    const outcome = await pending;
    const { value, error: cause } = outcome;
    const field = findEntryField(this.fields, path);
    const item = field
      ? msg('mapping.item.field', { field })
      : msg('mapping.item.property', { path });
    if (!value && cause)
      this.omitted.push({ path, error: msg('mapping.cannotBeSent', { item, cause }) });
    return this.options.warnings.unwrap(item, outcome);
  }
}

function isFile(value: unknown): value is MediaFile {
  return isPlainObject(value) && ['id', 'url', 'mime'].every((name) => name in (value as Data));
}

function isEntry(value: unknown): value is Data & { documentId: string } {
  return typeof (value as Data | null)?.documentId === 'string' && !isFile(value);
}

function toDatetime(value: unknown): unknown {
  if (value instanceof Date) return value.toJSON();
  if (typeof value !== 'string' && typeof value !== 'number') return value;
  const text = String(value).trim();
  const [time = NaN, alternative] = /^\d{9,}$/.test(text)
    ? [toMilliseconds(Number(text))]
    : parseDateCandidates(text);
  return (alternative === undefined && new Date(time).toJSON()) || value;
}

function toBytes(value: unknown): unknown {
  const text = value instanceof Uint8Array ? Buffer.from(value).toString('base64') : value;
  return typeof text === 'string' ? { $bytes: text.trim().replace(/=+$/, '') } : value;
}
