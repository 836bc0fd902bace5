// An entry becomes a `site.standard.document` here. The steps are in `document-fields.ts`,
// `body.ts`, `transform.ts`, `body-media.ts`, `description.ts` and `fit-request.ts`, in that order.

import isEmpty from 'lodash/isEmpty';
import omitBy from 'lodash/omitBy';
import pickBy from 'lodash/pickBy';
import { DOCUMENT } from '../../../../shared/collections';
import type { HookContext } from '../../../../shared/contracts/hooks';
import { detailOf } from '../../../../shared/messages/format';
import { msg, type Message } from '../../../../shared/messages/message';
import { DESCRIPTION_LIMIT, TITLE_LIMIT } from '../../../../shared/text-limit';
import { Findings } from '../content/findings';
import { LinkResolver } from '../content/links';
import { quotes } from '../content/quotes';
import { listReaderWarnings } from '../content/reader-support';
import type { ReadingStats } from '../content/reading';
import { ContentError } from '../errors';
import { getMarkpub, readBody } from './body';
import { withLastingMedia, type BodyFile, type MediaOptions } from './body-media';
import { getSiteDay, readDateField } from './dates';
import { deriveDescription, hasDerivedDescription } from './description';
import { readContributors, readCover, readLabels, readTags, readText } from './document-fields';
import { emptyFieldError, MappingError, toCause, Warnings } from './errors';
import type { Field } from './field';
import { FieldWatch, type FieldReader } from './field-watch';
import { fitRequest } from './fit-request';
import type { Mapping } from './mapping';
import type { Entry } from './model';
import { buildPath } from './path';
import {
  SIGNATURE_BYTES,
  type AssetResolver,
  type JsonRecord,
  type MappedRecord,
  type Signer,
} from './record';
import { assertValid } from './standard-site';
import { assertNoPaidText, type Access } from './teaser';
import { applyTransform, type ShortenedBy } from './transform';

const MAX_NAMED_SHORTCODES = 10;

export interface DocumentOptions extends Pick<MediaOptions, 'findFiles' | 'isLocal'> {
  /** The value of the document's `site` field. */
  site: string;
  publication: { key: string; url: string };
  address: Address;
  /** Strapi's public URL. */
  mediaUrl: string;
  assets: AssetResolver;
  /** The Bluesky post that announces the document. */
  post?: { uri: string; cid: string };
  /** The signer is used only if the mapping has `sign` on. */
  signer?: Signer;
  /** The `shortenedBy` of the last version that was sent. */
  shortenedBy?: ShortenedBy;
  /** Under a mapping with a teaser, an entry is paid unless this says that it is free. */
  access?: Access;
}

export interface MappedDocument {
  record: MappedRecord;
  warnings: Warnings;
  reading?: ReadingStats;
  shortenedBy: ShortenedBy;
  /** The files of the media library that the record's body names. */
  files: BodyFile[];
  /** The texts that the entry's page hides, which the record leaves out. */
  hiddenTexts: string[];
  /** Lists what only a preview says. That needs no action, and takes time to find. */
  listRemarks: () => Message[];
}

export function isPaid({ teaser }: Mapping, access?: Access): boolean {
  return !!teaser && access !== 'free';
}

