'use strict';

// A real PLC directory and a real PDS.

const { randomBytes } = require('node:crypto');
const { once } = require('node:events');
const http = require('node:http');
const path = require('node:path');
const { PDS, envToCfg, envToSecrets } = require('@atproto/pds');
const { Database, PlcServer } = require('@did-plc/server');

async function listen(app) {
  const server = http.createServer(app).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return server.address().port;
}

async function main({ folder, publicUrl, adminPassword }) {
  const plcUrl = `http://localhost:${await listen(PlcServer.create({ db: Database.mock() }).app)}`;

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
    adminPassword,
    jwtSecret: randomBytes(16).toString('hex'),
    plcRotationKeyK256PrivateKeyHex: randomBytes(32).toString('hex'),
  };
  const pds = await PDS.create(envToCfg(env), envToSecrets(env));
  // Not `pds.start()`, which would listen on every interface, at the port that is the proxy's.
  await pds.ctx.sequencer.start();
  process.send({ plcUrl, pdsUrl: `http://127.0.0.1:${await listen(pds.app)}` });
}

main(JSON.parse(process.argv[2]));
