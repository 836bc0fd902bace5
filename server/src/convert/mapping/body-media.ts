import cloneDeepWith from 'lodash/cloneDeepWith';
import uniqBy from 'lodash/uniqBy';
import { msg } from '../../../../shared/messages/message';
import { stripSignatures } from '../content/media';
import type { Convert } from '../conversions';
import { getMarkpub, type DocumentBody } from './body';
import type { Warnings } from './errors';
import type { JsonRecord } from './record';

/** A file of the media library that a body shows or links to. */
export interface BodyFile {
  /** The hash is the file's name at its provider, and stays when the file is replaced. */
  hash: string;
  documentId: string;
  /** Its lasting public address. A private file that is no image has none. */
  url: string | null;
  /** It changes with anything that the address follows from. */
  version: string;
}

export interface MediaOptions {
  /** Finds the library's files by the URLs that a body has for them. */
  findFiles: (urls: string[]) => Promise<Map<string, BodyFile>>;
  isLocal: (url: string) => boolean;
  warnings: Warnings;
  convert: Convert;
}

/** Gives a document's images addresses that last, and leaves no signed URL in it. */
export async function withLastingMedia(
  record: JsonRecord,
  body: DocumentBody,
  { findFiles, isLocal, warnings, convert }: MediaOptions,
): Promise<{ record: JsonRecord; files: BodyFile[] }> {
  const content = getMarkpub(record);
  const typed = content?.text.markdown ?? '';
  // A transform may have changed the Markdown since it was converted.
  const known = typed === body.content?.text.markdown ? body.media : undefined;
  const media = known ?? (await convert('rewriteMedia', typed));
  const { urls } = media;
  const files = urls.length > 0 ? await findFiles(urls) : new Map<string, BodyFile>();
  const moved = [...files].flatMap(([from, { url }]) =>
    from === url ? [] : [[from, url] as const],
  );
  const { markdown, lost } =
    moved.length > 0 ? await convert('rewriteMedia', typed, new Map(moved)) : media;

  for (const name of lost.slice(0, 3)) warnings.add(msg('mapping.privateFile', { name }));
  const uploads = urls.flatMap(
    (url) => files.get(url)?.url ?? (url.includes('/uploads/') ? url : []),
  );
  const origin = uploads
    .map((url) => URL.parse(url)?.origin ?? '')
    .find((url) => url && isLocal(url));
  if (origin) warnings.add(msg('mapping.localMedia', { origin }));

  const unsigned = cloneDeepWith(record, (value) => {
    if (value === content?.text && content) return { ...content.text, markdown };
    return typeof value === 'string' ? stripSignatures(value, media.code) : undefined;
  }) as JsonRecord;
  return { record: unsigned, files: uniqBy([...files.values()], 'hash') };
}
