// Only Strapi reads the plugin itself, so its shape is kept out of the published types.

import types = require('./dist/types/server/src/public-types');
export = types;
