'use strict';

const { port, publicUrl, secret } = require('../sandbox.json');

module.exports = {
  host: '127.0.0.1',
  port,
  ...(publicUrl && { url: publicUrl }),
  app: { keys: [secret] },
  logger: { updates: { enabled: false }, startup: { enabled: false } },
};
