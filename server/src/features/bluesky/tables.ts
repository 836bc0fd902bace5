import { randomBytes } from 'node:crypto';
import pick from 'lodash/pick';
import type { PublicationSettings } from '../../../../shared/settings/schema';
import { hashKey } from '../../convert/hash';
import type { Core } from '../../core/core';
import { heldBackQuery } from '../../core/feature';
import type { Database, Query } from '../../strapi/database';
import { column, defineTable, encodeRow, type RowOf } from '../../strapi/table';

export type AnnouncementStatus =
  /** The article has gone live, but its page does not answer yet. */
  | 'awaitingPage'
  /** The article has gone live, and a worker will send its post. */
  | 'due'
  /** A person has asked for the post, so the burst guard does not stop it. */
  | 'confirmed'
  /** The burst guard has stopped the post until an admin confirms it. */
  | 'unconfirmed'
  /** The post was due, but the article left the network first. Going live makes it due again. */
  | 'lapsed'
  | 'posted'
  | 'attached'
  /** A person has deleted, detached or discarded the post. */
  | 'removed';

/** With these statuses, a worker sends the post. */
const QUEUED: AnnouncementStatus[] = ['due', 'confirmed'];
export const UNSENT: AnnouncementStatus[] = [...QUEUED, 'awaitingPage', 'unconfirmed'];
/** With these statuses, the article has no post, and no person has asked for or stopped one. */
export const UNDECIDED: AnnouncementStatus[] = ['awaitingPage', 'due', 'lapsed'];

export const ANNOUNCEMENTS_TABLE = defineTable({
  name: 'atproto_announcements',
  contentType: 'announcement',
  columns: {
    publication: column.shortString(),
    subject: column.string(),
    slot: column.shortString(),
    /** This random key is the `subject` of the post's own marks and sync states. */
    key: column.shortString(),
    status: column.shortString<AnnouncementStatus>().nullable(),
    /** An editor's text takes the place of the publication's template. */
    text: column.text().nullable(),
    isOff: column.boolean(),
    /**
     * This ISO date is the post's `createdAt` and its slot, so a second post gets a new record key.
     */
    dueAt: column.shortString().nullable(),
    /** It equals `dueAt` once a worker has read the text, and may send it at any moment. */
    takenDueAt: column.shortString().nullable(),
    postUri: column.text().nullable(),
    postCid: column.string().nullable(),
  },
  unique: { article: ['publication', 'subject', 'slot'], key: ['key'] },
  indexes: { status: ['status'] },
  perPublication: { identity: ['subject', 'slot'] },
  onTransfer: (row) => !row.postUri && row,
});

/** An announcement has an editor's choices for an article's post, and that post's progress. */
export type Announcement = RowOf<typeof ANNOUNCEMENTS_TABLE>;

/** An article is a guest's, or one locale of an entry, whose sync state these fields identify too. */
export type Article = Pick<Announcement, 'publication' | 'subject' | 'slot'>;

export function isQueued({ status }: Announcement): boolean {
  return !!status && QUEUED.includes(status);
}

export function getInitialStatus({ announce }: PublicationSettings): AnnouncementStatus {
  return announce?.waitForPage ? 'awaitingPage' : 'due';
}

export class AnnouncementTable {
  constructor(private readonly core: Pick<Core, 'db' | 'features'>) {}

  async find({ publication, subject, slot }: Article): Promise<Announcement | undefined> {
    return (await this.select((query) => query.where({ publication, subject, slot })))[0];
  }

  async findByKey(key: string): Promise<Announcement | undefined> {
    return (await this.select((query) => query.where({ key })))[0];
  }

  listBySubject(publication: string, subjects: string[]): Promise<Announcement[]> {
    return this.select((query) => query.where({ publication }).whereIn('subject', subjects));
  }

  /** Lists the queued announcements whose entry's subject, or whose own key, is in `subjects`. */
  listQueued(subjects: string[]): Promise<Announcement[]> {
    return this.select((query) =>
      query
        .whereIn('status', QUEUED)
        .where((any) => any.whereIn('subject', subjects).orWhereIn('key', subjects)),
    );
  }

  listUnconfirmed(publications: string[]): Promise<Announcement[]> {
    return this.select((query) =>
      query.where({ status: 'unconfirmed' }).whereIn('publication', publications),
    );
  }

  /**
   * Lists the posts that would go out by themselves, on a hold's release, or on a guard's
   * confirmation.
   */
  listUnsent(publications: string[]): Promise<Announcement[]> {
    return this.select((query) =>
      query
        .whereIn('publication', publications)
        .where((any) =>
          any
            .whereIn('status', UNSENT)
            .orWhere((all) => all.where({ status: 'lapsed' }).whereExists(this.holdQuery())),
        ),
    );
  }

  listAwaitingPage(): Promise<Announcement[]> {
    return this.select((query) => query.where({ status: 'awaitingPage' }));
  }

  /** Counts the posts that are due now, or that have come due after `since`. */
  async countRecent(publication: string, since: string): Promise<number> {
    const [row] = await this.core.db.select<{ total: unknown }>(ANNOUNCEMENTS_TABLE, (query) =>
      query
        .count({ total: '*' })
        .where({ publication })
        .whereNotExists(this.holdQuery())
        .whereIn('status', ['due', 'unconfirmed', 'posted'])
        .where((any) => any.where({ status: 'due' }).orWhere('due_at', '>', since)),
    );
    return Number(row?.total);
  }

