import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { promisify } from 'node:util';
import { ROOT, cleanEnvironment, makeFolder } from '../sandbox/child';
import { installNode, nodeOf } from '../sandbox/current/stack';
import { waitFor } from '../sandbox/wait-for';

/** Astro and Nuxt need a newer Node than the plugin does. */
const NODE = 24;
const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css' };

const run = promisify(execFile);

/** A copy of one of `examples/`, in which the packed package is installed as a user would. */
export class Example {
  /** What its builds and servers have printed. */
  output = '';
  #edited = new Map();
  #stop;

  static async install(name, blog) {
    installNode(NODE);
    const example = Object.assign(new Example(), { folder: makeFolder(name), blog });
    const { folder } = example;
    const tracked = await run('git', ['ls-files', '-zco', '--exclude-standard'], {
      cwd: path.join(ROOT, 'examples', name),
    });
    for (const file of tracked.stdout.split('\0').filter(Boolean)) {
      fs.cpSync(path.join(ROOT, 'examples', name, file), path.join(folder, file));
    }
    // `site/dist` is fresh already.
    const packed = await run('npm', ['pack', '--ignore-scripts', path.join(ROOT, 'site')], {
      cwd: folder,
    });
    await example.add(`./${packed.stdout.trim()}`);
    return example;
  }

  /** Only an install may reach beyond this machine. */
  add(name) {
    const env = { ...process.env, PATH: this.#path, NODE_ENV: undefined };
    return run('npm', ['install', name], { cwd: this.folder, env });
  }

  get #path() {
    return path.dirname(nodeOf(NODE)) + path.delimiter + process.env.PATH;
  }

  get #options() {
    const { url, strapi, secret, site } = this.blog;
    const { hostname, port } = new URL(url);
    const env = {
      ...cleanEnvironment(),
      PATH: this.#path,
      NODE_OPTIONS: `--require ${path.join(ROOT, 'tests/sandbox/processes/loopback-only.js')}`,
      SANDBOX_DNS: site.network.dns.address,
      ...Object.fromEntries(
        ['NEXT', 'ASTRO', 'NUXT'].map((name) => [`${name}_TELEMETRY_DISABLED`, '1']),
      ),
      STRAPI_URL: strapi.url,
      ATPROTO_WEBHOOK_SECRET: secret,
      HOST: hostname,
      PORT: port,
    };
    return { cwd: this.folder, env };
  }

  /** Changes files until `reset`. Each change is a new text, `[from, to]`, or null to remove it. */
  edit(changes) {
    for (const [name, change] of Object.entries(changes)) {
      const file = path.join(this.folder, name);
      const before = fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : null;
      if (!this.#edited.has(file)) this.#edited.set(file, before);
      const after = Array.isArray(change) ? before.replace(...change) : change;
      if (after === before) throw new Error(`The change to ${name} changes nothing.`);
      write(file, after);
    }
  }

  async reset() {
    await this.stop();
    for (const [file, text] of this.#edited) write(file, text);
    this.#edited.clear();
  }

  async run(command, ...args) {
    const { stdout, stderr, message } = await run(command, args, this.#options).catch(
      (error) => error,
    );
    this.output += stdout + stderr;
    if (message) throw new Error(`${message}\n${stdout}`);
  }

  /** Checks files against the real types of the framework. */
  typeCheck(...args) {
    return this.run('node', require.resolve('typescript/bin/tsc'), '--noEmit', ...args);
  }

  /** Starts the site's server at the blog's address. */
  async start(command, ...args) {
    const child = spawn(command, args, { ...this.#options, detached: true });
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (text) => (this.output += text));
    }
    const closed = once(child, 'close');
    this.#stop = async () => {
      if (child.exitCode === null) process.kill(-child.pid, 'SIGKILL');
      await closed;
    };
    await waitFor(() => fetch(`${this.blog.url}/robots.txt`).catch(() => false), {
      explain: () => this.output.slice(-3000),
    });
  }

  /** Serves a build's output as a static host does. */
  async host(output) {
    const server = http.createServer((request, response) => {
      const { pathname } = new URL(request.url, this.blog.url);
      const base = path.join(this.folder, output, decodeURIComponent(pathname));
      const file = [base, `${base}.html`, `${base}/index.html`].find(
        (name) => fs.existsSync(name) && fs.statSync(name).isFile(),
      );
      if (!file) return void response.writeHead(404).end();
      response.setHeader(
        'content-type',
        `${TYPES[path.extname(file)] ?? 'text/plain'}; charset=utf-8`,
      );
      response.end(fs.readFileSync(file));
    });
    await once(server.listen(new URL(this.blog.url).port, '127.0.0.1'), 'listening');
    this.#stop = () => server.close().closeAllConnections();
  }

  async stop() {
    await this.#stop?.();
    this.#stop = undefined;
  }

  async remove() {
    await this.stop();
    fs.rmSync(this.folder, { recursive: true, force: true });
  }
}

function write(file, text) {
  if (text === null) return fs.rmSync(file);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, text);
}
