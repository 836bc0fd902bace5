'use strict';

// Runs one Strapi app at a time, and the functions that its parent sends it.

const { createRequire } = require('node:module');
const path = require('node:path');
const { useDns } = require('./loopback-only');
const { hastenStrapi } = require('./shortcuts');

const ownEnvironment = { ...process.env };
let strapi;
let requireInApp;

const requests = {
  async boot({ folder, env, intervals, listen, serveAdminPanel }) {
    process.chdir(folder);
    for (const name of Object.keys(process.env)) delete process.env[name];
    for (const [name, value] of Object.entries({ ...ownEnvironment, ...env })) {
      if (value !== undefined) process.env[name] = value;
    }
    for (const file of Object.keys(require.cache)) {
      if (file.startsWith(folder + path.sep)) delete require.cache[file];
    }

    const isFirst = !requireInApp;
    requireInApp = createRequire(path.resolve('package.json'));
    if (isFirst && process.env.SANDBOX_SHORTCUTS) hastenStrapi(requireInApp);
    strapi = requireInApp('@strapi/strapi').createStrapi({ serveAdminPanel });
    await strapi.load();
    if (intervals)
      strapi.plugin('strapi-plugin-atproto').service('internal').setIntervals(intervals);
    if (listen) await strapi.listen();
    process.emit('sandbox:started');
    return strapi.server.httpServer.address()?.port;
  },

  run({ source, args }) {
    return new Function('require', `return (${source})`)(requireInApp)(strapi, ...args);
  },

  async shutDown() {
    // Strapi removes every listener of the process, and the next app needs ours.
    process.removeAllListeners = () => {};
    await strapi.destroy();
    delete process.removeAllListeners;
    for (const signal of ['SIGTERM', 'SIGINT']) process.removeAllListeners(signal);
  },
};

process.on('message', async ({ id, request, dns, ...details }) => {
  if (dns) {
    useDns(dns);
    return process.send({});
  }
  try {
    process.send({ id, result: await requests[request](details) });
  } catch (error) {
    if (request === 'boot') console.error(error);
    process.send({ id, error: { name: error.name, message: error.message } });
  }
});