  async findOrCreate(article: Article): Promise<Announcement> {
    const existing = await this.find(article);
    if (existing) return existing;
    const row: Announcement = {
      ...pick(article, 'publication', 'subject', 'slot'),
      key: randomBytes(16).toString('hex'),
      status: null,
      text: null,
      isOff: false,
      dueAt: null,
      takenDueAt: null,
      postUri: null,
      postCid: null,
    };
    await this.core.db.run(ANNOUNCEMENTS_TABLE, (query) =>
      query.insert(encode(row)).onConflict(['publication', 'subject', 'slot']).ignore(),
    );
    return (await this.find(article)) ?? row;
  }

  /**
   * Changes nothing, and resolves to false, if the status or the date is no longer that of `row`.
   */
  update(row: Announcement, changes: Partial<Announcement>): Promise<boolean> {
    return this.compareAndSwap(pick(row, 'key', 'status', 'dueAt'), changes);
  }

  /** Also compares the editors' choices, so that one editor never overwrites another's unseen. */
  updateIfUnchanged(
    { key, status, dueAt, takenDueAt, text, isOff, postUri }: Announcement,
    changes: Partial<Announcement>,
  ): Promise<boolean> {
    return this.compareAndSwap({ key, status, dueAt, takenDueAt, text, isOff, postUri }, changes);
  }

  /**
   * Closes the text to editors and rereads the row. It resolves to undefined if the status has
   * changed.
   */
  async lockText(row: Announcement): Promise<Announcement | undefined> {
    const isLocked = await this.update(row, { takenDueAt: row.dueAt });
    return isLocked ? this.findByKey(row.key) : undefined;
  }

  /** Gives an undecided post `status` and a new date, even if it has lapsed since it was read. */
  async requeue({ key }: Announcement, status: AnnouncementStatus): Promise<void> {
    await this.core.db.run(ANNOUNCEMENTS_TABLE, (query) =>
      query
        .where({ key })
        .whereIn('status', UNDECIDED)
        .update({ status, due_at: new Date().toISOString() }),
    );
  }

  /** Makes all of a publication's due posts wait for an admin. */
  async requireConfirmation(publication: string, exceptKeys: string[]): Promise<void> {
    const due = await this.select((query) =>
      query
        .where({ publication, status: 'due' })
        .whereNotIn('key', exceptKeys)
        .whereNotExists(this.holdQuery()),
    );
    for (const row of due) await this.update(row, { status: 'unconfirmed' });
  }

  /**
   * Drops the references to posts in another deployment's account, and keeps the editors' choices.
   */
  async forgetPosts(publications: string[]): Promise<void> {
    await this.core.db.run(ANNOUNCEMENTS_TABLE, (query) =>
      query
        .whereIn('publication', publications)
        .whereNotNull('post_uri')
        .update({ status: null, post_uri: null, post_cid: null }),
    );
  }

  /** Moves a content type's announcements to another slot, after its localization was switched. */
  async renameSlot({ publication, subject: prefix, slot }: Article, to: string): Promise<void> {
    const rows = await this.select((query) =>
      query.where({ publication, slot }).where('subject', 'like', `${prefix}%`),
    );
    for (const row of rows)
      if (!(await this.find({ ...row, slot: to }))) await this.update(row, { slot: to });
  }

  private async compareAndSwap(expected: Partial<Announcement>, changes: Partial<Announcement>) {
    const changed = await this.core.db.run(ANNOUNCEMENTS_TABLE, (query) =>
      query.where(encode(expected)).update(encode(changes)),
    );
    return Number(changed) > 0;
  }

  /** Matches a held entry, whose announcement is about to lapse and so is no part of a burst. */
  private holdQuery(): Query {
    return heldBackQuery(this.core, ANNOUNCEMENTS_TABLE.name);
  }

  private select(where: (query: Query) => Query): Promise<Announcement[]> {
    return this.core.db.select(ANNOUNCEMENTS_TABLE, (query) => where(query).orderBy('id'));
  }
}

function encode(row: Partial<Announcement>) {
  return encodeRow(ANNOUNCEMENTS_TABLE, row);
}

export const HIDDEN_COMMENTS_TABLE = defineTable({
  name: 'atproto_hidden_comments',
  contentType: 'hidden-comment',
  // Both columns hold the hash of an AT-URI, which is short enough to index.
  columns: { post: column.shortString(), reply: column.shortString() },
  unique: { reply: ['post', 'reply'] },
});

/** Stores the replies that the site does not show. Hiding one changes nothing on Bluesky. */
export class HiddenCommentTable {
  constructor(private readonly db: Database) {}

  /** Resolves to a function that tells whether a reply to the post is hidden. */
  async load(postUri: string): Promise<(replyUri: string) => boolean> {
    const rows = await this.db.select<{ reply: string }>(HIDDEN_COMMENTS_TABLE, (query) =>
      query.select('reply').where({ post: hashKey(postUri) }),
    );
    const hidden = new Set(rows.map(({ reply }) => reply));
    return (replyUri) => hidden.size > 0 && hidden.has(hashKey(replyUri));
  }

  /** Builds a subquery that has a row if the reply is hidden. Both columns hold the hash of an AT-URI. */
  query(postColumn: string, replyColumn: string): Query {
    const table = HIDDEN_COMMENTS_TABLE.name;
    return this.db
      .subquery(HIDDEN_COMMENTS_TABLE)
      .select('id')
      .whereRaw('?? = ?? and ?? = ??', [
        `${table}.post`,
        postColumn,
        `${table}.reply`,
        replyColumn,
      ]);
  }

  async set(postUri: string, replyUri: string, isHidden: boolean): Promise<void> {
    const row = { post: hashKey(postUri), reply: hashKey(replyUri) };
    await this.db.run(HIDDEN_COMMENTS_TABLE, (query) =>
      isHidden
        ? query.insert(row).onConflict(['post', 'reply']).ignore()
        : query.where(row).delete(),
    );
  }
}
