// The audience, where editors work.

import type { AudienceArticle, AudienceCounts, AudienceReply } from '../audience';

export const CHART_SERIES = ['subscribers', 'replies', 'recommends'] as const;
export type ChartSeries = (typeof CHART_SERIES)[number];

export interface AudienceStatus {
  /** These publications have the audience on. */
  publications: { key: string; name: string }[];
  /** So many comments wait for approval. */
  pending: number;
  /** Says why comments are an older copy. */
  stale: string | null;
  /** Says why subscribers and recommends may be missing. */
  incomplete: string | null;
}

export interface AudienceOverview {
  counts: AudienceCounts;
  incomplete: AudienceReply['meta']['incomplete'];
  /** Each day in UTC has the running totals, by the dates of the records that exist now. */
  days: ({ date: string } & Record<ChartSeries, number>)[];
  articles: (AudienceArticle & Omit<AudienceCounts, 'subscribers'>)[];
}

export interface EntryAudience extends Pick<AudienceOverview, 'counts' | 'incomplete'> {
  publication: string;
  /** The AT-URI of the entry's document. */
  uri: string;
}

/** The export is fetched in parts. `next` asks for the following one. */
export interface CsvPart {
  csv: string;
  next: number | null;
}
