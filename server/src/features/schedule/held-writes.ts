// These functions create, edit, cancel and list holds, which the public API calls held writes.

import compact from 'lodash/compact';
import difference from 'lodash/difference';
import isEqual from 'lodash/isEqual';
import omit from 'lodash/omit';
import { POST } from '../../../../shared/collections';
import { toPaged, type Paged, type Paging } from '../../../../shared/contracts/paging';
import type {
  ExpectedFields,
  HoldEdit,
  NewHold,
} from '../../../../shared/contracts/panel/schedule';
import type {
  HeldWrite,
  HoldChanges,
  HoldOptions,
  PostContent,
  PostEmbed,
} from '../../../../shared/contracts/schedule';
import { formatMessage } from '../../../../shared/messages/format';
import { msg, type Message } from '../../../../shared/messages/message';
import { findBlobCids, type JsonRecord } from '../../convert/mapping/record';
import { explainMissingScopes } from '../../core/accounts/oauth-scopes';
import type { Core } from '../../core/core';
import { badField, ConflictError, notFound } from '../../core/errors';
import { entryOf } from '../../core/sync/bindings';
import { recordKeyAt } from '../../core/sync/record-key';
import { selectOnlyPublication, selectPublication } from '../../core/sync/select';
import type { Database } from '../../strapi/database';
import { checkNoLostUpdate, createRowKey, findChangedFields, retryUpdate } from './conflicts';
import { findEntryWarnings, prepareEntryHold, reclaimEntry } from './entry-holds';
import { createBlankHold, getHeldSubjects, requireDid, toWriteFields, withCid } from './hold';
import { checkHasText, composeHeldPost } from './post-content';
import { composeEmbed, describeEmbed } from './post-embed';
import { chooseRecordKey, composeHeldRecord, explainIfManaged } from './record-content';
import {
  HeldBlobTable,
  HoldTable,
  isWaiting,
  RecurringPostTable,
  type Hold,
  type HoldQuery,
} from './tables';
import { parseTiming, toIso, toTiming } from './timing';

const CONTENT_FIELDS = {
  entry: [],
  post: ['text', 'langs', 'images', 'card'],
  record: ['record', 'blobs'],
} as const;

/** The columns that follow from a hold's content, and the bytes of its new blobs by CID. */
type PreparedContent = Partial<Hold> & { files?: Map<string, Uint8Array> };

export async function createHold(core: Core, options: NewHold): Promise<HeldWrite> {
  const { db, clock } = core;
  const { kind, idempotencyKey } = options;
  const key = createRowKey(idempotencyKey);
  const recurring = idempotencyKey && (await new RecurringPostTable(db).find(key));
  if (recurring && recurring.status !== 'cancelled') {
    throw new ConflictError(msg('schedule.savedAsRecurring'));
  }

  const { fields, triggerUrl } = await parseTiming(core, options);
  const blank = { ...createBlankHold(kind, await clock.now()), ...fields, key };
  const keyTime = toIso(blank.dueAt ?? blank.madeAt);
  const { files, ...content } = await prepareContent(core, options, keyTime);
  const hold = { ...blank, ...(await withCid(blank, content)) };

  const saved = await db.transaction(async () => {
    const stored = await new HoldTable(db).insert(hold);
    if (!stored) throw new ConflictError(msg('schedule.alreadyHeld'));
    const isAsRequested = !idempotencyKey || isSameRequest(stored, hold, options);
    const current = isAsRequested ? stored : await replaceEarlierAttempt(db, stored, hold);
    if (files && isWaiting(current)) await new HeldBlobTable(db).add(key, files);
    return current;
  });
  return { ...(await toHeldWrite(core, saved)), ...(triggerUrl && { triggerUrl }) };
}

async function prepareContent(
  core: Core,
  options: HoldOptions,
  keyTime: string,
): Promise<PreparedContent> {
  if (options.kind === 'entry') return prepareEntryHold(core, options, keyTime);
  const scope = selectOnlyPublication(core, options.publication);
  const { key: publication, account } = scope;
  const did = await requireDid(core, scope);

  if (options.kind === 'post') {
    const { record, files, warnings } = await composePost(core, account, options);
    const address = { action: 'create', collection: POST, rkey: recordKeyAt(keyTime) } as const;
    return { publication, files, ...toWriteFields({ ...address, record }, did, warnings) };
  }

  const { action = 'create', collection } = options;
  const rkey = await chooseRecordKey(core, { ...options, action }, keyTime);
  const address = { action, collection, rkey };
  const managed = await explainIfManaged(core, account, address);
  if (managed) throw badField('rkey', managed);
  const { record, files, warnings } = await composeHeldRecord(
    core,
    { ...address, account },
    options,
  );
  return { publication, files, ...toWriteFields({ ...address, record }, did, warnings) };
}

