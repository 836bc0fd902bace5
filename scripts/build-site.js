'use strict';

// Builds `strapi-atproto-site`. It has no dependencies, so what it imports is bundled.

const {
  bundleBothFormats,
  emitDeclarations,
  remove,
  writeEntryTypes,
  writeLicences,
} = require('./bundling');

const outdir = 'site/dist';
const external = ['#imports', 'astro:*', 'next/*', 'react', 'strapi-atproto-site/*'];

const ADAPTERS = {
  next: 'site/src/next/index.ts',
  'next-elements': 'site/src/next/elements.ts',
  astro: 'site/src/astro/index.ts',
  nuxt: 'site/src/nuxt/index.ts',
};

/** The frameworks bundle these into a site. `runtimeFile` finds them. */
const RUNTIME_FILES = {
  'runtime/astro-middleware': 'site/src/astro/middleware.ts',
  'runtime/astro-route': 'site/src/astro/route.ts',
  'runtime/nuxt-composables': 'site/src/nuxt/composables.ts',
  'runtime/nuxt-head': 'site/src/nuxt/head.ts',
  'runtime/nuxt-plugin': 'site/src/nuxt/plugin.ts',
  'runtime/nuxt-server': 'site/src/nuxt/server.ts',
};

/** Next.js finds a client component by the first line of its file, so that file stays apart. */
const clientComponent = {
  name: 'client-component',
  setup(build) {
    const path = `./next-elements${build.initialOptions.outExtension['.js']}`;
    build.onResolve({ filter: /^\.\/elements$/ }, () => ({ path, external: true }));
  },
};

remove(outdir);

const builds = [
  // Packages' builds for browsers use only web APIs, which Node and edge runtimes have too.
  ...bundleBothFormats({
    entryPoints: ['site/src/index.ts'],
    outdir,
    platform: 'browser',
    minify: true,
    esm: { splitting: true },
  }),
  // It is one small file, so that a page can load it with no bundler.
  ...bundleBothFormats({
    entryPoints: { elements: 'site/src/elements/index.ts' },
    outdir,
    minify: true,
  }),
  ...bundleBothFormats({
    external,
    outdir,
    plugins: [clientComponent],
    esm: { entryPoints: { ...ADAPTERS, ...RUNTIME_FILES }, splitting: true },
    cjs: {
      entryPoints: ADAPTERS,
      define: { 'import.meta.url': 'importMetaUrl' },
      inject: ['scripts/import-meta-url.mjs'],
    },
  }),
];

writeLicences(`${outdir}/LICENSES.txt`, builds).then(() => {
  emitDeclarations('site/tsconfig.build.json');
  const types = `${outdir}/types/site/src`;
  writeEntryTypes(`${outdir}/index`, `${types}/index`);
  writeEntryTypes(`${outdir}/elements`, `${types}/elements/index`);
  writeEntryTypes(`${outdir}/next`, `${types}/next/index`);
  writeEntryTypes(`${outdir}/astro`, `${types}/astro/index`, 'atproto');
  writeEntryTypes(`${outdir}/nuxt`, `${types}/nuxt/index`, 'atproto');
});
