'use strict';

const plugin = require('./dist/server/index.js').default;

// The declarations give it a default export too.
module.exports = Object.defineProperty(plugin, 'default', { value: plugin });
