import type { Verification } from '../../../shared/contracts/status';
import type { PublicationSettings } from '../../../shared/settings/schema';
import { toColumns, type Database } from './database';
import { TABLES } from './tables';

/** Stands in `purged` for the publication's own record. */
export const OWN_RECORD = '';

const BY_PUBLICATION = [
  TABLES.syncStates,
  TABLES.marks,
  TABLES.strays,
  TABLES.guests,
  TABLES.submissions,
  TABLES.announcements,
  TABLES.holds,
  TABLES.recurringPosts,
];

export interface PublicationConfig {
  key: string;
  /** As they were last acted on, to tell what has changed since. Null before that. */
  settings: PublicationSettings | null;
  /** Its URL when the repo was last searched for its records. */
  searchedUrl: string | null;
  /** The content types that a backfill has been through. */
  backfilled: string[];
  /** The content types that stay off the network until a resync. */
  purged: string[];
  /** Unix milliseconds. */
  reconciledAt: number | null;
  /** Of its contributor and acceptance records. Null until it has one, and fixed from then on. */
  authority: string | null;
  /** For a mapper, in place of `settings`. */
  fingerprint: string | null;
  /** The last check of the site. */
  verification: (Verification & { url: string }) | null;
}

/** With its own record gone, a publication can have no documents either. */
export function isPurged(config: PublicationConfig | undefined, contentType: string): boolean {
  return !!config?.purged.some((type) => type === contentType || type === OWN_RECORD);
}

type Row = Record<keyof PublicationConfig, string | null> & { key: string };

export class PublicationConfigTable {
  constructor(private readonly db: Database) {}

  /** Those that are no longer in the settings too. */
  async all(): Promise<PublicationConfig[]> {
    const rows = await this.db.select<Row>(TABLES.publicationConfigs, (query) =>
      query.orderBy('id'),
    );
    return rows.map((row) => ({
      key: row.key,
      settings: JSON.parse(row.settings ?? 'null') as PublicationSettings | null,
      searchedUrl: row.searchedUrl,
      backfilled: JSON.parse(row.backfilled ?? '[]') as string[],
      purged: JSON.parse(row.purged ?? '[]') as string[],
      reconciledAt: row.reconciledAt === null ? null : Number(row.reconciledAt),
      authority: row.authority,
      fingerprint: row.fingerprint,
      verification: JSON.parse(row.verification ?? 'null') as PublicationConfig['verification'],
    }));
  }

  async find(key: string): Promise<PublicationConfig | undefined> {
    return (await this.all()).find((config) => config.key === key);
  }

  async ensure(key: string): Promise<void> {
    if (await this.find(key)) return;
    await this.db.run(TABLES.publicationConfigs, (query) =>
      query.insert({ key }).onConflict('key').ignore(),
    );
  }

  async update(key: string, changes: Partial<PublicationConfig>): Promise<void> {
    const values = Object.entries(changes).map(([name, value]) => [
      name,
      typeof value === 'object' && value ? JSON.stringify(value) : value,
    ]);
    await this.db.run(TABLES.publicationConfigs, (query) =>
      query.where({ key }).update(toColumns(Object.fromEntries(values) as object)),
    );
  }

  /** Puts content types on one of the lists, or takes them off it. */
  async set(key: string, list: 'backfilled' | 'purged', types: string[], isOn: boolean) {
    const before = (await this.find(key))?.[list] ?? [];
    const others = before.filter((type) => !types.includes(type));
    if (!isOn && others.length === before.length) return;
    await this.update(key, { [list]: isOn ? [...others, ...types] : others });
  }

  /** Gives a publication, with its records and marks, another key. */
  async rename(publication: PublicationSettings, key: string): Promise<void> {
    for (const table of BY_PUBLICATION) {
      await this.db.run(table, (query) =>
        query.where({ publication: publication.key }).update({ publication: key }),
      );
    }
    await this.db.run(TABLES.guards, (query) =>
      query.where({ kind: 'removals', name: publication.key }).update({ name: key }),
    );
    await this.update(publication.key, { key, settings: { ...publication, key } });
  }
}
