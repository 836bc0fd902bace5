import { AtUri } from '@atproto/syntax';
import uniq from 'lodash/uniq';
import {
  editorialCollection,
  getEditorialAuthority,
  type EditorialKind,
} from '../../../../shared/collections';
import { CodedError } from '../../../../shared/messages/format';
import { msg } from '../../../../shared/messages/message';
import type { PublicationSettings } from '../../../../shared/settings/schema';
import { RefusedError } from '../../atproto/errors';
import type { RemoteRecord, RepoReader } from '../../atproto/repo';
import { hashKey } from '../../convert/hash';
import type { JsonRecord } from '../../convert/mapping/record';
import type { Core } from '../../core/core';
import type { Task } from '../../core/sync/outbox';
import { uriOf } from '../../core/sync/record-key';
import type { SyncState } from '../../core/sync/records';
import type { RepoSearch } from '../../core/sync/search';
import {
  singleRecord,
  type Answer,
  type RecordSource,
  type Resolution,
  type Wanted,
} from '../../core/sync/source';
import { subjectKey, type Subject } from '../../core/sync/subject';
import { ArchiveTable, toVersionKey } from './archive-table';
import { relinkEntry } from './entries';
import { GuestTable } from './guest-table';
import {
  acceptanceRecord,
  acceptanceSubject,
  contributorRecord,
  contributorSubject,
  EDITORIAL_KINDS,
  findAuthority,
  pinAuthority,
} from './records';
import { SubmissionTable } from './submission-table';

const MAX_SLOT_LENGTH = 64;

interface RecordContent {
  label: string;
  /** These are the record's fields other than `$type` and `publication`. */
  fields: JsonRecord & { createdAt: string };
}

/** A record in the repo that names one of the publications, and has no sync state. */
interface UnknownRecord extends RemoteRecord {
  publication: string;
  collection: string;
  uri: string;
}

/** The source of a publication's contributor records, or of its acceptance records. */
export class EditorialSource implements RecordSource {
  readonly isSilent = true;

  constructor(
    private readonly core: Core,
    readonly name: EditorialKind,
  ) {}

  /** Both collections are named, so that the first acceptance needs no new OAuth grant. */
  async collections(publication: PublicationSettings): Promise<string[]> {
    const authority = await findAuthority(this.core, publication);
    return authority ? toCollections(authority) : [];
  }

  isEnabled({ editorial }: PublicationSettings): boolean {
    const { review, notify = [], ...rest } = editorial ?? {};
    return review === 'private' || notify.length > 0 || Object.values(rest).some(Boolean);
  }

  /** One search recovers both kinds of record, so only one of the two sources runs it. */
  async search(search: RepoSearch): Promise<void> {
    if (this.name === 'contributor') await recoverRecords(this.core, search);
  }

  async resolve(tasks: Task[], states: SyncState[]): Promise<Resolution> {
    const publications = await this.core.scopes.publications();
    const answers: Answer[] = [];

    for (const subject of tasks) {
      const publication = publications.find(({ key }) => key === subject.publication);
      if (!publication) continue;

      const content = await this.loadContent(subject);
      const state = states.find((item) => subjectKey(item) === subjectKey(subject) && !item.slot);
      const wanted = content ? [await this.buildWanted(subject, publication, content, state)] : [];
      answers.push({ subject, wanted });
    }
    return { answers };
  }

  recognizes({ value }: RemoteRecord, { subject }: SyncState): Promise<boolean> {
    if (this.name === 'contributor') return Promise.resolve(value.subject === subject);
    const uri = acceptanceRecord.safeParse(value).data?.document.uri;
    return Promise.resolve(!!uri && hashKey(uri) === subject);
  }

  private async loadContent({ publication, subject }: Subject): Promise<RecordContent | undefined> {
    const { db } = this.core;
    if (this.name === 'contributor') {
      const guest = await new GuestTable(db).find({ publication, did: subject });
      if (!guest?.role || !guest.invitedAt) return undefined;
      const { role, expiresAt, invitedAt: createdAt, handle } = guest;
      return {
        label: `The contributor ${handle ?? subject}`,
        fields: { subject, role, ...(expiresAt && { expiresAt }), createdAt },
      };
    }

    const row = await new SubmissionTable(db).findBy({ publication, key: subject });
    if (!row?.acceptedCid || !row.acceptedAt) return undefined;
    const pins = await new ArchiveTable(db).readPins(toVersionKey(row, row.acceptedCid));
    const references = pins.flatMap(({ uri, cid }) => (cid ? { uri, cid } : []));
    return {
      label: `The acceptance of ${row.uri}`,
      fields: {
        document: { uri: row.uri, cid: row.acceptedCid },
        ...(references.length > 0 && { references }),
        createdAt: row.acceptedAt,
      },
    };
  }

