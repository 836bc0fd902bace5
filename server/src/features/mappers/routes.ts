// These routes serve the "Other lexicons" pages: each mapper, and the records that it has sent and
// received.

import { AtUri } from '@atproto/syntax';
import { pull } from './pull';
import chunk from 'lodash/chunk';
import compact from 'lodash/compact';
import map from 'lodash/map';
import sortBy from 'lodash/sortBy';
import uniqBy from 'lodash/uniqBy';
import { z } from 'zod';
import {
  MAX_PAGE_SIZE,
  toOffsetAndLimit,
  toPaged,
  type Paged,
} from '../../../../shared/contracts/paging';
import {
  RECEIVED_FILTERS,
  SENT_FILTERS,
  type Author,
  type MappedDetails,
  type MappersView,
  type ReceivedFilter,
  type ReceivedRow,
  type SentRow,
} from '../../../../shared/contracts/panel/mappers';
import { formatMessage } from '../../../../shared/messages/format';
import { msg, type Message } from '../../../../shared/messages/message';
import { hashKey } from '../../convert/hash';
import { findNameField } from '../../convert/mapping/field';
import type { Core } from '../../core/core';
import { notFound } from '../../core/errors';
import { identifyingText, nothing, paging } from '../../core/http/input';
import { adminRoute, type AdminRequest } from '../../core/http/routes';
import { entryOf } from '../../core/sync/bindings';
import { Priority, subjectKey } from '../../core/sync/subject';
import { ROWS_PER_STATEMENT } from '../../strapi/database';
import { findMapper, MAPPER_SOURCE, type MapperBinding } from './bindings';
import { isReceiptCurrent } from './receipts';
import { pullOptions } from './service';
import { getMappersStatus, toIsoString } from './status';
import { FollowTable, ReceiptTable, type Receipt, type ReceiptColumn } from './tables';

const FUNCTION_NAMES = ['toRecord', 'toEntry', 'accepts'] as const;
const COLUMN_BY_FILTER: Record<ReceivedFilter, ReceiptColumn> = {
  received: 'entryId',
  skipped: 'fault',
  conflict: 'conflict',
  warned: 'note',
};

const keyInput = z.strictObject({ key: identifyingText });
const sentInput = keyInput.extend({ ...paging, status: z.enum(SENT_FILTERS).optional() });
const receivedInput = keyInput.extend({ ...paging, status: z.enum(RECEIVED_FILTERS).optional() });
const retryInput = keyInput.extend({
  ids: z.array(z.int32()).min(1).max(MAX_PAGE_SIZE).optional(),
});

export const mapperRoutes = [
  adminRoute('GET /mappers', 'read', nothing, listMappers),
  adminRoute('GET /mappers/:key/sent', 'read', sentInput, listSent),
  adminRoute('GET /mappers/:key/received', 'read', receivedInput, listReceived),
  adminRoute('POST /mappers/:key/retry', 'resync', retryInput, retrySent),
  adminRoute('POST /mappers/pull', 'resync', pullOptions, ({ core }, input) => pull(core, input)),
  adminRoute('DELETE /mappers/:key/conflicts', 'resync', keyInput, ({ core }, { key }) =>
    new ReceiptTable(core.db).dismissConflicts(key),
  ),
];

async function listMappers({ core, visibility }: AdminRequest): Promise<MappersView> {
  const { mappers, stream } = await getMappersStatus(core, visibility);
  const toAuthor = await loadAuthors(core);
  return {
    stream,
    pollEveryMinutes: core.settings.pollEveryMinutes,
    mappers: mappers.map((status) => {
      const { fields, rkey, settings } = selectMapper(core, status.key).mapping;
      return {
        ...status,
        fields: [...fields].map(([record, { name }]) => ({ entry: name, record })),
        rkey: rkey?.name ?? null,
        functions: FUNCTION_NAMES.filter((name) => settings[name]),
        follows: status.follows.map((follow) => ({ ...follow, ...toAuthor(follow.did) })),
      };
    }),
  };
}

async function listSent(
  request: AdminRequest,
  { key, status, ...page }: z.output<typeof sentInput>,
): Promise<Paged<SentRow>> {
  const { db, outbox, records } = request.core;
  const mapper = selectMapper(request.core, key);
  const filter = { source: MAPPER_SOURCE, publication: key, status };
  const { heads, total } = await records.list.page(filter, toOffsetAndLimit(page));
  // The marks are read first, because the worker stores its results before it clears them.
  const marked = await outbox.marked(heads);
  const states = (await records.list.withIds(map(heads, 'id'))).map((state) => ({
    ...state,
    entryId: entryOf(state).documentId,
    entryLocale: state.slot || null,
  }));
  const receipts = await new ReceiptTable(db).listByEntry([key], map(states, 'entryId'));
  const toDetails = await loadDetails(request, mapper, states);

  const rows = states.map((state): SentRow => {
    // Another app may have written or deleted the record since it was last sent.
    const receipt = receipts.find(
      (item) =>
        item.entryId === state.entryId &&
        item.entryLocale === state.entryLocale &&
        isReceiptCurrent(item, state),
    );
    const { uri, cid } = receipt ?? state;
    const status =
      receipt && state.status !== 'failed' ? (cid ? 'synced' : 'absent') : state.status;
    const messages = state.lastError ? [state.lastError] : state.warnings;
    return {
      id: state.id,
      status: marked.has(subjectKey(state)) ? 'pending' : status,
      changedAt: toIsoString(receipt?.seenAt ?? state.settledAt),
      details: toDetails(state, cid ? uri : null, messages),
    };
  });
  return toPaged(rows, total, page);
}

