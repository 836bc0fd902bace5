import type { Comments } from '../contracts/comments';
import type { GuestDocument, ListedContributor } from '../contracts/editorial';
import type {
  DocumentListing,
  PageListing,
  PublicationListing,
  Redirect,
} from '../contracts/lookup';
import type { Paged, Paging } from '../contracts/paging';
import { fetchBody, ReadError, readJsonObject, withTimeout, type Fetch } from './network';

export interface StrapiOptions {
  /** Strapi's address, such as `https://cms.example.com`. */
  strapiUrl: string;
  /** The app's `api.rest.prefix`, if it is not `/api`. */
  apiPrefix?: string;
  fetch?: Fetch;
}

export interface GuestDocuments {
  data: GuestDocument[];
  meta: Pick<Paged<GuestDocument>, 'pagination'>;
}

export interface StrapiClient {
  publications(): Promise<PublicationListing[]>;
  /** Lists one document for each locale and publication, and none for a draft. */
  documents(
    query: { url: string } | { contentType: string; documentId: string; locale?: string },
  ): Promise<DocumentListing[]>;
  /** Lists what the tags of the page at `url` should name, or nothing if it is not an article. */
  pages(query: { url: string }): Promise<PageListing[]>;
  guestDocuments(
    query?: { publication?: string; path?: string } & Partial<Paging>,
  ): Promise<GuestDocuments>;
  /** Lists those who may write for a publication now. */
  contributors(
    query?: { publication?: string } & Partial<Paging>,
  ): Promise<{ data: ListedContributor[]; meta: Pick<Paged<ListedContributor>, 'pagination'> }>;
  /** Lists the paths that articles have moved from. With `path`, it lists only that one. */
  redirects(
    query?: { publication?: string; path?: string } & Partial<Paging>,
  ): Promise<{ data: Redirect[]; meta: Pick<Paged<Redirect>, 'pagination'> }>;
  /** Resolves to undefined if Strapi has no article at `url`. */
  comments(query: { url: string; depth?: number }): Promise<Comments | undefined>;
}

type Query = Record<string, string | number | null | undefined>;

/** Returns a builder of URLs for the plugin's public routes. Throws if `strapiUrl` is not a URL. */
export function createUrlBuilder({ strapiUrl, apiPrefix = '/api' }: StrapiOptions) {
  if (!/^\s*https?:\/\//i.test(strapiUrl) || !URL.canParse(strapiUrl)) {
    throw new TypeError(
      `strapiUrl is "${strapiUrl}", and must be such as "https://cms.example.com".`,
    );
  }
  const base = [strapiUrl, apiPrefix, 'atproto']
    .map((part) => part.trim().replace(/^\/+|\/+$/g, ''))
    .filter(Boolean)
    .join('/');

  return (route: string, query: Query = {}): URL => {
    const url = new URL(`${base}/${route}`);
    for (const [name, value] of Object.entries(query)) {
      if (value !== undefined && value !== null) url.searchParams.set(name, String(value));
    }
    return url;
  };
}

/** Calls the plugin's public routes. Nothing is cached, so a build sees what was just published. */
export function createStrapiClient(options: StrapiOptions): StrapiClient {
  const toUrl = createUrlBuilder(options);
  const fetch = withTimeout(options.fetch);

  function get<Body>(route: string, query?: Query): Promise<Body> {
    return fetchBody(toUrl(route, query), { fetch }, async (response) => {
      const body = await readJsonObject(response);
      if (!Array.isArray(body.data)) throw new TypeError('it is not a list');
      return body as Body;
    });
  }

  return {
    publications: async () => (await get<{ data: PublicationListing[] }>('publications')).data,
    documents: async (query) => (await get<{ data: DocumentListing[] }>('documents', query)).data,
    pages: async (query) => (await get<{ data: PageListing[] }>('pages', query)).data,
    guestDocuments: (query) => get('guest-documents', query),
    contributors: (query) => get('contributors', query),
    redirects: (query) => get('redirects', query),
    comments: (query) =>
      get<Comments>('comments', query).catch((error: unknown) => {
        if (error instanceof ReadError && error.status === 404) return undefined;
        throw error;
      }),
  };
}
