import { replyFromStrapi, serveProofs } from '../../shared/client/proofs';
import {
  createStrapiClient,
  type StrapiClient,
  type StrapiOptions,
} from '../../shared/client/strapi-client';
import type { GuestDocument, ListedContributor } from '../../shared/contracts/editorial';
import type { PublicationListing, Redirect } from '../../shared/contracts/lookup';
import { MAX_REDIRECTS_PER_PAGE } from '../../shared/contracts/paging';
import { canonicalPath } from '../../shared/site-url';
import { DID_PATH, getBasePath, WEBHOOK_PATH, WELL_KNOWN_PATH } from '../../shared/well-known';
import { FallbackCache, rejectAfter } from './fallback-cache';
import {
  articleTags,
  findAudienceUrl,
  guessCommentsUrl,
  homeTags,
  noTags,
  type PageTags,
} from './tags';
import { receiveWebhook, textResponse, type SiteChanged } from './webhook';
import { toWriters, type GuestSummary, type Writer } from './writers';

export interface SiteOptions extends StrapiOptions {
  /** The key of one of this site's publications, if the same Strapi serves other sites too. */
  publication?: string;
  /** How long a response from Strapi is cached. The default is 60. */
  cacheSeconds?: number;
  /** How long a page or a proof waits for Strapi. The default is 3,000. */
  timeoutMs?: number;
  /** The webhook has to send this secret. A site that has none refuses the webhook. */
  webhookSecret?: string;
  /** It is called when the webhook arrives, so that you can empty a cache of your own. */
  onChange?: (change: SiteChange) => void | Promise<void>;
}

export interface SiteChange {
  /** The pages that have changed, and their publication's home page. */
  paths: string[];
  /** The publication's own record has changed, and so any page's tags may have. */
  isWholeSite: boolean;
}

/** A `path` is a page's path on the site, or its whole URL. */
export interface Site {
  /** Answers the proofs and the webhook, which are all under `/.well-known/`. */
  handle: (request: Request) => Promise<Response>;
  /** Never rejects. The tags are empty for a page without a record, or if Strapi is down. */
  tags: (path: string) => Promise<PageTags>;
  /** Answers a request for an article's old path with a 301. Never rejects, and gives undefined for any other. */
  redirect: (request: Request) => Promise<Response | undefined>;
  /** Lists every old path with its new one, from the host's root, for a host that takes a list. */
  redirects: () => Promise<Redirect[]>;
  /** Lists guest articles, the newest first. Each `path` is that of its page on this site. */
  guestArticles: () => Promise<GuestSummary[]>;
  /** Rejects if Strapi is unreachable, so that an outage is never taken for a 404. */
  guestArticle: (path: string) => Promise<GuestDocument | undefined>;
  /** Lists the paths of guest articles, decoded as frameworks want them for static generation. */
  guestPaths: () => Promise<string[]>;
  /** Lists the guest writers with their articles, for a masthead and a page for each. */
  writers: () => Promise<Writer[]>;
}

/** Provides everything that a site in any framework needs, from Strapi's address alone. */
export function createSite(options: SiteOptions): Site {
  const site = new StrapiSite(options);
  return {
    handle: (request) => site.handle(request, options),
    tags: (path) => site.tags(path),
    redirect: (request) => site.redirect(request),
    redirects: () => site.redirects(),
    guestArticles: () => site.guestArticles(),
    guestArticle: (path) => site.guestArticle(path),
    guestPaths: () => site.guestPaths(),
    writers: () => site.writers(),
  };
}

export const DEFAULT_CACHE_SECONDS = 60;
const GUESTS_PER_REQUEST = 50;
const MAX_PATH_LENGTH = 2_000;
const WARNING_INTERVAL_MS = 60_000;

/** Implements `Site`, with some further methods that the framework adapters use. */
export class StrapiSite {
  private readonly strapi: StrapiClient;
  private readonly publicationCache: FallbackCache;
  private readonly pageCache: FallbackCache;
  private readonly redirectCache: FallbackCache;
  private readonly guestCache: FallbackCache;
  private readonly timeoutMs: number;
  private readonly basePath: string;
  private warnedAt = -Infinity;

