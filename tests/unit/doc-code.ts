import fs from 'node:fs';
import path from 'node:path';

export const read = (file) => fs.readFileSync(path.join(__dirname, '../..', file), 'utf8');

/** A page's blocks of JavaScript and TypeScript. `file` is the path in a comment on the first line. */
export function codeBlocksOf(page) {
  const blocks = read(page).matchAll(/^```[jt]sx?\n(?:\/\/ ([^\s,]+).*\n)?([^]*?)^```/gm);
  return [...blocks].map(([, file, code]) => ({ file, code }));
}
