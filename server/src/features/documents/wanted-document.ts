// Builds the document that one locale of an entry should have, or recalls what came of it last time.

import { isValidDid } from '@atproto/syntax';
import groupBy from 'lodash/groupBy';
import map from 'lodash/map';
import mapValues from 'lodash/mapValues';
import omit from 'lodash/omit';
import uniq from 'lodash/uniq';
import { detailOf } from '../../../../shared/messages/format';
import { msg } from '../../../../shared/messages/message';
import { isLocalUrl } from '../../atproto/guarded-fetch';
import { ContentError, ConversionLimitError } from '../../convert/errors';
import type { BodyFile } from '../../convert/mapping/body-media';
import {
  getLastChangeTime,
  isPaid,
  resolveAssets,
  toDocument,
  type DocumentOptions,
} from '../../convert/mapping/document';
import { MappingError } from '../../convert/mapping/errors';
import { minRecordBytes } from '../../convert/mapping/fit-request';
import type { Entry } from '../../convert/mapping/model';
import { jsonByteLength, SIGNATURE_BYTES, type JsonRecord } from '../../convert/mapping/record';
import { StillConvertingError } from '../../core/conversion/conversions';
import type { Core } from '../../core/core';
import { asApplied } from '../../core/settings/apply-settings';
import { labelOf } from '../../core/sync/bindings';
import { hasFailedOn, hashInputs, isMadeFrom } from '../../core/sync/input-digest';
import { labelWarnings, notSent } from '../../core/sync/record-errors';
import type { SyncState } from '../../core/sync/records';
import type { Wanted } from '../../core/sync/source';
import type { DocumentBinding } from './bindings';
import { BodyFileTable } from './body-file-table';
import { toReservation, type StoredAddress } from './capture';
import type { FindPathOwner } from './hooks';
import { getVersion } from './teasers';

export type WantedDocument = Wanted & { retryInMs?: number; files?: BodyFile[] };

/** What a document is built from, besides its entry and its binding. */
export type DocumentInputs = Omit<DocumentOptions, 'publication' | 'address' | 'isLocal'> & {
  /** It stands for the settings and the schemas. */
  fingerprint: string;
  findPathOwner: FindPathOwner;
};

/** What is known of the last time that a document was built. */
export interface LastBuild {
  state: SyncState;
  /** These are today's versions of the files that its body names. Without them, only a failure is recalled. */
  fileVersions?: string[];
}

/** An error in the entry's content becomes the result's `error`, so that one entry holds no other back. */
export async function buildWantedDocument(
  entry: Entry,
  binding: DocumentBinding,
  inputs: DocumentInputs,
  stored?: StoredAddress,
  last?: LastBuild,
): Promise<WantedDocument> {
  const { publication, mapping } = binding;
  const { address, ...reservation } = toReservation(entry, binding, stored);
  const label = labelOf(entry, mapping.model, reservation.title);
  const owner = address.path && (await inputs.findPathOwner(address.path));
  if (owner) {
    const cause = msg('documents.pathTaken', { path: address.path ?? '', owner });
    return { ...reservation, label, error: notSent(label, cause) };
  }
  const options = { ...inputs, publication, address, isLocal: isLocalUrl };
  const { fingerprint, site, access, post, assets } = inputs;
  const own = hashInputs(fingerprint, site, assets.maxRecordBytes, access, post, address, entry);
  const withAssets = (resolved: JsonRecord, fileVersions: string[]) =>
    hashInputs(own, resolved, fileVersions.toSorted());

  if (last?.state.lastError && hasFailedOn(last.state, own))
    return { ...reservation, label, error: last.state.lastError, inputs: own };
  if (last?.fileVersions && last.state.inputDigest) {
    const resolved = await resolveAssets(entry, mapping, options);
    if (isMadeFrom(last.state, withAssets(resolved, last.fileVersions)))
      return { ...reservation, label };
  }

  try {
    const { record, warnings, reading, shortenedBy, resolved, ...rest } = await toDocument(
      entry,
      mapping,
      options,
    );
    const signatureBytes = record.signer ? SIGNATURE_BYTES : 0;
    return {
      ...reservation,
      label,
      record,
      ...rest,
      inputs: withAssets(resolved, map(rest.files, 'version')),
      changedAt: getLastChangeTime(entry),
      notes: {
        warnings: labelWarnings(label, warnings.messages),
        ...reading,
        shortenedBy,
        teaserOf: isPaid(mapping, access) ? getVersion(entry) : null,
        authorDids: joinAuthorDids(record.value),
      },
      sizeRange: {
        bytes: jsonByteLength(record.value) + signatureBytes,
        leastBytes: minRecordBytes(record.value) + signatureBytes,
      },
      retryInMs: warnings.retryInMs,
    };
  } catch (error) {
    if (error instanceof StillConvertingError) return toUnbuilt(entry, binding, stored);
    if (!(error instanceof MappingError || error instanceof ContentError)) throw error;
    const failed = { ...reservation, label, error: notSent(label, detailOf(error)) };
    return error instanceof ConversionLimitError ? { ...failed, inputs: own } : failed;
  }
}

/** Gives a document's address and name without converting anything. */
export function toUnbuilt(
  entry: Entry,
  binding: DocumentBinding,
  stored?: StoredAddress,
): WantedDocument {
  const reservation = omit(toReservation(entry, binding, stored), 'address');
  const label = labelOf(entry, binding.mapping.model, reservation.title);
  return { ...reservation, label, isUnbuilt: true };
}

/** Resolves to a function that lists today's versions of the files that a record's body names. */
export async function loadFileVersions(core: Core, publication: string, subjects: string[]) {
  const rows = await new BodyFileTable(core.db).of(publication, subjects);
  const versions = await core.assets.library.findVersions(uniq(map(rows, 'fileDocumentId')));
  const bySlot = groupBy(rows, ({ subject, slot }) => `${subject} ${slot}`);
  return ({ subject, slot }: SyncState) =>
    (bySlot[`${subject} ${slot}`] ?? []).map((row) => versions.get(row.fileDocumentId) ?? '');
}

const fingerprints = new WeakMap<DocumentBinding, string>();

/** Hashes the settings and the schemas that shape a binding's records. */
export function fingerprintOf(core: Core, binding: DocumentBinding): string {
  const known = fingerprints.get(binding);
  if (known) return known;
  const { publication, mapping } = binding;
  const { mappings } = asApplied(core, { ...publication, mappings: [mapping.settings] });
  const related = map(mapping.dependencies.flat(), 'target');
  const uids = uniq([mapping.model.uid, ...related, ...core.entries.componentTypes()]);
  const fingerprint = hashInputs(
    mappings,
    uids.map(core.entries.getModel),
    // A teaser's own field uses these even where no body is mapped.
    mapValues(core.settings.renderers, String),
    core.assets.library.publicUrl,
  );
  fingerprints.set(binding, fingerprint);
  return fingerprint;
}

function joinAuthorDids({ contributors }: JsonRecord): string | null {
  // A mapping's `transform` may have put anything in `contributors`.
  const dids = Array.isArray(contributors) ? (map(contributors, 'did') as unknown[]) : [];
  return uniq(dids.filter((did) => typeof did === 'string' && isValidDid(did))).join(' ') || null;
}
