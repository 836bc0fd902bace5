// An entry becomes a `site.standard.document` here. The steps are in `document-fields.ts`,
// `body-parts.ts`, `body.ts`, `transform.ts`, `body-media.ts`, `description.ts` and
// `fit-request.ts`, in that order.

import compact from 'lodash/compact';
import isEmpty from 'lodash/isEmpty';
import omitBy from 'lodash/omitBy';
import pick from 'lodash/pick';
import pickBy from 'lodash/pickBy';
import { DOCUMENT } from '../../../../shared/collections';
import type { HookContext } from '../../../../shared/contracts/hooks';
import { msg, type Message } from '../../../../shared/messages/message';
import { DESCRIPTION_LIMIT, TITLE_LIMIT } from '../../../../shared/text-limit';
import { addFindings, Findings } from '../content/findings';
import { LinkResolver } from '../content/links';
import { quotes } from '../content/quotes';
import type { ReadingStats } from '../content/reading';
import type { Convert } from '../conversions';
import { ContentError, ConversionUnfinishedError } from '../errors';
import { getMarkpub, type DocumentBody } from './body';
import { withLastingMedia, type BodyFile, type MediaOptions } from './body-media';
import { BodySplitter, toFieldText, type FieldText } from './body-parts';
import { getSiteDay, readDateField } from './dates';
import { hasDerivedDescription } from './description';
import { readContributors, readCover, readLabels, readTags } from './document-fields';
import { emptyFieldError, MappingError, toCause, Warnings } from './errors';
import { getFieldValues, type Field } from './field';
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

export interface DocumentOptions extends Pick<MediaOptions, 'findFiles' | 'isLocal' | 'convert'> {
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
  /** The blobs and DIDs that the entry's short fields have led to. */
  resolved: JsonRecord;
  /** The files of the media library that the record's body names. */
  files: BodyFile[];
  /** The texts that the entry's page hides, which the record leaves out. */
  hiddenTexts: string[];
  /** Lists what only a preview says. That needs no action, and takes time to find. */
  listRemarks: () => Promise<Message[]>;
}

export function isPaid({ teaser }: Mapping, access?: Access): boolean {
  return !!teaser && access !== 'free';
}

