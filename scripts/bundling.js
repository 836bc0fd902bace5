'use strict';

// What the builds of the plugin and of the site's package share.

const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const esbuild = require('esbuild');

const root = path.resolve(__dirname, '..');

function bundle(options) {
  return esbuild.build({ absWorkingDir: root, bundle: true, metafile: true, ...options });
}

/** Builds code that runs anywhere, once for `import` and once for `require`, each with options of its own. */
function bundleBothFormats({ esm, cjs, ...options }) {
  return Object.entries({ esm: '.mjs', cjs: '.js' }).map(([format, extension]) =>
    bundle({
      format,
      outExtension: { '.js': extension },
      platform: 'neutral',
      // An app's Jest cannot run `import()`.
      supported: { 'dynamic-import': format === 'esm' },
      target: 'es2022',
      ...options,
      ...{ esm, cjs }[format],
    }),
  );
}

/** The licence of each bundled package must travel with its code. */
async function writeLicences(file, builds) {
  const folders = (await Promise.all(builds))
    .flatMap((build) => Object.keys(build.metafile.inputs))
    .flatMap((input) => input.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []);

  const licences = [...new Set(folders)].sort().map((folder) => {
    const at = (file) => path.join(root, folder, file);
    const { name, version, license } = require(at('package.json'));
    const file = fs.readdirSync(at('.')).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} ${version} (${license})\n\n${file ? fs.readFileSync(at(file), 'utf8') : ''}`;
  });
  write(file, licences.join('\n\n'));
}

function emitDeclarations(project) {
  const args = [require.resolve('typescript/bin/tsc'), '-p', project];
  execFileSync(process.execPath, args, { cwd: root, stdio: 'inherit' });
}

/**
 * Puts the types of `source`, a CommonJS declaration file, beside both formats of an entry. An ES
 * module cannot pass on a CommonJS default export, so `defaultName` names its named twin.
 */
function writeEntryTypes(entry, source, defaultName) {
  const from = `./${path.posix.relative(path.posix.dirname(entry), source)}.js`;
  const lines = [`export * from '${from}';`];
  if (defaultName) lines.push(`export { ${defaultName} as default } from '${from}';`);
  writeDeclarations(entry, lines);
}

function writeDeclarations(entry, lines) {
  for (const extension of ['.d.ts', '.d.mts']) write(entry + extension, `${lines.join('\n')}\n`);
}

function write(file, text) {
  fs.writeFileSync(path.join(root, file), text);
}

function remove(folder) {
  fs.rmSync(path.join(root, folder), { recursive: true, force: true });
}

module.exports = {
  bundle,
  bundleBothFormats,
  emitDeclarations,
  remove,
  writeDeclarations,
  writeEntryTypes,
  writeLicences,
};
