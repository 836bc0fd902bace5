import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';

const PACKAGE = path.resolve(__dirname, '../../../site');
const ELEMENTS = 'strapi-atproto-site/elements';

it('is one file of under 10 KB gzipped', () => {
  const code = fs.readFileSync(path.join(PACKAGE, 'dist/elements.mjs'), 'utf8');
  for (const name of ['comments', 'subscribe', 'recommend'])
    expect(code).toContain(`"atproto-${name}"`);
  expect(code).not.toMatch(/\b(import|require)\b/);
  expect(gzipSync(code).length).toBeLessThan(10_000);
});

it.each([
  ['module', `await import('${ELEMENTS}');`],
  ['commonjs', `require('${ELEMENTS}');`],
])('loads as %s on a server, and adds no globals', (type, load) => {
  const source = `const before = Object.keys(globalThis); ${load}
    console.log(JSON.stringify(Object.keys(globalThis).filter((name) => !before.includes(name))))`;
  const added = execFileSync(process.execPath, [`--input-type=${type}`, '-e', source], {
    cwd: PACKAGE,
  });
  expect(JSON.parse(String(added))).toEqual([]);
});
