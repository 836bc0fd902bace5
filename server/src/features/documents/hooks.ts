import type {
  AtprotoField,
  DocumentListing,
  PageListing,
  PublicationListing,
} from '../../../../shared/contracts/lookup';
import type { Message } from '../../../../shared/messages/message';
import type { PublicationSettings } from '../../../../shared/settings/schema';
import type { Entry } from '../../convert/mapping/model';
import type { Core } from '../../core/core';
import type { ExtraColumns } from '../../core/sync/entry-records';
import type { SyncState } from '../../core/sync/records';
import type { DocumentBinding } from './bindings';
import type { DocumentInputs } from './wanted-document';

declare module '../../core/feature' {
  interface Feature {
    documents?: DocumentHooks;
  }
}

/** Other features take part in documents through these hooks, so that this feature imports none of them. */
export interface DocumentHooks {
  /** Follows the locales that editors publish, in the transaction of their action. */
  publishing?: {
    /** For a publication that is watched, capture also loads what was live before the action. */
    isWatched(publication: PublicationSettings): boolean;
    onPublished(core: Core, published: PublishedLocale): Promise<void>;
  };
  /** Loads further inputs for the documents of `subjects`, and resolves to a function that returns those of one locale. */
  extraInputs?(
    core: Core,
    publication: string,
    subjects: string[],
  ): Promise<(subject: string, slot: string) => Partial<DocumentInputs>>;
  /** Finds, in one query, the documents in other repos that the site's pages stand for. `states` match `query`. */
  lookUp?(
    core: Core,
    publications: string[],
    query: DocumentQuery,
    states: SyncState[],
  ): Promise<ForeignDocument[]>;
  /** Resolves to a function that names the page which has a path, so that no entry's record may have it. */
  loadPathOwners?(core: Core, publication: string): Promise<FindPathOwner>;
  /** Adds to an item of `GET /publications`. */
  extendPublication?(core: Core, listing: PublicationListing): void;
  /** Fills in the feature's fields in a reply of `GET /pages`. */
  extendPage?(core: Core, page: PageListing, found: PageSource & { url: string }): Promise<void>;
  /** Adds to the `atproto` field of entries, within the one query that loads it. A `uri` replaces the entry's own. */
  apiField?: { columns: ExtraColumns; read(row: object): Partial<AtprotoField> };
  /** Gives a preview the feature's own reason for not sending an entry, as a clause that follows the entry's label. */
  explainUnsent?(core: Core, contentType: string, documentId: string): Promise<Message | undefined>;
  /** Adds a sentence to the warning about a mapping's path. */
  explainPathError?(
    publication: PublicationSettings,
    error: { isMisspelt: boolean },
  ): Message | undefined;
}

export type FindPathOwner = (path: string) => Promise<Message | undefined>;

/** Says what is behind a page. A document in another repo may have an entry too. */
export interface PageSource {
  state?: SyncState;
  foreign?: Pick<ForeignDocument, 'publication' | 'id'>;
}

export type DocumentQuery =
  { path: string } | { contentType: string; documentId: string; locale?: string };

export interface ForeignDocument extends Pick<
  DocumentListing,
  'uri' | 'cid' | 'locale' | 'wordCount' | 'readingTime'
> {
  publication: string;
  /** It is the documentId that the document's entry has, or would have. */
  id: string;
  path: string | null;
}

/** A locale that is live after an editor's action. */
export interface PublishedLocale {
  binding: DocumentBinding;
  entry: Entry;
  publishedAt: string;
  /** Whether the locale is known to have been live at any time before the action. */
  wasSeen: boolean;
  /** Whether the locale was live just before the action. */
  wasLive: boolean;
  isOnNetwork: boolean;
}

export function listDocumentHooks({ features }: Pick<Core, 'features'>): DocumentHooks[] {
  return features.flatMap(({ documents }) => documents ?? []);
}
