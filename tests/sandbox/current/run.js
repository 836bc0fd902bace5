'use strict';

// Installs the packed plugin beside the newest Strapi and PDS, and runs the demo and tests there.

const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { ROOT, makeFolder } = require('../child');
const { installCurrentStack, npm } = require('./stack');

/** The main job, and the tests that lean on Strapi's internals: its transactions and lifecycles. */
const FILES = ['documents', 'images', 'indirect', 'processes', 'transactions'].map(
  (name) => `tests/integration/${name}.test.ts`,
);

const { folder, node } = installCurrentStack();
const packed = makeFolder('pack');
// `dist` is fresh already, and other steps may be reading it.
execFileSync('npm', ['pack', '--ignore-scripts', '--pack-destination', packed], {
  cwd: ROOT,
  stdio: 'pipe',
});
fs.rmSync(path.join(folder, 'node_modules/strapi-plugin-atproto'), {
  recursive: true,
  force: true,
});
npm('install', '--no-save', '--prefer-offline', path.join(packed, fs.readdirSync(packed)[0]));
fs.rmSync(packed, { recursive: true });

const versionOf = (name) =>
  `${name} ${require(path.join(folder, 'node_modules', name, 'package.json')).version}`;
const nodeVersion = execFileSync(node, ['--version'], { encoding: 'utf8' }).trim();
console.log(`Node ${nodeVersion}, ${['@strapi/strapi', '@atproto/pds'].map(versionOf).join(', ')}`);

const given = process.argv.slice(2);
const files = given.length > 0 ? given : ['--runTestsByPath', ...FILES];
const jest = [
  require.resolve('jest/bin/jest'),
  '--selectProjects',
  'integration',
  '--verbose',
  ...files,
];
for (const args of [[path.join(__dirname, '../demo/index.js'), '--once'], jest]) {
  const env = { ...process.env, SANDBOX_STACK: 'current' };
  const { status } = spawnSync(process.execPath, args, { cwd: ROOT, env, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}
