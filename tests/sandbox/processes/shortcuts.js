'use strict';

// Work that hundreds of tests would repeat, in Strapi and the PDS. None of it is the plugin's.
// Each is a way in which tests differ from production, so CONTRIBUTING.md gives what it saves.

const crypto = require('node:crypto');
const path = require('node:path');
const memoize = require('lodash/memoize');

/** Passwords are still hashed and checked, at the lowest cost. */
function hastenPds() {
  const { scrypt } = crypto;
  crypto.scrypt = (password, salt, length, done) => scrypt(password, salt, length, { N: 2 }, done);
}

function hastenStrapi(load) {
  // Every boot would derive the same edit views from the same schemas.
  const manager = path.dirname(load.resolve('@strapi/content-manager/package.json'));
  const views = load(path.join(manager, 'dist/server/services/utils/configuration'));
  views.syncConfiguration = memoize(views.syncConfiguration, (...args) => JSON.stringify(args));
}

module.exports = { hastenPds, hastenStrapi };
