import { createHash } from 'node:crypto';
import { canonicalPath } from '../../../shared/site-url';

/** A path can be longer than a database will index. */
export function hashPath(path: string | null): string | null {
  return path === null ? null : createHash('sha256').update(canonicalPath(path)).digest('hex');
}
