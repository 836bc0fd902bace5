'use strict';

const fs = require('node:fs');
const path = require('node:path');

// A function comes as its source.
const revive = (_, value) =>
  value?.$function ? new Function(`return ${value.$function}`)() : value;
const { plugin, upload, graphql, smtpPort } = JSON.parse(
  fs.readFileSync(require.resolve('../sandbox.json')),
  revive,
);

module.exports = {
  'strapi-plugin-atproto': plugin,
  upload: { config: { ...upload } },
  ...(smtpPort && {
    email: {
      config: {
        provider: 'nodemailer',
        providerOptions: { host: '127.0.0.1', port: smtpPort, ignoreTLS: true },
        settings: { defaultFrom: 'strapi@example.com' },
      },
    },
  }),
  ...(graphql && {
    graphql: {
      enabled: true,
      resolve: path.dirname(require.resolve('@strapi/plugin-graphql/package.json')),
    },
  }),
};
