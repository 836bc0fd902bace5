/** How many there are, and the names of the first few. */
export interface Sample {
  total: number;
  names: string[];
}

/** What confirming an `address` or an `account` guard would lead to. */
export interface GuardPreview {
  creates: Sample;
  updates: Sample;
  removals: Sample;
  /** The posts and held writes that were queued at this address, which go out in any case. */
  posts: Sample;
  /** Those that were queued at another address, which are dropped unless they are asked for. */
  foreignPosts: Sample;
  /** False if the repo could not be read, so that this goes by what the data says of it. */
  repoSearched: boolean;
  /** The credentials are those of another account than the one that has the data's records. */
  isOtherAccount: boolean;
}
