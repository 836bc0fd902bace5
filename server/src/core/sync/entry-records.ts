// The queries behind the public routes, each of which answers in one statement.

import { AtUri } from '@atproto/syntax';
import partition from 'lodash/partition';
import type { Model } from '../../convert/mapping/model';
import type { Query } from '../../strapi/database';
import type { TableDefinition } from '../../strapi/table';
import type { Core } from '../core';
import { heldBackQuery } from '../feature';
import { PUBLICATION_SOURCE } from './bindings';
import { unsentMarksOfState } from './record-reports';
import type { SyncState } from './records';
import { MARKS_TABLE, SCOPE_CONFIGS_TABLE, SYNC_STATES_TABLE } from './tables';

export interface EntryRecordRow {
  /** This is the id of the row in the content type's own table. */
  id: number;
  entry: string;
  liveSince: unknown;
  /** This and the fields after it are null if the row has no sync state. */
  publication: string | null;
  rkey: string;
  cid: string | null;
  markId: number | null;
  holdId: number | null;
  publicationUri: string | null;
}

/** Builds subqueries that add columns to the query. They may refer to `e`, the entry's row, and to `s`, its sync state. */
export type ExtraColumns = (query: {
  contentType: string;
  /** Selects `column` of the first row of `table` that has the state's publication, and its values in `matching`. */
  lookUp: (table: TableDefinition, column: string, as: string, matching: string[]) => Query;
}) => Query[];

interface Page {
  source: string;
  extraColumns: ExtraColumns[];
  model: Model;
  publications: string[];
  rows: { id: number; documentId: string }[];
}

/** Loads, in one query, all that the content API says about a page of entries. */
export function findEntryRecords(
  core: Core,
  { source, model, publications, rows, extraColumns }: Page,
): Promise<EntryRecordRow[]> {
  const { db } = core;
  const table = core.entries.tableOf(model);
  const prefix = `${model.uid}/`;
  const same = (query: Query, name: string, columns: string[]) =>
    columns.reduce(
      (narrowed, column) => narrowed.whereRaw('?? = ??', [`${name}.${column}`, `s.${column}`]),
      query,
    );
  const lookUp = (name: TableDefinition, column: string, as: string, columns: string[]) =>
    same(db.subquery(name).select(column).limit(1), name.name, ['publication', ...columns]).as(as);

  return db.select<EntryRecordRow>(`${table} as e`, (query) =>
    query
      .select(
        'e.id',
        'e.document_id as entry',
        'e.published_at as live_since',
        's.publication',
        's.rkey',
        's.cid',
      )
      .select(
        lookUp(MARKS_TABLE, 'id', 'mark_id', ['source', 'subject']),
        heldBackQuery(core, 's').limit(1).as('hold_id'),
        lookUp(SYNC_STATES_TABLE, 'uri', 'publication_uri', []).where({ source: 'publication' }),
        ...extraColumns.flatMap((build) => build({ contentType: model.uid, lookUp })),
      )
      .leftJoin(`${SYNC_STATES_TABLE.name} as s`, (join) =>
        join
          .onIn('s.publication', publications)
          .onVal('s.source', source)
          .onIn(
            's.subject',
            rows.map(({ documentId }) => prefix + documentId),
          )
          .on(db.raw(`substr(s.subject, ${prefix.length + 1}) = e.document_id`))
          .on(db.raw(`s.slot = ${model.localized ? 'e.locale' : "''"}`)),
      )
      .whereIn(
        'e.id',
        rows.map(({ id }) => id),
      ),
  );
}

export interface LookedUpState extends SyncState {
  markId: number | null;
  holdId: number | null;
}

/**
 * Loads the sync states that match `where`, with whether each is queued or held. `locations` has
 * the publications whose record is known for good. One statement sees all of it at one moment, so a
 * subject that the worker finishes meanwhile is not missed.
 */
export async function lookUpStates(
  core: Core,
  publications: string[],
  where?: { source: string; subject?: string; path_hash?: string | null },
) {
  const { db } = core;
  const table = SYNC_STATES_TABLE.name;
  const select = (query: Query, condition: object) =>
    query
      .select(
        `${table}.*`,
        unsentMarksOfState(db).limit(1).as('mark_id'),
        heldBackQuery(core, table).limit(1).as('hold_id'),
        db
          .subquery(SCOPE_CONFIGS_TABLE)
          .select('searched_url')
          .whereRaw('?? = ??', ['key', `${table}.publication`])
          .as('searched_url'),
      )
      .whereIn('publication', publications)
      .where(condition);

  const rows = await db.select<LookedUpState & { searchedUrl: string | null }>(
    SYNC_STATES_TABLE,
    (query) => {
      const ofPublications = select(query, { source: PUBLICATION_SOURCE });
      return where
        ? ofPublications.unionAll(select(db.subquery(SYNC_STATES_TABLE), where))
        : ofPublications;
    },
  );
  const [own, states] = partition(rows, { source: PUBLICATION_SOURCE });
  const locations = new Map(
    own.flatMap(({ publication, uri, searchedUrl }) =>
      uri && searchedUrl
        ? [[publication, { did: new AtUri(uri).host, uri, provisional: false }]]
        : [],
    ),
  );
  return { states: states.toSorted((one, other) => one.id - other.id), locations };
}

export async function lookUpLocations(core: Core, publications: string[]) {
  return (await lookUpStates(core, publications)).locations;
}
