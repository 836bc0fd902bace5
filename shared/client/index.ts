// `strapi-plugin-atproto/client`. It needs only `fetch`, and loads nothing of Strapi.

export type { Comment, CommentFacet, Comments } from '../contracts/comments';
export type { GuestDocument, GuestAuthor, ListedContributor } from '../contracts/editorial';
export type { DocumentListing, PageListing, PublicationListing } from '../contracts/lookup';
export { makeAtUri, parseAtUri, type AtUriParts } from './identifiers';
export { commentSegments, type CommentSegment } from '../comments';
export {
  editorialLexicons,
  verifyGuestArticle,
  type GuestVerdict,
  type LexiconDocument,
} from './editorial';
export {
  documentLink,
  documentLinkTag,
  extractLinks,
  publicationLink,
  publicationLinkTag,
  type Link,
  type PageLinks,
} from './link-tags';
export { ReadError, type Fetch, type NetworkOptions } from './network';
export {
  createReader,
  themeVariables,
  type DocumentRecord,
  type PublicationRecord,
  type Reader,
  type ReaderOptions,
  type RecordPage,
} from './reader';
export {
  createStrapiClient,
  type GuestDocuments,
  type StrapiClient,
  type StrapiOptions,
} from './strapi-client';
export { verifyDocument, verifyPublication, type Flaw, type Verdict } from './verify';
export { wellKnownHandler, type WellKnownSource } from './proofs';
