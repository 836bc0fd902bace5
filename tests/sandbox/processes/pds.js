'use strict';

// A real PDS, and unless it is given one, a real PLC directory.

const { randomBytes } = require('node:crypto');
const { once } = require('node:events');
const { createRequire } = require('node:module');
const path = require('node:path');
const { useDns } = require('./loopback-only');
const { hastenPds } = require('./shortcuts');

if (process.env.SANDBOX_SHORTCUTS) hastenPds();

const servers = [];
let chores;

/** The app's own `listen`, which is what attaches the firehose. */
async function listen(app) {
  const server = app.listen(0, '127.0.0.1');
  servers.push(server);
  await once(server, 'listening');
  return server.address().port;
}

/** The limiter stays the PDS's own. Only its hour is shorter, so that a test can see one end. */
function shortenHour(load, seconds) {
  const { prototype } = load('rate-limiter-flexible').RateLimiterMemory;
  Object.defineProperty(prototype, 'duration', {
    get() {
      return this._duration;
    },
    set(duration) {
      this._duration = duration === 3600 ? seconds : duration;
    },
  });
}

/** What a test may ask for that a user would do by email, or on the PDS's own pages. */
function choresOf({ plcClient, plcRotationKey, accountManager }) {
  const { db } = accountManager.db;
  return {
    handOver: (did, credentials) =>
      plcClient.updateData(did, plcRotationKey, (last) => ({ ...last, ...credentials })),
    grantsOf: (did) =>
      db.selectFrom('token').select(['clientId', 'scope']).where('did', '=', did).execute(),
    revokeGrants: async (did) =>
      void (await db.deleteFrom('token').where('did', '=', did).execute()),

    /** An OAuth client must have a public https address, which nothing in the sandbox has. */
    route(origin, to) {
      const { fetch } = globalThis;
      globalThis.fetch = async (input, init) => {
        const url = String(input.url ?? input);
        if (!url.startsWith(`${origin}/`)) return fetch(input, init);
        const response = await fetch(to + url.slice(origin.length));
        return new Response(response.body, response);
      };
    },
  };
}

async function main({ folder, publicUrl, adminPassword, packages, rateLimits, ...given }) {
  const load = createRequire(path.join(packages, 'package.json'));
  const { PDS, envToCfg, envToSecrets } = load('@atproto/pds');
  const { Database, PlcServer } = load('@did-plc/server');
  if (rateLimits) shortenHour(load, rateLimits.hourSeconds);

  const plcUrl =
    given.plcUrl ??
    `http://localhost:${await listen(PlcServer.create({ db: Database.mock() }).app)}`;

  const env = {
    hostname: 'localhost',
    port: Number(new URL(publicUrl).port),
    dataDirectory: folder,
    blobstoreDiskLocation: path.join(folder, 'blobs'),
    didPlcUrl: plcUrl,
    devMode: true,
    disableSsrfProtection: true,
    inviteRequired: false,
    serviceHandleDomains: ['.test'],
    rateLimitsEnabled: !!rateLimits,
    adminPassword,
    jwtSecret: randomBytes(16).toString('hex'),
    plcRotationKeyK256PrivateKeyHex: randomBytes(32).toString('hex'),
  };
  const pds = await PDS.create(envToCfg(env), envToSecrets(env));
  // Not `pds.start()`, which would listen on every interface, at the port that is the proxy's.
  await pds.ctx.sequencer.start();
  chores = { ...choresOf(pds.ctx), close: () => close(pds) };
  process.emit('sandbox:started');
  process.send({ plcUrl, pdsUrl: `http://127.0.0.1:${await listen(pds.app)}` });
}

async function close(pds) {
  for (const server of servers.splice(0)) server.close().closeAllConnections();
  await pds.destroy();
}

process.on('message', async ({ options, dns, chore, args }) => {
  if (chore) return process.send({ result: await chores[chore](...args) });
  useDns(dns);
  await main(options);
});