async function listReceived(
  request: AdminRequest,
  { key, status, ...page }: z.output<typeof receivedInput>,
): Promise<Paged<ReceivedRow>> {
  const { core } = request;
  const mapper = selectMapper(core, key);
  const receipts = new ReceiptTable(core.db);
  const columns = status ? [COLUMN_BY_FILTER[status]] : Object.values(COLUMN_BY_FILTER);
  const latest = await receipts.listLatest(key, columns, toOffsetAndLimit(page));
  const toDetails = await loadDetails(request, mapper, latest);
  const toAuthor = await loadAuthors(core);

  const rows = latest.map((receipt): ReceivedRow => {
    const { uri, fault, conflict, note, seenAt } = receipt;
    return {
      id: hashKey(uri),
      status: getReceivedStatus(receipt),
      author: toAuthor(new AtUri(uri).host),
      changedAt: toIsoString(seenAt),
      details: toDetails(receipt, uri, compact([fault, conflict, note])),
    };
  });
  return toPaged(rows, await receipts.count(key, columns), page);
}

/** Queues the records with `ids` again, or else all of the mapper's failed records. */
async function retrySent({ core }: AdminRequest, { key, ids }: z.output<typeof retryInput>) {
  const { outbox, records } = core;
  selectMapper(core, key);
  const states = ids
    ? await records.list.withIds(ids)
    : await records.list.heads({ source: MAPPER_SOURCE, publication: key, status: 'failed' });
  const subjects = uniqBy(states, subjectKey).filter(
    ({ source, publication }) => source === MAPPER_SOURCE && publication === key,
  );
  // A large retry must not delay what editors publish meanwhile.
  const priority = subjects.length > ROWS_PER_STATEMENT ? Priority.backfill : Priority.live;
  for (const batch of chunk(subjects, ROWS_PER_STATEMENT))
    await outbox.mark(batch, { priority, force: true });
  return { queued: subjects.length };
}

function selectMapper(core: Core, key: string): MapperBinding {
  const mapper = findMapper(core, key);
  if (mapper) return mapper;
  throw notFound(msg('mappers.unknownMapper', { key }));
}

function getReceivedStatus({ fault, conflict, cid }: Receipt): ReceivedRow['status'] {
  if (fault) return 'skipped';
  if (conflict) return 'conflict';
  return cid ? 'received' : 'deleted';
}

async function loadAuthors({ db }: Pick<Core, 'db'>): Promise<(did: string) => Author> {
  // Several mappers may follow one repo, and the latest read has its current handle.
  const rows = sortBy(await new FollowTable(db).list(), 'checkedAt');
  const handles = new Map(rows.map(({ did, handle }) => [did, handle]));
  return (did) => ({ did, handle: handles.get(did) ?? null });
}

type RowEntry = Pick<Receipt, 'entryId' | 'entryLocale'>;

/**
 * Returns a function that builds a row's details, which are null if the admin may not read its
 * entry.
 */
async function loadDetails(
  { core, visibility }: AdminRequest,
  { mapping: { model } }: MapperBinding,
  rows: RowEntry[],
) {
  const toRef = ({ entryId, entryLocale }: RowEntry) => ({
    contentType: entryId && model.uid,
    documentId: entryId,
    locale: entryLocale,
  });
  const isVisible = await visibility(rows.map(toRef));
  const nameField = findNameField(model);
  const entries = await core.entries.versions(
    model,
    compact(map(rows, 'entryId')),
    compact(['documentId', 'locale', 'publishedAt', nameField]),
  );

  return (row: RowEntry, uri: string | null, messages: Message[]): MappedDetails | null => {
    if (!isVisible(toRef(row))) return null;
    const versions = entries.filter(
      ({ documentId, locale }) =>
        documentId === row.entryId && (!model.localized || locale === row.entryLocale),
    );
    const entry = versions.find(({ publishedAt }) => publishedAt) ?? versions[0];
    const title = (entry?.[nameField ?? ''] as string | null | undefined) || null;
    return {
      uri,
      messages: messages.map((message) => formatMessage(message)),
      entry: entry ? { documentId: entry.documentId, locale: row.entryLocale, title } : null,
    };
  };
}
