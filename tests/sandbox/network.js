'use strict';

const { randomBytes } = require('node:crypto');
const fs = require('node:fs');
const { AtpAgent, lexToJson } = require('@atproto/api');
const { STACK, makeFolder, startChild } = require('./child');
const { startDnsServer } = require('./dns-server');
const { FaultProxy } = require('./fault-proxy');

/**
 * A PLC directory, DNS, and a PDS whose public address is a fault proxy. All are on loopback.
 * `rateLimits: { hourSeconds }` turns the PDS's own limiter on, with an hour of that length.
 */
async function startNetwork({ stack = STACK, rateLimits } = {}) {
  const folder = makeFolder('pds');
  const dns = await startDnsServer();
  const proxy = await new FaultProxy().start();
  const adminPassword = randomBytes(16).toString('hex');
  const pds = await startChild(
    'pds.js',
    { folder, publicUrl: proxy.url, adminPassword, packages: stack.folder, rateLimits },
    { dns: dns.address, stack },
  );
  const { plcUrl, pdsUrl } = pds.greeting;
  proxy.target = pdsUrl;

  /** The account's own agent goes round the proxy, so it meets no fault and is in no log. */
  async function createAccount(name) {
    const handle = `${name}.test`;
    const email = `${name}@example.com`;
    const agent = new AtpAgent({ service: pdsUrl });
    await agent.createAccount({ handle, email, password: randomBytes(16).toString('hex') });
    const { did } = agent;
    const { server, repo } = agent.com.atproto;
    const { password: appPassword } = (await server.createAppPassword({ name: 'strapi' })).data;
    dns.records.set(`_atproto.${handle}`, `did=${did}`);

    async function records(collection) {
      const all = [];
      let page = {};
      do {
        const query = { repo: did, collection, limit: 100, reverse: true, cursor: page.cursor };
        page = (await repo.listRecords(query)).data;
        all.push(...lexToJson(page.records));
      } while (page.records.length > 0);
      // Through JSON, so that Jest sees objects of its own realm.
      return JSON.parse(JSON.stringify(all)).map((record) => ({
        ...record,
        rkey: record.uri.split('/').at(-1),
      }));
    }

    return {
      did,
      handle,
      email,
      appPassword,
      agent,
      documents: () => records('site.standard.document'),
      publications: () => records('site.standard.publication'),
      blob: async ({ ref }) =>
        Buffer.from((await agent.com.atproto.sync.getBlob({ did, cid: ref.$link })).data),
      put: (rkey, record) => repo.putRecord({ repo: did, collection: record.$type, rkey, record }),
      delete: (collection, rkey) => repo.deleteRecord({ repo: did, collection, rkey }),
    };
  }

  async function stop() {
    await pds.stop('SIGKILL');
    proxy.stop();
    dns.stop();
    fs.rmSync(folder, { recursive: true, force: true });
  }

  return { url: proxy.url, plcUrl, dns, proxy, createAccount, stop };
}

module.exports = { startNetwork };
