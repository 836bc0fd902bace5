import keyBy from 'lodash/keyBy';
import sum from 'lodash/sum';
import map from 'lodash/map';
import type {
  MapperProblem,
  MappersStatus,
  MapperStatus,
} from '../../../../shared/contracts/mappers';
import type { EntryStatuses } from '../../../../shared/contracts/panel/records';
import type { Overview } from '../../../../shared/contracts/status';
import { formatMessage } from '../../../../shared/messages/format';
import { msg, sentences, type Message } from '../../../../shared/messages/message';
import { isStandaloneKey } from '../../../../shared/record-owner';
import { explainMissingLexicon } from '../../atproto/lexicons/catalog';
import { Lexicon } from '../../convert/mapping/lexicon';
import type { Core } from '../../core/core';
import type { EntryVisibility } from '../../core/http/visibility';
import { listGuards } from '../../core/operations/guards/guards';
import { REPORT_SAMPLES } from '../../core/operations/status';
import type { SyncState } from '../../core/sync/records';
import { isPurged } from '../../core/sync/scope-configs';
import { readStreamState } from '../../core/sync/stream';
import { listFollows, MAPPER_SOURCE, mapperBindings, type MapperBinding } from './bindings';
import { FollowTable, ReceiptTable } from './tables';

const MAX_PROBLEMS_PER_KIND = 20;
const RECEIPT_PROBLEMS = [
  ['conflict', 'conflict'],
  ['skipped', 'fault'],
  ['warning', 'note'],
] as const;

export async function getMappersStatus(
  core: Core,
  visibility: EntryVisibility,
): Promise<MappersStatus> {
  const mappers: MapperStatus[] = [];
  for (const mapper of mapperBindings(core))
    mappers.push(await getMapperStatus(core, mapper, visibility));

  const { stream } = core.settings;
  if (!stream) return { mappers, stream: null };
  const { state, reason = null } = (await readStreamState(core)) ?? {};
  return { mappers, stream: { ...stream, state: state ?? 'off', reason: formatMessage(reason) } };
}

async function getMapperStatus(
  core: Core,
  mapper: MapperBinding,
  visibility: EntryVisibility,
): Promise<MapperStatus> {
  const { reports } = core.records;
  const { key } = mapper.scope;
  const { model, settings } = mapper.mapping;
  const { contentType, collection, account, send: sends } = settings;
  const receipts = new ReceiptTable(core.db);
  const followRows = keyBy(await new FollowTable(core.db).list(), 'name');
  return {
    ...{ key, contentType, displayName: model.displayName, collection, account, sends },
    isSingleType: model.isSingle,
    reason: await describeBlocker(core, mapper),
    pending: sum(Object.values(await core.outbox.count(key))),
    synced: await reports.count(MAPPER_SOURCE, key, 'synced'),
    failed: await reports.count(MAPPER_SOURCE, key, 'failed'),
    received: await receipts.count(key, ['entryId']),
    skipped: await receipts.count(key, ['fault']),
    conflicts: await receipts.count(key, ['conflict']),
    follows: listFollows([mapper]).map(({ name, did }) => {
      const { checkedAt = null, fault = null } = followRows[name] ?? {};
      return { did, checkedAt: toIsoString(checkedAt), reason: formatMessage(fault) };
    }),
    problems: await listProblems(core, mapper, visibility),
  };
}

async function describeBlocker(core: Core, { scope, mapping, collection }: MapperBinding) {
  const lexicon = await core.network.lexicons.getWithinTimeout(collection);
  if (!(lexicon instanceof Lexicon))
    return formatMessage(msg('mappers.noLexicon', { cause: explainMissingLexicon(lexicon) }));
  if (isPurged(await core.scopes.configs.find(scope.key), mapping.model.uid))
    return formatMessage(msg('mappers.purged'));
  const guards = await listGuards(core);
  return guards.find(({ id, kind }) => id === `${kind}:${scope.key}`)?.reason ?? null;
}

async function listProblems(
  { db, records, scopes }: Pick<Core, 'db' | 'records' | 'scopes'>,
  { scope: { key }, mapping }: MapperBinding,
  visibility: EntryVisibility,
): Promise<MapperProblem[]> {
  const contentType = mapping.model.uid;
  const limit = MAX_PROBLEMS_PER_KIND;
  const problems: MapperProblem[] = [];
  function addSent(kind: MapperProblem['kind'], state: SyncState, message: Message | null) {
    const { documentId, locale } = scopes.describeSlot(state);
    const reason = formatMessage(message) ?? '';
    problems.push({ kind, reason, uri: state.uri, contentType, documentId, locale });
  }

  for (const state of await records.reports.latestFailures(MAPPER_SOURCE, [key], limit))
    addSent('failed', state, state.lastError);
  for (const [kind, column] of RECEIPT_PROBLEMS) {
    for (const receipt of await new ReceiptTable(db).listLatest(key, [column], { limit })) {
      const { uri, entryId: documentId, entryLocale: locale } = receipt;
      const reason = formatMessage(receipt[column]) ?? '';
      problems.push({ kind, reason, uri, contentType, documentId, locale });
    }
  }
  for (const state of await records.reports.latestWarned([key], limit))
    addSent('warning', state, sentences(...state.warnings));

  const toRef = (item: MapperProblem) => ({ ...item, contentType: item.documentId && contentType });
  const isVisible = await visibility(problems.map(toRef));
  return problems.filter((item) => isVisible(toRef(item)));
}

export async function addMappersToReport({ scopes, records }: Core, report: Overview) {
  const { reports } = records;
  report.mapperRecords = 0;
  for (const key of map(await scopes.all(), 'key').filter(isStandaloneKey))
    report.mapperRecords += await reports.surelyOnNetwork(MAPPER_SOURCE, key, '');
  const keys = map(scopes.standalone(), 'key');
  report.undeletedRecords = await reports.stuckRemovals(MAPPER_SOURCE, keys, REPORT_SAMPLES);
}

/** Shows the record that a mapper has made an entry from, in place of one that it would send. */
export async function addReceivedToStatuses(
  core: Core,
  { publications, entries }: EntryStatuses,
  { contentType, slot }: { contentType: string; slot: string },
): Promise<void> {
  const ids = map(entries, 'documentId');
  for (const item of publications.filter(({ key }) => isStandaloneKey(key))) {
    const mapper = mapperBindings(core, contentType).find(({ scope }) => scope.key === item.key);
    const isSending = mapper?.mapping.settings.send;
    if (mapper && !isSending) Object.assign(item, { obstacle: null, mappingState: 'receiving' });

    const receipts = await new ReceiptTable(core.db).listByEntry([item.key], ids);
    for (const { documentId, records } of entries) {
      const record = records.find(({ publication }) => publication === item.key);
      if (!record || (record.state !== 'received' && (isSending || record.uri))) continue;
      const receipt = receipts.find(
        ({ cid, entryId, entryLocale }) =>
          cid && entryId === documentId && (entryLocale ?? '') === slot,
      );
      if (receipt) Object.assign(record, { state: 'received', uri: receipt.uri, recordUrl: null });
    }
  }
}

export function toIsoString(time: number | null): string | null {
  return time ? new Date(time).toISOString() : null;
}
