import camelCase from 'lodash/camelCase';
import mapKeys from 'lodash/mapKeys';
import mapValues from 'lodash/mapValues';
import memoize from 'lodash/memoize';
import snakeCase from 'lodash/snakeCase';
import startCase from 'lodash/startCase';
import { verbatim, type Message } from '../../../shared/messages/message';
import type { Strapi } from './server';

export interface Codec<Value> {
  decode?: (stored: unknown) => Value;
  encode?(value: Value): unknown;
}

/** A column's Strapi attribute, its type in a row, and the conversion between the two. */
export class Column<Value> {
  constructor(
    readonly attribute: object,
    readonly codec: Codec<Value> = {},
  ) {}

  nullable(): Column<Value | null> {
    const { decode } = this.codec;
    return new Column<Value | null>(this.attribute, {
      ...this.codec,
      decode: decode && ((stored) => (stored === null ? null : decode(stored))),
    });
  }

  /** Strapi leaves a private column out of every reply. */
  private(): Column<Value> {
    return new Column({ ...this.attribute, private: true }, this.codec);
  }
}

const TEXT = { type: 'text' };

export const column = {
  /** It has 64 characters, so that MySQL can index it together with several others. */
  shortString: <Value extends string = string>() =>
    new Column<Value>({ type: 'string', columnType: { type: 'string', args: [64] } }),
  string: () => new Column<string>({ type: 'string' }),
  text: () => new Column<string>(TEXT),
  integer: () => new Column<number>({ type: 'integer' }),
  /** SQLite and MySQL return a boolean as a number. */
  boolean: () => new Column<boolean>({ type: 'boolean' }, { decode: Boolean }),
  /** It holds Unix milliseconds, which PostgreSQL and MySQL return as text. */
  timestamp: () => new Column<number>({ type: 'biginteger' }, { decode: Number }),
  /** Strapi's own JSON attribute is not used, because each database returns it in another form. */
  json: <Value>(ifNull: () => Value = () => null as Value) =>
    column.custom<Value>({
      decode: (stored) => (typeof stored === 'string' ? (JSON.parse(stored) as Value) : ifNull()),
      encode: (value) => JSON.stringify(value),
    }),
  /** It is base64, since Strapi has no binary attribute and `strapi export` must carry it. */
  bytes: () =>
    column.custom<Buffer>({
      decode: (stored) => Buffer.from(stored as string, 'base64'),
      encode: (bytes) => bytes.toString('base64'),
    }),
  message: () =>
    column.custom<Message>({
      decode: (stored) => parseStoredMessage(String(stored)),
      encode: ({ code, params }) => JSON.stringify({ code, params }),
    }),
  /** A text column with a format of its own. */
  custom: <Value>(codec: Required<Codec<Value>>) => new Column<Value>(TEXT, codec),
};

/** Storage version 1 has a message's English text where later versions have its JSON. */
function parseStoredMessage(stored: string): Message {
  return stored.startsWith('{"code":"') ? (JSON.parse(stored) as Message) : verbatim(stored);
}

export type Columns = Record<string, Column<unknown>>;
export type StoredRow = Record<string, unknown>;

/** Before changing a table, see docs/stored-data.md. */
export interface TableDefinition<Own extends Columns = Columns> {
  name: `atproto_${string}`;
  /** The singular name of its content type. */
  contentType: string;
  columns: Own;
  /** These list the columns of each index by its name. `unique` on an attribute makes no constraint. */
  unique?: Record<string, string[]>;
  indexes?: Record<string, string[]>;
  /** Set it if rows have a `publication` column, so that they follow a change of that key. */
  perPublication?: {
    /** The columns that are unique within one publication. */
    identity?: string[];
    /** Its rows are queued work, which must not be left under an old key. */
    isQueue?: boolean;
  };
  /**
   * What `strapi import` and `strapi transfer` do to it in a deployment that has signed in. By
   * default the deployment keeps its own rows. `replace` takes the source's instead. A function
   * returns the row to add beside the deployment's own, or false to leave that row out.
   */
  onTransfer?: 'replace' | ((row: StoredRow, sources: TransferSources) => StoredRow | false);
}

/** These name record sources, for the tables whose rows belong to one. */
export interface TransferSources {
  ofEntries: unknown[];
  withTransferredMarks: unknown[];
}

export type RowOf<Table extends TableDefinition> = ColumnValues<Table['columns']>;
type ColumnValues<Own> = {
  [Name in keyof Own]: Own[Name] extends Column<infer Value> ? Value : never;
};

/** One declaration gives a table's content type, its row type and the conversion of its values. */
export function defineTable<Own extends Columns>(
  table: TableDefinition<Own>,
): TableDefinition<Own> {
  return table;
}

export const toColumn = memoize((property: string) => snakeCase(property));
const toProperty = memoize((name: string) => camelCase(name));

export function toColumns(row: object): StoredRow {
  return mapKeys(row, (_, property) => toColumn(property));
}

/** Converts a row, or some of its properties, to what Knex writes. */
export function encodeRow({ columns }: TableDefinition, row: object): StoredRow {
  const encoded: StoredRow = {};
  for (const [property, value] of Object.entries(row) as [string, unknown][]) {
    const codec = value === null || value === undefined ? undefined : columns[property]?.codec;
    encoded[toColumn(property)] = codec?.encode ? codec.encode(value) : value;
  }
  return encoded;
}

export function decodeRow(columns: Columns, stored: StoredRow): StoredRow {
  const row: StoredRow = {};
  for (const name in stored) {
    const property = toProperty(name);
    const decode = columns[property]?.codec.decode;
    row[property] = decode ? decode(stored[name]) : stored[name];
  }
  return row;
}

/** The content type shows nowhere in the admin panel or the content API. */
export function toContentType({ name, contentType, columns, unique, indexes }: TableDefinition) {
  const toIndexes = (byName: TableDefinition['indexes'] = {}, type?: 'unique') =>
    Object.entries(byName).map(([index, indexed]) => ({
      name: `${name}_${index}`,
      columns: indexed,
      ...(type && { type }),
    }));

  return {
    schema: {
      kind: 'collectionType',
      collectionName: name,
      info: {
        singularName: contentType,
        pluralName: `${contentType}s`,
        displayName: `AT Protocol ${startCase(contentType)}`,
      },
      options: { draftAndPublish: false },
      pluginOptions: {
        'content-manager': { visible: false },
        'content-type-builder': { visible: false },
      },
      // Strapi writes each column's name into its attribute, so no two may share an object.
      attributes: mapValues(columns, ({ attribute }) => ({ ...attribute })),
      indexes: [...toIndexes(unique, 'unique'), ...toIndexes(indexes)],
    },
  };
}

const PERSISTED_TABLES = { type: 'core', key: 'persisted_tables' };

/** Without this, one boot with the plugin disabled would drop its tables, and every record key with them. */
export async function keepTables(strapi: Strapi, tables: TableDefinition[]): Promise<void> {
  const kept = ((await strapi.store.get(PERSISTED_TABLES)) ?? []) as (string | { name: string })[];
  const names = kept.map((table) => (typeof table === 'string' ? table : table.name));
  const missing = tables.filter(({ name }) => !names.includes(name)).map(({ name }) => ({ name }));
  if (missing.length > 0)
    await strapi.store.set({ ...PERSISTED_TABLES, value: [...kept, ...missing] });
}
