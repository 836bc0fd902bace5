'use strict';

const { TestEnvironment } = require('jest-environment-node');

/** This module is loaded once in each of Jest's workers, and outlasts its test files. */
const spareProcesses = [];

/** Jest would load these again for each file. Its config maps their names to `preloaded-*.js`. */
const preloaded = { api: require('@atproto/api'), lexicon: require('@atproto/lexicon') };

/** Loading a PDS or Strapi takes seconds, so a test file leaves its processes to the next. */
module.exports = class extends TestEnvironment {
  async setup() {
    await super.setup();
    Object.assign(this.global, { spareProcesses, preloaded });
  }
};
