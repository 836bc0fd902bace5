'use strict';

module.exports = { connection: require('../sandbox.json').database };
