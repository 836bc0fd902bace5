// An entry's Bluesky post, where editors work.

import type { Comment } from '../comments';

export type PostState =
  /** Publishing the draft, or releasing its hold, will post. */
  | 'planned'
  /** The entry has no post. Publishing makes one only if `isNew`, as after a cancelled hold. */
  | 'none'
  | 'pending'
  /** The post was queued in a burst of posts, and waits for an admin to confirm it. */
  | 'unconfirmed'
  /** The article's page does not answer yet. */
  | 'awaitingPage'
  | 'failed'
  | 'posted'
  /** Somebody made the post elsewhere, and it has been attached to the article. */
  | 'attached'
  /** An editor has deleted the post, but it is still public. */
  | 'deleting'
  /** The PDS has refused to delete the post. Deleting it again retries. */
  | 'deleteFailed';

/** The post of one locale of an entry, in one publication. */
export interface PostStatus {
  publication: string;
  publicationName: string;
  state: PostState;
  /** Whether a first publish is still to come and would post, unless `isOff`. */
  isNew: boolean;
  isOff: boolean;
  /** The editor's own text, or null to use the publication's `template`. */
  text: string | null;
  template: string;
  /** What would be posted, while there is no post. */
  preview: string | null;
  /** The post's page on Bluesky. */
  url: string | null;
  /** Why the post was not sent or not deleted. For `none`, why publishing makes no post. */
  reason: string | null;
  /** The entry's document is on the network, so it can be announced by hand. */
  isOnNetwork: boolean;
  mayChange: boolean;
}

/** What a text would become, once it is filled in and cut to fit. */
export interface PostPreview {
  text: string;
  /** The length is in graphemes, as Bluesky counts it. */
  length: number;
  isCut: boolean;
  /** The version of the article and the template. Posting with it fails if either has changed. */
  version: string;
}

export interface PostComment extends Pick<
  Comment,
  'uri' | 'url' | 'author' | 'text' | 'createdAt'
> {
  /** The depth is zero for a direct reply. */
  depth: number;
  /** Hiding a comment hides the replies below it too. */
  isHidden: boolean;
  /** It waits for approval, or its author is blocked. */
  isWithheld?: boolean;
}
