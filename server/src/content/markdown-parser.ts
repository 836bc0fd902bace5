// The only file that knows which parser it is. This one is twenty times as fast as remark's.

import { runInThisContext } from 'node:vm';
import once from 'lodash/once';
import type { Root } from 'mdast';
import type * as Satteri from 'satteri';

// It is native and ESM only, so it can be neither bundled nor loaded by the `require` that Jest
// gives an app under test. Node's own `require` can load it.
const load = once(() => {
  const modules = (runInThisContext('process') as NodeJS.Process).getBuiltinModule('module');
  return modules.createRequire(__filename)('satteri') as typeof Satteri;
});

export function parseMarkdown(source: string): Root {
  return load().markdownToMdast(source);
}
