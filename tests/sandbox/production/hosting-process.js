'use strict';

// A real PLC directory, a real PDS behind an entryway, and a real PDS that is its own sign-in server.
// None is in development mode, and each reaches the others at their public names.

const { randomBytes } = require('node:crypto');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { Secp256k1Keypair } = require('@atproto/crypto');
const { PDS, envToCfg, envToSecrets } = require('@atproto/pds');
const { Database, PlcServer } = require('@did-plc/server');
const { DOMAINS, URLS } = require('./addresses');
const { createEntryway, entrywaySettings, expireNextToken } = require('./entryway');

const secret = () => randomBytes(32).toString('hex');

async function listen(app) {
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

function settingsOf(url, handleDomain, folder) {
  fs.mkdirSync(folder);
  return {
    hostname: new URL(url).hostname,
    dataDirectory: folder,
    blobstoreDiskLocation: path.join(folder, 'blobs'),
    didPlcUrl: URLS.plc,
    inviteRequired: false,
    serviceHandleDomains: [`.${handleDomain}`],
    enableDidDocWithSession: true,
    adminPassword: secret(),
    jwtSecret: secret(),
    plcRotationKeyK256PrivateKeyHex: secret(),
  };
}

async function createPds(settings) {
  const pds = await PDS.create(envToCfg(settings), envToSecrets(settings));
  await pds.ctx.sequencer.start();
  return pds;
}

async function main({ folder }) {
  const hosted = settingsOf(URLS.pds, DOMAINS.hosting, path.join(folder, 'hosted'));
  const rotationKey = await Secp256k1Keypair.import(hosted.plcRotationKeyK256PrivateKeyHex);
  const accounts = await createPds(hosted);
  const pds = await createPds({
    ...hosted,
    ...entrywaySettings,
    entrywayPlcRotationKey: rotationKey.did(),
  });
  const accountsUrl = await listen(accounts.app);
  const entryway = await createEntryway({
    accounts,
    accountsUrl,
    jwtSecret: hosted.jwtSecret,
    pds,
  });
  const guestPds = await createPds(
    settingsOf(URLS.guestPds, DOMAINS.guests, path.join(folder, 'guests')),
  );

  return {
    plc: await listen(PlcServer.create({ db: Database.mock() }).app),
    entryway: await listen(entryway),
    pds: await listen(pds.app),
    guestPds: await listen(guestPds.app),
  };
}

process.on('message', async ({ options, chore }) => {
  if (chore === 'expireNextToken') expireNextToken();
  process.send(options ? await main(options) : {});
});
