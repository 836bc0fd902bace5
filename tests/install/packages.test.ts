import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { ROOT, makeFolder } from '../sandbox/child';

const folder = makeFolder('packages');
afterAll(() => fs.rmSync(folder, { recursive: true }));

const npm = (...args) =>
  execFileSync('npm', args, { cwd: folder, encoding: 'utf8', stdio: 'pipe' });
/** Both builds are fresh already. */
const pack = (source) =>
  path.join(folder, npm('pack', '--ignore-scripts', source).trim().split('\n').at(-1));

function run(command, ...args) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd: folder, encoding: 'utf8' });
  return status === 0 ? 'passed' : stdout + stderr;
}
const bin = (name) => path.join(ROOT, 'node_modules/.bin', name);

describe.each([
  ['the plugin', ROOT],
  ["the site's package", path.join(ROOT, 'site')],
])('%s', (_, source) => {
  let tarball;
  beforeAll(() => void (tarball = pack(source)));

  it('passes publint', () => expect(run(bin('publint'), '--strict', tarball)).toBe('passed'));
  it('passes Are the Types Wrong', () => expect(run(bin('attw'), tarball)).toBe('passed'));
});

describe("installed, the site's package", () => {
  const installed = path.join(folder, 'node_modules');
  beforeAll(() => {
    fs.writeFileSync(path.join(folder, 'package.json'), '{}');
    npm('install', pack(path.join(ROOT, 'site')));
  });

  it('brings nothing with it, and takes under 1 MB of disk', () => {
    const packages = fs.readdirSync(installed).filter((name) => !name.startsWith('.'));
    expect(packages).toEqual(['strapi-atproto-site']);
    const kilobytes = Number.parseInt(execFileSync('du', ['-sk', installed], { encoding: 'utf8' }));
    expect(kilobytes).toBeLessThan(1_000);
  });

  it.each(['mts', 'cts'])('has types that need no other package, in a .%s file', (extension) => {
    const code = `import { createSite, type GuestDocument } from 'strapi-atproto-site';
      import 'strapi-atproto-site/elements';
      const site = createSite({ strapiUrl: '' });
      export const guest: Promise<GuestDocument | undefined> = site.guestArticle('/');
      // @ts-expect-error An address is needed.
      createSite({});`;
    fs.writeFileSync(path.join(folder, `check.${extension}`), code);
    const flags = ['--noEmit', '--strict', '--module', 'node16'];
    expect(run(bin('tsc'), ...flags, `check.${extension}`)).toBe('passed');
  });
});
