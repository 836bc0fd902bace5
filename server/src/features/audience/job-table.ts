import type { Database } from '../../strapi/database';
import { LEASE_COLUMNS, LeasedTable } from '../../core/db/leases';
import { column, defineTable, type RowOf } from '../../strapi/table';

export const AUDIENCE_JOB = 'audience';

/** Says how far the search for earlier subscribers and recommends has come. */
export interface Discovery {
  /** The publications and the index that it is for. With others, it starts again. */
  scope: string;
  startedAt: number;
  step: number;
  /** In a step that goes through articles, this is the id of the last that is done. */
  after: number;
  cursor?: string;
  isFinished?: boolean;
}

/** Has one row, whose lease elects the instance that reads comments and readers' repos. */
export const JOB_TABLE = defineTable({
  name: 'atproto_audience_jobs',
  contentType: 'audience-job',
  columns: {
    name: column.shortString(),
    ...LEASE_COLUMNS,
    /** The settings for which the articles were last listed and counted. */
    scannedFor: column.text().nullable(),
    scannedAt: column.timestamp().nullable(),
    /** Says why the AppView cannot be read, as a clause. */
    appViewError: column.message().nullable(),
    discovery: column.json<Discovery | null>(),
    discoveryError: column.message().nullable(),
    /** The stream has missed events up to this time. */
    gapAt: column.timestamp().nullable(),
  },
  unique: { name: ['name'] },
});

export type JobState = RowOf<typeof JOB_TABLE>;

export class JobTable extends LeasedTable<JobState> {
  constructor(db: Database) {
    super(db, JOB_TABLE);
  }

  async load(): Promise<Partial<JobState>> {
    return (await this.find(AUDIENCE_JOB)) ?? {};
  }

  async save(changes: Partial<JobState>): Promise<void> {
    await this.ensure(AUDIENCE_JOB);
    await this.update(AUDIENCE_JOB, changes);
  }
}
