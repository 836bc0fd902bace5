'use strict';

const { randomBytes } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');

/** SQLite, or a database on the server at `serverUrl`. It is empty, or a copy of an idle `original`. */
async function createDatabase(folder, serverUrl, original) {
  if (!serverUrl) {
    const connection = { filename: path.join(folder, 'data.db') };
    if (original) fs.copyFileSync(original.connection.filename, connection.filename);
    return { config: { client: 'sqlite', connection, useNullAsDefault: true }, drop: () => {} };
  }

  const url = new URL(serverUrl);
  const client = url.protocol === 'mysql:' ? 'mysql' : 'postgres';
  const database = `sandbox_${randomBytes(6).toString('hex')}`;
  const run = (sql) => (client === 'mysql' ? runOnMysql : runOnPostgres)(serverUrl, sql);
  const source = original?.connection.database;
  await run(
    `create database ${database}${source && client === 'postgres' ? ` template ${source}` : ''}`,
  );
  if (source && client === 'mysql') {
    const [tables] = await run(`show tables from ${source}`);
    for (const table of tables.flatMap(Object.values)) {
      await run(`create table ${database}.${table} like ${source}.${table}`);
      await run(`insert into ${database}.${table} select * from ${source}.${table}`);
    }
  }

  const { hostname: host, port, username: user, password } = url;
  return {
    config: { client, connection: { host, port: Number(port), user, password, database } },
    drop: () => run(`drop database ${database}`),
  };
}

async function runOnPostgres(connectionString, sql) {
  const client = new (require('pg').Client)({ connectionString });
  await client.connect();
  await client.query(sql).finally(() => client.end());
}

async function runOnMysql(url, sql) {
  const connection = await require('mysql2/promise').createConnection(url);
  return connection.query(sql).finally(() => connection.end());
}

module.exports = { createDatabase };
