'use strict';

const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { provideAdmin } = require('../admin-build');
const { ROOT, makeFolder, startChild } = require('../child');
const { createAccountAt } = require('../network');
const { startSiteServer } = require('../site-server');
const { StrapiApp } = require('../strapi-app');
const { DOMAINS, PUBLIC_ADDRESS, URLS } = require('./addresses');
const { startSystemDns } = require('./namespace');
const { startNginx } = require('./nginx');

const STRAPI_PORT = 1337;

/** Strapi merges this into the sandbox's own `config/<name>.js`. */
function addConfig(app, name, config) {
  const folder = path.join(app.folder, 'config/env/production');
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(path.join(folder, `${name}.js`), `module.exports = ${JSON.stringify(config)};`);
}

/**
 * A Strapi app that is not started yet, its public site, and the servers of the network, all behind
 * nginx. `onStop` is given each thing that has to be stopped, so that a failed start leaves nothing.
 */
async function startDeployment(onStop) {
  const dns = await startSystemDns();
  onStop(dns.stop);
  for (const url of Object.values(URLS)) dns.addresses.set(new URL(url).hostname, [PUBLIC_ADDRESS]);
  const folder = makeFolder('production');
  onStop(() => fs.rmSync(folder, { recursive: true }));

  // The pinned PDS, whichever stack Strapi is on, since the entryway is made of its parts.
  const hosting = await startChild(
    require.resolve('./hosting-process'),
    { folder },
    { dns: dns.address, stack: { folder: ROOT, node: process.execPath } },
  );
  onStop(() => hosting.stop('SIGKILL'));

  const app = await StrapiApp.create({ dns, plcUrl: URLS.plc, url: URLS.guestPds });
  onStop(() => app.destroy());
  app.configure({ port: STRAPI_PORT, publicUrl: URLS.strapi });
  // Strapi's login cookie is for `/admin` unless it is told of the sub-path, and the build needs to know.
  addConfig(app, 'admin', { auth: { cookie: { path: `${new URL(URLS.strapi).pathname}/admin` } } });
  provideAdmin(app.folder, undefined, 'production-admin');

  const site = await startSiteServer(app);
  onStop(site.stop);
  const nginx = await startNginx(folder, {
    ...hosting.greeting,
    site: `http://127.0.0.1:${new URL(site.url).port}`,
    strapi: `http://127.0.0.1:${STRAPI_PORT}`,
  });
  onStop(nginx.stop);
  site.url = URLS.site;

  /** `proxy` adds to `server.proxy`. The app's `url` is then the public one, so tests pass through nginx. */
  async function restartStrapi({ proxy, ...setup }) {
    await app.stop();
    addConfig(app, 'server', { proxy: { koa: true, ...proxy } });
    await app.start(setup);
    app.url = URLS.strapi;
  }

  /** Its handle resolves over https only, as those of Bluesky's hosting do. */
  function createHostedAccount(name) {
    const handle = `${name}.${DOMAINS.hosting}`;
    dns.addresses.set(handle, [PUBLIC_ADDRESS]);
    return createAccountAt(URLS.entryway, handle);
  }

  /** Its handle resolves by DNS only. */
  async function createGuestAccount(name) {
    const account = await createAccountAt(URLS.guestPds, `${name}.${DOMAINS.guests}`);
    dns.records.set(`_atproto.${account.handle}`, `did=${account.did}`);
    return account;
  }

  async function expireNextToken() {
    hosting.child.send({ chore: 'expireNextToken' });
    await once(hosting.child, 'message');
  }

  const { requests } = nginx;
  return {
    app,
    dns,
    requests,
    restartStrapi,
    createHostedAccount,
    createGuestAccount,
    expireNextToken,
  };
}

module.exports = { startDeployment };
