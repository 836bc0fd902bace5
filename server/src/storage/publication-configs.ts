import type { PublicationSettings } from '../../../shared/settings/schema';
import type { Database } from './database';
import { TABLES } from './tables';

/** Each publication's settings as they were last acted on, to tell what has changed since. */
export class PublicationConfigTable {
  constructor(private readonly db: Database) {}

  async all(): Promise<PublicationSettings[]> {
    const rows = await this.db.select<{ settings: string }>(TABLES.publicationConfigs, (query) =>
      query.select('settings'),
    );
    return rows.map((row) => JSON.parse(row.settings) as PublicationSettings);
  }

  async save(publication: PublicationSettings): Promise<void> {
    const row = { key: publication.key, settings: JSON.stringify(publication) };
    await this.db.run(TABLES.publicationConfigs, (query) =>
      query.insert(row).onConflict('key').merge(['settings']),
    );
  }

  /** Gives a publication, with its records and marks, another key. */
  async rename(publication: PublicationSettings, key: string): Promise<void> {
    for (const table of [TABLES.syncStates, TABLES.marks]) {
      await this.db.run(table, (query) =>
        query.where({ publication: publication.key }).update({ publication: key }),
      );
    }
    const settings = JSON.stringify({ ...publication, key });
    await this.db.run(TABLES.publicationConfigs, (query) =>
      query.where({ key: publication.key }).update({ key, settings }),
    );
  }
}
