// Some apps keep a body, or a part of one, in another record. This file finds those references, and
// follows them into the records that the caller has fetched.

import { makeAtUri, parseAtUri } from '../../../../../shared/client/identifiers';
import { msg } from '../../../../../shared/messages/message';
import { ContentError } from '../../errors';
import { getObject, getString, getType, isJsonObject, type JsonObject } from './json';
import type { GuestNotes, ReferenceProblem } from './notes';

/** A record that an article refers to, as it was when it was fetched. */
export interface ReferencedRecord {
  uri: string;
  /** The CID is null if the record cannot be used, and `problem` then says why. */
  cid: string | null;
  value?: JsonObject;
  problem?: ReferenceProblem;
}

export const MAX_REFERENCE_DEPTH = 3;
/** One record can be used many times, so its size counts each time. */
const MAX_FOLLOWED_CHARACTERS = 10_000_000;

const MOCHOTT_ARTICLE = 'site.mochott.article';

/** `field` holds an AT-URI or a strongRef, which is followed only into one of `collections`. */
const REFERENCE_TYPES: Record<string, { field: string; collections: string[] }> = {
  'app.greengale.document#contentRef': {
    field: 'uri',
    collections: ['app.greengale.document', 'app.greengale.blog.entry', 'com.whtwnd.blog.entry'],
  },
  'blog.pckt.block.gallery': { field: 'ref', collections: ['blog.pckt.gallery'] },
  'blog.pckt.block.noteEmbed': { field: 'noteRef', collections: ['blog.pckt.mini.post'] },
  'app.offprint.block.component': { field: 'component', collections: ['app.offprint.component'] },
};

/** A Mochott document has no `content` and no reference. Its body is at the same record key. */
export function getMochottUri(documentUri: string, { content }: JsonObject): string | undefined {
  const parts = content ? undefined : parseAtUri(documentUri);
  return parts && makeAtUri({ ...parts, collection: MOCHOTT_ARTICLE });
}

/** Lists the AT-URIs that `json` refers to at any depth, other than those that name another DID. */
export function listReferenceUris(json: unknown, documentUri: string): string[] {
  const uris = new Set<string>();
  // The queue grows during the loop, since a body in a blob can be too deep for recursion.
  const queue = [json];
  for (const value of queue) {
    if (typeof value !== 'object' || !value) continue;
    const reference = isJsonObject(value) && parseReference(value, documentUri);
    if (reference && !reference.problem) uris.add(reference.uri);
    for (const child of Object.values(value)) if (typeof child === 'object') queue.push(child);
  }
  return [...uris];
}

/** Follows the references of one article, and notes each that leads nowhere. */
export class ReferenceFollower {
  /** These are the records that are being read, the outermost first. */
  private readonly open: string[] = [];
  private characters = 0;

  constructor(
    private readonly documentUri: string,
    private readonly records: ReferencedRecord[],
    private readonly notes: GuestNotes,
  ) {}

  /** Calls `read` with the record that `block` refers to. */
  follow<Node>(block: JsonObject, read: (record: JsonObject) => Node[]): Node[] {
    const reference = parseReference(block, this.documentUri);
    if (!reference) {
      this.notes.add('badReference');
      return [];
    }
    const { uri, cid } = reference;
    const record = this.records.find((item) => item.uri === uri);
    const problem = reference.problem ?? this.findProblem(uri, cid, record);
    if (problem || !record?.value) {
      this.notes.addReference(problem ?? 'notRead', uri);
      return [];
    }

    this.count(JSON.stringify(record.value).length);
    this.open.push(uri);
    try {
      return read(record.value);
    } catch (error) {
      if (error instanceof ContentError) throw error;
      // A part whose blob is not JSON must not take the rest of the article with it.
      this.notes.addReference('invalid', uri);
      return [];
    } finally {
      this.open.pop();
    }
  }

  count(characters: number): void {
    if ((this.characters += characters) <= MAX_FOLLOWED_CHARACTERS) return;
    throw new ContentError(
      msg('content.tooLong', { millions: MAX_FOLLOWED_CHARACTERS / 1_000_000 }),
      msg('content.advice.askToShorten'),
    );
  }

  private findProblem(uri: string, cid: string, record?: ReferencedRecord) {
    if (this.open.includes(uri) || this.open.length >= MAX_REFERENCE_DEPTH) return 'tooDeep';
    return cid && record?.cid && cid !== record.cid ? 'otherVersion' : record?.problem;
  }
}

function parseReference(block: JsonObject, documentUri: string) {
  const type = getType(block);
  const kind = Object.hasOwn(REFERENCE_TYPES, type) ? REFERENCE_TYPES[type] : undefined;
  if (!kind) return undefined;
  const target = block[kind.field];
  const { uri, cid } = typeof target === 'string' ? { ...block, uri: target } : getObject(target);
  const parts = parseAtUri(getString(uri));
  if (!parts) return undefined;

  let problem: ReferenceProblem | undefined;
  if (!kind.collections.includes(parts.collection)) problem = 'invalid';
  // Whether a handle is the author's is known only to whoever fetches the record.
  if (parts.repo.startsWith('did:') && parts.repo !== parseAtUri(documentUri)?.repo)
    problem = 'otherRepo';
  return { uri: makeAtUri(parts), cid: getString(cid), problem };
}
