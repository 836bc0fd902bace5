// The `audience` service, and `GET /api/atproto/audience`.

import type { Comment } from './comments';
import type { Paged, Paging } from './paging';

export const COMMENT_STATUSES = ['pending', 'shown', 'hidden', 'blocked'] as const;
export const MODERATION_ACTIONS = [
  'approve',
  'hide',
  'show',
  'block-author',
  'unblock-author',
] as const;

export type CommentStatus = (typeof COMMENT_STATUSES)[number];
export type ModerationAction = (typeof MODERATION_ACTIONS)[number];

export interface AudienceService {
  /** Reads every article's replies, quotes and counts again, and the repo of every known reader. */
  refresh(options?: { publication?: string }): Promise<void>;
  /** Lists replies and quotes, the newest first. */
  listComments(options?: CommentFilter & Partial<Paging>): Promise<Paged<ModeratedComment>>;
  moderate(options: Moderation): Promise<ModeratedComment>;
  /** Queues a reply from the publication's account. The same text is posted once for a comment. */
  reply(options: { uri: string; text: string }): Promise<CommentAnswer>;
  /** Lists subscribers, the newest first. */
  listSubscribers(
    options?: { publication?: string; search?: string } & Partial<Paging>,
  ): Promise<Paged<Subscriber>>;
  /** Deletes all that is stored about a reader, and stores nothing about them from then on. */
  erase(options: { actor: string }): Promise<void>;
}

export interface CommentFilter {
  publication?: string;
  status?: CommentStatus;
  /** The AT-URI of an article's document. */
  article?: string;
  /** A DID, or a part of a handle or a name. */
  author?: string;
}

export interface Moderation {
  uri: string;
  action: ModerationAction;
  /** With it, `approve` fails if the comment is no longer this version. */
  cid?: string;
  /** With it, `hide` also hides a reply on Bluesky, through the post's threadgate. */
  onBluesky?: boolean;
}

export interface AudienceArticle {
  /** The AT-URI of its document. */
  uri: string;
  title: string | null;
  url: string | null;
}

export interface ModeratedComment extends Omit<Comment, 'replies' | 'hasMore'> {
  publication: string;
  kind: 'reply' | 'quote';
  status: CommentStatus;
  article: AudienceArticle;
  /** The comment that it replies to. It is null for a direct reply and for a quote. */
  parent: Pick<Comment, 'uri' | 'author' | 'text'> | null;
  /** It is false for a `shown` reply below one that is not shown. */
  isVisible: boolean;
  /** The publication's own account has written it. */
  isOwn: boolean;
  isHiddenOnBluesky: boolean;
  /** Bluesky has yet to be told of a change to `isHiddenOnBluesky`. */
  isThreadgateQueued: boolean;
  /** It is a reply to a post in the publication's own account, and that has allowed threadgates. */
  mayHideOnBluesky: boolean;
  answers: CommentAnswer[];
}

export interface CommentAnswer {
  status: 'queued' | 'posted' | 'failed';
  text: string;
  /** The AT-URI is known before the answer has been posted. */
  uri: string;
  reason: string | null;
}

export interface Subscriber {
  publication: string;
  did: string;
  handle: string | null;
  displayName: string | null;
  subscribedAt: string;
}

export interface AudienceCounts {
  /** For an article too, these are the publication's. */
  subscribers: number;
  recommends: number;
  /** Only the replies and quotes that moderation lets through count. */
  replies: number;
  quotes: number;
  likes: number;
  reposts: number;
}

export interface AudienceReply {
  data: AudienceCounts;
  meta: {
    /** These counts may be too low. */
    incomplete: (keyof AudienceCounts)[];
    /** The AppView is unreachable, so its counts are an older copy. */
    isStale: boolean;
    /** The pages on which a reader acts with their own account. One is null if that is impossible. */
    subscribeUrl: string | null;
    recommendUrl: string | null;
  };
}

/** The page on which a reader acts sends them back with one of these after `#atproto=`. */
export const READER_OUTCOMES = {
  subscribe: { done: 'subscribed', undone: 'unsubscribed' },
  recommend: { done: 'recommended', undone: 'unrecommended' },
} as const;

export type ReaderAction = keyof typeof READER_OUTCOMES;

/** A page names its audience route with a link tag of this `rel`. */
export const AUDIENCE_REL = 'atproto-audience';
