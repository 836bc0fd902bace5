// Builds a held post's images or link card. They are fetched when the post is saved, so that what
// goes out is what was there then.

import type { HeldWrite, ImageSource, PostEmbed } from '../../../../shared/contracts/schedule';
import { arrayOrEmpty, objectOrEmpty, toWebUrl } from '../../../../shared/json';
import { msg, type Message } from '../../../../shared/messages/message';
import type { StrongRef } from '../../../../shared/post';
import { describeFailure } from '../../atproto/public-repo-client';
import { computeBlobRef } from '../../atproto/repo';
import { wellFormed } from '../../convert/content/nodes';
import { readPageCard, type PageCard } from '../../convert/content/html/page-card';
import { encodeImage, measureImage } from '../../convert/images';
import type { JsonRecord } from '../../convert/mapping/record';
import type { Core } from '../../core/core';
import { badField } from '../../core/errors';
import { publicationSubject } from '../../core/sync/bindings';
import { findPageDocuments } from '../documents';
import { decodeBlob } from './record-content';

const IMAGES = 'app.bsky.embed.images';
const EXTERNAL = 'app.bsky.embed.external';

export interface ComposedEmbed {
  embed?: JsonRecord;
  /** These are the bytes of its blobs, by CID. */
  files: Map<string, Uint8Array>;
  warnings: Message[];
}

/** `stored` is the embed that the post has so far. It stays unless `content` replaces or removes it. */
export async function composeEmbed(
  core: Core,
  { images, card }: PostEmbed,
  stored?: JsonRecord,
): Promise<ComposedEmbed> {
  const result: ComposedEmbed = { files: new Map(), warnings: [] };
  if (images?.length && card) throw badField('card', msg('schedule.imagesAndCard'));
  if (card) return { ...result, embed: await composeCard(core, card, result) };
  if (!images?.length) {
    const isRemoved = stored?.$type === IMAGES ? !!images : card === null;
    return isRemoved ? result : { ...result, embed: stored };
  }

  const items: JsonRecord[] = [];
  for (const [index, source] of images.entries()) {
    const number = index + 1;
    const alt = wellFormed(source.alt);
    if (!alt) throw badField('images', msg('schedule.noAltText', { number }));
    const loaded = await loadImage(core, source, result, 'images').catch((error: unknown) => {
      throw badField('images', msg('schedule.badImage', { number, cause: describeFailure(error) }));
    });
    items.push({ ...loaded, alt });
  }
  return { ...result, embed: { $type: IMAGES, images: items } };
}

async function composeCard(
  core: Core,
  card: NonNullable<PostEmbed['card']>,
  result: ComposedEmbed,
) {
  const typed = toWebUrl(
    /^[a-z][a-z\d+.-]*:(?!\d)/i.test(card.url) ? card.url : `https://${card.url}`,
  );
  if (!typed) throw badField('card', msg('schedule.badCardUrl'));
  const url = new URL(typed);
  const page = card.title ? undefined : await fetchCard(core, url);
  const title = wellFormed(card.title || page?.title || '');
  if (!title) throw badField('card', msg('schedule.noCardTitle'));

  const source = card.image ?? (page?.image && { file: page.image });
  const loaded =
    source &&
    (await loadImage(core, source, result, 'card').catch((error: unknown) => {
      const cause = describeFailure(error);
      if (card.image) throw badField('card', msg('schedule.badImage', { number: 1, cause }));
      result.warnings.push(msg('schedule.cardWithoutImage', { cause }));
    }));
  const refs = await findOwnRefs(core, url);
  const external = {
    ...{
      uri: url.href,
      title,
      description: wellFormed(card.description || page?.description || ''),
    },
    ...(loaded && { thumb: loaded.image }),
    ...(refs && { associatedRefs: refs }),
  };
  return { $type: EXTERNAL, external };
}

async function fetchCard({ network }: Core, url: URL): Promise<PageCard> {
  const bytes = await (await network.publicRepos()).download(url).catch((error: unknown) => {
    throw badField('card', msg('schedule.cardUnreadable', { cause: describeFailure(error) }));
  });
  return readPageCard(bytes, url);
}

/** With these, Bluesky shows a link to one of our articles as the article's own card. */
async function findOwnRefs(core: Core, url: URL): Promise<StrongRef[] | undefined> {
  const [{ listing, state, foreign } = {}] = await findPageDocuments(core, url);
  const key = (foreign ?? state)?.publication;
  const [publication] = key ? await core.records.of([publicationSubject(key)]) : [];
  if (!listing?.cid || !publication?.uri || !publication.cid) return undefined;
  return [
    { uri: listing.uri, cid: listing.cid },
    { uri: publication.uri, cid: publication.cid },
  ];
}

/** Adds the image's bytes to `files`. */
async function loadImage(
  { assets }: Core,
  source: ImageSource,
  { files }: ComposedEmbed,
  field: string,
) {
  const original =
    'data' in source ? decodeBlob('image', source.data, field) : await assets.read(source.file);
  const file = await encodeImage(original);
  const image = await computeBlobRef(file);
  files.set(image.ref.$link, file.bytes);
  return { image, aspectRatio: await measureImage(file.bytes) };
}

/** Gives a post's embed as the public API shows it. */
export function describeEmbed(
  embed: unknown,
): Pick<HeldWrite & { kind: 'post' }, 'images' | 'card'> {
  const { images, external } = objectOrEmpty(embed);
  if (images)
    return {
      images: arrayOrEmpty(images).map((item) => ({ alt: String(objectOrEmpty(item).alt) })),
    };
  if (!external) return {};
  const { uri, title, description } = external as Record<'uri' | 'title' | 'description', string>;
  return { card: { url: uri, title, description } };
}
