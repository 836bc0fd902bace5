import map from 'lodash/map';
import type { Database, Query } from '../../strapi/database';
import { column, defineTable, encodeRow, type RowOf } from '../../strapi/table';

/** Holds the news that has yet to be e-mailed. One e-mail takes all the rows of its recipient. */
export const NOTICES_TABLE = defineTable({
  name: 'atproto_notices',
  contentType: 'notice',
  columns: {
    publication: column.shortString(),
    /** A writer's DID, or `EDITORS`. */
    recipient: column.string(),
    text: column.message(),
    queuedAt: column.timestamp(),
    /** Until this time, an instance is sending the row, or waits to try again. */
    busyUntil: column.timestamp(),
  },
  indexes: { recipient: ['publication', 'recipient'] },
  perPublication: {},
});

export const EDITORS = '';

export type Notice = RowOf<typeof NOTICES_TABLE> & { id: number };
export type Recipient = Pick<Notice, 'publication' | 'recipient'>;

export interface Mailbox extends Recipient {
  firstAt: number;
  lastAt: number;
  busyUntil: number;
}

export class NoticeTable {
  constructor(private readonly db: Database) {}

  async add(notice: Recipient & Pick<Notice, 'text'>): Promise<void> {
    const row = encodeRow(NOTICES_TABLE, { ...notice, queuedAt: Date.now(), busyUntil: 0 });
    await this.db.run(NOTICES_TABLE, (query) => query.insert(row));
  }

  async listMailboxes(): Promise<Mailbox[]> {
    const rows = await this.db.select<Mailbox>(NOTICES_TABLE, (query) =>
      query
        .select('publication', 'recipient')
        .min({ first_at: 'queued_at' })
        .max({ last_at: 'queued_at', busy_until: 'busy_until' })
        .groupBy('publication', 'recipient'),
    );
    return rows.map((row) => ({
      ...row,
      firstAt: Number(row.firstAt),
      lastAt: Number(row.lastAt),
    }));
  }

  /** Takes a recipient's rows until `until`. Only one instance wins the compare-and-swap on the first. */
  async claim(
    { publication, recipient }: Recipient,
    until: number,
    limit: number,
  ): Promise<Notice[]> {
    const rows = await this.db.select<Notice>(NOTICES_TABLE, (query) =>
      query.where({ publication, recipient }).orderBy('id').limit(limit),
    );
    const [first] = rows;
    if (!first || first.busyUntil > Date.now()) return [];
    const claimed = await this.db.run(NOTICES_TABLE, (query) =>
      query.where({ id: first.id, busy_until: first.busyUntil }).update({ busy_until: until }),
    );
    return Number(claimed) > 0 ? rows : [];
  }

  async postpone(rows: Notice[], until: number): Promise<void> {
    await this.db.run(NOTICES_TABLE, (query) =>
      whereRows(query, rows).update({ busy_until: until }),
    );
  }

  async delete(rows: Notice[]): Promise<void> {
    await this.db.run(NOTICES_TABLE, (query) => whereRows(query, rows).delete());
  }
}

function whereRows(query: Query, rows: Notice[]): Query {
  return query.whereIn('id', map(rows, 'id'));
}
