'use strict';

const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const at = (file) => path.join(__dirname, file);
const changedAt = (file) => fs.statSync(at(file), { throwIfNoEntry: false })?.mtimeMs ?? 0;

const NODE_VERSION = 26;
const CONDA = at(`node_modules/.cache/node-${NODE_VERSION}`);
const condaNode = path.join(CONDA, 'bin/node');
const isNewEnough = Number.parseInt(process.versions.node) >= NODE_VERSION;

/** Where the newest versions are, and the newest Node that they allow. */
function currentStack() {
  return { folder: __dirname, node: isNewEnough ? process.execPath : condaNode };
}

function installNode() {
  if (isNewEnough || fs.existsSync(condaNode)) return;
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  try {
    execFileSync(
      'micromamba',
      ['create', '-qy', '--prefix', CONDA, ...channel, `nodejs=${NODE_VERSION}`],
      {
        stdio: ['ignore', 2, 2],
      },
    );
  } catch (cause) {
    const advice = `Run this with Node ${NODE_VERSION}, or install micromamba, which fetches it from conda-forge.`;
    throw new Error(`The current stack needs a newer Node. ${advice}`, { cause });
  }
}

function npm(...args) {
  // Its native modules come built, so no install script has to run.
  const flags = ['--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
  execFileSync('npm', [...args, ...flags], { cwd: __dirname, stdio: ['ignore', 2, 2] });
}

function installCurrentStack() {
  if (changedAt('package-lock.json') > changedAt('node_modules/.package-lock.json')) npm('ci');
  installNode();
  return currentStack();
}

module.exports = { currentStack, installCurrentStack, npm };
