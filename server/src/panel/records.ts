import chunk from 'lodash/chunk';
import map from 'lodash/map';
import uniqBy from 'lodash/uniqBy';
import { paged, rangeOf, type Paged, type Paging } from '../../../shared/contracts/paging';
import type { RecordFilter, RecordRow } from '../../../shared/contracts/panel/records';
import { canonicalPath } from '../../../shared/site-url';
import type { PublishingContext } from '../publishing/context';
import { inSight } from '../publishing/sight';
import { DOCUMENT_SOURCE, describeSlot, entryOf } from '../publishing/targets';
import { ROWS_PER_STATEMENT } from '../storage/database';
import { Priority } from '../sync/outbox';
import type { StateFilter } from '../sync/state-list';
import { subjectKey } from '../sync/subject';
import { recordDescriber } from './record-details';
import type { Visit } from './visit';

export async function listRecords(
  visit: Visit,
  { page, pageSize, ...filter }: RecordFilter & Paging,
): Promise<Paged<RecordRow>> {
  const paging = { page, pageSize };
  const { heads, total } = await findPage(
    visit,
    toStateFilter(visit.context, filter),
    rangeOf(paging),
  );
  return paged(await describeRows(visit.context, map(heads, 'id')), total, paging);
}

/** Without `ids`, every record that has failed. */
export async function retryRecords({ context }: Visit, { ids }: { ids?: number[] }) {
  const { stateList, outbox } = context;
  const states = ids
    ? await stateList.withIds(ids)
    : await stateList.heads({ source: DOCUMENT_SOURCE, status: 'failed' });
  const subjects = uniqBy(states, subjectKey).filter(({ source }) => source === DOCUMENT_SOURCE);
  // A great many must not hold editors up, nor use their share of the quota.
  const priority = subjects.length > ROWS_PER_STATEMENT ? Priority.backfill : Priority.live;
  for (const some of chunk(subjects, ROWS_PER_STATEMENT))
    await outbox.mark(some, { priority, force: true });
  return { queued: subjects.length };
}

async function findPage(
  visit: Visit,
  filter: StateFilter,
  range: { offset: number; limit: number },
) {
  const { stateList, sight } = visit.context;
  if (!filter.search) {
    return { heads: await stateList.heads(filter, range), total: await stateList.count(filter) };
  }
  // Even the number of matches would give a hidden title away, letter by letter.
  const visible = await inSight(sight, await stateList.heads(filter));
  return { heads: visible.slice(range.offset, range.offset + range.limit), total: visible.length };
}

function toStateFilter(context: PublishingContext, filter: RecordFilter): StateFilter {
  const { search, contentType, ...rest } = filter;
  return {
    ...rest,
    source: DOCUMENT_SOURCE,
    prefix: contentType && `${contentType}/`,
    search: search ? readSearch(context, search) : undefined,
  };
}

/** People also paste a page's URL, or an AT-URI. */
function readSearch({ settings }: PublishingContext, text: string) {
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

async function describeRows(context: PublishingContext, ids: number[]): Promise<RecordRow[]> {
  const { stateList, outbox, sight } = context;
  // Marks first, and the states again: the worker stores its results before it clears them.
  const marked = await outbox.marked(await stateList.withIds(ids));
  const states = await stateList.withIds(ids);
  const visible = await inSight(sight, states);
  const describe = await recordDescriber(context);

  return states.map((state) => ({
    id: state.id,
    ...describeSlot(state),
    publication: state.publication,
    ...entryOf(state),
    status: marked.has(subjectKey(state)) ? 'pending' : state.status,
    settledAt: state.settledAt === null ? null : new Date(state.settledAt).toISOString(),
    details: visible.includes(state)
      ? { ...describe(state), title: state.title ?? null, path: state.path }
      : null,
  }));
}
