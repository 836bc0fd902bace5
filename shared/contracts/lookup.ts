// The public routes under `/api/atproto`.

export interface PublicationListing {
  key: string;
  /** Null until the account's DID is known. */
  uri: string | null;
  name: string;
  url: string;
}

/** The `atproto` field of a published entry, in REST and GraphQL. */
export interface AtprotoField {
  uri: string;
  /** Null until the record has been written. */
  cid: string | null;
  publicationUri: string;
  bskyPostUri: string | null;
}

export interface DocumentListing {
  uri: string;
  /** Null until the record has been written. */
  cid: string | null;
  /** Null when the mapping gives no path. */
  url: string | null;
  publicationUri: string;
  locale: string | null;
  /** Null when the mapping names no content and no text. */
  wordCount: number | null;
  /** In whole minutes. */
  readingTime: number | null;
  /** Present until the repo has been searched for records to adopt, which may change the URIs. */
  provisional?: true;
}

/** An item of `GET /api/atproto/pages`: what the tags of an article's page name. */
export interface PageListing {
  /** The document's. */
  uri: string;
  publicationUri: string;
  bskyPostUri: string | null;
  /** DIDs: the document's contributors, or else the account that it is in. */
  authors: string[];
  /** Where a browser gets the comments. Null unless `url` is set in Strapi's config/server. */
  commentsUrl: string | null;
}
