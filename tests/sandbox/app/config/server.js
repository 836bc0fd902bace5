'use strict';

const { port, secret } = require('../sandbox.json');

module.exports = {
  host: '127.0.0.1',
  port,
  app: { keys: [secret] },
  logger: { updates: { enabled: false }, startup: { enabled: false } },
};