/** Rejects with a `MappingError` or a `ContentError` when the entry cannot be published as it is. */
export async function toDocument(
  entry: Entry,
  mapping: Mapping,
  options: DocumentOptions,
): Promise<MappedDocument> {
  const { publication, assets, post, convert } = options;
  const { model, schemas } = mapping;
  const { transform, facets, sign } = mapping.settings;
  const context = { entry, contentType: model.uid, publication: publication.key };
  const warnings = new Warnings();
  const findings = new Findings();
  const signer = sign ? options.signer : undefined;
  if (sign && !signer) warnings.add(msg('mapping.unsigned'));

  const watchFields = (readers: FieldReader[]) =>
    new FieldWatch(entry, model, schemas.getModel, readers);
  const renderers = Object.values(schemas.renderers);
  const rendererWatch = renderers.length > 0 ? watchFields(renderers) : undefined;
  const rendererContext = { ...context, entry: rendererWatch?.entry ?? entry };
  const { fields, body } = await readFields(mapping, rendererContext, {
    ...options,
    ...{ warnings, findings },
  }).catch(rethrowAsOwnError);
  rendererWatch?.assertReadable(msg('mapping.reader.renderer'), warnings);
  const { reading, paidText } = body;

  const resolved = await resolveAssets(entry, mapping, options, warnings);
  const mapped = {
    value: omitBy({ ...fields, ...resolved, bskyPostRef: post }, isEmpty),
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

  const { record, files } = await withLastingMedia(value, body, { ...options, warnings });
  // A transform that has removed the description wants none.
  const description =
    (record.description ?? mapped.value.description)
      ? undefined
      : await convert('deriveDescription', pick(record, 'content', 'textContent'));
  const whole = description ? { ...record, description } : record;
  const fitted = await fitRequest(whole, {
    ...{ assets, warnings, spareBytes: signer ? SIGNATURE_BYTES : 0 },
    toFacets: facets ? (markdown) => convert('toMarkpubFacets', markdown) : undefined,
  });
  assertValid(DOCUMENT, fitted);

  const isOurs = (remote: JsonRecord) =>
    hasDerivedDescription(remote, { orExcerpt: owned.includes('textContent') });
  return {
    record: { value: fitted, owned, fallbacks: [{ path: 'description', isOurs }], signer },
    ...{ warnings, reading, shortenedBy, resolved, files, hiddenTexts: findings.hiddenTexts },
    listRemarks: () => listRemarks(whole, findings, convert),
  };
}

/** Gets the cover's blob and the contributors' DIDs, which takes no conversion. */
export async function resolveAssets(
  entry: Entry,
  mapping: Mapping,
  options: DocumentOptions,
  warnings = new Warnings(),
): Promise<JsonRecord> {
  const { assets } = options;
  const cover = mapping.coverImage && readCover(entry, mapping.coverImage, getLinks(options));
  return {
    coverImage: cover && warnings.unwrap(msg('mapping.item.coverImage'), await assets.image(cover)),
    contributors: await readContributors(entry, mapping.contributors, assets, warnings),
  };
}

function getLinks({ publication, address, mediaUrl, isLocal }: DocumentOptions): LinkResolver {
  return new LinkResolver({
    article: publication.url + (address.path ?? '/'),
    media: mediaUrl,
    isMediaLocal: isLocal(mediaUrl),
  });
}

async function listRemarks(record: JsonRecord, findings: Findings, convert: Convert) {
  const markdown = getMarkpub(record)?.text.markdown ?? '';
  const fields = [...findings.omittedFields];
  return [
    ...(findings.hasHiddenElement ? [msg('mapping.hiddenText')] : []),
    ...(fields.length > 0 ? [msg('mapping.omittedFields', { fields })] : []),
    ...(await convert('listReaderWarnings', markdown, { hasCover: !!record.coverImage })),
  ];
}

type EntryContext = HookContext & { entry: Entry };
type ReadOptions = DocumentOptions & { warnings: Warnings; findings: Findings };

/** Reads the fields that need nothing from outside the entry. */
async function readFields(
  mapping: Mapping,
  context: EntryContext,
  options: ReadOptions,
): Promise<{ fields: JsonRecord; body: DocumentBody }> {
  const { entry } = context;
  const { site, address, access, warnings, findings } = options;
  const fullTitle = await readText(entry, mapping.title, options);
  const title = warnings.truncate(msg('mapping.item.title'), fullTitle, TITLE_LIMIT);
  if (!title) throw emptyFieldError(mapping.title.name);
  if (address.error) throw address.error;

  const body = await (mapping.settings.summaryOnly ? measureBody : readBody)(
    mapping,
    context,
    options,
  );
  const { content, textContent, paidText } = body;
  if (mapping.teaser && access === 'unknown') warnings.add(msg('mapping.countsAsPaid'));
  if (body.isTooLong) warnings.add(msg('mapping.bodyTooLong'));
  if (findings.hasLocalImage) warnings.add(msg('mapping.localImage'));
  const names = [...findings.shortcodes].slice(0, MAX_NAMED_SHORTCODES).map((name) => `[${name}]`);
  if (names.length > 0) warnings.add(msg('mapping.shortcodes', { names }));

  const description = await readText(entry, mapping.description, options);
  // A description may be the body's own field, or an excerpt that runs on past the teaser.
  const isPaidDescription =
    paidText !== undefined &&
    (isBodyField(mapping, mapping.description) ||
      quotes(description, paidText, { allowed: `${title}\n${textContent}` }));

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
    content,
    textContent,
  };
  return { fields, body };
}

async function readBody(mapping: Mapping, context: EntryContext, options: ReadOptions) {
  const { entry } = context;
  const links = getLinks(options);
  const splitter = new BodySplitter(mapping.schemas, context, links, options.findings);
  const teaser = isPaid(mapping, options.access) ? mapping.teaser : undefined;
  const { findings, ...body } = await options.convert('convertBody', {
    bases: links.bases,
    renderingRules: mapping.settings.renderingRules,
    text: mapping.textContent && listTexts(entry, mapping.textContent),
    parts: mapping.content.length > 0 ? splitter.split(mapping.content) : undefined,
    teaser: teaser && {
      parts: splitter.split(compact([teaser.field])),
      paragraphs: teaser.paragraphs,
      locale: entry.locale,
    },
  });
  addFindings(options.findings, findings);
  return body;
}

/** With `summaryOnly`, the body is converted only for its reading time. */
async function measureBody(
  mapping: Mapping,
  context: EntryContext,
  options: ReadOptions,
): Promise<DocumentBody> {
  try {
    const body = await readBody(mapping, context, { ...options, findings: new Findings() });
    return pick(body, 'reading', 'paidText');
  } catch (error) {
    // An error in a body that is not sent must not hold the summary back, unless that may quote paid text.
    if (error instanceof ContentError && !isPaid(mapping, options.access)) return {};
    throw error;
  }
}

/** Reads a field of any text type as plain text. An empty or unmapped field gives ''. */
async function readText(entry: Entry, field: Field | undefined, options: ReadOptions) {
  if (!field) return '';
  const { text, findings } = await options.convert('convertText', listTexts(entry, field));
  addFindings(options.findings, findings);
  return text;
}

function listTexts(entry: Entry, field: Field): FieldText[] {
  return getFieldValues(entry, field).map((value) => toFieldText(value, field.last.attribute));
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
function rethrowAsOwnError(error: unknown): never {
  const known = [MappingError, ContentError, ConversionUnfinishedError];
  if (known.some((kind) => error instanceof kind)) throw error;
  throw new MappingError(msg('mapping.unreadableContent', { cause: toCause(error) }));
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