/** Rejects with a `MappingError` when the entry cannot be published as it is. */
export async function toDocument(
  entry: Entry,
  mapping: Mapping,
  options: DocumentOptions,
): Promise<MappedDocument> {
  const { publication, address, mediaUrl, assets, post } = options;
  const { model, schemas } = mapping;
  const { transform, facets, sign } = mapping.settings;
  const context = { entry, contentType: model.uid, publication: publication.key };
  const warnings = new Warnings();
  const findings = new Findings();
  const signer = sign ? options.signer : undefined;
  if (sign && !signer) warnings.add(msg('mapping.unsigned'));
  const links = new LinkResolver({
    article: publication.url + (address.path ?? '/'),
    media: mediaUrl,
    isMediaLocal: options.isLocal(mediaUrl),
  });

  const watchFields = (readers: FieldReader[]) =>
    new FieldWatch(entry, model, schemas.getModel, readers);
  const renderers = Object.values(schemas.renderers);
  const rendererWatch = renderers.length > 0 ? watchFields(renderers) : undefined;
  const rendererContext = { ...context, entry: rendererWatch?.entry ?? entry };
  const { fields, reading, paidText } = withMappingErrors(() =>
    readFields(mapping, rendererContext, { ...options, links, warnings, findings }),
  );
  rendererWatch?.assertReadable(msg('mapping.reader.renderer'), warnings);

  const cover = mapping.coverImage && readCover(entry, mapping.coverImage, links);
  fields.coverImage =
    cover && warnings.unwrap(msg('mapping.item.coverImage'), await assets.image(cover));
  fields.contributors = await readContributors(entry, mapping.contributors, assets, warnings);
  fields.bskyPostRef = post;

  const mapped = {
    value: omitBy(fields, isEmpty),
    owned: [...listOwnedFields(mapping, paidText !== undefined), ...(post ? ['bskyPostRef'] : [])],
  };
  const { value, owned, shortenedBy } = transform
    ? await applyTransform(transform, mapped, {
        context,
        warnings,
        watch: watchFields([transform]),
        shortenedBy: options.shortenedBy,
      })
    : { ...mapped, shortenedBy: null };
  if (transform && paidText) assertNoPaidText(mapped.value, value, paidText);

  const fitOptions = { assets, warnings, facets, spareBytes: signer ? SIGNATURE_BYTES : 0 };
  const finish = async () => {
    const { record, files } = await withLastingMedia(value, { ...options, warnings });
    // A transform that has removed the description wants none.
    const description =
      (record.description ?? mapped.value.description) ? undefined : deriveDescription(record);
    const whole = description ? { ...record, description } : record;
    return { whole, files, fitted: await fitRequest(whole, fitOptions) };
  };
  const { whole, files, fitted } = await finish().catch((error: unknown) => {
    throw error instanceof ContentError ? new MappingError(detailOf(error)) : error;
  });
  assertValid(DOCUMENT, fitted);

  const isOurs = (remote: JsonRecord) =>
    hasDerivedDescription(remote, { orExcerpt: owned.includes('textContent') });
  return {
    record: { value: fitted, owned, fallbacks: [{ path: 'description', isOurs }], signer },
    ...{ warnings, reading, shortenedBy, files, hiddenTexts: findings.hiddenTexts },
    listRemarks: () => listRemarks(whole, findings),
  };
}

function listRemarks(record: JsonRecord, findings: Findings): Message[] {
  const markdown = getMarkpub(record)?.text.markdown ?? '';
  const fields = [...findings.omittedFields];
  return [
    ...(findings.hasHiddenElement ? [msg('mapping.hiddenText')] : []),
    ...(fields.length > 0 ? [msg('mapping.omittedFields', { fields })] : []),
    ...listReaderWarnings(markdown, { hasCover: !!record.coverImage }),
  ];
}

