import type { SavedDraft, SubmissionForm } from '../../../../../shared/contracts/submission-page';
import type { EncodedFile } from '../../../convert/images';
import type { Database, Query } from '../../../strapi/database';
import { column, defineTable, encodeRow, type RowOf } from '../../../strapi/table';
import type { GuestKey } from '../guest-table';

/** Holds what writers have typed under private review. Only its writer gets a row of it. */
export const DRAFTS_TABLE = defineTable({
  name: 'atproto_drafts',
  contentType: 'draft',
  columns: {
    publication: column.shortString(),
    did: column.string(),
    /** The writer's browser chooses it, so that a save which is sent twice makes one draft. */
    key: column.shortString(),
    revision: column.integer(),
    rkey: column.text().nullable(),
    form: column.json<SubmissionForm>(),
    editedAt: column.timestamp(),
    /** This version was submitted from the form. While the editors have it, the row is no draft. */
    submittedCid: column.string().nullable(),
  },
  unique: { key: ['publication', 'did', 'key'] },
  perPublication: { identity: ['did', 'key'] },
});

/** Holds the images that writers have added to their forms, until those are in their repos. */
export const DRAFT_IMAGES_TABLE = defineTable({
  name: 'atproto_draft_images',
  contentType: 'draft-image',
  columns: {
    publication: column.shortString(),
    did: column.string(),
    /** The CID that the image will have as a blob. */
    cid: column.shortString(),
    type: column.shortString(),
    data: column.bytes(),
    addedAt: column.timestamp(),
  },
  unique: { cid: ['publication', 'did', 'cid'] },
  indexes: { age: ['added_at'] },
  perPublication: { identity: ['did', 'cid'] },
});

export type DraftRow = RowOf<typeof DRAFTS_TABLE>;
type DraftContent = Pick<DraftRow, 'key' | 'rkey' | 'form' | 'editedAt' | 'submittedCid'>;
type ImageRow = RowOf<typeof DRAFT_IMAGES_TABLE>;

export function toSavedDraft({ key, revision, rkey, form, editedAt }: DraftRow): SavedDraft {
  return { id: key, revision, rkey: rkey ?? undefined, form, editedAt };
}

/** Reaches the drafts and the images of one writer, and no other's. */
export class DraftTable {
  private readonly owner: GuestKey;

  constructor(
    private readonly db: Database,
    { publication, did }: GuestKey,
  ) {
    this.owner = { publication, did };
  }

  list(): Promise<DraftRow[]> {
    return this.db.select(DRAFTS_TABLE, (query) => query.where(this.owner).orderBy('id'));
  }

  async find(key: string): Promise<DraftRow | undefined> {
    const where = { ...this.owner, key };
    return (await this.db.select<DraftRow>(DRAFTS_TABLE, (query) => query.where(where)))[0];
  }

  /** Does nothing if the key is taken. */
  async insert(draft: DraftContent): Promise<void> {
    const row = encodeRow(DRAFTS_TABLE, { ...this.owner, ...draft, revision: 1 });
    await this.db.run(DRAFTS_TABLE, (query) =>
      query.insert(row).onConflict(['publication', 'did', 'key']).ignore(),
    );
  }

  /** Does nothing unless the draft is still at `revision`. */
  async update(draft: DraftContent, revision: number): Promise<void> {
    const row = encodeRow(DRAFTS_TABLE, { ...draft, revision: revision + 1 });
    await this.db.run(DRAFTS_TABLE, (query) =>
      this.whereAt(query, draft.key, revision).update(row),
    );
  }

  /** Resolves to false, and keeps the draft, unless it is still at `revision`. */
  async delete({ key, revision }: Pick<DraftRow, 'key' | 'revision'>): Promise<boolean> {
    const count = await this.db.run(DRAFTS_TABLE, (query) =>
      this.whereAt(query, key, revision).delete(),
    );
    return Number(count) > 0;
  }

  /** Lists the images without their bytes, the oldest first. */
  listImages(): Promise<Pick<ImageRow, 'cid' | 'addedAt'>[]> {
    return this.db.select(DRAFT_IMAGES_TABLE, (query) =>
      query.select('cid', 'added_at').where(this.owner).orderBy('added_at'),
    );
  }

  async readImage(cid: string): Promise<EncodedFile | undefined> {
    const [row] = await this.db.select<ImageRow>(DRAFT_IMAGES_TABLE, (query) =>
      query.where({ ...this.owner, cid }),
    );
    return row && { bytes: row.data, mimeType: row.type };
  }

  async saveImage(cid: string, { bytes, mimeType }: EncodedFile): Promise<void> {
    const image = { cid, type: mimeType, data: Buffer.from(bytes), addedAt: Date.now() };
    await this.db.run(DRAFT_IMAGES_TABLE, (query) =>
      query
        .insert(encodeRow(DRAFT_IMAGES_TABLE, { ...this.owner, ...image }))
        .onConflict(['publication', 'did', 'cid'])
        .merge(['added_at']),
    );
  }

  async deleteImages(cids: string[]): Promise<void> {
    await this.db.run(DRAFT_IMAGES_TABLE, (query) =>
      query.where(this.owner).whereIn('cid', cids).delete(),
    );
  }

  private whereAt(query: Query, key: string, revision: number): Query {
    return query.where({ ...this.owner, key, revision });
  }
}

export function listWritersWithImages(db: Database, addedBefore: number): Promise<GuestKey[]> {
  return db.select(DRAFT_IMAGES_TABLE, (query) =>
    query.distinct('publication', 'did').where('added_at', '<', addedBefore),
  );
}
