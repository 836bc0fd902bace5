import { PLUGIN_ID } from '../../../../shared/plugin';
import type { Database } from '../../strapi/database';
import { readStorageVersion, writeStorageVersion, type Strapi } from '../../strapi/server';
import { ACCOUNTS_TABLE } from '../accounts/tables';
import { MARKS_TABLE } from '../sync/tables';

/** It goes up with every change to what is stored. See docs/stored-data.md. */
const STORAGE_VERSION = 2;

/** Call it before Strapi's schema sync, which would drop the columns that this release does not know. */
export async function refuseNewerStorage(strapi: Strapi): Promise<void> {
  const stored = await readStorageVersion(strapi);
  if (!(stored > STORAGE_VERSION)) return;
  throw new Error(
    `A newer release of ${PLUGIN_ID} has used this database: its storage version is ${stored}, and this release knows ${STORAGE_VERSION}. Its tables are untouched. Install that release again, or restore a backup from before it.`,
  );
}

export async function migrateStorage(strapi: Strapi, db: Database): Promise<void> {
  if ((await readStorageVersion(strapi)) === STORAGE_VERSION) return;
  // Version 1 did not date its marks, so their wait counts from the upgrade.
  await db.run(MARKS_TABLE, (query) =>
    query.whereNull('queued_at').update({ queued_at: Date.now() }),
  );
  await db.run(MARKS_TABLE, (query) => query.whereNull('sort_key').update({ sort_key: 0 }));
  // Version 1 did not store the post that a record names, so the next search must not be skipped.
  await db.run(ACCOUNTS_TABLE, (query) => query.update({ known_commit: null }));
  await writeStorageVersion(strapi, STORAGE_VERSION);
}
