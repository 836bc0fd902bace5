import groupBy from 'lodash/groupBy';
import { z } from 'zod';
import { MAX_REDIRECTS_PER_PAGE, toPaged } from '../../../../shared/contracts/paging';
import { canonicalPath } from '../../../../shared/site-url';
import type { Core } from '../../core/core';
import { identifyingText, paging, parseArguments } from '../../core/http/input';
import { publicRoute, readListQuery } from '../../core/http/routes';
import { NEVER_LIVE, type Reservation, type SyncState } from '../../core/sync/records';
import { selectOnlyPublication } from '../../core/sync/select';
import { RedirectTable } from './redirect-table';

/** A locale that is published, with what was known of it before. */
export interface PathChange {
  now: Reservation;
  before?: Pick<SyncState, 'path' | 'firstLiveAt'> & Partial<Pick<SyncState, 'cid'>>;
}

const listInput = z.object({
  publication: identifyingText.optional(),
  path: z.string().max(8_000).optional(),
  page: paging.page,
  pageSize: z.coerce
    .number()
    .int()
    .min(1)
    .default(100)
    .transform((size) => Math.min(size, MAX_REDIRECTS_PER_PAGE)),
});

export const redirectRoute = publicRoute(
  'GET /redirects',
  'lookup.redirects',
  async (ctx, runtime) => {
    const { publication, path, ...page } = parseArguments(listInput, readListQuery(ctx));
    const core = await runtime.current();
    const { key } = selectOnlyPublication(core, publication);
    const { results, total } = await new RedirectTable(core.db).list(key, { ...page, path });
    ctx.body = { data: results, meta: { pagination: toPaged(results, total, page).pagination } };
  },
);

/** Keeps the paths that articles leave, and forgets those that they take. An unchanged article costs no query. */
export async function followPaths({ db }: Pick<Core, 'db'>, changes: PathChange[]): Promise<void> {
  const table = new RedirectTable(db);
  for (const [publication, own] of Object.entries(groupBy(changes, 'now.publication'))) {
    const left = own.flatMap((change) => {
      const { subject, slot } = change.now;
      const path = getLeftPath(change);
      return path ? { publication, subject, slot, path } : [];
    });
    const taken = own.filter(({ now, before }) => !before?.cid || before.path !== now.path);
    await table.add(left);
    await table.removeTaken(
      publication,
      taken.flatMap(({ now: { subject, slot, path } }) => (path ? { subject, slot, path } : [])),
    );
  }
}

/** A page that is no entry's, such as a guest's article, ends the redirect from its path too. */
export function takePath({ db }: Pick<Core, 'db'>, publication: string, path: string) {
  return new RedirectTable(db).removeTaken(publication, [{ path }]);
}

function getLeftPath({ now, before }: PathChange): string | undefined {
  if (!before?.path || before.firstLiveAt === NEVER_LIVE) return undefined;
  return canonicalPath(before.path) === canonicalPath(now.path ?? '') ? undefined : before.path;
}
