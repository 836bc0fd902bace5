'use strict';

const manifest = require('../package.json');
const {
  bundle,
  bundleBothFormats,
  emitDeclarations,
  remove,
  writeDeclarations,
  writeEntryTypes,
  writeLicences,
} = require('./bundling');

// Any other import is bundled. Those packages are ESM only, which an app's Jest could not load.
const peers = Object.keys(manifest.peerDependencies);
const dependencies = Object.keys(manifest.dependencies);

remove('dist');

const builds = [
  bundle({
    entryPoints: {
      index: 'server/src/index.ts',
      cli: 'server/src/cli/index.ts',
      'conversion-thread': 'server/src/core/conversion/thread.ts',
    },
    external: [...peers, ...dependencies],
    outdir: 'dist/server',
    platform: 'node',
    sourcemap: true,
    // An app's Jest cannot run `import()`.
    supported: { 'dynamic-import': false },
    target: 'node20',
  }),
  ...bundleBothFormats({
    entryPoints: ['admin/src/index.ts'],
    external: peers,
    outdir: 'dist/admin',
    platform: 'browser',
    esm: { sourcemap: true, splitting: true },
  }),
  bundle({
    entryPoints: ['page/index.html', 'page/index.ts', 'page/style.css'],
    loader: { '.html': 'copy' },
    outdir: 'dist/page',
    minify: true,
    target: 'es2022',
  }),
  ...bundleBothFormats({
    entryPoints: ['shared/client/index.ts'],
    external: dependencies,
    outdir: 'dist/client',
    sourcemap: true,
    esm: { splitting: true },
  }),
];

writeLicences('dist/LICENSES.txt', builds).then(() => {
  emitDeclarations('tsconfig.build.json');
  writeEntryTypes('dist/client/index', 'dist/types/shared/client/index');
  // Only Strapi reads it, so its shape is kept out of the published types.
  writeDeclarations('dist/admin/index', ['declare const admin: object;', 'export default admin;']);
});
