'use strict';

const fs = require('node:fs');

// A function comes as its source.
const revive = (_, value) =>
  value?.$function ? new Function(`return ${value.$function}`)() : value;
const { plugin, upload } = JSON.parse(fs.readFileSync(require.resolve('../sandbox.json')), revive);

module.exports = { 'strapi-plugin-atproto': plugin, upload: { config: { ...upload } } };
