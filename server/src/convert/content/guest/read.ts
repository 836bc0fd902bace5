import type { Root } from 'mdast';
import { msg, type Message } from '../../../../../shared/messages/message';
import { ContentError } from '../../errors';
import { lines, listNodes, paragraph, paragraphs } from '../nodes';
import { Budget } from './budget';
import { findFormat } from './formats';
import { getBlobCid, getObject, getString, type JsonObject } from './json';
import { GuestNotes } from './notes';
import { getMochottUri, ReferenceFollower, type ReferencedRecord } from './references';
import { sanitize } from './sanitize';
import { toSafeMarkdown } from './write';

/** A document's own AT-URI, and the records that it refers to. */
export interface DocumentReferences {
  uri: string;
  records: ReferencedRecord[];
}

interface GuestBodyOptions {
  /** The bytes of the blobs that `getTextBlobCids` lists for each of the records, by CID. */
  blobs: Map<string, Uint8Array>;
  /** The CIDs of all the blobs of the document and of the records that it refers to. */
  blobCids: Set<string>;
  /** The base for relative URLs. */
  articleUrl: string;
  references?: DocumentReferences;
}

interface GuestBody {
  /** The sanitized body. An image's URL is http(s), or `blob:<cid>` in the author's repo. */
  tree: Root;
  /** The notes tell the reviewer what was simplified or removed. */
  notes: Message[];
}

const MAX_BODY_BYTES = 5_000_000;

/**
 * Reads the body of an untrusted document. The `content` is converted to mdast by the reader for
 * its format, and then sanitized. If the format is unknown or the content is unreadable,
 * `textContent` is used instead. Throws a `ContentError` if the body is over a limit.
 */
export function readGuestBody(record: JsonObject, options: GuestBodyOptions): GuestBody {
  const notes = new GuestNotes();
  const content = record.content || findMochottArticle(record, options, notes);
  const tree =
    readContent(content, options, notes) ?? readPlainText({ ...record, content }, options, notes);
  return { tree, notes: notes.list() };
}

/** Removes from Markdown anything that could run when a site renders it. */
export function sanitizeMarkdown(markdown: string, articleUrl: string): string {
  const content = { $type: 'at.markpub.markdown', text: { markdown } };
  const { tree } = readGuestBody(
    { content },
    { blobs: new Map(), blobCids: new Set(), articleUrl },
  );
  return toSafeMarkdown(tree);
}

/** Lists the blobs that hold a record's body, which the caller must download first. */
export function getTextBlobCids({ content }: JsonObject): string[] {
  const cid = getBlobCid(findFormat(content)?.getBlob?.(getObject(content)));
  return cid ? [cid] : [];
}

/** Returns the JSON in which a record may have references: its content, or its body's blob. */
export async function loadContentJson(
  record: JsonObject,
  loadBlob: (cid: string) => Promise<Uint8Array | undefined>,
): Promise<unknown> {
  const [cid] = findFormat(record.content)?.hasJsonBlob ? getTextBlobCids(record) : [];
  if (!cid) return record.content;
  const bytes = await loadBlob(cid);
  try {
    return bytes && (JSON.parse(decodeBlob(bytes).trim()) as unknown);
  } catch {
    // `readGuestBody` tells the reviewer what is wrong with the blob.
    return undefined;
  }
}

function findMochottArticle(
  record: JsonObject,
  { references }: GuestBodyOptions,
  notes: GuestNotes,
): JsonObject | undefined {
  const uri = references && getMochottUri(references.uri, record);
  const found = references?.records.find((item) => item.uri === uri);
  // Most documents without content are not Mochott's, so a missing record needs no note.
  if (found?.problem && found.problem !== 'missing') notes.addReference(found.problem, found.uri);
  return found?.value;
}

function readContent(content: unknown, options: GuestBodyOptions, notes: GuestNotes) {
  const format = findFormat(content);
  if (!format) return undefined;
  const { uri = '', records = [] } = options.references ?? {};
  const references = new ReferenceFollower(uri, records, notes);

  let isInBlob = false;
  function readBlob(blob: unknown): string {
    const bytes = options.blobs.get(getBlobCid(blob) ?? '');
    // Inline content next to a blob is only a preview, so it cannot replace a missing blob.
    if (!bytes) throw new Error('The blob that holds the body is missing.');
    const text = decodeBlob(bytes);
    references.count(text.length);
    isInBlob = true;
    return text;
  }

  try {
    const children = format.read(getObject(content), { notes, references, readBlob });
    const tree = sanitize({ type: 'root', children }, { ...options, isInBlob }, notes);
    return isEmpty(tree) ? undefined : tree;
  } catch (error) {
    if (error instanceof ContentError) throw error;
    // Invalid JSON, invalid UTF-8 and markup that a parser rejects all fall back to plain text.
    return undefined;
  }
}

function readPlainText(
  { content, textContent }: JsonObject,
  options: GuestBodyOptions,
  notes: GuestNotes,
): Root {
  const text = getString(textContent);
  new Budget().addText(text);
  // Many apps end each paragraph with one line end, and then the text has no blank line.
  const parts = paragraphs(text.trim());
  const children =
    parts.length > 1 ? parts : text.split(/\r\n?|\n/).map((line) => paragraph(lines(line)));
  notes.keepCauses();
  const tree = sanitize({ type: 'root', children }, { ...options, isInBlob: false }, notes);

  if (isEmpty(tree)) notes.add('empty');
  else if (content) notes.add(findFormat(content) ? 'unreadable' : 'unknownFormat');
  return tree;
}

function decodeBlob(bytes: Uint8Array): string {
  if (bytes.length > MAX_BODY_BYTES) {
    throw new ContentError(
      msg('content.blobTooLarge', { megabytes: MAX_BODY_BYTES / 1_000_000 }),
      msg('content.advice.askToShorten'),
    );
  }
  // The byte order mark is kept, since facet offsets count it.
  return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
}

function isEmpty(tree: Root): boolean {
  return !listNodes(tree).some(
    (node) => node.type === 'image' || ('value' in node && node.value.trim()),
  );
}
