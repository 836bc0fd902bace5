import type { CommentAnswer } from '../../../../../shared/contracts/audience';
import type { JsonRecord } from '../../../convert/mapping/record';
import type { Database, Query } from '../../../strapi/database';
import { column, defineTable, encodeRow, type RowOf } from '../../../strapi/table';

/** Has the replies that editors have written to comments. */
export const ANSWERS_TABLE = defineTable({
  name: 'atproto_answers',
  contentType: 'answer',
  columns: {
    publication: column.shortString(),
    /** It is the hash of the comment's AT-URI and the text, and the `subject` of the answer's marks. */
    key: column.shortString(),
    /** The `key` of the comment's row. */
    comment: column.shortString(),
    status: column.shortString<CommentAnswer['status']>(),
    uri: column.text(),
    text: column.text(),
    /** It names the comment's author, and so is kept only while the answer is queued. */
    record: column.json<JsonRecord | null>(),
    reason: column.message().nullable(),
  },
  unique: { key: ['key'] },
  indexes: { comment: ['comment'] },
  perPublication: { isQueue: true },
});

export type AnswerRow = RowOf<typeof ANSWERS_TABLE>;

export class AnswerTable {
  constructor(private readonly db: Database) {}

  async find(key: string): Promise<AnswerRow | undefined> {
    return (await this.select((query) => query.where({ key })))[0];
  }

  listByComments(keys: string[]): Promise<AnswerRow[]> {
    return this.select((query) => query.whereIn('comment', keys));
  }

  listQueued(publications: string[]): Promise<AnswerRow[]> {
    return this.select((query) =>
      query.whereIn('publication', publications).where({ status: 'queued' }),
    );
  }

  /** Does nothing if the answer is there already. */
  async insert(row: AnswerRow): Promise<void> {
    await this.db.run(ANSWERS_TABLE, (query) =>
      query.insert(encodeRow(ANSWERS_TABLE, row)).onConflict('key').ignore(),
    );
  }

  /** Resolves to false if the answer no longer has the status of `row`. */
  async update({ key, status }: AnswerRow, changes: Partial<AnswerRow>): Promise<boolean> {
    const changed = await this.db.run(ANSWERS_TABLE, (query) =>
      query.where({ key, status }).update(encodeRow(ANSWERS_TABLE, changes)),
    );
    return Number(changed) > 0;
  }

  private select(narrow: (query: Query) => Query): Promise<AnswerRow[]> {
    return this.db.select(ANSWERS_TABLE, (query) => narrow(query).orderBy('id'));
  }
}
