import type { Thread } from '../../../../shared/comments';
import type { Comment } from '../../../../shared/contracts/comments';
import type { Core } from '../../core/core';

declare module '../../core/feature' {
  interface Feature {
    commentStore?: CommentStore;
  }
}

/** Another feature may keep a copy of the comments, and moderate it. */
export interface CommentStore {
  /** Resolves to undefined for a publication whose comments it does not keep. */
  load(core: Core, source: CommentSource): Promise<StoredComments | undefined>;
  onHidden(core: Core, postUri: string): Promise<void>;
  onGuestPosted(core: Core, article: { publication: string; id: string }): Promise<void>;
}

export interface CommentSource {
  publication: string;
  documentUri?: string;
  postUri: string;
}

export interface StoredComments {
  /** There is no copy until the post has been read for the first time. */
  copy?: { value: Thread; isStale: boolean };
  /** Whether the comment waits for approval, or its author is blocked or erased. */
  loadWithheld(comments: Comment[]): Promise<(comment: Comment) => boolean>;
}

export function findCommentStore({ features }: Pick<Core, 'features'>): CommentStore | undefined {
  return features.find(({ commentStore }) => commentStore)?.commentStore;
}
