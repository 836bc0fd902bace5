// The inbox of guest articles.

import type { Root } from 'mdast';
import type { HistoryEntry, Submission, SubmissionStatus } from '../editorial';

export interface Inbox {
  counts: Record<SubmissionStatus, number>;
  publications: { key: string; name: string; url: string }[];
  hasContributors: boolean;
  /** Guests whose repos could not be read. */
  faults: { name: string; reason: string }[];
}

/** One run of text in a diff. */
export interface DiffPart {
  kind: 'same' | 'added' | 'removed';
  text: string;
}

/** One of the sides is null if the item was added or removed. They are equal if it has only moved. */
export interface Change<Item> {
  before: Item | null;
  after: Item | null;
}

export interface ComparedLink {
  text: string;
  url: string;
}

export interface ComparedImage {
  /** It is a `data:` URL, or empty if the image cannot be shown. */
  url: string;
  alt: string;
}

export interface BodyComparison {
  /** The prose, word by word. */
  text: DiffPart[];
  links: Change<ComparedLink>[];
  images: Change<ComparedImage>[];
  /** Whether the two differ in nothing but such things as emphasis and headings. */
  isOnlyFormatting: boolean;
}

export type ComparedField =
  'title' | 'description' | 'path' | 'publishedAt' | 'tags' | 'labels' | 'author';

/** Says how the latest version differs from an earlier one. */
export interface Comparison extends BodyComparison {
  /** The earlier version is the one that editors last sent back or approved, or the accepted one. */
  against: 'reviewed' | 'accepted';
  fields: (Change<string> & { name: ComparedField })[];
  cover: Change<ComparedImage> | null;
}

export interface ArticleView {
  title: string;
  description: string | null;
  url: string | null;
  tags: string[];
  labels: string[];
  publishedAt: string;
  readingTime: number;
  /** The cover is a `data:` URL, as the images in the body are. */
  cover: string | null;
  body: Root;
}

/** The result of checking one item of a record's `signatures`. */
export interface SignatureCheck {
  /** A `mismatch` is a signature that is invalid for some other reason, or for an unknown one. */
  status: 'valid' | 'changed' | 'other-repo' | 'wrong-key' | 'mismatch' | 'unchecked';
  message: string;
  scheme: 'current' | 'earlier' | null;
  /** The key or issuer that the signature names. It is only a claim unless that is `valid`. */
  signer: string | null;
}

/** The state of a submission as the editor saw it when deciding on it. */
export interface ReviewedState {
  cid: string;
  decision: Submission['latest']['decision'];
  acceptedCid: string | null;
  /** The `pinsHash` of the review. */
  pinsHash?: string;
}

export interface Review {
  submission: Submission;
  /** The version that readers get, if they get any. */
  live: { title: string; url: string | null } | null;
  /** The version `submission.cid`, or null if that cannot be read. */
  article: ArticleView | null;
  /** What was simplified or left out, or will differ on the site. */
  notes: string[];
  /** Why this version cannot be accepted. */
  obstacles: string[];
  comparisons: Comparison[];
  history: HistoryEntry[];
  /** The Bluesky post that announces the article. */
  postUrl: string | null;
  /** The signatures on the version `submission.cid`. */
  signatures: SignatureCheck[];
  /** Identifies the versions of the other records that `article` was read from. */
  pinsHash: string | null;
}
