import { detailOf } from '../../../../shared/messages/format';
import { msg } from '../../../../shared/messages/message';
import { explainMissingLexicon, type LexiconFailure } from '../../atproto/lexicons/catalog';
import { ContentError } from '../../convert/errors';
import { MappingError, Warnings } from '../../convert/mapping/errors';
import { findNameField } from '../../convert/mapping/field';
import { Lexicon } from '../../convert/mapping/lexicon';
import {
  collectSourceFields,
  deriveRecordKey,
  hashSourceFields,
  toRecord,
  type ToRecordOptions,
} from '../../convert/mapping/mapper/to-record';
import type { Entry } from '../../convert/mapping/model';
import type { AccountAssetResolver } from '../../core/assets/asset-resolver';
import type { Core } from '../../core/core';
import { labelOf, subjectIn } from '../../core/sync/bindings';
import { labelWarnings, notSent } from '../../core/sync/record-errors';
import type { Reservation, SyncState } from '../../core/sync/records';
import type { Answer, Wanted } from '../../core/sync/source';
import { subjectOf, type Subject } from '../../core/sync/subject';
import { retryDelaySince } from '../../core/sync/timing';
import type { MapperBinding } from './bindings';
import { listEntryRecords } from './receipts';

export type WantedRecord = Wanted & {
  /** These entries have no record to refer to yet, or hold the key that this record asks for. */
  dependsOn: Subject[];
  /** A mapper that follows a repo compares these hashes of the entry's fields with a receipt's. */
  sources?: Record<string, string>;
  retryInMs?: number;
};

export interface MapperAnswer extends Answer {
  wanted?: WantedRecord[];
}

interface BuildOptions {
  core: Core;
  mapper: MapperBinding;
  lexicon: Lexicon | LexiconFailure;
  assets: AccountAssetResolver;
}

/** An error in the entry's content is returned and not thrown, so one entry holds no other back. */
export async function buildWantedRecord(
  entry: Entry,
  { core, mapper, lexicon, assets }: BuildOptions,
  state?: SyncState,
): Promise<WantedRecord> {
  const { mapping, collection } = mapper;
  const label = labelOf(entry, mapping.model, entry[findNameField(mapping.model) ?? '']);
  const dependsOn: Subject[] = [];
  const subject = subjectIn(mapper, entry.documentId);
  const base = { ...toMapperReservation(subject, collection, entry), label, dependsOn };
  const retryInMs = getRecheckDelay(state);
  if (!(lexicon instanceof Lexicon))
    return { ...base, error: notSent(label, explainMissingLexicon(lexicon)), retryInMs };

  const warnings = new Warnings();
  const relatedTypes = new Set(mapping.dependencies.flatMap((path) => path.at(-1)?.target ?? []));
  const options: ToRecordOptions = {
    warnings,
    convert: core.conversions.run,
    mediaUrl: core.assets.library.publicUrl,
    did: (handle) => assets.did(handle),
    file: (file, limits) => assets.file(file, limits),
    async reference(documentId) {
      for (const contentType of relatedTypes) {
        const records = await listEntryRecords(core, contentType, documentId);
        const found = records.find(({ locale }) => locale === entry.locale) ?? records[0];
        if (found) return { value: { uri: found.uri, cid: found.cid } };
      }
      const bindings = [...relatedTypes].flatMap((type) => core.scopes.bindings(type));
      dependsOn.push(...bindings.map((binding) => subjectIn(binding, documentId)));
      return { error: msg('mappers.relatedEntryNotSent'), retryInMs };
    },
  };

  try {
    const fields = await collectSourceFields(entry, mapping, lexicon);
    const record = await toRecord(fields, lexicon, options);
    return {
      ...base,
      rkey: state?.uri ? undefined : deriveRecordKey(entry, mapping, lexicon),
      record: { ...record, signer: mapping.settings.sign ? core.settings.signer : undefined },
      sources: mapping.settings.follow.length > 0 ? hashSourceFields(fields) : undefined,
      notes: { warnings: labelWarnings(label, warnings.messages) },
      retryInMs: warnings.retryInMs,
    };
  } catch (error) {
    if (!(error instanceof MappingError || error instanceof ContentError)) throw error;
    return { ...base, error: notSent(label, detailOf(error)), retryInMs: warnings.retryInMs };
  }
}

export function toMapperReservation(
  subject: Subject,
  collection: string,
  { locale, createdAt }: Partial<Pick<Entry, 'locale' | 'createdAt'>>,
): Reservation {
  const firstLiveAt = createdAt ?? new Date().toISOString();
  const slot = locale ?? '';
  return { ...subjectOf(subject), slot, collection, path: null, firstLiveAt, keyTime: firstLiveAt };
}

/**
 * The delay before a record is checked again grows for as long as its sync state stays the same.
 */
export function getRecheckDelay(state: SyncState | undefined): number {
  return retryDelaySince(state?.settledAt ?? Date.now(), 1_000, 60 * 60_000);
}
