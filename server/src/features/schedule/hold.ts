// These functions build a hold's row, and derive its record, subjects and OAuth scopes.

import { POST } from '../../../../shared/collections';
import { msg, type Message } from '../../../../shared/messages/message';
import { hashKey } from '../../convert/hash';
import { computeCid, findBlobRefs, type JsonRecord } from '../../convert/mapping/record';
import { repoScope } from '../../core/accounts/oauth-scopes';
import type { Core } from '../../core/core';
import { blocked } from '../../core/errors';
import { entryOf, publicationsOf, subjectIn, type SyncScope } from '../../core/sync/bindings';
import { uriOf } from '../../core/sync/record-key';
import type { Subject } from '../../core/sync/subject';
import { createRowKey } from './conflicts';
import { HoldTable, RecurringPostTable, type HeldRecord, type Hold } from './tables';
import { toIso } from './timing';

export const HELD_SOURCE = 'held';

export function createBlankHold(kind: Hold['kind'], madeAt: number): Hold {
  return {
    ...{ key: createRowKey(), revision: 0, kind, status: 'draft', madeAt, isTaken: false },
    ...{ publication: null, subject: '', claim: null, content: { warnings: [] }, scopes: '' },
    ...{ uri: '', cid: null, reason: null, recurring: null, occurrence: null },
    ...{ dueAt: null, triggerHash: null, releasedAt: null, withheldAt: null },
  };
}

/** A hold has its URI from the start, so the account's DID must be known. */
export async function requireDid({ scopes }: Pick<Core, 'scopes'>, { account }: SyncScope) {
  const did = await scopes.findDid(account);
  if (did) return did;
  throw blocked(msg('schedule.neverSignedIn', { account }));
}

/** Returns the columns that follow from the write of a held post or record. */
export function toWriteFields(write: HeldRecord, did: string, warnings: Message[]) {
  return {
    // Writes to one record share a subject, and so are sent in turn. MySQL ignores a key's case.
    subject: hashKey(`${write.collection}/${write.rkey}`.toLowerCase()),
    content: { write, warnings },
    scopes: toOAuthScopes(write).join(' '),
    uri: uriOf(did, write),
  } satisfies Partial<Hold>;
}

/** Adds to `changes` the CID that the hold's record has after them. */
export async function withCid<Changes extends Partial<Hold>>(hold: Hold, changes: Changes) {
  const record = buildRecord({ ...hold, ...changes });
  return { ...changes, cid: record && (await computeCid(record)) };
}

/** Builds the record as it will be sent. An entry, a delete and a post with no date yet have none. */
export function buildRecord(hold: Hold): JsonRecord | null {
  const record = hold.content.write?.record ?? null;
  if (hold.kind !== 'post' || !record) return record;
  // An occurrence is dated by its release, or a late one would land far down its followers' feeds.
  const time = (hold.recurring ? null : hold.dueAt) ?? hold.releasedAt;
  return time === null ? null : { ...record, createdAt: toIso(time) };
}

/** Lists the subjects that the hold's release marks in the outbox. */
export function getHeldSubjects({ scopes }: Pick<Core, 'scopes'>, hold: Hold): Subject[] {
  const { kind, publication, subject } = hold;
  if (kind !== 'entry') return [{ source: HELD_SOURCE, publication: publication ?? '', subject }];
  const { contentType, documentId } = entryOf(hold);
  return scopes
    .bindings(contentType)
    .filter((binding) => !publication || binding.scope.key === publication)
    .map((binding) => subjectIn(binding, documentId));
}

function toOAuthScopes({ collection, record }: HeldRecord): string[] {
  const types = findBlobRefs(record).map(({ mimeType }) =>
    mimeType.replace(/^image\/.*/, 'image/*'),
  );
  return [...new Set([repoScope(collection), ...types.map((type) => `blob:${type}`)])];
}

/** Lists the OAuth scopes that an account's unfinished holds and active recurring posts need. */
export async function listNeededScopes(
  { db, settings }: Pick<Core, 'db' | 'settings'>,
  account: string,
): Promise<string[]> {
  const scopes: string[] = [];
  for (const { key } of publicationsOf(settings, account)) {
    scopes.push(...(await new HoldTable(db).listOAuthScopes(key)));
    if (await new RecurringPostTable(db).hasActive(key)) scopes.push(repoScope(POST));
  }
  return scopes;
}
