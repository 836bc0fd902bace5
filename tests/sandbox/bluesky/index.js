'use strict';

const { execFileSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { startAppView } = require('../app-view');
const { startChild } = require('../child');
const { installNode, nodeOf } = require('../current/stack');
const { mirrorRepos } = require('../repo-mirror');
const { waitFor } = require('../wait-for');
const { startXrpcServer } = require('../xrpc-server');

const NODE_VERSION = 24;

function installAppView() {
  installNode(NODE_VERSION);
  const [wanted, installed] = ['package-lock.json', 'node_modules/.package-lock.json'].map(
    (file) => fs.statSync(path.join(__dirname, file), { throwIfNoEntry: false })?.mtimeMs ?? 0,
  );
  const flags = ['--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
  if (wanted > installed)
    execFileSync('npm', ['ci', ...flags], { cwd: __dirname, stdio: 'inherit' });
}

/** It needs the PostgreSQL of `.ci/with-database`. */
async function startRealAppView(network) {
  const options = {
    ...{ plcUrl: network.plcUrl, pdsUrl: network.directUrl },
    databaseUrl: process.env.SANDBOX_DATABASE_URL,
  };
  const stack = { folder: __dirname, node: nodeOf(NODE_VERSION) };
  const { child, greeting, stop } = await startChild(path.join(__dirname, 'process.js'), options, {
    dns: network.dns.address,
    stack,
  });
  const listRepos = mirrorRepos([network], []);

  async function ask(chore, ...args) {
    child.send({ chore, args });
    return (await once(child, 'message'))[0].result;
  }
  async function isSettled() {
    const [repos, indexed] = [await listRepos(), await ask('revisions')];
    return repos.every(({ did, rev, active }) => {
      const { repoRev, upstreamStatus } = indexed.find((row) => row.did === did) ?? {};
      return active ? repoRev === rev && !upstreamStatus : !!upstreamStatus;
    });
  }
  return {
    url: greeting.url,
    label: (subject, val) => ask('label', subject, val),
    settled: () => waitFor(isSettled).then(() => ask('revisions')),
    stop: () => stop('SIGKILL'),
  };
}

/**
 * Starts an AppView for the network's PDS: the real one if SANDBOX_APPVIEW says so, or else the
 * stand-in. Bluesky's servers give about 200 replies to one post, and neither of these has such a
 * limit, so a proxy in front cuts them off at `maxReplies`.
 */
async function startBluesky(network, { maxReplies = 200 } = {}) {
  const isReal = process.env.SANDBOX_APPVIEW === 'real';
  const appView = await (isReal ? startRealAppView(network) : startAppView([network]));
  const cut = (name, value) => (name === 'replies' ? value.slice(0, maxReplies) : value);
  const proxy = await startXrpcServer(async (method, params) => {
    const response = await fetch(`${appView.url}/xrpc/${method}?${params}`);
    return [response.status, JSON.parse(await response.text(), cut)];
  });
  const stopProxy = proxy.stop;
  return Object.assign(proxy, {
    label: appView.label,
    settled: appView.settled,
    stop: () => Promise.all([stopProxy(), appView.stop()]),
  });
}

if (require.main === module) installAppView();

module.exports = { startBluesky };