async function composePost(
  core: Core,
  account: string,
  content: PostContent & PostEmbed,
  stored?: JsonRecord,
) {
  const post = await composeHeldPost(core, account, content);
  const { embed, files, warnings } = await composeEmbed(core, content, stored);
  const record = { ...post.record, ...(embed && { embed }) };
  return { record, files, warnings: [...post.warnings, ...warnings] };
}

function isSameRequest(stored: Hold, hold: Hold, options: NewHold): boolean {
  // A record key that the plugin generates differs at each attempt.
  const isKeyGenerated = options.kind !== 'entry' && !('rkey' in options && options.rkey);
  const toRequest = ({ kind, publication, subject, content, dueAt, triggerHash }: Hold) => ({
    ...{ kind, publication, triggerHash, subject: isKeyGenerated ? null : subject },
    write: omit(content.write, 'rkey'),
    // "Now" differs at each attempt too, so all past times count as the same.
    dueAt: dueAt && Math.max(dueAt, hold.madeAt),
  });
  return stored.status !== 'cancelled' && isEqual(toRequest(stored), toRequest(hold));
}

/** The form was edited after an attempt whose reply was lost. The edit wins if the row is unchanged. */
async function replaceEarlierAttempt(db: Database, stored: Hold, hold: Hold): Promise<Hold> {
  const isReplaceable =
    stored.revision === 0 && stored.kind === hold.kind && stored.claim === hold.claim;
  const replaced = isReplaceable && (await new HoldTable(db).update(stored, hold));
  if (!replaced) {
    throw new ConflictError(
      msg(
        stored.releasedAt === null ? 'schedule.earlierTryChanged' : 'schedule.earlierTryReleased',
      ),
    );
  }
  await new HeldBlobTable(db).remove(hold.key, { except: findBlobCids(hold.content) });
  return replaced;
}

export async function updateHold(
  core: Core,
  { expected, ...changes }: HoldEdit,
): Promise<HeldWrite> {
  const { db } = core;
  const blobs = new HeldBlobTable(db);
  const isRescheduled = changes.at !== undefined || changes.trigger !== undefined;
  let triggerUrl: string | undefined;

  const updated = await changeHold(core, changes.id, async (hold) => {
    const timing = isRescheduled ? await parseTiming(core, changes, hold) : undefined;
    const { files, ...content } = await prepareEditedContent(core, hold, changes);
    const timingFields = timing && {
      ...{ ...timing.fields, reason: null, releasedAt: null },
      ...(await reclaimEntry(db, hold)),
    };
    if (timing) checkHasText({ ...hold, ...content });
    const fields = await withCid(hold, { ...content, ...timingFields });
    checkNoLostUpdate(expected, toEditableFields(hold), toEditableFields({ ...hold, ...fields }));
    triggerUrl = timing?.triggerUrl;
    // Somebody else has given the hold a webhook, whose URL cannot be shown again.
    if (changes.trigger && expected?.trigger === null && !triggerUrl) {
      throw new ConflictError(msg('schedule.changedSinceOpened'));
    }

    return db.transaction(async () => {
      const changed = await new HoldTable(db).update(hold, fields);
      if (changed && files) {
        await blobs.remove(hold.key, { except: findBlobCids(changed.content) });
        await blobs.add(hold.key, files);
      }
      return changed;
    });
  });
  return { ...updated, ...(triggerUrl && { triggerUrl }) };
}

async function prepareEditedContent(
  core: Core,
  { key, kind, publication, content: { write } }: Hold,
  changes: HoldChanges,
): Promise<PreparedContent> {
  const given = [...CONTENT_FIELDS.post, ...CONTENT_FIELDS.record].filter(
    (name) => changes[name] !== undefined,
  );
  const [field] = difference(given, CONTENT_FIELDS[kind]);
  if (field) throw badField(field, msg('schedule.noSuchField', { kind, field }));
  if (given.length === 0 || !write || !publication) return {};

  const scope = selectPublication(core, publication);
  const did = await requireDid(core, scope);
  if (kind === 'post') {
    const stored = write.record as unknown as PostContent & { embed?: JsonRecord };
    const { text = stored.text, langs = stored.langs ?? [] } = changes;
    const content = { ...changes, text, langs };
    const { record, files, warnings } = await composePost(
      core,
      scope.account,
      content,
      stored.embed,
    );
    return { files, ...toWriteFields({ ...write, record }, did, warnings) };
  }
  const { record, files, warnings } = await composeHeldRecord(
    core,
    { ...write, account: scope.account },
    changes,
    await new HeldBlobTable(core.db).listCids(key),
  );
  return { files, ...toWriteFields({ ...write, record }, did, warnings) };
}

