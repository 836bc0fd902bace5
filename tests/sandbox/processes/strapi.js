'use strict';

// The Strapi app in the working directory. It runs the functions that its parent sends it.

const { createRequire } = require('node:module');
const path = require('node:path');

const requireInApp = createRequire(path.resolve('package.json'));
const describe = ({ name, message }) => ({ name, message });

async function main({ listen, serveAdminPanel }) {
  const strapi = requireInApp('@strapi/strapi').createStrapi({ serveAdminPanel });
  await strapi.load();

  process.on('message', async ({ id, source, args }) => {
    try {
      const run = new Function('require', `return (${source})`)(requireInApp);
      process.send({ id, result: await run(strapi, ...args) });
    } catch (error) {
      process.send({ id, error: describe(error) });
    }
  });

  if (listen) await strapi.listen();
  process.send({ port: strapi.server.httpServer.address()?.port });
}

main(JSON.parse(process.argv[2])).catch((error) => {
  console.error(error);
  process.exit(1);
});
