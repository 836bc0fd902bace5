'use strict';

const { randomBytes } = require('node:crypto');
const { once } = require('node:events');
const fs = require('node:fs');
const { AtpAgent, lexToJson } = require('@atproto/api');
const { STACK, makeFolder, startChild } = require('./child');
const { startDnsServer } = require('./dns-server');
const { FaultProxy } = require('./fault-proxy');

/** A new account with an app password, and ways to read and write its repo. */
async function createAccountAt(service, handle) {
  const email = `${handle.split('.')[0]}@example.com`;
  const agent = new AtpAgent({ service });
  const password = randomBytes(8).toString('hex');
  await agent.createAccount({ handle, email, password });
  const { did } = agent;
  const { server, repo } = agent.com.atproto;
  const { password: appPassword } = (await server.createAppPassword({ name: 'strapi' })).data;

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
    password,
    appPassword,
    agent,
    records,
    documents: () => records('site.standard.document'),
    posts: () => records('app.bsky.feed.post'),
    publications: () => records('site.standard.publication'),
    blob: async ({ ref }) =>
      Buffer.from((await agent.com.atproto.sync.getBlob({ did, cid: ref.$link })).data),
    put: (rkey, record) => repo.putRecord({ repo: did, collection: record.$type, rkey, record }),
    delete: (collection, rkey) => repo.deleteRecord({ repo: did, collection, rkey }),
  };
}

/**
 * A PLC directory, DNS, and a PDS whose public address is a fault proxy. All are on loopback.
 * `rateLimits: { hourSeconds }` turns the PDS's own limiter on, with an hour of that length.
 * `beside` is another network, whose directory and DNS this PDS shares.
 */
async function startNetwork({ stack = STACK, rateLimits, beside } = {}) {
  const folder = makeFolder('pds');
  const dns = beside?.dns ?? (await startDnsServer());
  const proxy = await new FaultProxy().start();
  const adminPassword = randomBytes(16).toString('hex');
  const pds = await startChild(
    'pds.js',
    {
      folder,
      publicUrl: proxy.url,
      adminPassword,
      packages: stack.folder,
      rateLimits,
      plcUrl: beside?.plcUrl,
    },
    { dns: dns.address, stack },
  );
  const { plcUrl, pdsUrl } = pds.greeting;
  proxy.target = pdsUrl;

  let isAltered = !!rateLimits;

  async function ask(chore, ...args) {
    pds.child.send({ chore, args });
    const [{ result }] = await once(pds.child, 'message');
    return JSON.parse(JSON.stringify(result ?? null));
  }

  /** The account's own agent goes round the proxy, so it meets no fault and is in no log. */
  async function createAccount(name) {
    const account = await createAccountAt(pdsUrl, `${name}.test`);
    dns.records.set(`_atproto.${account.handle}`, `did=${account.did}`);
    return account;
  }

  /** Resolves to a way to write in the account's repo on `other`. Blobs stay behind. */
  async function moveAccount({ did, handle, email, agent: from }, other) {
    const to = new AtpAgent({ service: other.directUrl });
    const aud = (await to.com.atproto.server.describeServer()).data.did;
    const lxm = 'com.atproto.server.createAccount';
    const { token } = (await from.com.atproto.server.getServiceAuth({ aud, lxm })).data;
    const account = { did, handle, email, password: randomBytes(16).toString('hex') };
    await to.createAccount(account, { headers: { authorization: `Bearer ${token}` } });
    to.sessionManager.pdsUrl = undefined;

    const { repo, identity, server } = to.com.atproto;
    await repo.importRepo((await from.com.atproto.sync.getRepo({ did })).data, {
      encoding: 'application/vnd.ipld.car',
    });
    await ask('handOver', did, (await identity.getRecommendedDidCredentials()).data);
    await server.activateAccount();
    await from.com.atproto.server.deactivateAccount({});
    return {
      put: (rkey, record) => repo.putRecord({ repo: did, collection: record.$type, rkey, record }),
    };
  }

  async function stop() {
    if (!isAltered && pds.child.connected) await ask('close').then(pds.release);
    else await pds.stop('SIGKILL');
    proxy.stop();
    if (!beside) dns.stop();
    fs.rmSync(folder, { recursive: true, force: true });
  }

  return {
    url: proxy.url,
    directUrl: pdsUrl,
    plcUrl,
    dns,
    proxy,
    createAccount,
    moveAccount,
    /** Takes a record down as the PDS's moderators do, or with `applied` off, restores it. */
    takeDown: ({ uri, cid }, applied) =>
      new AtpAgent({ service: pdsUrl }).com.atproto.admin.updateSubjectStatus(
        { subject: { $type: 'com.atproto.repo.strongRef', uri, cid }, takedown: { applied } },
        { headers: { authorization: `Basic ${btoa(`admin:${adminPassword}`)}` } },
      ),
    grantsOf: ({ did }) => ask('grantsOf', did),
    revokeGrants: ({ did }) => ask('revokeGrants', did),
    route(origin, to) {
      isAltered = true;
      return ask('route', origin, to);
    },
    stop,
  };
}

module.exports = { createAccountAt, startNetwork };
