import cloneDeepWith from 'lodash/cloneDeepWith';
import uniqBy from 'lodash/uniqBy';
import { msg } from '../../../../shared/messages/message';
import { ArticleMedia, stripSignatures } from '../content/media';
import { getMarkpub } from './body';
import type { Warnings } from './errors';
import type { JsonRecord } from './record';

/** A file of the media library that a body shows or links to. */
export interface BodyFile {
  /** The hash is the file's name at its provider, and stays when the file is replaced. */
  hash: string;
  documentId: string;
  /** Its lasting public address. A private file that is no image has none. */
  url: string | null;
}

export interface MediaOptions {
  /** Finds the library's files by the URLs that a body has for them. */
  findFiles: (urls: string[]) => Promise<Map<string, BodyFile>>;
  isLocal: (url: string) => boolean;
  warnings: Warnings;
}

/** Gives a document's images addresses that last, and leaves no signed URL in it. */
export async function withLastingMedia(
  record: JsonRecord,
  { findFiles, isLocal, warnings }: MediaOptions,
): Promise<{ record: JsonRecord; files: BodyFile[] }> {
  const content = getMarkpub(record);
  const media = new ArticleMedia(content?.text.markdown ?? '');
  const { urls } = media;
  const files = urls.length > 0 ? await findFiles(urls) : new Map<string, BodyFile>();
  const { markdown, lost } = media.rewrite((url) => files.get(url)?.url);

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
