import compact from 'lodash/compact';
import map from 'lodash/map';
import uniq from 'lodash/uniq';
import type { Root } from 'mdast';
import { z } from 'zod';
import type { EntryState } from '../../../../shared/contracts/panel/records';
import type { MappingPreview, SampleEntry } from '../../../../shared/contracts/panel/settings';
import type { Preview, PreviewOptions } from '../../../../shared/contracts/sync';
import type { SyncService } from '../../../../shared/contracts/sync-service';
import { formatMessage } from '../../../../shared/messages/format';
import { msg, type Message } from '../../../../shared/messages/message';
import { TITLE_LIMIT } from '../../../../shared/text-limit';
import { LinkResolver } from '../../convert/content/links';
import { getMarkpub } from '../../convert/mapping/body';
import { readCover } from '../../convert/mapping/document-fields';
import type { Mapping } from '../../convert/mapping/mapping';
import type { Entry } from '../../convert/mapping/model';
import type { JsonRecord } from '../../convert/mapping/record';
import { thumbnailOf } from '../../core/assets/assets';
import type { Core } from '../../core/core';
import { notFound } from '../../core/errors';
import { collect } from '../../core/feature';
import { identifyingText, parseArguments } from '../../core/http/input';
import { adminRoute, type AdminRequest } from '../../core/http/routes';
import { ALL_VISIBLE, permissionFields, type EntryVisibility } from '../../core/http/visibility';
import { forecast } from '../../core/operations/forecast';
import type { Runtime } from '../../core/runtime';
import { slotOf, subjectIn } from '../../core/sync/bindings';
import { labelWarnings } from '../../core/sync/record-errors';
import { uriOf } from '../../core/sync/record-key';
import { selectPublication } from '../../core/sync/select';
import { subjectOf } from '../../core/sync/subject';
import { Adopter, withAdoptedDate } from './adoption';
import { selectDocumentBindings, toDocumentBinding, type DocumentBinding } from './bindings';
import { getDocumentTitle } from './capture';
import { parseMappingForm } from './mappings';
import { checkSharedUrl } from './shared-urls';
import { DocumentSource } from './source';
import { loadAccess } from './teasers';
import { buildWantedDocument } from './wanted-document';

const MAX_SAMPLES = 20;

const previewOptions = z.strictObject({
  contentType: identifyingText,
  documentId: identifyingText,
  locale: identifyingText.nullish().transform((locale) => locale ?? undefined),
});
const mappingPreviewInput = z.strictObject({
  key: identifyingText,
  /** `parseMappingForm` checks these, so that each error can be shown at its field. */
  settings: z.looseObject({}),
  sample: z
    .strictObject({ documentId: identifyingText, locale: identifyingText.nullable() })
    .optional(),
});

export function previewMethods(runtime: Runtime): Pick<SyncService, 'preview'> {
  return {
    preview: async (input) =>
      previewEntry(await runtime.current(), parseArguments(previewOptions, input)),
  };
}

export const previewRoute = adminRoute(
  'POST /publications/:key/preview',
  'configure',
  mappingPreviewInput,
  previewMapping,
);

/** Builds the records of an entry's published locales, and those of its drafts as if they were published now. */
async function previewEntry(
  core: Core,
  { contentType, documentId, locale }: PreviewOptions,
): Promise<Preview> {
  const previews: Preview[] = [];
  for (const binding of selectDocumentBindings(core, { contentType })) {
    const entries = (await core.entries.latest(binding.mapping, documentId)).filter(
      (entry) => !locale || !entry.locale || entry.locale.toLowerCase() === locale.toLowerCase(),
    );
    if (entries.length === 0) {
      throw notFound(
        locale
          ? msg('documents.noEntryInLocale', { contentType, documentId, locale })
          : msg('documents.noEntry', { contentType, documentId }),
      );
    }
    previews.push(await previewLocales(core, binding, documentId, entries, ALL_VISIBLE));
  }
  return {
    records: previews.flatMap(({ records }) => records),
    warnings: uniq(previews.flatMap(({ warnings }) => warnings)),
  };
}

/** Shows what a mapping that has not been saved would make of one of the latest entries. */
async function previewMapping(
  { core, access, visibility }: AdminRequest,
  input: z.output<typeof mappingPreviewInput>,
): Promise<MappingPreview> {
  const { entries } = core;
  const publication = selectPublication(core, input.key);
  const mapping = await parseMappingForm(core, publication.key, input.settings);
  const binding = toDocumentBinding(publication, mapping);
  const contentType = mapping.model.uid;

  const fields = permissionFields(listMappedFields(mapping));
  const readable = access.where({ action: 'read', contentType, fields });
  const recent = readable ? await entries.recent(mapping, readable, MAX_SAMPLES) : [];
  const samples = recent.map((entry) => toSample(entry, binding));
  const excluded = await entries.exclusions.among(contentType, map(samples, 'documentId'));
  const sample =
    samples.find((item) => isSameLocale(item, input.sample)) ??
    // An entry that an editor keeps off the network has no record to show.
    samples.find(({ documentId }) => !excluded.includes(documentId)) ??
    samples[0];
  if (!sample) return { samples, sample: null, warnings: [], document: null };

  const { documentId } = sample;
  const locales = (await entries.latest(mapping, documentId)).filter((entry) =>
    isSameLocale(entry, sample),
  );
  const { records, warnings } = await previewLocales(
    core,
    binding,
    documentId,
    locales,
    visibility,
  );
  if (!locales[0] || !records[0]) return { samples, sample, warnings, document: null };

  const { url, readingTime, record } = records[0];
  const cover = record.coverImage ? await loadCoverThumbnail(core, locales[0], binding) : null;
  const body = await toBodyTree(core, record as JsonRecord);
  return { samples, sample, warnings, document: { url, readingTime, record, cover, body } };
}

