'use strict';

// Preloaded into tests' processes. Much of a start goes to finding and compiling the files of
// packages, and Node 20 remembers neither.

const fs = require('node:fs');
const Module = require('node:module');
const path = require('node:path');
const v8 = require('node:v8');
const vm = require('node:vm');

const PACKAGES = path.resolve(__dirname, '../../../node_modules');
const isPackaged = (file) => file?.startsWith(PACKAGES + path.sep);

const name = process.argv[1]?.endsWith('pds.js') ? 'pds' : 'strapi';
const installedAt = fs.statSync(path.join(PACKAGES, '.package-lock.json')).mtimeMs;
const FILE = path.join(
  PACKAGES,
  '.cache/sandbox-code',
  `${name}-${process.version}-${installedAt}`,
);

function rememberPaths(paths) {
  const resolve = Module._resolveFilename;
  Module._resolveFilename = function (request, parent, isMain, options) {
    if (options || !isPackaged(parent?.path))
      return resolve.call(this, request, parent, isMain, options);
    const key = `${parent.path} ${request}`;
    const file = paths.get(key) ?? resolve.call(this, request, parent, isMain);
    if (isPackaged(file)) paths.set(key, file);
    return file;
  };
}

function compileWith(code, scripts) {
  const compile = Module.prototype._compile;
  Module.prototype._compile = function (source, filename, format) {
    const script = isPackaged(filename) && scriptOf(source, filename, code.get(filename));
    if (!script) return compile.call(this, source, filename, format);
    scripts?.set(filename, script);
    // Only Node can make the module's `require`, so it is given a line that hands that over.
    this.body = script.runInThisContext();
    return compile.call(this, 'module.body.apply(this, arguments)', filename, 'commonjs');
  };
}

/** ESM, `import()` and `#!` are left to Node. */
function scriptOf(source, filename, cachedData) {
  if (!cachedData && /\bimport\(/.test(source)) return undefined;
  try {
    return new vm.Script(Module.wrap(source), { filename, cachedData });
  } catch {
    return undefined;
  }
}

function save(paths, scripts) {
  const code = new Map([...scripts].map(([file, script]) => [file, script.createCachedData()]));
  fs.mkdirSync(path.dirname(FILE), { recursive: true });
  // Renamed into place, since others may be starting.
  fs.writeFileSync(`${FILE}.${process.pid}`, v8.serialize({ paths, code }));
  fs.renameSync(`${FILE}.${process.pid}`, FILE);
}

if (fs.existsSync(FILE)) {
  const { paths, code } = v8.deserialize(fs.readFileSync(FILE));
  rememberPaths(paths);
  compileWith(code);
} else {
  const [paths, scripts] = [new Map(), new Map()];
  rememberPaths(paths);
  compileWith(new Map(), scripts);
  // By then, the functions that a start calls have been compiled too.
  process.once('sandbox:started', () => save(paths, scripts));
}
