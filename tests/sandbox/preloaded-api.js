'use strict';

module.exports = globalThis.preloaded.api;
