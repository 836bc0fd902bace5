// Reads the documents to import from a repo or a CAR file, and picks those of one site.

import { AtUri, isValidDid } from '@atproto/syntax';
import countBy from 'lodash/countBy';
import memoize from 'lodash/memoize';
import { makeAtUri, parseAtUri } from '../../../../shared/client/identifiers';
import type { PublicRecord } from '../../../../shared/client/public-repo';
import { DOCUMENT, PUBLICATION } from '../../../../shared/collections';
import { msg } from '../../../../shared/messages/message';
import { normalizeSiteUrl } from '../../../../shared/site-url';
import { RepoCar } from '../../atproto/car';
import {
  describeFailure,
  type PublicRepoClient,
  type UntrustedRepo,
} from '../../atproto/public-repo-client';
import { UnusableError } from '../../convert/errors';
import { badRequest, blocked } from '../../core/errors';
import { siteTag } from '../documents';
import type { ReferenceSource } from '../editorial';

/** The input is a handle or a DID, or the bytes of a CAR file. */
export type ImportInput = { actor: string } | { file: string; bytes: Uint8Array };

export interface SourceRepo {
  /** A CAR file has no blobs, so they come from the live repo in either case. */
  repo: UntrustedRepo;
  isFile: boolean;
  /** The records that hold parts of a document come from the same place as the document. */
  references: ReferenceSource;
  documents: PublicRecord[];
  publications: PublicRecord[];
}

interface SiteOptions {
  /** The site's URL or AT-URI, as typed. Without it, the repo must have only one site. */
  wanted?: string;
  /** Returns the tag of the site that a document was imported from, which it may no longer name. */
  getSiteTag: (document: PublicRecord) => string | undefined;
}

export async function openSourceRepo(
  publicRepos: PublicRepoClient,
  input: ImportInput,
): Promise<SourceRepo> {
  const isActor = 'actor' in input;
  try {
    return await (isActor ? readRepo(publicRepos, input.actor) : readCar(publicRepos, input.bytes));
  } catch (error) {
    const name = isActor ? input.actor : input.file;
    throw blocked(msg('importing.failed', { name, cause: describeFailure(error) }));
  }
}

/** The returned `site` is a URL, or an AT-URI if that publication's record is not in the repo. */
export function selectSite(
  {
    did,
    documents,
    publications,
  }: Pick<SourceRepo, 'documents' | 'publications'> & { did: string },
  { wanted, getSiteTag }: SiteOptions,
) {
  const urlsByUri = new Map(publications.map(({ uri, value }) => [uri, toUrl(value.url) ?? uri]));
  const toName = (site: string) => urlsByUri.get(site) ?? toUrl(site) ?? site;
  const parts = wanted ? parseAtUri(wanted) : undefined;
  // An AT-URI that was pasted from a record viewer may have a handle in place of the DID.
  const uri = parts && makeAtUri(parts.repo.startsWith('did:') ? parts : { ...parts, repo: did });
  const typed = uri ?? wanted?.trim();

  // A tag is a hash, so the site behind it is found by hashing every site that is known.
  const knownSites = new Set([
    ...documents.flatMap(({ value: { site } }) => (typeof site === 'string' && site ? site : [])),
    ...[...urlsByUri].flat(),
    ...(typed ? [typed, toName(typed)] : []),
  ]);
  const sitesByTag = new Map([...knownSites].map((site) => [siteTag(did, site), site]));
  const located = documents.map((document) => {
    const site = sitesByTag.get(getSiteTag(document) ?? '') ?? document.value.site;
    return { document, site: typeof site === 'string' && site ? toName(site) : undefined };
  });
  const counts = Object.entries(countBy(located.flatMap(({ site }) => site ?? [])));
  const sites = counts.slice(0, 20).map(([site, count]) => `${site.slice(0, 200)} (${count})`);

  const site = typed ? toName(typed) : counts[0]?.[0];
  if (!typed && counts.length > 1)
    throw badRequest(msg('importing.severalSites', { count: counts.length, sites }));
  if (typed && counts.length > 0 && !counts.some(([name]) => name === site)) {
    throw badRequest(msg('importing.unknownSite', { site: typed, sites }));
  }
  // A document that names no site is kept, so that the report lists it as invalid.
  const chosen = located.filter((item) => !item.site || item.site === site);
  return { site, documents: chosen.map(({ document }) => document) };
}

async function readRepo(publicRepos: PublicRepoClient, actor: string): Promise<SourceRepo> {
  const did = isValidDid(actor) ? actor : await publicRepos.resolveHandle(actor);
  if (!did) throw new UnusableError(msg('importing.unknownInput'));
  const repo = await publicRepos.open(did);
  // This rejects if the account is not active.
  await repo.revision();
  const readAll = async (collection: string) => {
    const records: PublicRecord[] = [];
    for await (const record of repo.records(collection)) records.push(record);
    return records;
  };
  const [documents, publications] = await Promise.all([readAll(DOCUMENT), readAll(PUBLICATION)]);
  return { repo, isFile: false, references: repo, documents, publications };
}

async function readCar(publicRepos: PublicRepoClient, bytes: Uint8Array): Promise<SourceRepo> {
  const car = await RepoCar.read(bytes);
  if (!car.isComplete) throw new UnusableError(msg('network.carIncomplete'));
  const repo = await publicRepos.open(car.commit.did);
  if (!(await car.isSignedBy(repo.identity.signingKey))) {
    throw new UnusableError(msg('importing.wrongSignature', { did: repo.did }));
  }
  const [documents, publications] = [car.records(DOCUMENT), car.records(PUBLICATION)];
  const listByKey = memoize(
    (collection: string) =>
      new Map(car.records(collection).map((record) => [new AtUri(record.uri).rkey, record])),
  );
  const references: ReferenceSource = {
    identity: repo.identity,
    record: (collection, rkey) => Promise.resolve(listByKey(collection).get(rkey)),
    blob: (cid) => repo.blob(cid),
  };
  return { repo, isFile: true, references, documents, publications };
}

function toUrl(site: unknown): string | undefined {
  return typeof site === 'string' && !/^at:/i.test(site) ? normalizeSiteUrl(site) : undefined;
}