  private async buildWanted(
    subject: Subject,
    publication: PublicationSettings,
    { label, fields }: RecordContent,
    state?: SyncState,
  ): Promise<Wanted> {
    const { core, name } = this;
    const authority = await findAuthority(core, publication);
    if (!authority) throw new CodedError(msg('editorial.noAuthority'));
    await pinAuthority(core, publication.key, authority);

    const collection = state?.collection ?? editorialCollection(authority, name);
    const location = await core.scopes.locateNow(publication);
    const value = { $type: collection, publication: location?.uri, ...fields };
    const optional = name === 'contributor' ? ['expiresAt'] : ['references'];
    const signer = name === 'acceptance' ? core.settings.signer : undefined;
    const record = { value, owned: uniq([...Object.keys(value), ...optional]), signer };
    return singleRecord(subject, { collection, label, record, createdAt: fields.createdAt });
  }
}

/**
 * Rebuilds the contributors, the acceptances and the authority from the publication's own repo,
 * after the database has been lost. The articles are not in that repo, so a check of each author's
 * repo is requested. It archives an accepted version again if the author still has it.
 */
async function recoverRecords(core: Core, search: RepoSearch): Promise<void> {
  for (const collection of await findCollections(core, search.repo)) {
    for await (const page of search.unknownIn(collection)) {
      for (const record of page) {
        const publication = search.publicationAt(record.value.publication);
        const uri = uriOf(search.repo.did, { collection, rkey: record.rkey });
        if (publication) await recoverRecord(core, { ...record, publication, collection, uri });
      }
    }
  }
}

async function findCollections({ scopes }: Pick<Core, 'scopes'>, repo: RepoReader) {
  try {
    const names = await repo.collections();
    return names.filter((name) =>
      EDITORIAL_KINDS.some((kind) => getEditorialAuthority(name, kind)),
    );
  } catch (error) {
    // A PDS refuses to describe a repo whose DID it cannot resolve, which must not stop publishing.
    if (!(error instanceof RefusedError)) throw error;
    const configs = await scopes.configs.all();
    return uniq(configs.flatMap(({ authority }) => authority ?? [])).flatMap(toCollections);
  }
}

function toCollections(authority: string): string[] {
  return EDITORIAL_KINDS.map((kind) => editorialCollection(authority, kind));
}

async function recoverRecord(core: Core, record: UnknownRecord): Promise<void> {
  if (record.rkey.length > MAX_SLOT_LENGTH) return;
  for (const kind of EDITORIAL_KINDS) {
    const authority = getEditorialAuthority(record.collection, kind);
    if (!authority) continue;
    const recover = kind === 'contributor' ? recoverContributor : recoverAcceptance;
    await core.db.transaction(async () => {
      const subject = await recover(core, record);
      if (!subject) return;
      await pinAuthority(core, record.publication, authority);
      await adoptRecord(core, subject, record);
    });
  }
}

async function recoverContributor({ db }: Pick<Core, 'db'>, { publication, value }: UnknownRecord) {
  const { data } = contributorRecord.safeParse(value);
  if (!data) return undefined;
  const { subject: did, role, expiresAt = null, createdAt: invitedAt } = data;
  const key = { publication, did };
  const guests = new GuestTable(db);
  await guests.ensure(key);
  // An invitation that an editor has made or ended since takes precedence over the record.
  await guests.update(key, { role, expiresAt, invitedAt, checkedAt: 0 }, { invitedAt: null });
  return contributorSubject(key);
}

async function recoverAcceptance(core: Core, { publication, value }: UnknownRecord) {
  const { data } = acceptanceRecord.safeParse(value);
  if (!data) return undefined;
  const { uri, cid } = data.document;
  const key = { publication, did: new AtUri(uri).host };
  const guests = new GuestTable(core.db);
  await guests.ensure(key);
  await guests.update(key, { seen: null, checkedAt: 0 });

  const submissions = new SubmissionTable(core.db);
  const row = await submissions.ensure(key, uri);
  if (!row.acceptedCid && row.rejectedCid !== cid) {
    // Only the records that the acceptance names may be shown, whatever a review has pinned since.
    const archives = new ArchiveTable(core.db);
    const version = toVersionKey(row, cid);
    await archives.deleteFiles(version);
    if (data.references) await archives.savePins(version, data.references);
    const entry = await relinkEntry(core, row, cid);
    const changes = { acceptedCid: cid, acceptedAt: data.createdAt, ...entry };
    await submissions.change(row, (current) => ({ ...changes, cid: current.cid ?? cid }));
  }
  return acceptanceSubject(row);
}

/** A subject's second record gets a slot that is never wanted, so the next change deletes it. */
async function adoptRecord(
  { records }: Pick<Core, 'records'>,
  subject: Subject,
  record: UnknownRecord,
) {
  const { collection, rkey, uri, cid } = record;
  const known = await records.of([subject]);
  const slot = known.length > 0 ? rkey : '';
  const now = new Date().toISOString();
  const reservation = { ...subject, slot, collection, path: null, firstLiveAt: now, keyTime: now };
  const state = (await records.reserve([reservation], known)).find((item) => item.slot === slot);
  if (!state) return;
  await records.save([{ ...state, rkey, uri, cid, status: 'synced', settledAt: Date.now() }]);
}
