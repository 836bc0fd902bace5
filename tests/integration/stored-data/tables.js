'use strict';

// Rows to JSON and back, the same on every database. Both run inside a Strapi app.

const READ = {
  boolean: Boolean,
  integer: Number,
  biginteger: Number,
  datetime: (value) => new Date(value).toISOString(),
};
/** Strapi gives them to every table. The plugin's own rows leave them empty. */
const UNUSED = /^(document_id|locale|(created|updated|published)_at|(created|updated)_by_id)$/;

/** The plugin's tables and `others`, each with its columns' types and its rows, less their nulls. */
async function dumpTables({ db }, others) {
  const tables = {};
  for (const { tableName, attributes } of db.metadata.values()) {
    const isOwn = tableName.startsWith('atproto_');
    if (!isOwn && !others.includes(tableName)) continue;
    const columns = Object.values(attributes)
      .filter(({ columnName }) => columnName && !(isOwn && UNUSED.test(columnName)))
      .map(({ columnName, type }) => [columnName, type]);
    const stored = await db.connection(tableName).orderBy('id');
    const rows = stored.map((row) =>
      Object.fromEntries(
        columns
          .filter(([name]) => row[name] !== null)
          .map(([name, type]) => [name, READ[type]?.(row[name]) ?? row[name]]),
      ),
    );
    tables[tableName] = { columns: Object.fromEntries(columns), rows };
  }
  return tables;
}

/** Replaces what the tables hold. It needs no more of Strapi than its connection. */
async function loadTables({ db: { connection } }, tables) {
  for (const [table, { columns, rows }] of Object.entries(tables)) {
    await connection(table).delete();
    for (const row of rows) {
      const values = Object.entries(columns).map(([name, type]) => {
        const value = row[name] ?? null;
        return [name, value && type === 'datetime' ? new Date(value) : value];
      });
      await connection(table).insert(Object.fromEntries(values));
    }
    if (connection.client.dialect !== 'postgresql') continue;
    const sql = "select setval(pg_get_serial_sequence(?, 'id'), max(id)) from ??";
    await connection.raw(sql, [table, table]);
  }
}

module.exports = { dumpTables, loadTables };
