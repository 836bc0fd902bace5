import {
  DOCUMENT,
  editorialCollection,
  getEditorialAuthority,
  PUBLICATION,
  type EditorialKind,
} from '../collections';
import { isObject, isString } from '../json';
import { normalizeSiteUrl } from '../site-url';
import { makeAtUri, parseAtUri } from './identifiers';
import { fetchBody, ReadError, type NetworkOptions } from './network';
import { openRepo, type PublicRecord, type PublicRepo } from './public-repo';
import { isValidNsid } from './syntax';
import { verifyPublication, wellKnownUrl } from './verify';

/** An acceptance pins at most this many other records. */
export const MAX_REFERENCES = 50;

export interface GuestVerdict {
  /**
   * `accepted`: the publication has accepted this very version. `changed`: it accepted another.
   * `claimed`: only the author says that it belongs there. `own`: it is in the publication's own
   * repo, and needs no acceptance. `deleted`: the author's repo has no such document.
   */
  status: 'accepted' | 'changed' | 'claimed' | 'own' | 'deleted';
  uri: string;
  cid: string | null;
  /**
   * It is null if the document names no existing publication. `isVerified` says that the
   * publication's site vouches for it.
   */
  publication: { uri: string; url: string; name: string; isVerified: boolean } | null;
  /** The acceptance record's `uri`, and the `cid` of the version that it accepts. */
  acceptance: { uri: string; cid: string } | null;
}

/** A record that a verdict rests on, as a PDS has given it. Without `record`, the PDS says that there is none. */
export interface Evidence {
  role: 'article' | 'publication' | 'acceptance' | 'reference';
  uri: string;
  record?: PublicRecord;
}

/** Checks from public records alone whether a publication has accepted the article at `uri`. */
export function verifyGuestArticle(
  uri: string,
  options: NetworkOptions = {},
): Promise<GuestVerdict> {
  return judgeGuestArticle(uri, options, []);
}

/** It adds the records that it has relied on to `evidence`, for a caller that can check their proofs. */
export async function judgeGuestArticle(
  uri: string,
  options: NetworkOptions,
  evidence: Evidence[],
): Promise<GuestVerdict> {
  const parts = parseAtUri(uri);
  if (parts?.collection !== DOCUMENT) throw new TypeError(`"${uri}" is not a document's AT-URI.`);
  const author = await openRepo(parts.repo, options);
  const document = await author.record(DOCUMENT, parts.rkey);
  const unlinked = {
    uri: makeAtUri({ ...parts, repo: author.did }),
    publication: null,
    acceptance: null,
  };
  evidence.push({ role: 'article', uri: unlinked.uri, record: document });
  if (!document) return { status: 'deleted', ...unlinked, cid: null };

  // The CID code is loaded on demand, since it is large and most users of the client never need it.
  const { computeFetchedCid } = await import('./cid');
  // The CID is computed here, or the author's PDS could pass off other text as accepted.
  const cid = await computeFetchedCid(document.value);
  const found = await findPublication(toText(document.value.site), options);
  if (!found) return { status: 'claimed', ...unlinked, cid };

  const { repo, record, url, name } = found;
  evidence.push({ role: 'publication', uri: record.uri, record });
  const site = { uri: record.uri, url };
  const isVerified = !!site.url && !(await verifyPublication(site, options)).flaw;
  const publication = { ...site, name, isVerified };
  const linked = { ...unlinked, cid, publication };
  if (repo.did === author.did) return { status: 'own', ...linked };

  let acceptance: GuestVerdict['acceptance'] = null;
  for await (const item of listEditorialRecords(repo, record.uri, 'acceptance')) {
    const { value } = item;
    if (!isObject(value.document) || value.document.uri !== document.uri) continue;
    const candidate = { uri: item.uri, cid: toText(value.document.cid) };
    evidence.push({ role: 'acceptance', uri: item.uri, record: item });
    if (candidate.cid === cid && (await holdsVersions(author, value.references, evidence)))
      return { status: 'accepted', ...linked, acceptance: candidate };
    // Records are listed newest first, so this keeps the latest acceptance.
    if (candidate.cid) acceptance ??= candidate;
  }
  return { status: acceptance ? 'changed' : 'claimed', ...linked, acceptance };
}

