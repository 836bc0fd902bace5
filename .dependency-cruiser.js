'use strict';

/** The features that each feature may use, and then only through their `index.ts`. */
const FEATURE_EDGES = {
  documents: [],
  mappers: [],
  bluesky: ['documents', 'editorial'],
  editorial: ['documents'],
  schedule: ['documents'],
  audience: ['documents', 'editorial', 'bluesky'],
  importing: ['documents', 'editorial'],
};

/** From the top down. A folder imports only from itself and from the rows below its own. */
const LAYERS = [['cli'], ['features'], ['core'], ['strapi', 'atproto'], ['convert']];

const SERVER = '^server/src/';
const TABLE_FILE = '(-table|/tables)\\.ts$';
const folders = (...names) => `${SERVER}(${names.join('|')})/`;
const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

const layerRules = LAYERS.flatMap((row, index) =>
  row.map((folder) =>
    forbid(
      `${folder}-imports-downwards`,
      { path: folders(folder) },
      {
        path: [folders(...LAYERS.slice(0, index + 1).flat()), `${SERVER}[^/]+$`],
        pathNot: folders(folder),
      },
    ),
  ),
);

// The first rule also covers a feature that has no row above, which may then use no other.
const featureRules = [
  forbid(
    'features-stand-apart',
    {
      path: `${SERVER}features/([^/]+)/`,
      pathNot: folders(...Object.keys(FEATURE_EDGES).map((name) => `features/${name}`)),
    },
    { path: folders('features'), pathNot: `${SERVER}features/$1/` },
  ),
  ...Object.entries(FEATURE_EDGES).map(([name, used]) =>
    forbid(
      `${name}-follows-its-edges`,
      { path: folders(`features/${name}`) },
      {
        path: folders('features'),
        pathNot: [
          folders(`features/${name}`),
          ...used.map((other) => `${SERVER}features/${other}/index\\.ts$`),
        ],
      },
    ),
  ),
];

module.exports = {
  forbidden: [
    forbid(
      'no-runtime-cycles',
      {},
      { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } },
    ),
    ...layerRules,
    ...featureRules,
    forbid(
      'only-the-core-touches-its-tables',
      { pathNot: folders('core') },
      { path: `${folders('core')}.*${TABLE_FILE}` },
    ),
    forbid(
      'only-a-feature-touches-its-tables',
      { pathNot: folders('features') },
      { path: `${folders('features')}.*${TABLE_FILE}` },
    ),
    forbid(
      'only-strapi-folder-knows-strapi',
      { path: '^(server|shared)/', pathNot: [folders('strapi', 'cli'), `${SERVER}[^/]+$`] },
      { path: 'node_modules/@strapi/(?!utils/)' },
    ),
    forbid(
      'pure-code-knows-no-strapi',
      { path: ['^shared/', folders('convert', 'atproto')] },
      { path: 'node_modules/@strapi/' },
    ),
    forbid(
      'only-atproto-leaves-the-process',
      { pathNot: folders('atproto') },
      {
        path: [
          'node_modules/@atproto(/api|/identity|/oauth-client-node|/sync|-labs/fetch-node)/',
          'node_modules/(undici|ws)/',
          '^(node:)?(https?|net|dns)(/|$)',
        ],
      },
    ),
    forbid('shared-runs-anywhere', { path: '^shared/' }, { dependencyTypes: ['core'] }),
    forbid('shared-is-at-the-bottom', { path: '^shared/' }, { path: '^(admin|page|server|site)/' }),
    forbid('browsers-import-no-server', { path: '^(admin|page|site)/' }, { path: '^server/' }),
    forbid('server-imports-no-browser-code', { path: '^server/' }, { path: '^(admin|page|site)/' }),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: {
      exportsFields: ['exports'],
      conditionNames: ['import', 'require', 'default'],
    },
  },
};
