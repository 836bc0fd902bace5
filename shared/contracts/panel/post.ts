// An entry's Bluesky post, where editors work.

import type { Comment } from '../comments';

export type PostState =
  /** Publishing it will post. */
  | 'planned'
  /** It has no post, and publishing will not make one. */
  | 'none'
  | 'pending'
  /** It came in a burst, and waits for an admin. */
  | 'unconfirmed'
  /** The article's page does not answer yet. */
  | 'awaitingPage'
  | 'failed'
  | 'posted'
  /** Somebody made the post, and it stands for the article. */
  | 'attached';

/** Of one locale, in one publication. */
export interface PostStatus {
  publication: string;
  publicationName: string;
  state: PostState;
  /** Whether a first publish is still to come and would post, unless `isOff`. */
  isNew: boolean;
  isOff: boolean;
  /** The editor's own. Null means the publication's `template`. */
  text: string | null;
  template: string;
  /** What would be posted, while there is no post. */
  preview: string | null;
  /** The post's page on Bluesky. */
  url: string | null;
  reason: string | null;
  /** Its document is on the network, so it can be announced by hand. */
  isOnNetwork: boolean;
  mayChange: boolean;
}

export interface PostComment extends Pick<
  Comment,
  'uri' | 'url' | 'author' | 'text' | 'createdAt'
> {
  /** Zero for a direct reply. */
  depth: number;
  /** Its own replies are then hidden too. */
  isHidden: boolean;
}
