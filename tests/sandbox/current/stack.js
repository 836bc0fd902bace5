'use strict';

const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const at = (file) => path.join(__dirname, file);
const changedAt = (file) => fs.statSync(at(file), { throwIfNoEntry: false })?.mtimeMs ?? 0;

const NODE_VERSIONS = [20, 22, 24, 26];
const NEWEST_NODE = NODE_VERSIONS.at(-1);
const ownVersion = Number.parseInt(process.versions.node);
const condaPrefix = (version) => at(`node_modules/.cache/node-${version}`);

/** The running Node if it has that major version, or else where `installNode` puts one. */
function nodeOf(version) {
  return version === ownVersion ? process.execPath : path.join(condaPrefix(version), 'bin/node');
}

/** Where the newest versions are, and the newest Node that they allow. */
function currentStack() {
  return { folder: __dirname, node: nodeOf(Math.max(ownVersion, NEWEST_NODE)) };
}

function installNode(version) {
  if (fs.existsSync(nodeOf(version))) return;
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  try {
    execFileSync(
      'micromamba',
      ['create', '-qy', '--prefix', condaPrefix(version), ...channel, `nodejs=${version}`],
      { stdio: ['ignore', 2, 2] },
    );
  } catch (cause) {
    const advice = 'Install micromamba, which fetches it from conda-forge.';
    throw new Error(`These tests need Node ${version}. ${advice}`, { cause });
  }
}

function npm(...args) {
  // Its native modules come built, so no install script has to run.
  const flags = ['--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
  execFileSync('npm', [...args, ...flags], { cwd: __dirname, stdio: ['ignore', 2, 2] });
}

function installCurrentStack() {
  if (changedAt('package-lock.json') > changedAt('node_modules/.package-lock.json')) npm('ci');
  if (ownVersion < NEWEST_NODE) installNode(NEWEST_NODE);
  return currentStack();
}

/** Installs the newest stack, and the packed plugin in it. */
function installCurrentPlugin() {
  const stack = installCurrentStack();
  const packed = fs.mkdtempSync(path.join(os.tmpdir(), 'strapi-atproto-pack-'));
  // `dist` is fresh already, and other steps may be reading it.
  execFileSync('npm', ['pack', '--ignore-scripts', '--pack-destination', packed], {
    cwd: at('../../..'),
    stdio: 'pipe',
  });
  fs.rmSync(at('node_modules/strapi-plugin-atproto'), { recursive: true, force: true });
  npm('install', '--no-save', '--prefer-offline', path.join(packed, fs.readdirSync(packed)[0]));
  fs.rmSync(packed, { recursive: true });
  return stack;
}

module.exports = {
  NODE_VERSIONS,
  currentStack,
  installCurrentPlugin,
  installCurrentStack,
  installNode,
  nodeOf,
};
