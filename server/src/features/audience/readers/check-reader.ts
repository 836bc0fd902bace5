// A stream, a relay and a backlink index only say whose repo to read. What counts is what the
// reader's own PDS then lists, so a record that is gone, or was never there, counts for nothing.

import differenceBy from 'lodash/differenceBy';
import map from 'lodash/map';
import uniqBy from 'lodash/uniqBy';
import { parseActor, parseAtUri } from '../../../../../shared/client/identifiers';
import { ReadError } from '../../../../../shared/client/network';
import { DOCUMENT, RECOMMEND, SUBSCRIPTION } from '../../../../../shared/collections';
import { isString } from '../../../../../shared/json';
import type { PublicationSettings } from '../../../../../shared/settings/schema';
import {
  describeFailure,
  type PublicRepoClient,
  type UntrustedRepo,
} from '../../../atproto/public-repo-client';
import { UnusableError } from '../../../convert/errors';
import { hashKey } from '../../../convert/hash';
import { isStorableDid } from '../../../core/accounts/actors';
import type { Core } from '../../../core/core';
import { toSearchText } from '../../../core/db/indexed-text';
import { retryDelaySince } from '../../../core/sync/timing';
import { fetchDisplayName, listGuestDids } from '../../editorial';
import { trackArticle } from '../articles';
import { recount } from '../counts';
import { DAY_MS, listEnabled, RETENTION_MS } from '../publications';
import { ERASED, RuleTable } from '../rule-table';
import { ReactionTable, ReaderTable, SUBSCRIBED, type Reaction, type Reader } from './reader-table';

const DEADLINE_MS = 30_000;
const RECORDS_PER_PAGE = 100;
const MAX_PAGES = 20;
const MAX_URI_LENGTH = 1_000;
/** A reader that no event names is read again after this long. */
const RECHECK_MS = 7 * DAY_MS;
/** A repo that has never answered is given up after this long. */
export const FIRST_READ_MS = 60 * 60_000;
const INACTIVE_ERRORS = ['RepoDeactivated', 'RepoTakendown', 'RepoSuspended', 'RepoNotFound'];

/** What a reader's records can name. */
export interface Targets {
  /** The publications, by their AT-URIs. */
  publications: Map<string, PublicationSettings>;
  /** The articles are in these repos. */
  dids: Set<string>;
}

type Profile = Pick<Reader, 'handle' | 'displayName'>;

interface Findings {
  reactions: Reaction[];
  profile: Profile;
  /** The repo has more records than were read. */
  isPartial: boolean;
  /** It recommends a document that may yet be accepted or adopted. */
  hasUnknownArticle: boolean;
}

const NO_PROFILE = { handle: null, displayName: null };

export async function loadTargets(core: Core): Promise<Targets> {
  const enabled = listEnabled(core);
  const targets: Targets = {
    publications: new Map(),
    dids: new Set(await listGuestDids(core, map(enabled, 'key'))),
  };
  for (const publication of enabled) {
    const location = await core.scopes.locateNow(publication);
    if (!location) continue;
    targets.publications.set(location.uri, publication);
    targets.dids.add(location.did);
  }
  return targets;
}

/** Has the repos read by `dueAt`, unless their readers have been erased. */
export async function requestChecks({ db }: Pick<Core, 'db'>, dids: string[], dueAt: number) {
  const erased = await new RuleTable(db).filter([ERASED], dids);
  const wanted = [...new Set(dids)].filter((did) => isStorableDid(did) && !erased.has(did));
  await new ReaderTable(db).request(wanted, dueAt);
}

/** Reads a reader's repo, and stores what it has. Resolves to the publications whose totals have changed. */
export async function checkReader(core: Core, targets: Targets, did: string): Promise<string[]> {
  const { db } = core;
  const [readers, table] = [new ReaderTable(db), new ReactionTable(db)];
  const startedAt = Date.now();
  const known = await readers.find(did);
  if (!known) return [];
  // The check is claimed by moving `dueAt` on. A hint that comes meanwhile moves it back, and so is not lost.
  const claim = startedAt + 2 * DEADLINE_MS;
  await readers.update(did, { dueAt: claim });
  const publicRepos = await core.network.publicRepos();
  const found = await publicRepos
    .withDeadline(DEADLINE_MS, (client) => readRepo(core, client, targets, known))
    .catch(classifyFailure);

  const changed = await db.transaction(async () => {
    const reader = await readers.lock(did);
    if (!reader || (reader.confirmedAt ?? 0) > startedAt) return [];
    const since = reader.confirmedAt ?? reader.addedAt;
    const isGivenUp = startedAt - since > (reader.confirmedAt ? RETENTION_MS : FIRST_READ_MS);
    const isRead = typeof found === 'object';
    const stored = await table.listByReader(did);
    // An outage of the reader's PDS takes nothing away.
    const keepsStored = isRead ? found.isPartial : found === 'unreachable' && !isGivenUp;
    const wanted = uniqBy(
      [...(isRead ? found.reactions : []), ...(keepsStored ? stored : [])],
      toId,
    );
    const [added, removed] = [
      differenceBy(wanted, stored, toId),
      differenceBy(stored, wanted, toId),
    ];
    await table.delete(removed);
    await table.insert(added);

    const isHinted = reader.dueAt !== claim;
    const isInactiveStranger = found === 'inactive' && !reader.confirmedAt;
    const isWaiting =
      isRead && found.hasUnknownArticle && startedAt - reader.addedAt < RETENTION_MS;
    const isForgotten = isRead
      ? wanted.length === 0 && !isWaiting
      : isGivenUp || isInactiveStranger;
    const waitMs =
      isRead && !isWaiting
        ? RECHECK_MS
        : retryDelaySince(isRead ? reader.addedAt : since, core.clock.intervals.audienceMs, DAY_MS);
    const profile = isRead ? found.profile : keepsStored ? reader : NO_PROFILE;
    if (isForgotten && !isHinted) await readers.delete(did);
    else {
      await readers.update(did, {
        ...{ handle: profile.handle, displayName: profile.displayName },
        searchText: toReaderSearchText({ ...profile, did }),
        dueAt: isHinted ? reader.dueAt : Math.round(startedAt + waitMs),
        ...(isRead && { confirmedAt: startedAt }),
      });
    }
    return [...added, ...removed];
  });

  for (const { publication, article: key } of changed)
    if (key !== SUBSCRIBED) await recount(core, { publication, key });
  return map(changed, 'publication');
}

