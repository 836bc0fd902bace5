// What the plugin sends through Strapi's event hub, and so to webhooks.

import type { ModeratedComment } from './audience';
import type { Submission, SubmissionStatus } from './editorial';
import type { HeldWrite } from './schedule';
import type { RecordOwner } from './sync';

interface RecordEvent extends RecordOwner {
  /** `contentType`, `documentId` and `locale` are null for a publication's own record. */
  contentType: string | null;
  documentId: string | null;
  locale: string | null;
  /** The AT-URI is null for a record that has never been sent. */
  uri: string | null;
}

export interface AtprotoEvents {
  /** `cid` is null when the record has been removed. */
  'atproto.synced': RecordEvent & { cid: string | null };
  /**
   * Pages of a publication's site have changed, and the lookups already answer for them. `paths` are
   * relative to the publication's URL, and `/` stands for its own record.
   */
  'atproto.site-changed': { publication: string; paths: string[] };
  'atproto.failed': RecordEvent & { reason: string };
  /** `publication` and `mapper` are both null when the whole account is paused. */
  'atproto.paused': RecordOwner & { account: string; reason: string };
  /** Publishing has been stalled or paused for `alerts.afterMinutes`. One instance sends it, once. */
  'atproto.stalled': { health: 'stalled' | 'paused'; reason: string; oldestPendingSeconds: number };
  /** Publishing is healthy again. `since` is when the trouble began, in ISO 8601. */
  'atproto.recovered': { health: 'ok'; since: string };
  /** A guest's article has arrived, has a new version, or has another status or decision. The `note` is always null. */
  'atproto.submission': {
    publication: string;
    uri: string;
    cid: string;
    status: SubmissionStatus;
    latest: Submission['latest'];
  };
  /** A reader has replied to an article's post, or has quoted it. One instance sends it, once. */
  'atproto.comment': Pick<
    ModeratedComment,
    'publication' | 'uri' | 'cid' | 'url' | 'kind' | 'status' | 'author' | 'text' | 'article'
  >;
  /** A held write has been published, or has failed. */
  'atproto.schedule': Pick<
    HeldWrite,
    'id' | 'kind' | 'status' | 'publication' | 'uri' | 'cid' | 'reason'
  >;
}
