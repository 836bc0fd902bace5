'use strict';

const FEATURES = ['bluesky', 'editorial', 'following', 'writing'];

// From the top down. A folder may import from its own layer and from those below it.
const LAYERS = [
  ['cli', 'controllers', 'routes', 'services', 'content-types'],
  ['panel', 'content-api'],
  ['submission-page', 'schedule'],
  ['importing'],
  FEATURES,
  ['capture', 'operations'],
  ['settings', 'publishing'],
  ['lexicons', 'resources'],
  ['sync'],
  ['network'],
  ['storage'],
  ['signatures'],
  ['mapping'],
  ['content'],
];

const folders = (names) => `^server/src/(${names.join('|')})/`;
const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    forbid('no-cycles', {}, { circular: true }),
    ...LAYERS.slice(1).map((layer, index) =>
      forbid(
        `${layer[0]}-imports-downwards`,
        { path: folders(layer) },
        { path: [folders(LAYERS.slice(0, index + 1).flat()), '^server/src/[^/]+$'] },
      ),
    ),
    forbid(
      'features-stand-apart',
      { path: folders(FEATURES) },
      { path: folders(FEATURES), pathNot: '^server/src/$1/' },
    ),
    forbid(
      'pure-code-knows-no-strapi',
      { path: ['^shared/', folders(['mapping', 'content'])] },
      { path: 'node_modules/@strapi/' },
    ),
    forbid('shared-runs-anywhere', { path: '^shared/' }, { dependencyTypes: ['core'] }),
    forbid('shared-is-at-the-bottom', { path: '^shared/' }, { path: '^(admin|page|server|site)/' }),
    forbid('browsers-import-no-server', { path: '^(admin|page|site)/' }, { path: '^server/' }),
    forbid('server-imports-no-browser-code', { path: '^server/' }, { path: '^(admin|page|site)/' }),
    forbid(
      'only-network-leaves-the-process',
      { pathNot: folders(['network']) },
      {
        path: [
          'node_modules/@atproto(/api|/identity|/oauth-client-node|/sync|-labs/fetch-node)/',
          'node_modules/(undici|ws)/',
          '^(node:)?(https?|net|dns)(/|$)',
        ],
      },
    ),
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