  /** `basePath` is the prefix that the framework strips from every path before routing. */
  constructor(private readonly options: SiteOptions & { basePath?: string }) {
    const { cacheSeconds = DEFAULT_CACHE_SECONDS, timeoutMs = 3_000, basePath = '' } = options;
    for (const [name, value] of Object.entries({ cacheSeconds, timeoutMs })) {
      if (Number.isFinite(value) && value >= 0) continue;
      throw new TypeError(`${name} is ${JSON.stringify(value)}, and must be a number from 0 up.`);
    }
    const caching = {
      freshMs: cacheSeconds * 1_000,
      onError: (error: unknown) => this.warn(error),
    };
    // A page makes two requests, and has to stay within its timeout even if both fall back.
    const fallbackAfterMs = Math.floor(timeoutMs / 3);
    this.strapi = createStrapiClient(options);
    this.publicationCache = new FallbackCache({ ...caching, fallbackAfterMs });
    this.pageCache = new FallbackCache({ ...caching, fallbackAfterMs });
    this.redirectCache = new FallbackCache({ ...caching, fallbackAfterMs });
    // Guest articles have no fallback, because a stale copy may be one that has been revoked.
    this.guestCache = new FallbackCache(caching);
    this.timeoutMs = timeoutMs;
    this.basePath = canonicalPath(basePath);
  }

  async handle(
    request: Request,
    { webhookSecret: secret, onChange }: Pick<SiteOptions, 'webhookSecret' | 'onChange'> = {},
  ): Promise<Response> {
    const route = findRoute(new URL(request.url).pathname);
    if (!route) return textResponse(404, 'There is nothing at this path.');
    if (route === WEBHOOK_PATH) {
      return receiveWebhook(request, { secret, refresh: (event) => this.refresh(event, onChange) });
    }
    return serveProofs(replyFromStrapi(() => this.withTimeout(this.publications())))(request);
  }

  async tags(path: string): Promise<PageTags> {
    return (await this.findTags(path)) ?? noTags();
  }

  /** Resolves to undefined if Strapi is unreachable. */
  findTags(path: string): Promise<PageTags | undefined> {
    return this.withTimeout(this.loadTags(this.toHostPath(path))).catch(() => undefined);
  }

  async redirect({ method, url }: Pick<Request, 'method' | 'url'>): Promise<Response | undefined> {
    if (method !== 'GET' && method !== 'HEAD') return undefined;
    const to = await this.withTimeout(this.findRedirect(this.toHostPath(url))).catch(
      () => undefined,
    );
    if (!to) return undefined;
    // A browser would keep a bare 301 for ever, and an article can move back.
    const headers = { location: to + new URL(url).search, 'cache-control': 'max-age=60' };
    return new Response(null, { status: 301, headers });
  }

  async redirects(): Promise<Redirect[]> {
    const all: Redirect[] = [];
    for (const publication of await this.withTimeout(this.publications())) {
      const base = getBasePath(publication);
      const query = { publication: publication.key, pageSize: MAX_REDIRECTS_PER_PAGE };
      for (const { from, to } of await this.listAll((page) =>
        this.strapi.redirects({ ...query, page }),
      ))
        all.push({ from: base + from, to: base + to });
    }
    return all;
  }

  /** Makes the next call ask Strapi again. */
  clearCaches(): void {
    this.publicationCache.expire();
    for (const cache of [this.pageCache, this.redirectCache, this.guestCache]) cache.clear();
  }

  async guestArticles(): Promise<GuestSummary[]> {
    const articles: GuestSummary[] = [];
    for (const publication of await this.withTimeout(this.publications())) {
      const listed = await this.guestCache.get(`guests ${publication.key}`, () =>
        this.listGuests(publication.key),
      );
      articles.push(...listed.map((article) => this.withSitePath(article, publication)));
    }
    return articles.sort((a, b) => Date.parse(b.publishedAt) - Date.parse(a.publishedAt));
  }

