import isMatch from 'lodash/isMatch';
import keyBy from 'lodash/keyBy';
import map from 'lodash/map';
import pick from 'lodash/pick';
import { PUBLICATION } from '../../../../shared/collections';
import { msg } from '../../../../shared/messages/message';
import { getPostRef } from '../../../../shared/post';
import type { PublicationSettings } from '../../../../shared/settings/schema';
import { normalizeSiteUrl } from '../../../../shared/site-url';
import { AccountError, isNetworkError, toSentence } from '../../atproto/errors';
import type { RemoteRecord, RepoReader } from '../../atproto/repo';
import { verifySignatures } from '../../atproto/signatures/verify';
import { AccountTable } from '../accounts/tables';
import type { Core } from '../core';
import { publicationsOf, publicationSubject, type Binding } from './bindings';
import { digestOf, signingKeysIn } from './owned-fields';
import { Quota } from './quota';
import { uriOf } from './record-key';
import type { Correction, SyncState } from './records';
import type { RecordSource } from './source';
import { createYielder } from './timing';

/**
 * Lists what the repo holds, and stores how that differs from the sync state. Any process may run
 * it. Each of our writes is conditional on the last, so the repo's commit shows whether anyone else
 * has written since the previous search. If nobody has, this does nothing.
 */
export async function searchRepo(core: Core, account: string, repo: RepoReader) {
  const { settings } = core;
  const { configs } = core.scopes;
  const accounts = new AccountTable(core.db);
  const writer = await core.scopes.otherWriter(account, repo.did);
  if (writer)
    throw new AccountError(toSentence(msg('sync.otherRepo', { owner: writer, did: repo.did })));

  const publications = publicationsOf(settings, account);
  const searched = keyBy(await configs.all(), 'key');
  const commit = await repo.latestCommit();
  const isCurrent =
    (await accounts.find(account))?.knownCommit === commit &&
    publications.every(({ key, url }) => searched[key]?.searchedUrl === url);
  if (isCurrent) return;

  await new Search(core, repo, publications, await core.scopes.keysIn(account, repo.did)).run();
  for (const { key, url } of publications) await configs.update(key, { searchedUrl: url });
  const hasMoved = (await repo.latestCommit()) !== commit;
  await accounts.update(account, { knownCommit: hasMoved ? null : commit });
}

/**
 * Searches the repo for a report that is worth having even without that. Resolves to whether the
 * PDS could be asked.
 */
export async function trySearch(
  core: Core,
  account: string,
  onReply?: (reply: Response) => void,
): Promise<boolean> {
  if (new Quota((await new AccountTable(core.db).find(account))?.quota).isBlocked) return false;
  try {
    await searchRepo(core, account, await core.accounts.reader(account, onReply));
    return true;
  } catch (error) {
    if (isNetworkError(error)) return false;
    throw error;
  }
}

/** Notes which of a binding's records are not as they were sent. It reads only their keys, since the collection may hold far more. */
export async function searchKnownKeys(
  core: Core,
  { scope, collection }: Binding,
  repo: RepoReader,
): Promise<void> {
  for await (const page of core.records.pages(scope.key)) {
    const found = await repo.read(
      collection,
      page.map(({ rkey }) => rkey),
    );
    for (const state of page.filter(({ inFlight }) => !inFlight)) {
      const record = found.get(state.rkey);
      const changes = record && (await compareWithState(state, record, repo.did));
      await core.records.correct(state, changes ?? { drift: 'missing' });
    }
  }
}

async function compareWithState(state: SyncState, { cid, value }: RemoteRecord, repo: string) {
  const isAsSent = cid === state.cid || (await hasOurPart(state, value, repo));
  const postUri = getPostRef(value)?.uri ?? null;
  return isAsSent ? { cid, postUri, drift: null } : { postUri, drift: 'changed' as const };
}

/**
 * Whether our own fields are as we sent them. Others' fields may come and go, unless that breaks
 * our signature.
 */
