import type { Core } from '@strapi/strapi';
import { FILE } from '../convert/mapping/model';
import type { DependencyPath, Hop } from '../convert/mapping/query';
import { inChunks } from './database';

type Column = { name: string };

interface JoinTable {
  name: string;
  joinColumn: Column;
  inverseJoinColumn?: Column;
  morphColumn?: { idColumn: Column; typeColumn: Column };
  on?: object;
}

const IDS_PER_QUERY = 500;

/** Follows Strapi's join tables backwards, since its filters cannot look into a dynamic zone. */
export class References {
  constructor(private readonly db: Core.Strapi['db']) {}

  /** Finds the ids of the rows from which `route` leads to any of `ids`. */
  async origins(route: DependencyPath, ids: number[]): Promise<number[]> {
    let found = ids;
    for (const hop of route.toReversed()) {
      const owners: number[][] = [];
      for await (const some of inChunks(found, IDS_PER_QUERY))
        owners.push(await this.owners(hop, some));
      found = [...new Set(owners.flat())];
    }
    return found;
  }

  ids(uid: string, where: object): Promise<number[]> {
    return this.column(uid, 'id', where);
  }

  async documentIds(uid: string, ids: number[], where: object): Promise<string[]> {
    const found: string[][] = [];
    for await (const id of inChunks(ids, IDS_PER_QUERY)) {
      found.push(await this.column(uid, 'documentId', { ...where, id }));
    }
    return [...new Set(found.flat())];
  }

  private owners({ owner, field, target }: Hop, ids: number[]): Promise<number[]> {
    const table = this.joinTable(owner, field);
    if (table) {
      const { name, joinColumn, inverseJoinColumn, morphColumn, on } = table;
      const where = morphColumn
        ? { [morphColumn.idColumn.name]: ids, [morphColumn.typeColumn.name]: target }
        : { [inverseJoinColumn?.name ?? '']: ids };
      return this.column(name, joinColumn.name, { ...on, ...where });
    }

    // Media are joined from the file's side.
    const files = target === FILE ? this.joinTable(FILE, 'related') : undefined;
    if (!files?.morphColumn) return this.ids(owner, { [field]: { id: ids } });
    const { idColumn, typeColumn } = files.morphColumn;
    const where = { [files.joinColumn.name]: ids, [typeColumn.name]: owner, field };
    return this.column(files.name, idColumn.name, where);
  }

  private joinTable(uid: string, field: string): JoinTable | undefined {
    return (this.db.metadata.get(uid).attributes[field] as { joinTable?: JoinTable }).joinTable;
  }

  /** This uses the query builder, since `db.query` would run the app's lifecycle hooks. */
  async column<Value>(uid: string, name: string, where: object): Promise<Value[]> {
    const query = this.db.queryBuilder(uid).select([name]).where(where);
    return (await query.execute<Record<string, Value>[]>()).map((row) => row[name] as Value);
  }
}