  guestArticle(path: string): Promise<GuestDocument | undefined> {
    return this.withTimeout(this.loadGuestArticle(this.toHostPath(path)));
  }

  async guestPaths(): Promise<string[]> {
    return (await this.guestArticles()).flatMap(({ path }) => (path ? decodeURI(path) : []));
  }

  async writers(): Promise<Writer[]> {
    const contributors: ListedContributor[] = [];
    for (const { key: publication } of await this.withTimeout(this.publications())) {
      const load = () => this.listAll((page) => this.strapi.contributors({ publication, page }));
      contributors.push(...(await this.guestCache.get(`contributors ${publication}`, load)));
    }
    return toWriters(contributors, await this.guestArticles());
  }

  /** Returns the publications that are on this site's host. */
  async publications(): Promise<PublicationListing[]> {
    const all = await this.allPublications();
    const key = this.options.publication?.trim();
    const chosen = key ? all.find((publication) => publication.key === key) : all[0];
    const onHost = all.filter(({ url }) => chosen && getOrigin(url) === getOrigin(chosen.url));
    if (key ? !chosen : onHost.length < all.length) {
      const cause = key ? `has no publication "${key}"` : 'has publications on several sites';
      const keys = all.map(({ key, url }) => `"${key}" (${url})`).join(', ');
      throw new Error(`Strapi ${cause}. Set the option \`publication\` to one of: ${keys}`);
    }
    return onHost.filter((other) => !key || other === chosen || other.url !== chosen?.url);
  }

  private async loadTags(path: string): Promise<PageTags> {
    const candidates = await this.findPublicationsAt(path);
    const home = candidates.find((publication) => getBasePath(publication) === path);
    if (home?.uri) return homeTags(home.uri, findAudienceUrl(home, home.url, this.options));
    if (!candidates[0]) return noTags();

    const url = getOrigin(candidates[0].url) + path;
    const pages = await this.pageCache.get(url, () => this.strapi.pages({ url }));
    const page = pages.find((item) => candidates.some(({ uri }) => uri === item.publicationUri));
    if (!page) return noTags();
    const warn = (text: string) => this.warn(text);
    const publication = candidates.find(({ uri }) => uri === page.publicationUri) ?? candidates[0];
    const commentsUrl = page.commentsUrl ?? guessCommentsUrl(url, this.options, warn);
    return articleTags(page, commentsUrl, findAudienceUrl(publication, url, this.options));
  }

  /** Most sites' redirects fit in one reply, and then no page costs a request of its own. */
  private async findRedirect(hostPath: string): Promise<string | undefined> {
    for (const publication of await this.findPublicationsAt(hostPath)) {
      const base = getBasePath(publication);
      const load = (path?: string) =>
        this.redirectCache.get(`${publication.key} ${path ?? ''}`, async () => {
          const query = { publication: publication.key, path, pageSize: MAX_REDIRECTS_PER_PAGE };
          const { data, meta } = await this.strapi.redirects(query);
          const targets = new Map(data.map(({ from, to }) => [canonicalPath(from), to]));
          return { targets, isWhole: meta.pagination.pageCount <= 1 };
        });
      const path = hostPath.slice(base.length);
      const first = await load();
      const { targets } =
        first.isWhole || first.targets.has(path) ? first : await load(path || '/');
      if (targets.has(path)) return base + targets.get(path);
    }
    return undefined;
  }

  private async loadGuestArticle(hostPath: string): Promise<GuestDocument | undefined> {
    for (const publication of await this.findPublicationsAt(hostPath)) {
      const query = {
        publication: publication.key,
        path: hostPath.slice(getBasePath(publication).length),
      };
      if (!query.path) continue;
      const { data } = await this.guestCache.get(`guest ${query.publication} ${query.path}`, () =>
        this.strapi.guestDocuments(query),
      );
      if (data[0]) return this.withSitePath(data[0], publication);
    }
    return undefined;
  }

