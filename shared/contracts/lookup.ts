// The public routes under `/api/atproto`.

export interface PublicationListing {
  key: string;
  /** The AT-URI is null until the account's DID is known. */
  uri: string | null;
  name: string;
  url: string;
  /** The URL of the audience route, with the audience on. It is null unless `url` is set in Strapi's config/server. */
  audienceUrl?: string | null;
}

/** The `atproto` field of a published entry, in REST and GraphQL. */
export interface AtprotoField {
  uri: string;
  /** The CID is null until the record has been written. */
  cid: string | null;
  publicationUri: string;
  bskyPostUri: string | null;
}

export interface DocumentListing {
  uri: string;
  /** The CID is null until the record has been written. */
  cid: string | null;
  /** The URL is null when the mapping gives no path. */
  url: string | null;
  publicationUri: string;
  locale: string | null;
  /** The count is null when the mapping names no content and no text. */
  wordCount: number | null;
  /** The reading time is in whole minutes. */
  readingTime: number | null;
  /** It is set until the repo has been searched for records to adopt, which may change the URIs. */
  provisional?: true;
}

/** An item of `GET /api/atproto/pages`: what the tags of an article's page name. */
export interface PageListing {
  /** The document's AT-URI. */
  uri: string;
  publicationUri: string;
  bskyPostUri: string | null;
  /** The DIDs of the document's contributors, or else that of the account whose repo it is in. */
  authors: string[];
  /** The URL of the comments route. It is null unless `url` is set in Strapi's config/server. */
  commentsUrl: string | null;
}

/** An article has moved. Both are paths from the publication's URL, as a record has them. */
export interface Redirect {
  from: string;
  to: string;
}
