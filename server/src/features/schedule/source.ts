import { detailOf } from '../../../../shared/messages/format';
import { msg, sentences, type Message } from '../../../../shared/messages/message';
import { RateLimitError, RefusedError, UploadError } from '../../atproto/errors';
import type { Repo } from '../../atproto/repo';
import { computeCid } from '../../convert/mapping/record';
import { explainMissingScopes } from '../../core/accounts/oauth-scopes';
import type { Core } from '../../core/core';
import type { QueuedPost } from '../../core/feature';
import type { Task } from '../../core/sync/outbox';
import { withoutAdvice } from '../../core/sync/record-errors';
import type { Reservation, SyncState } from '../../core/sync/records';
import type { Answer, RecordSource, Resolution } from '../../core/sync/source';
import { Priority, subjectKey, subjectOf, type Subject } from '../../core/sync/subject';
import { retryDelaySince } from '../../core/sync/timing';
import { buildRecord, HELD_SOURCE } from './hold';
import { explainIfManaged, uploadBlobs } from './record-content';
import { finishHold, type HoldResult } from './release';
import { HeldBlobTable, HoldTable, RecurringPostTable, type HeldRecord, type Hold } from './tables';
import { toIso } from './timing';

const MAX_UPLOAD_RETRY_MS = 15 * 60_000;

/** A released hold, with the sync state that its record has so far. */
interface ReleasedWrite {
  hold: Hold;
  write: HeldRecord;
  subject: Subject;
  state?: SyncState;
}

/**
 * The source of held posts and records. Each is written once, and then belongs to its account. Its
 * sync state lasts only until the result has been copied to the hold, so nothing repairs it later.
 */
export class HeldSource implements RecordSource {
  readonly name = HELD_SOURCE;
  readonly writesOnce = true;
  readonly transfersMarks = true;
  private readonly holds: HoldTable;
  private readonly blobs: HeldBlobTable;

  constructor(private readonly core: Core) {
    this.holds = new HoldTable(core.db);
    this.blobs = new HeldBlobTable(core.db);
  }

  readyFor(publications: string[]): Promise<string[]> {
    return Promise.resolve(publications);
  }

  /** A hold's URI has been given out, so its record can never move to another key. */
  recognizes(): Promise<boolean> {
    return Promise.resolve(true);
  }

  async resolve(tasks: Task[], states: SyncState[], repo: Repo): Promise<Resolution> {
    const answers: Answer[] = [];
    const postponed: Subject[] = [];
    for (const subject of tasks.map(subjectOf)) {
      const hold = await this.holds.findNextWrite(subject);
      const state = states.find((item) => subjectKey(item) === subjectKey(subject));
      // After a crash the sync state may have the result already, and only the hold lacks it.
      const hasResult = state?.status === 'synced' || state?.status === 'failed';
      if (!hold?.content.write || hasResult) continue;

      const answer = await this.answer({ hold, write: hold.content.write, subject, state }, repo);
      if (answer === 'postponed') postponed.push(subject);
      else if (answer) answers.push(answer);
    }
    return { answers, postponed };
  }

  /** Resolves to undefined if the hold has been finished without a write. */
  private async answer(
    { hold, write, subject, state }: ReleasedWrite,
    repo: Repo,
  ): Promise<Answer | 'postponed' | undefined> {
    const { core } = this;
    const { action, collection, rkey } = write;
    const blocker = await this.findBlocker(hold, write);
    const isInRepo = async () =>
      state?.inFlight && (await repo.read(collection, [rkey])).get(rkey)?.cid === hold.cid;
    if (blocker && !(await isInRepo()))
      return void (await finishWrite(core, hold, subject, blocker));

    const time = toIso(hold.releasedAt ?? hold.madeAt);
    const reservation: Reservation = {
      ...subject,
      ...{ slot: '', collection, path: null, firstLiveAt: time, keyTime: time },
    };
    // The worker deletes only a record that has a sync state.
    if (action === 'delete' && !state) {
      await core.records.reserve([reservation], []);
      return 'postponed';
    }

    let value = buildRecord(hold);
    try {
      value &&= await uploadBlobs(repo, value, (cid) => this.blobs.read(hold.key, cid));
    } catch (error) {
      // The record cannot go without its blobs, but a failed upload must not delay other records.
      const { retryMs } = core.clock.intervals;
      if (error instanceof RateLimitError) {
        return { subject, recheckInMs: Math.max(error.resetAt - Date.now(), retryMs) };
      }
      if (error instanceof UploadError) {
        const recheckInMs = retryDelaySince(Date.parse(time), retryMs, MAX_UPLOAD_RETRY_MS);
        return { subject, recheckInMs };
      }
      if (!(error instanceof RefusedError)) throw error;
      const reason = msg('schedule.blobRefused', { cause: detailOf(error) });
      return void (await finishWrite(core, hold, subject, { status: 'failed', reason }));
    }
    const cid = value && (await computeCid(value));
    if (!(await this.holds.update(hold, { isTaken: true, cid }))) return 'postponed';

    // A create owns no field, so it leaves a record that is already at its key alone.
    const record = value && { value, owned: [], isWhole: action === 'put' };
    return {
      subject,
      wanted: record ? [{ ...reservation, label: `The ${hold.kind}`, record }] : [],
      adoptions: [{ ...subject, slot: '', rkey, cid: null, firstLiveAt: null }],
    };
  }

