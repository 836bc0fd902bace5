// Checks a record that anyone may have written, and converts it to the data of an entry.

import { parseCid } from '@atproto/lex-data';
import differenceWith from 'lodash/differenceWith';
import isEqual from 'lodash/isEqual';
import pickBy from 'lodash/pickBy';
import uniqWith from 'lodash/uniqWith';
import type { PublicRecord } from '../../../../shared/client/public-repo';
import type { RecordOrigin } from '../../../../shared/contracts/hooks';
import { msg, type Message } from '../../../../shared/messages/message';
import { describeFailure, MAX_PUBLIC_FILE_BYTES } from '../../atproto/public-repo-client';
import { ConversionUnfinishedError, UnusableError } from '../../convert/errors';
import { hashKey } from '../../convert/hash';
import { detectImageType } from '../../convert/images';
import { toCause } from '../../convert/mapping/errors';
import { getErrorPath } from '../../convert/mapping/lexicon';
import { toEntry, type EntryLookups } from '../../convert/mapping/mapper/to-entry';
import { findEntryField } from '../../convert/mapping/mapper/to-record';
import {
  computeCid,
  jsonByteLength,
  type BlobRef,
  type JsonRecord,
} from '../../convert/mapping/record';
import type { EntryDraft } from '../../convert/mapping/reverse';
import { findEntryByUri } from './receipts';
import type { EntryLink, ReceiveContext } from './receiver';
import { buildWantedRecord } from './wanted-record';

const MAX_RECORD_BYTES = 1_000_000;
const MAX_FILES = 50;
/**
 * Strapi serves its uploads, so besides images only these types may come in. A browser runs none of
 * them.
 */
const SAFE_MIME_TYPE = /^(application\/pdf|(audio|video)\/(mp4|mpeg|ogg|wav|webm))$/;

/**
 * These lookups leave references as they are, so that two records can be compared without any I/O.
 */
const IDENTITY_LOOKUPS: EntryLookups = {
  file: ({ ref }) => Promise.resolve(ref.$link),
  entry: (_, uri) => Promise.resolve(uri),
};

export interface IncomingEntry {
  draft: EntryDraft;
  /** Two versions of a record that give the same entry have the same digest. */
  digest: string;
  isIncomplete: boolean;
}

/**
 * Returns undefined if the mapper's `accepts` refuses the record. An `error` is a clause after
 * "because".
 */
export async function convertRecord(
  context: ReceiveContext,
  { uri, cid, value }: PublicRecord,
  link: EntryLink,
): Promise<IncomingEntry | { error: Message } | undefined> {
  const { mapping } = context.mapper;
  const { accepts, locales } = mapping.settings;
  const record = value as JsonRecord;
  const origin = { uri, cid, did: context.repo.did };
  const lookups = new RecordLookups(context, link.locale ?? locales?.[0]);
  try {
    const error = await validateRecord(context, record, cid);
    if (error) return { error };
    if (accepts && !accepts(structuredClone(record), origin)) return undefined;

    const whole = await toEntry(record, origin, mapping, lookups, context.core.conversions.run);
    const digest = hashKey(JSON.stringify(whole));
    const changed = await omitUnchanged(context, link, whole, { record, origin });
    const notes = uniqWith(lookups.warnings, isEqual);
    return { draft: { ...changed, notes }, digest, isIncomplete: lookups.isIncomplete };
  } catch (error) {
    if (lookups.hasLocalError || error instanceof ConversionUnfinishedError) throw error;
    return { error: msg('mappers.notConverted', { cause: toCause(error) }) };
  }
}

async function validateRecord(
  { mapper, lexicon }: ReceiveContext,
  record: JsonRecord,
  cid: string,
): Promise<Message | undefined> {
  if (jsonByteLength(record) > MAX_RECORD_BYTES) return msg('mappers.recordTooLarge');
  const cause = lexicon.findError(record);
  if (!cause) return (await computeCid(record)) === cid ? undefined : msg('mappers.wrongCid');
  const path = getErrorPath(cause);
  const field = path && findEntryField(mapper.mapping.fields, path);
  return field ? msg('mappers.fieldNotFilled', { cause, field }) : cause;
}

/**
 * Keeps only the fields in which `record` differs from the one that the entry itself would send.
 * Sending loses formatting and pixels, so writing the other fields back would flatten an editor's
 * work.
 */
async function omitUnchanged(
  { core, mapper, lexicon }: ReceiveContext,
  { state, entryId, locale }: EntryLink,
  draft: EntryDraft,
  { record, origin }: { record: JsonRecord; origin: RecordOrigin },
): Promise<EntryDraft> {
  const { mapping, scope } = mapper;
  const live = state && entryId ? await core.entries.live(mapping, [entryId]) : [];
  const entry = live.find((item) => item.locale === locale);
  if (!entry) return draft;
  const assets = await core.assets.resolver(scope.account, { mode: 'recall' });
  const own = await buildWantedRecord(entry, { core, mapper, lexicon, assets }, state);
  if (!own.record) return draft;

  const { run } = core.conversions;
  const ours = await toEntry(
    own.record.value,
    { ...origin, cid: '' },
    mapping,
    IDENTITY_LOOKUPS,
    run,
  );
  const theirs = await toEntry(record, origin, mapping, IDENTITY_LOOKUPS, run);
  return {
    ...draft,
    data: pickBy(draft.data, (_, name) => !isEqual(ours.data[name], theirs.data[name])),
    relations: differenceWith(draft.relations, ours.relations, isEqual),
  };
}

/** Turns one record's blobs into files of the media library, and its references into entries. */
class RecordLookups implements EntryLookups {
  readonly warnings: Message[] = [];
  isIncomplete = false;
  /** The database or the media library has failed, so the record must not be blamed and skipped. */
  hasLocalError = false;
  private fileCount = 0;

  constructor(
    private readonly context: ReceiveContext,
    private readonly locale?: string,
  ) {}

  async file(blob: BlobRef): Promise<number | undefined> {
    const { library } = this.context.core.assets;
    const { digest } = parseCid(blob.ref.$link).multihash;
    const known = await this.trackLocal(library.findAdded(digest));
    if (known) return known.id;

    const file = await this.download(blob).catch((error: unknown) => {
      this.isIncomplete ||= !(error instanceof UnusableError);
      this.warnings.push(msg('mappers.fileOmitted', { cause: describeFailure(error) }));
    });
    return file ? (await this.trackLocal(library.add(file.bytes, file.type))).id : undefined;
  }

  async entry(contentType: string, uri: string): Promise<string | undefined> {
    const { core } = this.context;
    const documentId = await this.trackLocal(findEntryByUri(core, contentType, uri, this.locale));
    this.isIncomplete ||= !documentId;
    return documentId;
  }

  private async download({ ref, mimeType, size }: BlobRef) {
    this.fileCount += 1;
    if (this.fileCount > MAX_FILES)
      throw new UnusableError(msg('mappers.tooManyFiles', { max: MAX_FILES }));
    if (size > MAX_PUBLIC_FILE_BYTES) throw new UnusableError(msg('mappers.fileTooLarge'));
    const bytes = await this.context.repo.blob(ref.$link);
    const type = (await detectImageType(bytes)) ?? SAFE_MIME_TYPE.exec(mimeType)?.[0];
    if (!type) throw new UnusableError(msg('mappers.unsafeFileType'));
    return { bytes, type };
  }

  private trackLocal<Result>(work: Promise<Result>): Promise<Result> {
    work.catch(() => (this.hasLocalError = true));
    return work;
  }
}
