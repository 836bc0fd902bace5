import find from 'lodash/find';
import map from 'lodash/map';
import uniq from 'lodash/uniq';
import type { GuestAuthor } from '../../../../shared/contracts/editorial';
import type { RowRange } from '../../../../shared/contracts/paging';
import { toSearchText, whereContains } from '../../core/db/indexed-text';
import type { Database, Query } from '../../strapi/database';
import { column, defineTable, encodeRow, type RowOf } from '../../strapi/table';
import { SUBMISSIONS_TABLE } from './submission-table';

/** A guest is someone who is, or has been, a contributor to a publication. */
export const GUESTS_TABLE = defineTable({
  name: 'atproto_guests',
  contentType: 'guest',
  columns: {
    publication: column.shortString(),
    did: column.string(),
    /** The role is null once the contributor has been removed. Their articles are still watched. */
    role: column.text().nullable(),
    invitedAt: column.string().nullable(),
    expiresAt: column.string().nullable(),
    /** A handle is stored only if it resolves back to the DID. */
    handle: column.string().nullable(),
    displayName: column.text().nullable(),
    /** The display name without case and accents. */
    searchText: column.text().nullable(),
    /** The writer hears of decisions at this address, once they have confirmed it. Editors never see it. */
    email: column.string().nullable(),
    isEmailConfirmed: column.boolean(),
    /** A hash of the repo's revision, and of whatever else the last complete check depended on. */
    seen: column.shortString().nullable(),
    /** Zero means that a check is due. */
    checkedAt: column.timestamp(),
    /** The error that kept the last check from reading the whole repo. */
    fault: column.message().nullable(),
  },
  unique: { did: ['publication', 'did'] },
  perPublication: { identity: ['did'] },
});

export type Guest = RowOf<typeof GUESTS_TABLE>;
export type GuestKey = Pick<Guest, 'publication' | 'did'>;

/** Whether the guest has an invitation that had not ended at `time`, in Unix milliseconds. */
export function isContributor(guest: Guest | undefined, time = Date.now()): boolean {
  return !!guest?.role && (!guest.expiresAt || Date.parse(guest.expiresAt) > time);
}

export function toAuthor(did: string, guest: Guest | undefined): GuestAuthor {
  return { did, handle: guest?.handle ?? null, displayName: guest?.displayName ?? null };
}

/** Anyone can choose any display name, so the handle or the DID goes with it. */
export function formatAuthor({ did, handle, displayName }: GuestAuthor): string {
  const account = handle ? `@${handle}` : did;
  return displayName ? `${displayName} (${account})` : account;
}

export class GuestTable {
  constructor(private readonly db: Database) {}

  async find({ publication, did }: GuestKey): Promise<Guest | undefined> {
    return (await this.select((query) => query.where({ publication, did })))[0];
  }

  list(publications: string[], dids?: string[]): Promise<Guest[]> {
    return this.select((query) => {
      if (dids) query.whereIn('did', dids);
      return query.whereIn('publication', publications);
    });
  }

  /** Lists contributors in the order of their invitation. With `isCurrent`, only those who may submit now. */
  async listContributors(
    {
      publications,
      text,
      isCurrent,
    }: { publications: string[]; text?: string; isCurrent?: boolean },
    { offset, limit }: RowRange,
  ) {
    const narrow = (query: Query) => {
      const now = new Date().toISOString();
      if (isCurrent)
        query.where((any) => any.whereNull('expires_at').orWhere('expires_at', '>', now));
      if (text) query.where((any) => whereMentions(any, text));
      return query.whereIn('publication', publications).whereNotNull('role');
    };
    const [count] = await this.db.select<{ total: unknown }>(GUESTS_TABLE, (query) =>
      narrow(query).count({ total: '*' }),
    );
    const rows = await this.select((query) => narrow(query).offset(offset).limit(limit));
    return { rows, total: Number(count?.total) };
  }

  /** Lists the contributors, and the former contributors who still have a submission. */
  listWatched(publications: string[], checkedBefore = Number.MAX_SAFE_INTEGER): Promise<Guest[]> {
    const inBothTables = (name: string) =>
      [SUBMISSIONS_TABLE, GUESTS_TABLE].map((table) => `${table.name}.${name}`);
    const submissions = this.db
      .subquery(SUBMISSIONS_TABLE)
      .select('id')
      .whereNotNull('status')
      .whereRaw('?? = ?? and ?? = ??', ['publication', 'did'].flatMap(inBothTables));
    return this.select((query) =>
      query
        .whereIn('publication', publications)
        .where('checked_at', '<', checkedBefore)
        .where((any) => any.whereNotNull('role').orWhereExists(submissions)),
    );
  }

  /** Loads the authors of a page of submissions in one query, and resolves to a lookup function. */
  async loadAuthors(keys: GuestKey[]): Promise<(key: GuestKey) => GuestAuthor> {
    const guests = await this.list(uniq(map(keys, 'publication')), uniq(map(keys, 'did')));
    return ({ publication, did }) => toAuthor(did, find(guests, { publication, did }));
  }

  async ensure({ publication, did }: GuestKey): Promise<void> {
    await this.db.run(GUESTS_TABLE, (query) =>
      query.insert({ publication, did, checked_at: 0 }).onConflict(['publication', 'did']).ignore(),
    );
  }

  /** Changes nothing, and resolves to false, unless the row still has the values in `expected`. */
  async update({ publication, did }: GuestKey, changes: Partial<Guest>, expected?: Partial<Guest>) {
    const where = encodeRow(GUESTS_TABLE, { publication, did, ...expected });
    const { displayName } = changes;
    const searchText = displayName && toSearchText(displayName);
    const count = await this.db.run(GUESTS_TABLE, (query) =>
      query.where(where).update(encodeRow(GUESTS_TABLE, { ...changes, searchText })),
    );
    return Number(count) > 0;
  }

  async requestCheck(dids: string[]): Promise<void> {
    await this.db.run(GUESTS_TABLE, (query) =>
      query.whereIn('did', dids).update({ checked_at: 0 }),
    );
  }

  /** Only one instance wins this compare-and-swap on the time of the last check. */
  claimCheck(guest: Guest): Promise<boolean> {
    return this.update(guest, { checkedAt: Date.now() }, { checkedAt: guest.checkedAt });
  }

  private select(narrow: (query: Query) => Query): Promise<Guest[]> {
    return this.db.select<Guest>(GUESTS_TABLE, (query) => narrow(query).orderBy('id'));
  }
}

function whereMentions(query: Query, text: string): Query {
  for (const name of ['handle', 'did', 'display_name', 'role'])
    query.orWhere((one) => whereContains(one, name, text));
  return query.orWhere((one) => whereContains(one, 'search_text', toSearchText(text)));
}
