'use strict';

// Fetches every Node and the newest stack, which takes the network, and then runs the tests without it.

const { spawnSync } = require('node:child_process');
const path = require('node:path');
const { ROOT } = require('../child');
const { NODE_VERSIONS, installCurrentPlugin, installNode } = require('../current/stack');

function passes(stack, files) {
  console.log(`\nWith Strapi on the ${stack} stack:`);
  // A browser whose login fails stays open, and would keep Jest from ending.
  const flags = ['--runInBand', '--forceExit', '--verbose'];
  const jest = [require.resolve('jest/bin/jest'), ...flags, ...files];
  const { status } = spawnSync(
    path.join(ROOT, '.ci/with-namespace'),
    [process.execPath, ...jest, '--selectProjects', 'production'],
    { cwd: ROOT, env: { ...process.env, SANDBOX_STACK: stack }, stdio: 'inherit' },
  );
  return status === 0;
}

installCurrentPlugin();
for (const version of NODE_VERSIONS) installNode(version);

const results = [passes('pinned', []), passes('current', ['tests/production/deployment.test.ts'])];
process.exitCode = results.every(Boolean) ? 0 : 1;
