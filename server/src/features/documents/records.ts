import { AtUri } from '@atproto/syntax';
import chunk from 'lodash/chunk';
import filter from 'lodash/filter';
import groupBy from 'lodash/groupBy';
import isObject from 'lodash/isObject';
import keyBy from 'lodash/keyBy';
import map from 'lodash/map';
import uniq from 'lodash/uniq';
import uniqBy from 'lodash/uniqBy';
import { z } from 'zod';
import {
  MAX_PAGE_SIZE,
  toOffsetAndLimit,
  toPaged,
  type Paged,
  type Paging,
} from '../../../../shared/contracts/paging';
import {
  RECORD_STATUSES,
  type RecordFilter,
  type RecordRow,
  type SyncBlocker,
} from '../../../../shared/contracts/panel/records';
import { msg } from '../../../../shared/messages/message';
import { canonicalPath } from '../../../../shared/site-url';
import type { Core } from '../../core/core';
import { explainRemoteError } from '../../core/errors';
import { identifyingText, paging } from '../../core/http/input';
import { adminRoute, type AdminRequest } from '../../core/http/routes';
import { filterVisible, readingTitles } from '../../core/http/visibility';
import { getSyncBlocker } from '../../core/operations/entry-status';
import { createRecordDescriber, forecast } from '../../core/operations/forecast';
import { entryName, entryOf } from '../../core/sync/bindings';
import { isBulk } from '../../core/sync/outbox';
import type { StateFilter } from '../../core/sync/record-reports';
import { slotKey, type SyncState } from '../../core/sync/records';
import { Priority, subjectKey, subjectOf } from '../../core/sync/subject';
import { contentTypesOf } from '../../core/sync/subject-pages';
import { tasksFor } from '../../core/sync/task-selector';
import { ROWS_PER_STATEMENT } from '../../strapi/database';
import { DOCUMENT_SOURCE } from './bindings';

const listInput = z
  .strictObject({
    search: z
      .string()
      .max(2_000)
      .transform((text) => text.replace(/\p{Cc}/gu, ' ').trim()),
    status: z.enum([...RECORD_STATUSES, 'warned', 'improvable']),
    publication: identifyingText,
    contentType: identifyingText,
  })
  .partial()
  .extend(paging);
const retryInput = z.strictObject({ ids: z.array(z.int32()).min(1).max(MAX_PAGE_SIZE).optional() });

/** These routes serve the panel's list of records. */
export const recordRoutes = [
  adminRoute('GET /records', 'read', listInput, listRecords),
  adminRoute('POST /records/retry', 'resync', retryInput, retryRecords),
];

async function listRecords(
  request: AdminRequest,
  { page, pageSize, ...filter }: RecordFilter & Paging,
): Promise<Paged<RecordRow>> {
  const stateFilter = await toStateFilter(request.core, filter);
  const { heads, total } = await findPage(request, stateFilter, { page, pageSize });
  return toPaged(await loadRows(request, map(heads, 'id')), total, { page, pageSize });
}

async function findPage(
  { core, access, visibility }: AdminRequest,
  filter: StateFilter,
  page: Paging,
) {
  const { list } = core.records;
  const range = toOffsetAndLimit(page);
  if (!filter.search) return list.page(filter, range);

  // A search covers only visible entries, as even the number of matches would give a title away, letter by letter.
  const reaches = (filter.absentIn ?? []).map(({ prefix }) => ({
    prefix,
    reach: access.reachOf(readingTitles(core, prefix.slice(0, -1))),
  }));
  if (reaches.every(({ reach }) => reach !== 'some entries')) {
    const visible = reaches.flatMap(({ prefix, reach }) =>
      isObject(reach) ? { prefix, ...reach } : [],
    );
    return list.page({ ...filter, visible }, range);
  }
  const visible = await filterVisible(core, visibility, await list.heads(filter));
  return { heads: visible.slice(range.offset, range.offset + range.limit), total: visible.length };
}

async function toStateFilter(core: Core, filter: RecordFilter): Promise<StateFilter> {
  const { search, contentType, ...rest } = filter;
  // A record that is not on the network is listed only on request, and only while its entry exists.
  const listsAbsent = filter.status === 'absent' || !!search;
  return {
    ...rest,
    source: DOCUMENT_SOURCE,
    prefix: contentType && `${contentType}/`,
    search: search ? parseSearch(core, search) : undefined,
    absentIn: listsAbsent ? await findEntryTables(core) : [],
  };
}

