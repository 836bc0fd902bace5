import keyBy from 'lodash/keyBy';
import { detailOf } from '../../../../shared/messages/format';
import { getPostRef } from '../../../../shared/post';
import type { RemoteRecord, Write } from '../../atproto/repo';
import { withoutSignatures } from '../../atproto/signatures/signer';
import { MappingError } from '../../convert/mapping/errors';
import { computeCid, type JsonRecord, type MappedRecord } from '../../convert/mapping/record';
import { toInputDigest } from './input-digest';
import { digestOf, mergeInto, ownedFieldsOf, signingKeysIn } from './owned-fields';
import { notSent } from './record-errors';
import { slotKey, type SyncState } from './records';
import type { Adoption, Answer, Wanted, WorkerSource } from './source';
import { subjectKey } from './subject';

/** One slot of a subject, with the record that it should have, its sync state, or both. */
export interface SlotComparison<State = SyncState | undefined> {
  state: State;
  wanted?: Wanted;
  digest?: string;
  /** This record is already in the repo, and is to become the slot's. */
  adoption?: Adoption;
}

export type Expectation = 'create' | 'update' | 'remove' | 'unchanged' | 'problem' | 'nothing';

export interface SlotToSync extends SlotComparison<SyncState> {
  source: WorkerSource;
  force: boolean;
  /** The CID of the wanted record is worked out ahead if the record is going to be created. */
  cid?: string;
}

/** Pairs the records that should exist with the sync states of those that do. */
export function diff(answers: Answer[], states: SyncState[]): SlotComparison[] {
  const statesBySlot = keyBy(states, slotKey);
  const findings: SlotComparison[] = [];

  const adoptions = keyBy(
    answers.flatMap((answer) => answer.adoptions ?? []),
    slotKey,
  );
  const wanted = answers.flatMap((answer) => answer.wanted ?? []);
  for (const item of wanted) {
    const key = slotKey(item);
    const state = statesBySlot[key];
    const unchanged = (!item.error && !item.isUnbuilt && state?.digest) || undefined;
    const digest = item.record ? digestOf(item.record) : unchanged;
    findings.push({ state, wanted: item, digest, adoption: adoptions[key] });
  }

  const answered = new Set(
    answers.flatMap((answer) => (answer.wanted ? subjectKey(answer.subject) : [])),
  );
  const untouched = answers.flatMap(({ subject, kept = [] }) =>
    kept.map((slot) => ({ ...subject, slot })),
  );
  const kept = new Set([...wanted, ...untouched].map(slotKey));
  for (const state of states) {
    if (!answered.has(subjectKey(state)) || kept.has(slotKey(state))) continue;
    findings.push({ state, adoption: adoptions[slotKey(state)] });
  }
  return findings;
}

/** An improvable record counts as up to date, until an editor or an admin asks for it. */
export function withImprovementDue<Item extends SlotComparison>(item: Item): Item {
  const { state } = item;
  const isImprovable = !!state?.improvement && state.improvement !== 'none';
  return isImprovable ? { ...item, state: { ...state, digest: null } } : item;
}

/** Says which write a slot needs, going by the sync state alone. */
export function expectation({ state, wanted, digest, adoption }: SlotComparison): Expectation {
  if (wanted?.error) return wanted.withdraws && state?.cid ? 'remove' : 'problem';
  if (adoption || state?.drift === 'changed') return wanted ? 'update' : 'remove';
  if (!state?.cid || state.drift) return wanted ? 'create' : 'nothing';
  if (!wanted) return 'remove';
  return digest === state.digest ? 'unchanged' : 'update';
}

/**
 * A slot with what its key holds. `remote` is null for an empty key, and undefined if the key was
 * not read.
 */
export interface SlotWithRemote extends SlotComparison<SyncState> {
  remote?: RemoteRecord | null;
  cid?: string;
  /** Signs a record with the wanted record's key, for this repo. */
  sign?: (record: JsonRecord) => Promise<JsonRecord>;
}

export interface Plan {
  /** This is the sync state once `write`, if there is one, has been applied. */
  after: SyncState;
  write?: Write;
}

/**
 * Decides on the write that makes the repo match, if any. It does no I/O, so a key that is in
 * flight must have been read.
 */
export async function plan(read: SlotWithRemote): Promise<Plan> {
  const { state, wanted, digest = null, remote } = read;
  const { collection, rkey } = state;
  const label = wanted?.label ?? null;
  const title = wanted ? (wanted.title ?? null) : state.title;
  const inputDigest = wanted ? toInputDigest(wanted, digest) : null;
  const cleared = { inFlight: false, lastError: null, warnings: [] };
  const base = { ...state, ...cleared, label, title, inputDigest };

  // The version that was sent before stays on the network, because likes and comments refer to it.
  if (wanted?.error !== undefined) {
    const after: SyncState = { ...base, status: 'failed', lastError: wanted.error };
    if (!wanted.withdraws || !remote) return { after };
    const write: Write = { action: 'delete', collection, rkey };
    return { after: { ...after, cid: null, digest: null, ownedFields: [] }, write };
  }

  if (!wanted) {
    const after: SyncState = { ...base, status: 'absent', cid: null, digest, ownedFields: [] };
    return { after, write: remote ? { action: 'delete', collection, rkey } : undefined };
  }

  const { record } = wanted;
  if (!record) return { after: { ...state, inFlight: false } };
  const notes = {
    wordCount: null,
    readingTime: null,
    shortenedBy: null,
    teaserOf: null,
    authorDids: null,
    ...wanted.notes,
  };
  const synced: SyncState = {
    ...base,
    ...notes,
    status: 'synced',
    digest,
    ownedFields: ownedFieldsOf(record),
    improvement: 'none',
  };
  if (remote === undefined && expectation(read) === 'unchanged')
    return { after: { ...synced, improvement: state.improvement ?? 'none' } };

  let value;
  try {
    value = await valueToWrite(record, read);
  } catch (error) {
    if (!(error instanceof MappingError)) throw error;
    const lastError = notSent(wanted.label, detailOf(error));
    return { after: { ...base, status: 'failed', lastError } };
  }
  const postUri = getPostRef(value ?? remote?.value ?? {})?.uri ?? null;
  if (!value) return { after: { ...synced, postUri } };
  return {
    after: { ...synced, postUri, cid: (!remote && read.cid) || (await computeCid(value)) },
    write: { action: remote ? 'update' : 'create', collection, rkey, value },
  };
}

/** Resolves to undefined if the key holds that value already. */
async function valueToWrite(record: MappedRecord, { state, remote, sign }: SlotWithRemote) {
  if (!remote) return sign ? sign(record.value) : record.value;
  if (record.isWhole)
    return (await computeCid(record.value)) === remote.cid ? undefined : record.value;

  const merged = mergeInto(remote.value, record, state.ownedFields);
  const retired = signingKeysIn(state.ownedFields).filter((key) => key !== record.signer?.key);
  if (!sign && retired.length === 0) return merged;

  // Signing is deterministic, so a signature that still holds comes out as it is.
  const unsigned = withoutSignatures(merged ?? remote.value, retired);
  const value = sign ? await sign(unsigned) : unsigned;
  return (await computeCid(value)) === remote.cid ? undefined : value;
}
