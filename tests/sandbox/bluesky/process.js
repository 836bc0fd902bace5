'use strict';

// Bluesky's own AppView, with the data plane that its repository has for development. It indexes the
// firehose of a PDS of the sandbox.

const net = require('node:net');
const { useDns } = require('../processes/loopback-only');

const LABELER = 'did:example:labeler';

// Its servers would listen on every interface.
const { listen } = net.Server.prototype;
net.Server.prototype.listen = function listenOnLoopback(port, ...rest) {
  const isBare = typeof port === 'number' && typeof rest[0] !== 'string';
  return listen.call(this, port, ...(isBare ? ['127.0.0.1', ...rest] : rest));
};

let chores;

async function main({ plcUrl, pdsUrl, databaseUrl }) {
  const { TestBsky, TestBsync } = await import('@atproto/dev-env');
  const bsyncApiKey = 'bsync-api-key';
  const bsync = await TestBsync.create({
    apiKeys: [bsyncApiKey],
    dbUrl: databaseUrl,
    dbSchema: 'bsync',
  });
  const bsky = await TestBsky.create({
    ...{ plcUrl, bsyncApiKey, bsyncUrl: bsync.url, dbPostgresUrl: databaseUrl },
    dbPostgresSchema: 'appview',
    repoProvider: pdsUrl.replace(/^http/, 'ws'),
    labelsFromIssuerDids: [LABELER],
  });

  chores = {
    /** Resolves to the revision at which it has each repo, once it has done with what it has heard. */
    async revisions() {
      await bsky.sub.processAll();
      return bsky.db.db
        .selectFrom('actor')
        .leftJoin('actor_sync', 'actor_sync.did', 'actor.did')
        .select(['actor.did', 'repoRev', 'upstreamStatus'])
        .execute();
    },
    async label(uri, val) {
      const row = { src: LABELER, uri, cid: '', val, neg: false, cts: new Date().toISOString() };
      await bsky.db.db.insertInto('label').values(row).execute();
    },
  };
  process.send({ url: bsky.url });
}

process.on('message', async ({ options, dns, chore, args }) => {
  if (chore) return process.send({ result: await chores[chore](...args) });
  useDns(dns);
  await main(options);
});
