/** Background work takes its waits from here, so that a test can shorten them. */
export interface Intervals {
  /** An instance notices this soon that another has queued work, or that work has fallen due. */
  pollMs: number;
  /** The first retry waits this long, and each further one twice as long as the last. */
  retryMs: number;
  /** Edits that keep coming are collected for one commit for at most this long. */
  commitMs: number;
  /** A lease outlasts a holder that has died by this long. */
  leaseMs: number;
  /** The holder extends its lease this often, which must be well under `leaseMs`. */
  heartbeatMs: number;
  /** A run that is still being queued is cancelled this long after its process has died. */
  abandonedRunMs: number;
  /** A shutdown waits this long for the requests that are under way. */
  shutdownGraceMs: number;
  /** A record waits this long for the server of an image or a handle. */
  slowHostMs: number;
  /** A conversion may take this long. */
  conversionMs: number;
  /** A worker thread ends after it has been idle for this long. */
  idleThreadMs: number;
  /** `atproto.site-changed` waits this long for a further change. */
  siteQuietMs: number;
  /** `atproto.site-changed` collects editors' changes for at most this long, when they keep coming. */
  siteEditsMs: number;
  /** `atproto.site-changed` collects the changes of unfinished bulk work for at most this long. */
  siteBulkMs: number;
  /** An e-mail about submissions waits this long for further news. */
  emailQuietMs: number;
  /** A fresh article's comments are read this often, and the budgets of requests last this long. */
  audienceMs: number;
}

export const DEFAULT_INTERVALS: Readonly<Intervals> = {
  pollMs: 1_000,
  retryMs: 1_000,
  commitMs: 5_000,
  leaseMs: 15_000,
  heartbeatMs: 4_000,
  abandonedRunMs: 5 * 60_000,
  shutdownGraceMs: 3_000,
  slowHostMs: 4_000,
  conversionMs: 30_000,
  idleThreadMs: 30_000,
  siteQuietMs: 1_000,
  siteEditsMs: 60_000,
  siteBulkMs: 6 * 60 * 60_000,
  emailQuietMs: 10_000,
  audienceMs: 60_000,
};