export function cancelHold(
  core: Core,
  id: string,
  { expected }: ExpectedFields = {},
): Promise<HeldWrite> {
  const { db } = core;
  const cancel = async (hold: Hold) => {
    if (!isAsExpected(hold, expected)) throw new ConflictError(msg('schedule.changedBeforeCancel'));
    const withholdsEntry = hold.kind === 'entry' && hold.status !== 'failed';
    const cancelled = await new HoldTable(db).update(hold, {
      ...{ status: 'cancelled', claim: null, reason: null },
      // This is compared with `publishedAt`, which Strapi takes from the process's clock.
      withheldAt: withholdsEntry ? Date.now() : null,
    });
    if (cancelled) await new HeldBlobTable(db).remove(hold.key);
    return cancelled;
  };
  return changeHold(core, id, (hold) => db.transaction(() => cancel(hold)), isCancellable);
}

/** Calls `change` with the latest row until its update succeeds. It rejects if it is too late for that. */
export async function changeHold(
  core: Core,
  id: string,
  change: (hold: Hold) => Promise<Hold | undefined>,
  isAllowed = isEditable,
): Promise<HeldWrite> {
  const changed = await retryUpdate(async () => {
    const hold = await requireHold(core.db, id);
    if (hold.status === 'cancelled') throw new ConflictError(msg('schedule.cancelled'));
    if (!isAllowed(hold)) throw new ConflictError(msg('schedule.tooLate'));
    return change(hold);
  });
  return toHeldWrite(core, changed);
}

function isEditable(hold: Hold): boolean {
  return hold.status === 'failed' || isWaiting(hold);
}

/** A released write can be cancelled until a worker takes it, for example while its account is paused. */
function isCancellable(hold: Hold): boolean {
  const { kind, status, isTaken } = hold;
  return isEditable(hold) || (kind !== 'entry' && status === 'publishing' && !isTaken);
}

export function isAsExpected(hold: Hold, expected: ExpectedFields['expected']): boolean {
  const fields = { ...toEditableFields(hold), status: hold.status };
  return findChangedFields(expected, fields).length === 0;
}

/** Returns the fields that a form can change, under their names in a `HeldWrite`. */
function toEditableFields(hold: Hold) {
  const record = hold.content.write?.record;
  return { ...toTiming(hold), record, text: record?.text };
}

export async function getHeldWrite(core: Core, id: string): Promise<HeldWrite> {
  return toHeldWrite(core, await requireHold(core.db, id));
}

export async function listHeldWrites(
  core: Core,
  { page, pageSize, ...query }: HoldQuery & Paging,
): Promise<Paged<HeldWrite>> {
  const { rows, total } = await new HoldTable(core.db).list(query, { page, pageSize });
  const results = await Promise.all(rows.map((hold) => toHeldWrite(core, hold)));
  return toPaged(results, total, { page, pageSize });
}

async function requireHold(db: Database, id: string): Promise<Hold> {
  const hold = await new HoldTable(db).find(id);
  if (!hold) throw notFound(msg('schedule.unknownHold', { id }));
  return hold;
}

async function toHeldWrite(core: Core, hold: Hold): Promise<HeldWrite> {
  const { key: id, kind, status, publication, uri, cid, content } = hold;
  const missing =
    isWaiting(hold) && explainMissingScopes(core, publication, hold.scopes.split(' '));
  const warnings =
    isWaiting(hold) && kind === 'entry' ? await findEntryWarnings(core, hold) : content.warnings;
  const common = {
    ...{ id, status, publication, uri, cid, ...toTiming(hold) },
    createdAt: toIso(hold.madeAt),
    releasedAt: hold.releasedAt === null ? null : toIso(hold.releasedAt),
    reason: formatMessage(status === 'publishing' ? await explainDelay(core, hold) : hold.reason),
    warnings: compact([...warnings, missing]).map((warning) => formatMessage(warning)),
  };
  if (!content.write) return { ...common, kind: 'entry', ...entryOf(hold) };
  if (kind === 'record') return { ...common, kind, ...content.write };
  const { text, langs = [] } = content.write.record as unknown as PostContent;
  const embed = describeEmbed(content.write.record?.embed);
  return { ...common, kind: 'post', text, langs, ...embed, recurring: hold.recurring };
}

/** Returns the reason why the account of a released hold is not sending, if there is one. */
async function explainDelay(
  core: Pick<Core, 'accounts' | 'scopes'>,
  hold: Hold,
): Promise<Message | null> {
  const [subject] = getHeldSubjects(core, hold);
  const scope = (await core.scopes.all()).find(({ key }) => key === subject?.publication);
  return (scope && (await core.accounts.status(scope.account))?.reason) ?? null;
}
