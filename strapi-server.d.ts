import plugin = require('./dist/types/server/src/index');
export = plugin;
