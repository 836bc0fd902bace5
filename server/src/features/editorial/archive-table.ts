import type { GuestDocument } from '../../../../shared/contracts/editorial';
import type { ReferencedRecord } from '../../convert/content/guest/references';
import type { Database, Query } from '../../strapi/database';
import { column, defineTable, encodeRow, type RowOf } from '../../strapi/table';

/** Holds the accepted versions, since a PDS keeps no old version of a record. */
export const ARCHIVES_TABLE = defineTable({
  name: 'atproto_archives',
  contentType: 'archive',
  columns: {
    /** The `archive` id of the submission's row. */
    submission: column.shortString(),
    cid: column.string(),
    /** The author's record, as JSON. */
    record: column.text(),
    /** A CAR file in base64, with the signed commit and the path from it to the record. */
    proof: column.text(),
    /** The `did:key` that signed the commit. The author may have another key by now. */
    signingKey: column.string(),
    article: column.json<ArchivedArticle>(),
  },
  unique: { version: ['submission', 'cid'] },
});

/** Holds the files of the accepted versions, and of the versions under review. */
export const ARCHIVED_FILES_TABLE = defineTable({
  name: 'atproto_archived_files',
  contentType: 'archived-file',
  columns: {
    submission: column.shortString(),
    cid: column.string(),
    /** A blob's CID, the hash of an image's URL, `PINS_FILE` or `RECORD_FILE`. */
    name: column.string(),
    /** The MIME type is detected from the bytes. It is null unless they are a safe image. */
    type: column.shortString().nullable(),
    /** The size is null if the file could not be fetched. */
    size: column.integer().nullable(),
    data: column.bytes().nullable(),
  },
  unique: { name: ['submission', 'cid', 'name'] },
});

/** This file of a version holds the records that it refers to, as JSON. See `pins.ts`. */
const PINS_FILE = 'pinned-records';
/** This file holds the record of a private draft, or of a version that editors have sent back. */
const RECORD_FILE = 'record';

export type ArchiveRow = RowOf<typeof ARCHIVES_TABLE>;
type FileRow = RowOf<typeof ARCHIVED_FILES_TABLE>;

/** Identifies one version of one submission. */
export type VersionKey = Pick<ArchiveRow, 'submission' | 'cid'>;
export type ArchivedFile = Pick<FileRow, 'name' | 'type' | 'size'>;

/** Readers get this article. Its image URLs are placeholders, since Strapi's address can change. */
export type ArchivedArticle = Omit<
  GuestDocument,
  'publication' | 'publicationUri' | 'uri' | 'cid' | 'url' | 'acceptedAt' | 'author'
> & { authorName: string | null };

export function toVersionKey({ archive }: { archive: string }, cid: string): VersionKey {
  return { submission: archive, cid };
}

/** Builds a subquery for the article, as JSON, of the version that these columns of the outer query name. */
export function articleQuery(db: Database, { submission, cid }: VersionKey): Query {
  const own = (name: string) => `${ARCHIVES_TABLE.name}.${name}`;
  return db
    .subquery(ARCHIVES_TABLE)
    .select('article')
    .whereRaw('?? = ?? and ?? = ??', [own('submission'), submission, own('cid'), cid]);
}

export class ArchiveTable {
  constructor(private readonly db: Database) {}

  async save(row: ArchiveRow): Promise<void> {
    await this.db.run(ARCHIVES_TABLE, (query) =>
      query.insert(encodeRow(ARCHIVES_TABLE, row)).onConflict(['submission', 'cid']).merge(),
    );
  }

  async read<Name extends 'article' | 'record'>(version: VersionKey, name: Name) {
    const [row] = await this.db.select<Pick<ArchiveRow, Name>>(ARCHIVES_TABLE, (query) =>
      query.select(name).where(version),
    );
    return row?.[name];
  }

  listFiles(version: VersionKey): Promise<ArchivedFile[]> {
    return this.db.select<ArchivedFile>(ARCHIVED_FILES_TABLE, (query) =>
      query
        .select('name', 'type', 'size')
        .where(version)
        .whereNotIn('name', [PINS_FILE, RECORD_FILE]),
    );
  }

  async readFile(version: VersionKey, name: string): Promise<Buffer | undefined> {
    const [row] = await this.db.select<Pick<FileRow, 'data'>>(ARCHIVED_FILES_TABLE, (query) =>
      query.select('data').where({ ...version, name }),
    );
    return row?.data ?? undefined;
  }

  /** Without `bytes` it records a failed fetch, which never replaces a stored file. */
  async saveFile(version: VersionKey, file: ArchivedFile, bytes?: Uint8Array): Promise<void> {
    const data = bytes ? Buffer.from(bytes) : null;
    const row = encodeRow(ARCHIVED_FILES_TABLE, { ...version, ...file, data });
    await this.db.run(ARCHIVED_FILES_TABLE, (query) => {
      const insert = query.insert(row).onConflict(['submission', 'cid', 'name']);
      return bytes ? insert.merge() : insert.ignore();
    });
  }

  async readPins(version: VersionKey): Promise<ReferencedRecord[]> {
    const bytes = await this.readFile(version, PINS_FILE);
    return bytes ? (JSON.parse(bytes.toString()) as ReferencedRecord[]) : [];
  }

  savePins(version: VersionKey, records: ReferencedRecord[]): Promise<void> {
    return this.saveText(version, PINS_FILE, JSON.stringify(records));
  }

  async readRecordCopy(version: VersionKey): Promise<string | undefined> {
    return (await this.readFile(version, RECORD_FILE))?.toString();
  }

  saveRecordCopy(version: VersionKey, json: string): Promise<void> {
    return this.saveText(version, RECORD_FILE, json);
  }

  /** Gives another version the same files, and the same failed fetches. */
  async copyFiles(from: VersionKey, to: VersionKey): Promise<void> {
    for (const file of await this.listFiles(from))
      await this.saveFile(to, file, await this.readFile(from, file.name));
  }

  /** Deletes a version's files, and its pins with them. */
  async deleteFiles(version: VersionKey): Promise<void> {
    await this.db.run(ARCHIVED_FILES_TABLE, (query) => query.where(version).delete());
  }

  /** Deletes every version of a submission, with its files, except those whose CIDs are `kept`. */
  async prune(submission: string, kept: string[]): Promise<void> {
    for (const table of [ARCHIVES_TABLE, ARCHIVED_FILES_TABLE]) {
      await this.db.run(table, (query) =>
        query.where({ submission }).whereNotIn('cid', kept).delete(),
      );
    }
  }

  private saveText(version: VersionKey, name: string, text: string): Promise<void> {
    const bytes = Buffer.from(text);
    return this.saveFile(version, { name, type: null, size: bytes.length }, bytes);
  }
}
