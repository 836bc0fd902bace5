import map from 'lodash/map';
import { hashKey } from '../../convert/hash';
import { inChunks, type Database, type Query } from '../../strapi/database';
import { column, defineTable } from '../../strapi/table';

/** Has the authors that a publication has blocked, and the readers that an admin has erased. */
export const READER_RULES_TABLE = defineTable({
  name: 'atproto_reader_rules',
  contentType: 'reader-rule',
  columns: {
    /** It is empty for an erased reader, since that holds for every publication. */
    publication: column.shortString(),
    /** The hash of the DID. */
    reader: column.shortString(),
  },
  unique: { reader: ['reader', 'publication'] },
  perPublication: { identity: ['reader'] },
  onTransfer: (row) => row,
});

export const ERASED = '';

export class RuleTable {
  constructor(private readonly db: Database) {}

  async set(publication: string, did: string, isSet: boolean): Promise<void> {
    const row = { publication, reader: hashKey(did) };
    await this.db.run(READER_RULES_TABLE, (query) =>
      isSet
        ? query.insert(row).onConflict(['reader', 'publication']).ignore()
        : query.where(row).delete(),
    );
  }

  /** Resolves to those of `dids` that have a rule under one of `publications`. */
  async filter(publications: string[], dids: string[]): Promise<Set<string>> {
    const byHash = new Map(dids.map((did) => [hashKey(did), did]));
    const found = new Set<string>();
    for await (const some of inChunks([...byHash.keys()])) {
      const rows = await this.db.select<{ reader: string }>(READER_RULES_TABLE, (query) =>
        query.select('reader').whereIn('reader', some).whereIn('publication', publications),
      );
      for (const hash of map(rows, 'reader')) found.add(byHash.get(hash) ?? '');
    }
    return found;
  }

  /** Builds a subquery that has a row if the `publication` of `table` has blocked its `author`. */
  blockQuery(table: string): Query {
    const own = READER_RULES_TABLE.name;
    const columns = [
      `${own}.reader`,
      `${table}.author`,
      `${own}.publication`,
      `${table}.publication`,
    ];
    return this.db
      .subquery(READER_RULES_TABLE)
      .select('id')
      .whereRaw('?? = ?? and ?? = ??', columns);
  }
}
