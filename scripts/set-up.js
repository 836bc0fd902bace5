'use strict';

// Installs and builds whatever is missing or stale. It needs nothing but Node and npm.

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const root = path.resolve(__dirname, '..');

function changedAt(file) {
  const stats = fs.statSync(path.join(root, file), { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats?.mtimeMs ?? 0;
  const children = fs.readdirSync(path.join(root, file));
  return Math.max(stats.mtimeMs, ...children.map((child) => changedAt(path.join(file, child))));
}

function run(command) {
  console.log(`> ${command}`);
  const { status } = spawnSync(command, { cwd: root, shell: true, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

function runIfStale(command, output, inputs) {
  if (inputs.some((input) => changedAt(input) > changedAt(output))) run(command);
}

runIfStale('npm ci --include=dev', 'node_modules/.package-lock.json', ['package-lock.json']);
// The gate compiles SQLite apart from the install, and a check that fails cuts that short.
if (!changedAt('node_modules/better-sqlite3/build/Release/better_sqlite3.node')) {
  run('npm rebuild better-sqlite3');
}
runIfStale('npm run build', 'dist/types', [
  'admin',
  'page',
  'server',
  'shared',
  'site/src',
  'scripts',
  'package.json',
]);