  /** Returns the result for a released write that must not be sent after all. */
  private async findBlocker(hold: Hold, write: HeldRecord): Promise<HoldResult | undefined> {
    const { core } = this;
    const publication = core.settings.publications.find(({ key }) => key === hold.publication);
    const error = publication
      ? (explainMissingScopes(core, hold.publication, hold.scopes.split(' ')) ??
        (await explainIfManaged(core, publication.account, write)))
      : msg('schedule.publicationRemoved', { publication: String(hold.publication) });
    if (error) return { status: 'failed', reason: error };
    const reason = await this.explainIfSuperseded(hold);
    return reason && { status: 'cancelled', reason };
  }

  /** After an outage of the PDS, as after one of Strapi, only the latest occurrence is posted. */
  private async explainIfSuperseded(hold: Hold): Promise<Message | undefined> {
    const { db, clock } = this.core;
    const { recurring, dueAt, madeAt, releasedAt } = hold;
    // An occurrence that a person has released or rescheduled is posted in any case.
    if (!recurring || dueAt === null || releasedAt !== madeAt) return undefined;
    const { status, nextAt = null } = (await new RecurringPostTable(db).find(recurring)) ?? {};
    if (status === 'paused') return msg('schedule.rulePaused');
    if (status === 'cancelled') return msg('schedule.ruleCancelled');
    const isNextDue = nextAt !== null && nextAt <= (await clock.now());
    const isSuperseded = isNextDue || (await this.holds.hasOccurrenceAfter(recurring, madeAt));
    return isSuperseded ? msg('schedule.superseded') : undefined;
  }
}

/** Copies the results of a worker's round from the sync states to the holds. */
export async function finishWrittenHolds(core: Core, subjects: Subject[]): Promise<void> {
  for (const subject of subjects.filter(({ source }) => source === HELD_SOURCE)) {
    const hold = await new HoldTable(core.db).findNextWrite(subject);
    const [state] = await core.records.of([subject]);
    if (hold?.isTaken && state) await finishWrite(core, hold, subject, toWriteResult(hold, state));
  }
}

function toWriteResult({ kind, content, cid, uri }: Hold, state: SyncState): HoldResult {
  if (state.status === 'failed') {
    const error = state.lastError && withoutAdvice(state.lastError);
    return { status: 'failed', reason: sentences(error, msg('schedule.retryAdvice')) };
  }
  // The plugin generates a post's key, so a post at that key is this one, sent before a backup was restored.
  if (kind === 'record' && content.write?.action === 'create' && state.cid !== cid) {
    return { status: 'failed', reason: msg('schedule.keyTaken') };
  }
  return { status: 'published', uri: state.uri ?? uri, cid: state.cid };
}

/** Finishes the hold, drops its sync state, and queues the next write to the same record. */
function finishWrite(core: Core, hold: Hold, subject: Subject, result: HoldResult) {
  return finishHold(core, hold, result, async () => {
    await core.records.forget(subject);
    const next = await new HoldTable(core.db).findNextWrite(subject);
    if (next) await core.outbox.mark([subject], { priority: Priority.live });
  });
}

export async function listQueuedWrites(
  { db, records }: Pick<Core, 'db' | 'records'>,
  publications: string[],
): Promise<QueuedPost[]> {
  const holds = new HoldTable(db);
  const recurringPosts = new RecurringPostTable(db);
  const reason = msg('schedule.queuedElsewhere');
  const quote = (text: unknown) => `"${typeof text === 'string' ? text : ''}"`;

  const held = (await holds.findUnsentWrites(publications)).map((hold) => {
    const { key, kind, publication, subject, content } = hold;
    return {
      // An occurrence has the key of its recurring post, since both belong to the same deployment.
      key: hold.recurring ?? key,
      name: kind === 'post' ? quote(content.write?.record?.text) : content.write?.collection,
      async drop() {
        if (!(await holds.update(hold, { status: 'cancelled', reason }))) return;
        await new HeldBlobTable(db).remove(key);
        // The sync state goes too, or a record that the other deployment has sent would be deleted.
        await records.forget({ source: HELD_SOURCE, publication: publication ?? '', subject });
      },
    };
  });
  const recurring = (await recurringPosts.findActive(publications)).map((row) => ({
    key: row.key,
    name: `${quote(row.content.text ?? row.content.contentUrl)}, recurring`,
    drop: async () => void (await recurringPosts.update(row, { status: 'paused', reason })),
  }));
  return [...held, ...recurring];
}