function toId({ publication, article }: Reaction): string {
  return `${publication} ${article}`;
}

/** An error that is not the network's is rethrown. */
function classifyFailure(error: unknown): 'inactive' | 'unreachable' {
  describeFailure(error);
  const isInactive = error instanceof ReadError && INACTIVE_ERRORS.includes(error.code ?? '');
  return isInactive || error instanceof UnusableError ? 'inactive' : 'unreachable';
}

async function readRepo(
  core: Core,
  client: PublicRepoClient,
  targets: Targets,
  reader: Reader,
): Promise<Findings | 'inactive'> {
  const repo = await client.open(reader.did);
  // The error of `listRecords` does not say that an account is inactive.
  if (!(await repo.isActive())) return 'inactive';
  const subscriptions = await listLinks(repo, SUBSCRIPTION, 'publication', targets);
  const recommends = await listLinks(repo, RECOMMEND, 'document', targets);
  const reactions: Reaction[] = [];
  for (const { uri, madeAt } of subscriptions.links) {
    const publication = targets.publications.get(uri)?.key;
    if (publication)
      reactions.push({ publication, article: SUBSCRIBED, reader: reader.key, madeAt });
  }
  const isSubscriber = reactions.length > 0;

  let hasUnknownArticle = false;
  for (const { uri, madeAt } of uniqBy(recommends.links, 'uri')) {
    if (parseAtUri(uri)?.collection !== DOCUMENT) continue;
    const before = reactions.length;
    for (const publication of targets.publications.values()) {
      if (await trackArticle(core, publication, uri, { evenWithoutPost: true }))
        reactions.push({
          publication: publication.key,
          article: hashKey(uri),
          reader: reader.key,
          madeAt,
        });
    }
    hasUnknownArticle ||= reactions.length === before;
  }

  const profile = isSubscriber && {
    handle: await client.verifyHandle(repo.identity, reader.handle),
    displayName: await fetchDisplayName(repo, reader.displayName),
  };
  const isPartial = subscriptions.isPartial || recommends.isPartial;
  return { reactions, profile: profile || NO_PROFILE, isPartial, hasUnknownArticle };
}

/** Lists what the newest records of a collection name in our repos and our guests', the oldest first. */
async function listLinks(
  repo: UntrustedRepo,
  collection: string,
  field: string,
  { dids }: Targets,
) {
  const links: { uri: string; madeAt: number }[] = [];
  let cursor: string | undefined;
  for (let pages = 0; pages < MAX_PAGES; pages += 1) {
    const page = await repo.page(collection, { cursor, limit: RECORDS_PER_PAGE });
    for (const { value } of page.records.slice(0, RECORDS_PER_PAGE)) {
      const { [field]: uri, createdAt } = value;
      if (!isString(uri) || uri.length > MAX_URI_LENGTH || !dids.has(parseAtUri(uri)?.repo ?? ''))
        continue;
      // A record can claim any date, or none.
      const claimed = isString(createdAt) ? Date.parse(createdAt) : NaN;
      links.unshift({ uri, madeAt: claimed > 0 ? Math.min(claimed, Date.now()) : Date.now() });
    }
    // The last page has a cursor too, and asking for the next would double the requests.
    cursor = page.records.length === RECORDS_PER_PAGE ? page.cursor : undefined;
    if (!cursor) break;
  }
  return { links, isPartial: !!cursor };
}

/** Deletes what is stored of a reader's subscriptions and recommends. Resolves to those. */
export function forgetReader({ db }: Pick<Core, 'db'>, did: string): Promise<Reaction[]> {
  return db.transaction(async () => {
    await new ReaderTable(db).delete(did);
    const reactions = await new ReactionTable(db).listByReader(did);
    await new ReactionTable(db).delete(reactions);
    return reactions;
  });
}

export function toReaderSearchText({ did, handle, displayName }: Profile & { did: string }) {
  return toSearchText([handle, displayName, did].join(' ').replaceAll('\0', '').toWellFormed());
}

/** A handle may be typed with its `@`, or as the address of a profile. */
export function toTypedSearchText(typed: string): string {
  return toSearchText(parseActor(typed) ?? typed.trim().replace(/^@/, '')).replaceAll('\0', '');
}
