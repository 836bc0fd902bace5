'use strict';

const { randomBytes } = require('node:crypto');
const path = require('node:path');

/** An empty database: SQLite, or one on the server that SANDBOX_DATABASE_URL names. */
async function createDatabase(folder, serverUrl) {
  if (!serverUrl) {
    const connection = { filename: path.join(folder, 'data.db') };
    return { config: { client: 'sqlite', connection, useNullAsDefault: true }, drop: () => {} };
  }

  const url = new URL(serverUrl);
  const client = url.protocol === 'mysql:' ? 'mysql' : 'postgres';
  const database = `sandbox_${randomBytes(6).toString('hex')}`;
  const run = (sql) => (client === 'mysql' ? runOnMysql : runOnPostgres)(serverUrl, sql);
  await run(`create database ${database}`);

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
  await connection.query(sql).finally(() => connection.end());
}

module.exports = { createDatabase };
