'use strict';

module.exports = globalThis.preloaded.lexicon;
