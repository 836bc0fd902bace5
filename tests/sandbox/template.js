'use strict';

// Jest's global set-up: a database that Strapi has booted on once, for every test's app to copy.

const { startDnsServer } = require('./dns-server');
const { StrapiApp } = require('./strapi-app');

async function makeTemplate() {
  // So that it takes the tests' shortcuts, and leaves them its compiled code.
  globalThis.spareProcesses = [];
  const dns = await startDnsServer();
  // With no credentials and no HTTP server, nothing is asked of a network.
  const app = await StrapiApp.create({ dns }, { databaseUrl: process.env.SANDBOX_DATABASE_URL });
  await app.start({ listen: false });
  await app.stop();
  dns.stop();
  process.env.SANDBOX_TEMPLATE = JSON.stringify(app.database);
  globalThis.templateApp = app;
}

module.exports = makeTemplate;
