// Shows an editor how a submission's latest version differs from those that editors have seen.

import { createHash } from 'node:crypto';
import compact from 'lodash/compact';
import memoize from 'lodash/memoize';
import type {
  Change,
  ComparedField,
  ComparedImage,
  Comparison,
} from '../../../../shared/contracts/panel/editorial';
import { listImageUrls, replaceImageUrls } from '../../convert/content/guest/write';
import { ContentError, UnusableError } from '../../convert/errors';
import { encodeThumbnail } from '../../convert/images';
import { toVersionKey } from './archive-table';
import { IMAGE_PLACEHOLDER, parseSubmission, type ParsedSubmission } from './parse-submission';
import type { PublicationContext } from './publication-context';
import { getLatestCid, type SubmissionRow } from './submission-table';

interface Version {
  parsed: ParsedSubmission;
  /** Readers get the author's name as it was at the acceptance, so a new one is a change too. */
  author: string | null;
}

export async function compareWithEarlier(
  context: PublicationContext,
  row: SubmissionRow,
  latest: Version,
): Promise<Comparison[]> {
  const comparisons: Comparison[] = [];
  for (const against of ['reviewed', 'accepted'] as const) {
    const earlier = await loadEarlier(context, row, against, latest);
    if (!earlier) continue;
    // Such a draft is dated when it is published, so the date that it has now means nothing.
    if (row.draft && !row.draft.keepsDate) earlier.parsed.publishedAt = latest.parsed.publishedAt;
    comparisons.push({ against, ...(await compare(context, earlier, latest)) });
  }
  return comparisons;
}

/** Reads a version from what is stored. It resolves to undefined if too little of it is. */
async function loadEarlier(
  context: PublicationContext,
  row: SubmissionRow,
  which: Comparison['against'],
  { author }: Version,
): Promise<Version | undefined> {
  const { archives } = context;
  const isAccepted = which === 'accepted';
  const cid = isAccepted ? row.acceptedCid : row.reviewedCid;
  if (!cid || cid === getLatestCid(row)) return undefined;
  const key = toVersionKey(row, cid);
  const json = await (isAccepted ? archives.read(key, 'record') : archives.readRecordCopy(key));
  if (!json) return undefined;

  const references = { uri: row.uri, records: await archives.readPins(key) };
  const article = isAccepted ? await archives.read(key, 'article') : undefined;
  try {
    const parsed = await parseSubmission(context, key, json, references, {
      allowsMissingImages: true,
    });
    return { parsed, author: article ? article.authorName : author };
  } catch (error) {
    if (error instanceof UnusableError || error instanceof ContentError) return undefined;
    throw error;
  }
}

async function compare({ convert }: PublicationContext, earlier: Version, latest: Version) {
  const readers = new Map<string, () => Promise<Buffer>>();
  const before = await nameImagesByContent(earlier.parsed, readers);
  const after = await nameImagesByContent(latest.parsed, readers);
  const body = await convert('compareBodies', before.body, after.body);

  const loadThumbnail = memoize(async (url: string) => {
    const bytes = await readers.get(url)?.();
    return bytes ? encodeThumbnail(bytes).catch(() => '') : '';
  });
  const show = async (image: ComparedImage | null) =>
    image && { ...image, url: await loadThumbnail(image.url) };
  const showBoth = async (change: Change<ComparedImage>) => ({
    before: await show(change.before),
    after: await show(change.after),
  });

  const images: Change<ComparedImage>[] = [];
  for (const change of body.images) images.push(await showBoth(change));
  const isSameCover = before.cover?.url === after.cover?.url;
  const cover = isSameCover ? null : await showBoth({ before: before.cover, after: after.cover });
  return { ...body, images, cover, fields: compareFields(earlier, latest) };
}

/** An image on the web can change while its URL stays, so images are told apart by their bytes. */
async function nameImagesByContent(
  { cover, body, files }: ParsedSubmission,
  readers: Map<string, () => Promise<Buffer>>,
) {
  const names = new Map<string, string>();
  for (const source of compact([cover, ...listImageUrls(body)])) {
    const name =
      IMAGE_PLACEHOLDER +
      createHash('sha256')
        .update(await files.read(source))
        .digest('hex');
    names.set(source, name);
    readers.set(name, () => files.read(source));
  }
  return {
    body: replaceImageUrls(body, (source) => names.get(source)),
    cover: cover ? { url: names.get(cover) ?? '', alt: '' } : null,
  };
}

function compareFields(earlier: Version, latest: Version): Comparison['fields'] {
  const toFields = ({ parsed, author }: Version): Record<ComparedField, string | null> => {
    const { title, description, path, publishedAt } = parsed;
    const [tags, labels] = [parsed.tags.join(', ') || null, parsed.labels.join(', ') || null];
    return { title, description, path, publishedAt, tags, labels, author };
  };
  const [before, after] = [toFields(earlier), toFields(latest)];
  return (Object.keys(after) as ComparedField[])
    .filter((name) => before[name] !== after[name])
    .map((name) => ({ name, before: before[name], after: after[name] }));
}