/** A search may be for part of a title or a path, and people also paste a page's URL or an AT-URI. */
function parseSearch({ settings }: Pick<Core, 'settings'>, text: string) {
  const site = settings.publications.find(({ url }) =>
    text.toLowerCase().startsWith(`${url.toLowerCase()}/`),
  );
  const path = site ? text.slice(site.url.length).replace(/[?#].*/, '') : text;
  return {
    title: text,
    path: canonicalPath(path).slice(1) || '/',
    rkey: text.slice(text.lastIndexOf('/') + 1),
  };
}

async function findEntryTables(core: Core) {
  const uids: string[] = [];
  for (const publication of await core.scopes.publications())
    uids.push(...(await contentTypesOf(core, publication)));
  return uniq(uids)
    .filter((uid) => core.entries.getModel(uid))
    .map((uid) => ({ prefix: `${uid}/`, table: core.entries.tableOf({ uid }) }));
}

async function loadRows(request: AdminRequest, ids: number[]): Promise<RecordRow[]> {
  const { core, visibility } = request;
  const states = await core.records.list.withIds(ids);
  // The forecast reads the states again after the marks, since the worker stores its results before it clears a mark.
  const tasks = keyBy(states.length > 0 ? await tasksFor(core.outbox, states) : [], subjectKey);
  const forecasts = keyBy(await forecast(core, uniqBy(states, subjectKey).map(subjectOf)), slotKey);
  const visible = await filterVisible(core, visibility, states);
  const entryExists = await loadEntryExistence(core, states);
  const describe = await createRecordDescriber(core);
  const blockers = new Map<string, SyncBlocker | null>();

  const rows: RecordRow[] = [];
  for (const listed of states) {
    const item = forecasts[slotKey(listed)];
    if (!item?.stored) continue;
    const { stored, state, isPublic, publication } = item;
    const { contentType } = entryOf(stored);
    const blockerKey = `${publication} ${contentType}`;
    if (!blockers.has(blockerKey))
      blockers.set(blockerKey, await getSyncBlocker(request, publication, contentType));
    const task = tasks[subjectKey(stored)];
    rows.push({
      id: stored.id,
      ...core.scopes.describeSlot(stored),
      ...entryOf(stored),
      ...{ publication, state, isPublic },
      status: task && (stored.status !== 'failed' || !isBulk(task)) ? 'pending' : stored.status,
      improvement: isPublic && stored.improvement !== 'none' ? stored.improvement : null,
      isDeleted: !entryExists(stored),
      obstacle: blockers.get(blockerKey) ?? null,
      settledAt: stored.settledAt === null ? null : new Date(stored.settledAt).toISOString(),
      details: visible.includes(listed)
        ? { ...describe(item), title: stored.title ?? null, path: stored.path }
        : null,
    });
  }
  return rows;
}

/** Resolves to a function that says whether the entry of a sync state still exists in its locale. */
async function loadEntryExistence({ entries }: Pick<Core, 'entries'>, states: SyncState[]) {
  const found = new Set<string>();
  for (const [contentType, group] of Object.entries(groupBy(states.map(entryOf), 'contentType'))) {
    const model = entries.getModel(contentType);
    if (!model) continue;
    const ids = map(group, 'documentId');
    for (const id of await entries.existing(model, ids))
      found.add(`${entryName(contentType, id)} `);
    for (const { documentId, locale } of await entries.locales(model, ids))
      found.add(`${entryName(contentType, documentId)} ${locale}`);
  }
  return ({ subject, slot }: SyncState) => found.has(`${subject} ${slot}`);
}

/** Queues the records with `ids` again, or without `ids` every document that has failed. */
async function retryRecords({ core }: AdminRequest, { ids }: z.output<typeof retryInput>) {
  const { outbox, records, scopes } = core;
  const states = ids
    ? await records.list.withIds(ids)
    : await records.list.heads({ source: DOCUMENT_SOURCE, status: 'failed' });
  // Another source's record is retried only if it is on the network, since its first write may need the right to publish.
  const removable = map(filter(scopes.sources(), 'retriesRemovals'), 'name');
  const retryable = states.filter(
    (state) =>
      state.source === scopes.sourceOf(state.publication) ||
      (removable.includes(state.source) && 'cid' in state && !!state.cid),
  );
  const subjects = uniqBy(retryable, subjectKey);
  // A large retry must not hold up editors, nor use their share of the quota.
  const priority = subjects.length > ROWS_PER_STATEMENT ? Priority.backfill : Priority.live;
  for (const batch of chunk(subjects, ROWS_PER_STATEMENT))
    await outbox.mark(batch, { priority, force: true });
  if (ids) await forgetDeletedFormerRecords(core, await records.list.withIds(ids));
  return { queued: subjects.length };
}

/** Forgets the records that were left in a former account, if someone has deleted them there. */
async function forgetDeletedFormerRecords(
  { network, records }: Pick<Core, 'network' | 'records'>,
  states: SyncState[],
): Promise<void> {
  const former = states.flatMap((state) =>
    state.formerUri ? { state, uri: new AtUri(state.formerUri) } : [],
  );
  for (const [did, group] of Object.entries(groupBy(former, ({ uri }) => uri.host))) {
    const lead = msg('documents.accountUnreadable', { did });
    const repo = await explainRemoteError(lead, (await network.publicRepos()).open(did));
    for (const { state, uri } of group) {
      if (!(await explainRemoteError(lead, repo.record(uri.collection, uri.rkey))))
        await records.forgetFormerUri(state);
    }
  }
}
