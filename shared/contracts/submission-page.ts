// The API between the page for guest writers and its server.

import type { HistoryEntry, Submission, SubmissionStatus } from './editorial';

/** Strapi's body parser leaves this type alone, so a request is read only up to our own limit. */
export const CALL_CONTENT_TYPE = 'application/vnd.atproto-submission+json';

export const PAGE_LIMITS = {
  requestBytes: 5_000_000,
  /**
   * The size of the text as JSON, without pasted images. A longer text has to be uploaded as a
   * blob, which a guest's OAuth grant does not cover.
   */
  textBytes: 100_000,
  images: 50,
  tags: 50,
  /** These count what the site keeps for one writer. */
  drafts: 20,
  privateSubmissions: 10,
  storedImages: 200,
};

/** A call that has this code in its error needs the writer to grant access to their repo first. */
export const NEEDS_GRANT = 'submission.needsGrant';

export interface SubmissionForm {
  title: string;
  description: string;
  /** The tags are separated by commas. */
  tags: string;
  path: string;
  markdown: string;
  /** A `data:` URL, or `blob:<cid>` for an image that the site or the writer's repo has. */
  cover: string;
  /** The CID of the version that the form was filled from. */
  version: string;
}

/** What a writer has typed and not submitted, as the site keeps it under private review. */
export interface SavedDraft {
  id: string;
  /** It counts the saves, so that one device does not overwrite another's. */
  revision: number;
  /** The record key of the submission that the draft revises. */
  rkey?: string;
  form: SubmissionForm;
  /** The time is in Unix milliseconds, or zero for a revision in which nothing was typed. */
  editedAt: number;
}

export interface OwnSubmission {
  rkey: string;
  /** The title of the latest version. */
  title: string | null;
  status: Exclude<SubmissionStatus, 'orphaned'>;
  latest: Submission['latest'];
  draft: Submission['draft'];
  /** Whether the writer's repo has a version of it. */
  isPublic: boolean;
  /** The last events, without the editors' names. */
  history: Omit<HistoryEntry, 'by'>[];
  /** Why the latest version cannot be accepted. */
  reason: string | null;
  /** The title of the version that readers get, or null if they get none. */
  liveTitle: string | null;
  /** The URL of the article's page on the site. */
  url: string | null;
}

export interface WriterView {
  did: string;
  name: string;
  /** Why the writer may not submit. They can still withdraw their articles. */
  refusal: string | null;
  submissions: OwnSubmission[];
  email: { address: string; isConfirmed: boolean } | null;
}

export interface SubmissionPreview {
  title: string;
  description: string;
  tags: string[];
  url: string;
  cover: string | null;
  /** The server has sanitised this HTML. */
  html: string;
  notes: string[];
}

/** Each call is a POST to its name under the page's URL. An `rkey` names a record to revise. */
export interface PageCalls {
  'sign-in': { input: { handle: string }; output: { url: string } };
  'sign-out': { input: object; output: object };
  'confirm-email': { input: { token: string }; output: object };
  /** It begins a sign-in that allows one change to the writer's repo. */
  authorize: { input: object; output: { url: string } };
  writer: { input: object; output: WriterView };
  documents: {
    input: { cursor?: string };
    output: { documents: { rkey: string; title: string }[]; cursor?: string };
  };
  open: { input: { rkey: string }; output: { form: SubmissionForm; notes: string[] } };
  preview: { input: { form: SubmissionForm; rkey?: string }; output: SubmissionPreview };
  drafts: { input: object; output: { drafts: SavedDraft[] } };
  /** It answers 409 if the draft has been saved or deleted elsewhere since `revision`. */
  'save-draft': { input: SavedDraft; output: { revision: number } };
  'delete-draft': {
    input: Pick<SavedDraft, 'id' | 'revision'> & { keepsImages?: boolean };
    output: object;
  };
  /** It takes a `data:` URL, and gives the address by which a form names the image. */
  'add-image': { input: { image: string }; output: { address: string } };
  thumbnail: { input: { address: string }; output: { url: string } };
  'convert-html': { input: { html: string }; output: { markdown: string; notes: string[] } };
  /** An empty address removes the stored one. */
  'set-email': { input: { address: string }; output: object };
  publish: { input: { rkey: string; version: string }; output: { notes: string[] } };
  /** It takes a private submission back from the editors, and makes it a draft again. */
  retract: { input: { rkey: string }; output: object };
  submit: {
    /** `isPrivate` is what the page has promised the writer, which the settings may contradict by now. */
    input: { form: SubmissionForm; rkey?: string; note?: string | null; isPrivate?: boolean };
    output: {
      rkey: string;
      version: string;
      isChanged: boolean;
      /** A version that is sent again unchanged may have been decided on already. */
      decision: Submission['latest']['decision'];
      notes: string[];
    };
  };
  withdraw: { input: { rkey: string }; output: { notes: string[] } };
}