/** Whether the records that an acceptance pins, such as a gallery, are still as it names them. */
async function holdsVersions(author: PublicRepo, references: unknown, evidence: Evidence[]) {
  const { computeFetchedCid } = await import('./cid');
  const pins = Array.isArray(references) ? references.filter(isObject) : [];
  if (pins.length > MAX_REFERENCES) return false;
  for (const { uri, cid } of pins) {
    const parts = parseAtUri(toText(uri));
    if (!parts) return false;
    const record = await author.record(parts.collection, parts.rkey);
    evidence.push({ role: 'reference', uri: makeAtUri({ ...parts, repo: author.did }), record });
    if (!record || (await computeFetchedCid(record.value)) !== cid) return false;
  }
  return true;
}

/** Finds a publication by its AT-URI or its site's URL. It rejects if a server is unreachable. */
export async function findPublication(site: string, options: NetworkOptions) {
  const url = normalizeSiteUrl(site);
  const parts = parseAtUri(url ? await fetchPublicationUri(url, options) : site);
  if (parts?.collection !== PUBLICATION) return undefined;
  const repo = await openRepo(parts.repo, options).catch(ignoreNotFound);
  const record = await repo?.record(PUBLICATION, parts.rkey);
  if (!repo || !record) return undefined;

  const { url: ownUrl, name } = record.value;
  return { repo, record, url: normalizeSiteUrl(toText(ownUrl)) ?? '', name: toText(name) };
}

/** Lists a publication's records of one kind, under whichever NSID authority its repo uses. */
export async function* listEditorialRecords(
  repo: PublicRepo,
  publicationUri: string,
  kind: EditorialKind,
): AsyncGenerator<PublicRecord> {
  for (const collection of (await repo.collections()).filter((name) =>
    getEditorialAuthority(name, kind),
  )) {
    for await (const record of repo.records(collection)) {
      if (record.value.publication === publicationUri) yield record;
    }
  }
}

async function fetchPublicationUri(url: string, options: NetworkOptions): Promise<string> {
  const answer = fetchBody(new URL(wellKnownUrl(url)), options, (response) => response.text());
  return (await answer.catch(ignoreNotFound)) ?? '';
}

/** Only a 404 or a 410 shows that something does not exist. An outage proves nothing. */
function ignoreNotFound(error: unknown): undefined {
  if (error instanceof ReadError && (error.status === 404 || error.status === 410))
    return undefined;
  throw error;
}

/** `String(value)` would throw for an object with a field named `toString`. */
function toText(value: unknown): string {
  return isString(value) ? value : '';
}

export const ROLE_LIMIT = { graphemes: 64, bytes: 640 };

export interface LexiconDocument {
  lexicon: 1;
  id: string;
  defs: Record<string, object>;
}

export function isValidAuthority(authority: string): boolean {
  return isValidNsid(editorialCollection(authority, 'contributor'));
}

/** Returns the lexicons of a publisher's contributor and acceptance records, in that order. */
export function editorialLexicons(authority: string): [LexiconDocument, LexiconDocument] {
  if (!isValidAuthority(authority)) {
    throw new TypeError(`"${authority}" is not a reversed domain name, such as "com.example".`);
  }
  const text = (format: string, description: string) => ({ type: 'string', format, description });

  function lexicon(kind: EditorialKind, description: string, own: object, required: string[]) {
    const record = {
      type: 'object',
      required: ['publication', ...required, 'createdAt'],
      properties: {
        publication: text('at-uri', 'A site.standard.publication in the same repo.'),
        ...own,
        createdAt: text('datetime', 'When the publication decided this.'),
      },
    };
    const main = { type: 'record', key: 'tid', description, record };
    return { lexicon: 1, id: editorialCollection(authority, kind), defs: { main } } as const;
  }

  const role = {
    type: 'string',
    description: 'For display. It grants nothing more.',
    maxGraphemes: ROLE_LIMIT.graphemes,
    maxLength: ROLE_LIMIT.bytes,
  };
  const contributor = {
    subject: text('did', 'The contributor.'),
    role,
    expiresAt: text('datetime', 'From then on, this record permits nothing.'),
  };
  const document = {
    type: 'ref',
    ref: 'com.atproto.repo.strongRef',
    description: "A site.standard.document in its author's repo.",
  };
  const references = {
    type: 'array',
    description:
      "The accepted versions of the author's other records that hold parts of the document.",
    items: { type: 'ref', ref: 'com.atproto.repo.strongRef' },
  };
  const signatures = {
    type: 'array',
    description: 'Inline attestations, each over the CID of the rest of this record and its repo.',
    items: { type: 'union', refs: [] },
  };
  return [
    lexicon('contributor', 'An account that may submit articles.', contributor, [
      'subject',
      'role',
    ]),
    lexicon(
      'acceptance',
      'One exact version of a guest article belongs to the publication, whether or not its author is still a contributor.',
      { document, references, signatures },
      ['document'],
    ),
  ];
}
