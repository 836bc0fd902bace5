'use strict';

module.exports = { 'strapi-plugin-atproto': require('../sandbox.json').plugin };
