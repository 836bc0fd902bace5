'use strict';

const { execFileSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');
const { ROOT, STACK, cleanEnvironment } = require('./child');

/** Runs `strapi build` in an app, with the Strapi that the app has installed. */
function buildAdmin(folder) {
  const manifest = require.resolve('@strapi/strapi/package.json', { paths: [folder] });
  execFileSync(process.execPath, [path.join(manifest, '../bin/strapi.js'), 'build'], {
    cwd: folder,
    env: cleanEnvironment(),
    stdio: 'pipe',
  });
}

/**
 * A build takes a minute, so one is kept for as long as the plugin's admin code stays the same.
 * A build has `server.url` in it, so an app with another one names a `cacheName` of its own.
 */
function provideAdmin(folder, onBuild, cacheName = 'sandbox-admin') {
  const admin = path.join(ROOT, 'dist/admin');
  const inputs = fs.readdirSync(admin).map((file) => path.join(admin, file));
  const hash = createHash('sha256').update(fs.readFileSync(path.join(ROOT, 'package-lock.json')));
  for (const file of inputs) hash.update(fs.readFileSync(file));

  const cache = path.join(STACK.folder, 'node_modules/.cache', cacheName);
  const cached = path.join(cache, hash.digest('hex').slice(0, 16));
  const build = path.join(folder, 'build');
  if (fs.existsSync(cached)) return fs.cpSync(cached, build, { recursive: true });

  onBuild?.();
  buildAdmin(folder);
  fs.rmSync(cache, { recursive: true, force: true });
  // Renamed into place, so that an interrupted copy is never taken for a build.
  fs.cpSync(build, `${cached}.partial`, { recursive: true });
  fs.renameSync(`${cached}.partial`, cached);
}

module.exports = { buildAdmin, provideAdmin };
