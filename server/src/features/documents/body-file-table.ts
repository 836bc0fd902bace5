import chunk from 'lodash/chunk';
import differenceBy from 'lodash/differenceBy';
import map from 'lodash/map';
import { hashKey } from '../../convert/hash';
import type { BodyFile } from '../../convert/mapping/body-media';
import { ROWS_PER_STATEMENT, type Database } from '../../strapi/database';
import { column, defineTable, encodeRow, type RowOf } from '../../strapi/table';

export const BODY_FILES_TABLE = defineTable({
  name: 'atproto_body_files',
  contentType: 'body-file',
  columns: {
    publication: column.shortString(),
    subject: column.string(),
    slot: column.shortString(),
    /** This is the `hashKey` of the file's hash, which is in its public address. */
    fileKey: column.shortString(),
    fileDocumentId: column.shortString(),
    /** Whether the record that names the file is a teaser. */
    isInTeaser: column.boolean(),
  },
  indexes: { subject: ['publication', 'subject'], file: ['file_key'] },
  perPublication: {},
});

export type BodyFileRow = RowOf<typeof BODY_FILES_TABLE>;

/** The files that one locale's record names. Without `files`, its rows stay as they are. */
export interface SlotFiles extends Pick<BodyFileRow, 'subject' | 'slot'> {
  files?: BodyFile[];
  isTeaser?: boolean;
}

/** Stores which files of the media library each document's body names. */
export class BodyFileTable {
  constructor(private readonly db: Database) {}

  of(publication: string, subjects: string[]): Promise<(BodyFileRow & { id: number })[]> {
    return this.db.select(BODY_FILES_TABLE, (query) =>
      query.where({ publication }).whereIn('subject', subjects),
    );
  }

  /** Makes `slots` all that `subjects` have rows for. It writes nothing if the rows are right already. */
  async replace(publication: string, subjects: string[], slots: SlotFiles[]): Promise<void> {
    const stored = await this.of(publication, subjects);
    const wanted = slots.flatMap(({ subject, slot, files, isTeaser = false }): BodyFileRow[] => {
      if (!files) return stored.filter((row) => row.subject === subject && row.slot === slot);
      return files.map(({ hash, documentId }) => ({
        ...{ publication, subject, slot },
        ...{ fileKey: hashKey(hash), fileDocumentId: documentId, isInTeaser: isTeaser },
      }));
    });

    for (const rows of chunk(differenceBy(wanted, stored, identify), ROWS_PER_STATEMENT)) {
      const encoded = rows.map((row) => encodeRow(BODY_FILES_TABLE, row));
      await this.db.run(BODY_FILES_TABLE, (query) => query.insert(encoded));
    }
    for (const rows of chunk(differenceBy(stored, wanted, identify), ROWS_PER_STATEMENT)) {
      await this.db.run(BODY_FILES_TABLE, (query) => query.whereIn('id', map(rows, 'id')).delete());
    }
  }

  /** Finds the documents that name any of the files, the latest first. */
  naming(hashes: string[], limit?: number): Promise<BodyFileRow[]> {
    return this.db.select(BODY_FILES_TABLE, (query) => {
      if (limit) query.limit(limit);
      return query.whereIn('file_key', hashes.map(hashKey)).orderBy('id', 'desc');
    });
  }
}

function identify({ subject, slot, fileKey, fileDocumentId, isInTeaser }: BodyFileRow): string {
  return [subject, slot, fileKey, fileDocumentId, isInTeaser].join(' ');
}
