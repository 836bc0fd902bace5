'use strict';

const { fork } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const ROOT = path.resolve(__dirname, '../..');

/** Outside the project, where Strapi would find our `tsconfig.json` and take it for the app's. */
function makeFolder(name) {
  return fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), `strapi-atproto-${name}-`)));
}

/** Only what a process needs to run. Credentials in the caller's environment never get in. */
function cleanEnvironment() {
  const names = ['PATH', 'HOME', 'TMPDIR', 'TEMP', 'SystemRoot'];
  return {
    ...Object.fromEntries(names.map((name) => [name, process.env[name]])),
    NODE_ENV: 'production',
    STRAPI_TELEMETRY_DISABLED: 'true',
  };
}

/** Starts one of `processes/`, and resolves when it sends its first message. */
async function startChild(name, options, { cwd, env, dns, onOutput }) {
  const child = fork(path.join(__dirname, 'processes', name), [JSON.stringify(options)], {
    cwd,
    env: { ...cleanEnvironment(), SANDBOX_DNS: dns, ...env },
    execArgv: ['--require', path.join(__dirname, 'processes/loopback-only.js')],
    silent: true,
    // Ctrl-C is for the parent, which stops its children in order.
    detached: true,
  });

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
  return { child, greeting, closed, stop };
}

module.exports = { ROOT, cleanEnvironment, makeFolder, startChild };
