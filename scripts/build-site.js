'use strict';

// Builds `strapi-atproto-site`. It has no dependencies, so what it imports is bundled.

const {
  bundleBothFormats,
  emitDeclarations,
  remove,
  writeEntryTypes,
  writeLicences,
} = require('./bundling');

// Packages' builds for browsers use only web APIs, which Node and edge runtimes have too.
const common = { outdir: 'site/dist', platform: 'browser' };

remove('site/dist');

writeLicences('site/dist/LICENSES.txt', [
  ...bundleBothFormats({ ...common, entryPoints: ['site/src/index.ts'], splitting: true }),
  // It is one small file, so that a page can load it with no bundler.
  ...bundleBothFormats({
    ...common,
    entryPoints: { elements: 'site/src/elements/index.ts' },
    minify: true,
  }),
]);

emitDeclarations('site/tsconfig.build.json');
writeEntryTypes('site/dist/index', 'site/dist/types/site/src/index');
writeEntryTypes('site/dist/elements', 'site/dist/types/site/src/elements/index');