/** Reads the fields that need nothing from outside the entry. */
function readFields(
  mapping: Mapping,
  context: HookContext & { entry: Entry },
  options: DocumentOptions & { links: LinkResolver; warnings: Warnings; findings: Findings },
): { fields: JsonRecord; reading?: ReadingStats; paidText?: string } {
  const { entry } = context;
  const { site, address, access, links, warnings, findings } = options;
  const fullTitle = readText(entry, mapping.title, findings);
  const title = warnings.truncate(msg('mapping.item.title'), fullTitle, TITLE_LIMIT);
  if (!title) throw emptyFieldError(mapping.title.name);
  if (address.error) throw address.error;

  const teaser = isPaid(mapping, access) ? mapping.teaser : undefined;
  const { reading, isTooLong, paidText, ...body } = readBody(mapping, {
    links,
    findings,
    context,
    teaser,
  });
  if (teaser && access === 'unknown') warnings.add(msg('mapping.countsAsPaid'));
  if (isTooLong) warnings.add(msg('mapping.bodyTooLong'));
  if (findings.hasLocalImage) warnings.add(msg('mapping.localImage'));
  const names = [...findings.shortcodes].slice(0, MAX_NAMED_SHORTCODES).map((name) => `[${name}]`);
  if (names.length > 0) warnings.add(msg('mapping.shortcodes', { names }));

  const description = readText(entry, mapping.description, findings);
  // A description may be the body's own field, or an excerpt that runs on past the teaser.
  const isPaidDescription =
    paidText !== undefined &&
    (isBodyField(mapping, mapping.description) ||
      quotes(description, paidText, { allowed: `${title}\n${body.textContent}` }));

  const fields = {
    $type: DOCUMENT,
    site,
    title,
    path: address.path,
    publishedAt: address.publishedAt,
    updatedAt: readDateField(entry, mapping.updatedAt) ?? getLastChangeTime(entry),
    description: warnings.truncate(
      msg('mapping.item.description'),
      isPaidDescription ? '' : description,
      DESCRIPTION_LIMIT,
    ),
    tags: readTags(entry, mapping.tags, warnings),
    labels: readLabels(entry, mapping.labels, warnings),
    ...body,
  };
  return { fields, reading, paidText };
}

function isBodyField({ content, textContent }: Mapping, field?: Field): boolean {
  const isInside = (body?: Field) => !!body && `${field?.name}.`.startsWith(`${body.name}.`);
  return [...content, textContent].some(isInside);
}

/** The plugin owns a mapped field even while it is empty. Other apps may fill the rest. */
function listOwnedFields(mapping: Mapping, isTeaser: boolean): string[] {
  // Whoever wrote the body, it must not stay where the mapping holds text back.
  const withholds = isTeaser || mapping.settings.summaryOnly;
  const optional = {
    path: mapping.path,
    description: mapping.description,
    coverImage: mapping.coverImage,
    content: withholds || mapping.content.length,
    textContent: withholds || mapping.content.length || mapping.textContent,
    tags: mapping.tags.length,
    labels: mapping.labels.length,
    contributors: mapping.contributors.length,
  };
  return ['$type', 'site', 'title', 'publishedAt', 'updatedAt', ...Object.keys(pickBy(optional))];
}

/** Any error from an entry's own content must fail that entry alone, and hold no other back. */
function withMappingErrors<Result>(read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (error instanceof MappingError) throw error;
    if (error instanceof ContentError) throw new MappingError(detailOf(error));
    throw new MappingError(msg('mapping.unreadableContent', { cause: toCause(error) }));
  }
}

/** A version changes when it goes live, which can be long after its draft was saved. */
export function getLastChangeTime({ updatedAt, publishedAt }: Entry): string {
  return [updatedAt ?? '', publishedAt ?? ''].sort()[1] ?? '';
}

/** When and where a document was published. Its record key and its URL are made from these. */
export interface Address {
  publishedAt: string;
  path?: string;
  error?: MappingError;
}

interface AddressOptions {
  firstLiveAt: string;
  publication: { url: string; timeZone?: string };
  /** `firstLiveAt` is an imported record's time, which wins over a date field with the same day. */
  isExact?: boolean;
}

/** A `MappingError` is returned in the address, because an entry that fails still gets a key. */
export function getAddress(
  entry: Entry,
  mapping: Mapping,
  { firstLiveAt, publication, isExact }: AddressOptions,
): Address {
  let publishedAt = firstLiveAt;
  try {
    const mapped = readDateField(entry, mapping.publishedAt);
    const keepsExactTime =
      isExact &&
      mapping.publishedAt?.type === 'date' &&
      mapped?.startsWith(new Date(firstLiveAt).toJSON().slice(0, 10));
    if (mapped && !keepsExactTime) publishedAt = mapped;
    const day = getSiteDay(entry, mapping.publishedAt, publishedAt, publication.timeZone);
    const path =
      mapping.path && buildPath(mapping.path, { entry, day, publicationUrl: publication.url });
    return { publishedAt, path };
  } catch (error) {
    if (!(error instanceof MappingError)) throw error;
    return { publishedAt, error };
  }
}
