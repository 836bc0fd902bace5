import type { HistoryEntry } from '../../../../shared/contracts/editorial';
import type { Database, Query } from '../../strapi/database';
import { column, defineTable, encodeRow, type RowOf } from '../../strapi/table';
import type { SubmissionRow } from './submission-table';

/** Holds who did what to which version of a submission. It has no word of the article. */
export const HISTORY_TABLE = defineTable({
  name: 'atproto_submission_events',
  contentType: 'submission-event',
  columns: {
    /** The `archive` id of the submission's row. */
    submission: column.shortString(),
    action: column.shortString<HistoryEntry['action']>(),
    cid: column.string(),
    isDraft: column.boolean(),
    happenedAt: column.timestamp(),
    /** The writer's DID, or the editor's name as it was then. */
    actor: column.text().nullable(),
    note: column.text().nullable(),
  },
  indexes: { submission: ['submission'] },
});

export type HistoryEvent = Omit<RowOf<typeof HISTORY_TABLE>, 'submission'>;

/** An app that saves at every keystroke must not fill the database. */
const MAX_EVENTS = 1_000;

export class HistoryTable {
  constructor(private readonly db: Database) {}

  /** Lists a submission's history, the oldest first. */
  async list(row: SubmissionRow): Promise<HistoryEntry[]> {
    const stored = await this.select(row, (query) => query.orderBy('id'));
    return (stored.length > 0 ? stored : inferEvents(row)).map(toEntry);
  }

  /** `before` is the submission's row as it was before the event. */
  async add(before: SubmissionRow, event: HistoryEvent): Promise<void> {
    const submission = before.archive;
    const known = await this.select(before, (query) => query.select('id', 'action').orderBy('id'));
    const events = [...(known.length > 0 ? [] : inferEvents(before)), event];
    await this.db.run(HISTORY_TABLE, (query) =>
      query.insert(events.map((item) => encodeRow(HISTORY_TABLE, { ...item, submission }))),
    );

    if (known.length < MAX_EVENTS) return;
    const { id } = known.find(({ action }) => action === 'submitted') ?? known[0] ?? {};
    await this.db.run(HISTORY_TABLE, (query) => query.where({ id }).delete());
  }

  /** Adds the writer's note to the arrival of a version, which a check of their repo has stored. Resolves to whether it has. */
  async addWritersNote(row: SubmissionRow, cid: string, note: string): Promise<boolean> {
    const [event] = await this.select(row, (query) =>
      query.where({ cid, action: 'submitted' }).orderBy('id', 'desc').limit(1),
    );
    if (event)
      await this.db.run(HISTORY_TABLE, (query) => query.where({ id: event.id }).update({ note }));
    return !!event;
  }

  async delete({ archive }: SubmissionRow): Promise<void> {
    await this.db.run(HISTORY_TABLE, (query) => query.where({ submission: archive }).delete());
  }

  private select({ archive }: SubmissionRow, narrow: (query: Query) => Query) {
    return this.db.select<HistoryEvent & { id: number }>(HISTORY_TABLE, (query) =>
      narrow(query.where({ submission: archive })),
    );
  }
}

/** A row from storage version 1, or one that was recovered from the repo, has only its own columns to go by. */
function inferEvents(row: SubmissionRow): HistoryEvent[] {
  const { cid, did, seenAt, acceptedCid, acceptedAt, rejectedCid } = row;
  const unknown = { isDraft: false, happenedAt: seenAt, actor: null, note: null };
  const events: HistoryEvent[] = [];
  if (cid && seenAt) events.push({ ...unknown, action: 'submitted', cid, actor: did });
  if (cid && cid === rejectedCid) events.push({ ...unknown, action: 'rejected', cid });
  if (acceptedCid && acceptedAt) {
    events.push({
      ...unknown,
      action: 'accepted',
      cid: acceptedCid,
      happenedAt: Date.parse(acceptedAt),
    });
    if (!cid) events.push({ ...unknown, action: 'withdrawn', cid: acceptedCid, actor: did });
  }
  return events.sort((one, other) => one.happenedAt - other.happenedAt);
}

function toEntry({ action, cid, happenedAt, actor, note, isDraft }: HistoryEvent): HistoryEntry {
  const at = new Date(happenedAt).toISOString();
  return { action, cid, at, by: actor, note, ...(isDraft && { isDraft }) };
}