async function previewLocales(
  core: Core,
  binding: DocumentBinding,
  documentId: string,
  locales: Entry[],
  visibility: EntryVisibility,
): Promise<Preview> {
  const { publication, mapping } = binding;
  const location = await core.scopes.locate(publication);
  const sharedInputs = await new DocumentSource(core).loadInputs(binding, { mode: 'fetch' });
  const states = await core.records.of([subjectIn(binding, documentId)]);
  const getAccess = await loadAccess(core, mapping, locales, states);
  const adoptions = await new Adopter(core).find(binding, locales, states);
  const [hookReason] = await collect(core, async ({ documents }) =>
    compact([await documents?.explainUnsent?.(core, mapping.model.uid, documentId)]),
  );

  const records: Preview['records'] = [];
  const warnings: Message[] = [];
  for (const entry of locales) {
    const slot = slotOf(entry);
    const state = states.find((item) => item.slot === slot);
    const adoption = adoptions.find((item) => item.slot === slot);
    const inputs = { ...sharedInputs, shortenedBy: state?.shortenedBy, access: getAccess(entry) };
    const wanted = await buildWantedDocument(
      entry,
      binding,
      inputs,
      withAdoptedDate(state, adoption),
    );
    const { label, path, record, error, notes } = wanted;

    const isDraft = !entry.publishedAt;
    const after = isDraft ? 'publish' : undefined;
    const [expected] = await forecast(core, [subjectOf(wanted)], { slot, after, binding });
    const outcome = expected?.leftOut ?? expected?.state;
    const reasons = compact([
      isDraft && outcome !== 'excluded' && msg('documents.isDraft'),
      outcome && (hookReason ?? explainUnsent(outcome, publication.name)),
    ]);
    warnings.push(...labelWarnings(label, reasons));
    if (outcome === 'excluded' || (outcome === 'filtered' && !isDraft)) continue;

    warnings.push(...(error ? [error] : (notes?.warnings ?? [])));
    if (!record) continue;
    warnings.push(...labelWarnings(label, (await wanted.listRemarks?.()) ?? []));
    warnings.push(...(await checkSharedUrl(core, publication, wanted, visibility)));
    const rkey = (adoption ?? state)?.rkey;
    records.push({
      publication: publication.key,
      locale: entry.locale,
      uri: location && rkey ? uriOf(location.did, { ...wanted, rkey }) : null,
      url: path && publication.url + path,
      wordCount: notes?.wordCount ?? null,
      readingTime: notes?.readingTime ?? null,
      record: record.value,
    });
  }
  return { records, warnings: warnings.map((warning) => formatMessage(warning)) };
}

/** Says why a record is not sent, as a clause that follows the entry's label. */
function explainUnsent(state: EntryState, publication: string): Message | undefined {
  const reasons: Partial<Record<EntryState, Message>> = {
    excluded: msg('documents.isExcluded'),
    filtered: msg('documents.isFiltered', { publication }),
    off: msg('documents.isPurged'),
    held: msg('documents.isHeld'),
    withheld: msg('documents.isWithheld'),
  };
  return reasons[state];
}

function listMappedFields(mapping: Mapping) {
  const { title, description, textContent, publishedAt, updatedAt, coverImage } = mapping;
  const { content, tags, labels, contributors, path = [] } = mapping;
  const inPath = path.map((part) => ('field' in part ? part.field : undefined));
  const single = [
    title,
    description,
    textContent,
    publishedAt,
    updatedAt,
    coverImage,
    mapping.teaser?.field,
  ];
  return compact([single, content, tags, labels, contributors, inPath].flat());
}

function toSample(entry: Entry, binding: DocumentBinding): SampleEntry {
  const { documentId, locale, publishedAt } = entry;
  const title = getDocumentTitle(entry, binding, TITLE_LIMIT) || null;
  return { documentId, locale, title, isDraft: !publishedAt };
}

type EntryLocale = Pick<SampleEntry, 'documentId' | 'locale'>;

function isSameLocale(one: EntryLocale, other?: EntryLocale): boolean {
  return one.documentId === other?.documentId && one.locale === other.locale;
}

async function loadCoverThumbnail(
  core: Core,
  entry: Entry,
  { mapping, publication }: DocumentBinding,
) {
  const links = new LinkResolver({
    article: publication.url,
    media: core.assets.library.publicUrl,
  });
  const source = mapping.coverImage && readCover(entry, mapping.coverImage, links);
  return source ? (await thumbnailOf(core, source)).url : null;
}

/** Parses a record's Markdown, or else its plain text, into the tree that the panel renders. */
async function toBodyTree({ conversions }: Core, record: JsonRecord): Promise<Root | null> {
  const markdown = getMarkpub(record)?.text.markdown;
  if (markdown !== undefined) return conversions.run('parseMarkdown', markdown);
  if (typeof record.textContent !== 'string') return null;
  return {
    type: 'root',
    children: record.textContent
      .split(/\n+/)
      .map((value) => ({ type: 'paragraph', children: [{ type: 'text', value }] })),
  };
}
