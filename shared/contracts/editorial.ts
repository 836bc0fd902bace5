// Guest articles: the `editorial` service, and the public route.

import type { Paged, Paging } from './paging';

export const SUBMISSION_STATUSES = [
  'pending',
  'changed',
  'accepted',
  'orphaned',
  'rejected',
  'invalid',
] as const;
export type SubmissionStatus = (typeof SUBMISSION_STATUSES)[number];

export const MAX_NOTE_LENGTH = 5_000;

export type Decision = 'accepted' | 'rejected' | 'changes-requested';

export interface GuestAuthor {
  did: string;
  /** The handle is null unless it and the DID resolve to each other. */
  handle: string | null;
  displayName: string | null;
}

/** An item of `GET /api/atproto/contributors`. */
export interface ListedContributor extends GuestAuthor {
  role: string;
}

export interface Contributor extends ListedContributor {
  publication: string;
  createdAt: string;
  expiresAt: string | null;
  /** The AT-URI of the contributor record, or null until that has been written. */
  uri: string | null;
  checkedAt: string | null;
  /** Why the contributor's repo could not be read in full, or the record could not be written. */
  reason: string | null;
  /** The link to send them, or null if the publication has no submission page. */
  invitationUrl: string | null;
}

export interface Submission {
  publication: string;
  uri: string;
  /** The CID of the author's latest version, or of the accepted one once the record is deleted. */
  cid: string;
  /** The status of the whole article. It stays `accepted` when a later version is rejected. */
  status: SubmissionStatus;
  /** What has been decided about the version `cid`, which need not be the accepted one. */
  latest: {
    cid: string;
    decision: Decision | null;
    /** What the editors said with their decision. */
    note: string | null;
  };
  /**
   * It is set while this version is a private draft, which no repo has. Accepting a draft lets its
   * writer publish it, from `notBefore` on.
   */
  draft: { notBefore: string | null } | null;
  /** Why this version cannot be accepted. */
  reason: string | null;
  title: string | null;
  path: string | null;
  author: GuestAuthor;
  /** When this version was first seen. */
  receivedAt: string;
  acceptedCid: string | null;
  acceptedAt: string | null;
  /** Whether readers get the accepted version. */
  isLive: boolean;
  /** The Strapi entry that the article was imported as. */
  entry: { contentType: string; documentId: string; locale: string | null } | null;
  /** Why the import was not published, or what it lacks. */
  importNote: string | null;
}

export interface HistoryEntry {
  action: Decision | 'submitted' | 'revoked' | 'withdrawn';
  cid: string;
  at: string;
  /** The writer's DID, or the editor's name. It is null for a decision that was made in code. */
  by: string | null;
  note: string | null;
  /** It is present if the version was a private draft. */
  isDraft?: true;
}

export interface Refreshed {
  /** How many guests' repos were asked. */
  checked: number;
  faults: { did: string; reason: string }[];
}

/** An item of `GET /api/atproto/guest-documents`: a version as it was accepted. */
export interface GuestDocument {
  publication: string;
  publicationUri: string | null;
  uri: string;
  cid: string;
  url: string | null;
  path: string | null;
  title: string;
  description: string | null;
  tags: string[];
  /** The article's content warnings. */
  labels: string[];
  publishedAt: string;
  updatedAt: string | null;
  acceptedAt: string;
  author: GuestAuthor;
  /** The cover is a URL, as the images in the body are. */
  coverImage: string | null;
  /** The body is Markdown. It and `bodyHtml` are sanitised, and every other field is plain text. */
  body: string;
  bodyHtml: string;
  textContent: string;
  wordCount: number;
  readingTime: number;
}

interface InPublication {
  /** The publication's key. */
  publication: string;
}

interface ArticleRef extends InPublication {
  /** The AT-URI of the guest's document. */
  uri: string;
}

interface WithNote {
  /** The writer gets to read it. */
  note?: string | null;
}

interface SubmissionQuery extends InPublication, Paging {
  status: SubmissionStatus | SubmissionStatus[];
  /** If set, only the submissions whose latest version needs a decision are listed. */
  isWaiting: boolean;
}

export interface EditorialService {
  addContributor(
    options: InPublication & { actor: string; role?: string; expiresAt?: string | Date | null },
  ): Promise<Contributor>;
  removeContributor(options: InPublication & { did: string }): Promise<void>;
  listContributors(options?: Partial<InPublication>): Promise<Contributor[]>;
  refresh(options?: Partial<ArticleRef>): Promise<Refreshed>;
  listSubmissions(options?: Partial<SubmissionQuery>): Promise<Paged<Submission>>;
  history(options: ArticleRef): Promise<HistoryEntry[]>;
  accept(
    options: ArticleRef & WithNote & { cid: string; notBefore?: string | Date | null },
  ): Promise<Submission>;
  requestChanges(options: ArticleRef & WithNote & { cid: string }): Promise<Submission>;
  reject(options: ArticleRef & WithNote & { cid?: string }): Promise<Submission>;
  revoke(options: ArticleRef & WithNote): Promise<Submission>;
  purge(options: ArticleRef): Promise<void>;
}