  private async findPublicationsAt(path: string): Promise<PublicationListing[]> {
    if (path.length > MAX_PATH_LENGTH) return [];
    return (await this.publications()).filter((publication) =>
      `${path}/`.startsWith(`${getBasePath(publication)}/`),
    );
  }

  private listGuests(publication: string): Promise<GuestSummary[]> {
    return this.listAll(async (page) => {
      const { data, meta } = await this.strapi.guestDocuments({
        publication,
        page,
        pageSize: GUESTS_PER_REQUEST,
      });
      return { data: data.map(({ body, bodyHtml, textContent, ...summary }) => summary), meta };
    });
  }

  private async listAll<Item>(
    load: (page: number) => Promise<{ data: Item[]; meta: { pagination: { pageCount: number } } }>,
  ): Promise<Item[]> {
    const items: Item[] = [];
    for (let page = 1; ; page += 1) {
      const { data, meta } = await this.withTimeout(load(page));
      items.push(...data);
      if (page >= meta.pagination.pageCount) return items;
    }
  }

  private async refresh(event: SiteChanged, onChange: SiteOptions['onChange']): Promise<void> {
    this.clearCaches();
    const isChanged = ({ key }: PublicationListing) => key === event.publication;
    const all = await this.allPublications().catch(() => []);
    // A publication that is not listed may be so new that the list is out of date.
    if (!all.some(isChanged)) return onChange?.({ paths: [], isWholeSite: true });

    // Every webhook gets the events of every site.
    const publication = (await this.publications().catch(() => [])).find(isChanged);
    if (!publication) return;
    const paths = ['', ...event.paths].flatMap((path) => this.toSitePath(publication, path) ?? []);
    await onChange?.({ paths: [...new Set(paths)], isWholeSite: event.paths.includes('/') });
  }

  private allPublications(): Promise<PublicationListing[]> {
    return this.publicationCache.get('', () => this.strapi.publications());
  }

  /** Returns a clone, so that one caller's changes do not reach the next through the cache. */
  private withSitePath<Article extends GuestSummary>(
    article: Article,
    publication: PublicationListing,
  ): Article {
    const path = article.path && this.toSitePath(publication, article.path);
    return { ...structuredClone(article), path };
  }

  /** Returns a page's path from the host's root, which includes the base path. */
  toHostPath(path: string): string {
    if (/^https?:\/\//i.test(path) && URL.canParse(path)) {
      return canonicalPath(new URL(path).pathname);
    }
    return this.basePath + canonicalPath(path.replace(/[?#].*/s, ''));
  }

  /** Converts a record's path to the framework's, or to null if it is outside the base path. */
  private toSitePath(publication: PublicationListing, path: string): string | null {
    const hostPath = getBasePath(publication) + canonicalPath(path);
    const isInside = `${hostPath}/`.startsWith(`${this.basePath}/`);
    return isInside ? hostPath.slice(this.basePath.length) || '/' : null;
  }

  private withTimeout<Value>(work: Promise<Value>): Promise<Value> {
    return rejectAfter(this.timeoutMs, work).catch((error: unknown) => {
      this.warn(error);
      throw error;
    });
  }

  private warn(warning: unknown): void {
    if (Date.now() < this.warnedAt + WARNING_INTERVAL_MS) return;
    this.warnedAt = Date.now();
    const text =
      warning instanceof Error
        ? `Tags and proofs may be missing or old. ${warning.message}`
        : String(warning);
    console.warn(`[strapi-atproto-site] ${text}.`);
  }
}

/** Finds the well-known route that a path belongs to, whatever base path it has. */
export function findRoute(pathname: string): string | undefined {
  const path = canonicalPath(pathname.slice(Math.max(0, pathname.indexOf('/.well-known/'))));
  if (`${path}/`.startsWith(`${WELL_KNOWN_PATH}/`)) return WELL_KNOWN_PATH;
  return [DID_PATH, WEBHOOK_PATH].find((route) => route === path);
}

function getOrigin(url: string): string {
  return new URL(url).origin;
}
