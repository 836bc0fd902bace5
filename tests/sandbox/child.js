'use strict';

const { fork, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { text } = require('node:stream/consumers');
const { currentStack } = require('./current/stack');

const ROOT = path.resolve(__dirname, '../..');
/** Whose `node_modules` the PDS and Strapi come from, and the Node that runs them. */
const STACK =
  process.env.SANDBOX_STACK === 'current'
    ? currentStack()
    : { folder: ROOT, node: process.execPath };
const preload = (name) => ['--require', path.join(__dirname, 'processes', name)];

/** Outside the project, where Strapi would find our `tsconfig.json` and take it for the app's. */
function makeFolder(name) {
  return fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), `strapi-atproto-${name}-`)));
}

/** Only what a process needs to run. Credentials in the caller's environment never get in. */
function cleanEnvironment() {
  const names = ['PATH', 'HOME', 'TMPDIR', 'TEMP', 'SystemRoot'];
  if (process.env.SANDBOX_NAMESPACE) names.push('SANDBOX_NAMESPACE', 'NODE_EXTRA_CA_CERTS');
  return {
    ...Object.fromEntries(names.map((name) => [name, process.env[name]])),
    NODE_ENV: 'production',
    STRAPI_TELEMETRY_DISABLED: 'true',
  };
}

/** Each use leaves some memory behind. */
const MAX_USES = { 'strapi.js': 12, 'pds.js': 20 };

/** A test's process is too short-lived to repay eager optimising and collecting. */
const V8_FLAGS = [
  '--interrupt-budget=500000',
  '--min-semi-space-size=32',
  '--max-semi-space-size=32',
  '--initial-old-space-size=512',
];

/** Only for tests on the pinned versions. The demo, the benchmark and the newest stack run as they are. */
const takesShortcuts = (stack) => !!globalThis.spareProcesses && stack.folder === ROOT;

function nodeOptions(stack) {
  // V8's flags change between versions, and Node refuses one that it does not know.
  const isTuned = takesShortcuts(stack) && process.versions.node.startsWith('20.');
  return [
    ...(isTuned ? [...V8_FLAGS, ...preload('code-cache.js')] : []),
    ...preload('loopback-only.js'),
  ];
}

function takeSpare(name, stack) {
  const spares = globalThis.spareProcesses ?? [];
  const index = spares.findIndex(
    (spare) => spare.name === name && spare.folder === stack.folder && spare.child.connected,
  );
  return index < 0 ? undefined : spares.splice(index, 1)[0];
}

function forkChild(name, { dns, stack, env }) {
  return fork(path.resolve(__dirname, 'processes', name), {
    env: {
      ...cleanEnvironment(),
      ...env,
      SANDBOX_DNS: dns,
      ...(takesShortcuts(stack) && { SANDBOX_SHORTCUTS: 'true' }),
    },
    execPath: stack.node,
    execArgv: nodeOptions(stack),
    silent: true,
    // Ctrl-C is for the parent, which stops its children in order.
    detached: true,
  });
}

/**
 * Gives a script its options, and resolves when it answers. `name` is a file in `processes/`, or an
 * absolute path. `isNew` rules out a spare, and `env` adds to a new process's variables.
 */
async function startChild(name, options, { dns, onOutput, stack = STACK, isNew = false, env }) {
  const spare = isNew ? undefined : takeSpare(name, stack);
  const { child = forkChild(name, { dns, stack, env }), uses = 0 } = spare ?? {};
  const handles = [child, child.channel, child.stdin, child.stdout, child.stderr];
  for (const handle of handles) handle.ref();
  child.send({ options, dns });

  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text) => {
      output += text;
      onOutput?.(text);
    });
  }

  const closed = once(child, 'close');
  const [greeting] = await Promise.race([
    once(child, 'message'),
    closed.then(() => Promise.reject(new Error(`${name} did not start:\n${output}`))),
  ]);

  async function stop(signal) {
    child.kill(signal);
    const [code] = await closed;
    return code;
  }

  /** In place of `stop`, for a process that is as good as new. */
  async function release() {
    const spares = globalThis.spareProcesses;
    if (!spares || uses + 1 === MAX_USES[name]) return stop('SIGKILL');
    for (const event of ['message', 'close', 'error']) child.removeAllListeners(event);
    for (const stream of [child.stdout, child.stderr]) stream.removeAllListeners('data');
    for (const handle of handles) handle.unref();
    spares.push({ name, folder: stack.folder, child, uses: uses + 1 });
  }
  return { child, greeting, closed, stop, release };
}

/** Runs a Node script as a user would. `result` is its `{ code, stdout, stderr }`. */
function runScript(args, { cwd, env, dns, node = STACK.node }) {
  const child = spawn(node, [...nodeOptions(STACK), ...args], {
    cwd,
    env: { ...cleanEnvironment(), SANDBOX_DNS: dns, ...env },
  });
  const streams = [text(child.stdout), text(child.stderr), once(child, 'close')];
  const result = Promise.all(streams).then(([stdout, stderr, [code]]) => ({
    code,
    stdout,
    stderr,
  }));
  return { child, result };
}

module.exports = { ROOT, STACK, makeFolder, cleanEnvironment, runScript, startChild };