async function hasOurPart(state: SyncState, value: RemoteRecord['value'], repo: string) {
  const owned = state.ownedFields;
  const [key] = signingKeysIn(owned);
  const signer = key ? { key } : undefined;
  if (state.digest !== digestOf({ value: pick(value, owned), owned, signer })) return false;
  if (!key) return true;
  const checks = await verifySignatures(value, { repo });
  return checks.some((check) => check.signer === key && check.status === 'valid');
}

/** A source takes part in a search of the repo through this. */
export interface RepoSearch {
  readonly repo: RepoReader;
  /** These are the keys of the repo's publications, even the ones that are no longer in the settings. */
  readonly keys: string[];
  readonly startedAt: number;
  /** Checks the records of a collection that are at our keys, and yields the others, a page at a time. */
  unknownIn(collection: string): AsyncGenerator<RemoteRecord[]>;
  /** Finds the key of the publication that an AT-URI or a site's URL names. */
  publicationAt(site: unknown): string | undefined;
}

class Search implements RepoSearch {
  readonly startedAt = Date.now();
  /** Maps each URL and AT-URI that names one of our publications to its key. */
  private readonly sites = new Map<string, string>();
  private readonly seen = new Set<number>();
  private readonly yieldToEventLoop = createYielder();

  constructor(
    private readonly core: Core,
    readonly repo: RepoReader,
    private readonly publications: PublicationSettings[],
    readonly keys: string[],
  ) {}

  async run(): Promise<void> {
    for (const { key, url } of this.publications) this.sites.set(url, key);
    for (const { uri, publication } of await this.core.records.of(
      this.keys.map(publicationSubject),
    )) {
      if (uri) this.sites.set(uri, publication);
    }

    // Another tool may have made a publication record of its own for the same site.
    for await (const page of this.unknownIn(PUBLICATION)) {
      for (const { rkey, value } of page) {
        const key = this.publicationAt(value.url);
        const uri = uriOf(this.repo.did, { collection: PUBLICATION, rkey });
        if (key && !this.sites.has(uri)) this.sites.set(uri, key);
      }
    }
    const sources = this.core.scopes.sources().filter(({ writesOnce }) => !writesOnce);
    for (const source of sources) await (source.search?.(this) ?? this.checkCollections(source));

    const searched = map(sources, 'name');
    for (const key of this.keys) {
      for await (const page of this.core.records.pages(key)) {
        for (const state of page.filter(
          ({ id, source }) => searched.includes(source) && !this.seen.has(id),
        )) {
          await this.correct(state, { drift: 'missing' });
        }
      }
    }
  }

  private async checkCollections(source: RecordSource): Promise<void> {
    const collections = new Set<string>();
    for (const publication of await this.core.scopes.publications()) {
      if (!this.keys.includes(publication.key)) continue;
      for (const name of (await source.collections?.(publication)) ?? []) collections.add(name);
    }
    for (const collection of collections) {
      const pages = this.unknownIn(collection);
      while (!(await pages.next()).done);
    }
  }

  async *unknownIn(collection: string): AsyncGenerator<RemoteRecord[]> {
    for await (const page of this.repo.pages(collection)) {
      const rkeys = page.map(({ rkey }) => rkey);
      const known = keyBy(await this.core.records.atKeys(this.keys, collection, rkeys), 'rkey');
      const unknown: RemoteRecord[] = [];
      for (const record of page) {
        const state = Object.hasOwn(known, record.rkey) ? known[record.rkey] : undefined;
        if (state) await this.compare(state, record);
        else unknown.push(record);
      }
      yield unknown;
    }
  }

  private async compare(state: SyncState, record: RemoteRecord): Promise<void> {
    this.seen.add(state.id);
    await this.correct(state, await compareWithState(state, record, this.repo.did));
  }

  private async correct(state: SyncState, changes: Correction) {
    await this.yieldToEventLoop();
    // The worker knows better about a record that it has written since the search began.
    if (state.inFlight || (state.settledAt ?? 0) >= this.startedAt) return;
    if (isMatch(state, changes)) return;
    await this.core.records.correct(state, changes);
  }

  publicationAt(site: unknown): string | undefined {
    if (typeof site !== 'string') return undefined;
    return this.sites.get(site) ?? this.sites.get(normalizeSiteUrl(site) ?? '');
  }
}
