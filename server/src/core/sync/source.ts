import type { Difference } from '../../../../shared/contracts/reconcile';
import type { Message } from '../../../../shared/messages/message';
import type { PublicationSettings } from '../../../../shared/settings/schema';
import type { RemoteRecord, Repo, RepoReader } from '../../atproto/repo';
import type { MappedRecord } from '../../convert/mapping/record';
import type { Binding, SyncScope } from './bindings';
import type { Task } from './outbox';
import type { Quota } from './quota';
import type { RecordNotes, Reservation, SyncState } from './records';
import type { SizeRange } from './request-size';
import type { RepoSearch } from './search';
import { subjectOf, type Subject } from './subject';

/** A record that should exist, or the reason why it cannot be made. With neither, it is as it was last sent. */
export type Wanted = Reservation &
  ({ record: MappedRecord; error?: undefined } | { record?: undefined; error?: Message }) & {
    /** A hash of all that the record was made from. With an `error`, the same inputs are not to be tried again. */
    inputs?: string;
    /** A dry run has not made the record, and takes it that it differs from the one that was sent. */
    isUnbuilt?: boolean;
    /** How messages name it: `"Spring tide" (fr)`. */
    label: string;
    /** The key that the source asks for, if the slot has never had a record. */
    rkey?: string;
    notes?: Partial<Omit<RecordNotes, 'label'>>;
    /** Set if the source would answer with a smaller record under a lower request limit. */
    sizeRange?: SizeRange;
    /** With an `error`, the version on the network is removed, since it has text that may no longer be there. */
    withdraws?: boolean;
    /** The entry last changed at this time. */
    changedAt?: string;
    /** The entry's page hides these texts, and a record of an earlier release may have them. */
    hiddenTexts?: string[];
    /** Lists what only a preview or a dry run says about the record. */
    listRemarks?: () => Promise<Message[]>;
  };

/** A record that is already in the repo, and becomes that of a slot which has none. */
export interface Adoption extends Subject {
  slot: string;
  rkey: string;
  /** Null if it may not be there, and the slot is to have this key in any case. */
  cid: string | null;
  firstLiveAt: string | null;
}

export interface Answer {
  subject: Subject;
  /** The subject's other records should not exist. Without it, all stay as they are. */
  wanted?: Wanted[];
  /** Slots that are not wanted, but whose records stay as they are. */
  kept?: string[];
  adoptions?: Adoption[];
  /** The records lack something that may be there later. */
  recheckInMs?: number;
  /** Set by a dry run if the entry was made from a record, and has not been edited since. */
  isReceived?: boolean;
}

export interface Resolution {
  answers: Answer[];
  /** There was no time for these. They come again in the next round. */
  postponed?: Subject[];
}

/**
 * One kind of record. A source says which records a subject should have now, and the worker makes
 * the repo match. The source writes no record itself, but may upload blobs and update its own
 * tables. Its subjects are filed under a publication, and its records are searched for, repaired,
 * counted and purged with that publication.
 */
export interface RecordSource {
  /** It is stored in marks and sync states, so it must never change. */
  readonly name: string;
  /** A subject that gets no answer keeps the records that it has. */
  resolve(tasks: Task[], states: SyncState[], repo: Repo, quota: Quota): Promise<Resolution>;
  /** The collections that it writes to. An OAuth grant must cover them, and its marks wait until one does. */
  collections?(publication: PublicationSettings): Promise<string[]> | string[];
  /** Whether the settings call for it, so that its OAuth scopes are asked for ahead. The default is true. */
  isEnabled?(publication: PublicationSettings): boolean;
  /** Lists the subjects that should have a record, a page at a time, for a backfill and a reconciliation. */
  subjects?(publication: string): AsyncIterable<string[]> | Iterable<string[]>;
  /** The scopes that it can answer for yet. By default those are the publications that `filterReady` passes. */
  readyFor?(keys: string[]): Promise<string[]>;
  /** Whether a record at our key, which is not what we sent, is ours. By default it is if the key ever held ours. */
  recognizes?(remote: RemoteRecord, state: SyncState): Promise<boolean>;
  /** Finds the key of a record to adopt instead of creating `wanted`. */
  findExisting?(wanted: Wanted, repo: Repo): Promise<string | undefined>;
  /** Takes part in a search of the repo, in place of the plain search of its `collections`. */
  search?(search: RepoSearch): Promise<void>;
  /** Its records are left alone once written: they are not repaired, purged, counted or told of in events. */
  readonly writesOnce?: boolean;
  /** The panel's Retry may have its failed removals tried again. */
  readonly retriesRemovals?: boolean;
  /** Its records are left out of counts and events. */
  readonly isSilent?: boolean;
  /** Its marks come along with the entries in an import or a transfer. Those of an entry source always do. */
  readonly transfersMarks?: boolean;
}

/** A source whose subjects are Strapi's entries. It gets guards, forecasts and a status for each entry too. */
export interface EntrySource extends RecordSource {
  /** Whether its records are the ones that entries have under this key. */
  ownsScope(key: string): boolean;
  /** Lists what it sends now. It throws a `SettingsError` if the config file does not fit the app. */
  bindings(): Binding[];
  /** Lists the scopes that the editors of a content type should hear of, even those that send nothing now. */
  listedScopes(contentType: string): SyncScope[];
  /** Answers as `resolve` would, as far as that is known without the PDS. */
  dryRun(subjects: Subject[], states: SyncState[], options?: DryRunOptions): Promise<Answer[]>;
  /** Stores what `resolve` would of these answers, for records that stay as they are. */
  onAnswered?(answers: Answer[], states: SyncState[]): Promise<void>;
  /** Finds the records that hold text which must now be kept back. Cutting them is as urgent as a removal. */
  findOverexposed?(subjects: Subject[]): Promise<SyncState[]>;
  /** Finds the subjects whose records name these files of the media library in their text. */
  findNamingFiles?(fileIds: number[]): Promise<Subject[]>;
  /** Notes which records of a scope that is no publication have changed in the repo. */
  searchScope?(scope: SyncScope, repo: RepoReader): Promise<void>;
  /** Leaves out the states whose records someone else has deleted on purpose. */
  withoutDeleted?(key: string, states: SyncState[]): Promise<SyncState[]>;
  /** Counts the records of a publication that the last search found no entry for. */
  countUnmatched?(key: string): Promise<number>;
  /** Lists the records that no entry stands behind. `adopted` has the keys that a dry run has matched. */
  orphans?(scope: SyncScope, adopted: Set<string>): AsyncIterable<Omit<Difference, 'kind'>>;
  /** Finds the publication and the path, joined by a space, of each record that an entry could adopt in `repo`. */
  adoptablePaths?(account: string, repo: RepoReader): Promise<string[]>;
}

export interface DryRunOptions {
  /** The keys of the records that entries have adopted so far. One set for a whole pass gives no record to two entries. */
  adopted?: Set<string>;
  /** A mapping that has not been saved takes the place of the source's own. */
  binding?: Binding;
  /** A resync ends a purge, so its dry run sets this. */
  evenIfPurged?: boolean;
  evenIfHeld?: boolean;
  /** A record whose inputs have not changed is not made again. That misses a change in what a transform reads. */
  skipsUnchanged?: boolean;
  /** The record of a slot is not made if this says that it would be written whatever it holds. */
  needsNoRecord?: (subject: Subject, state?: SyncState) => boolean;
  /** Even a conversion that has passed a limit is tried again for these. */
  retried?: Subject[];
  /** A record whose conversion takes longer than this is left unbuilt. */
  waitMs?: number;
  /** Nobody is waiting for the answer. */
  isBulk?: boolean;
  /** The drafts take the place of what is published. */
  asIfPublished?: boolean;
}

/** A source as the worker sees it, with the defaults filled in and the guards in front. */
export interface WorkerSource
  extends
    Pick<RecordSource, 'name' | 'resolve' | 'findExisting'>,
    Required<Pick<RecordSource, 'readyFor' | 'recognizes'>> {
  /** The scopes for which it takes only purges and what editors have just done. */
  editorsOnlyFor?(keys: string[]): Promise<string[]>;
}

export function isEntrySource(source: RecordSource): source is EntrySource {
  return 'bindings' in source;
}

/** Describes the only record of a subject that has no page. Its key is `rkey`, or else is made from `createdAt`. */
export function singleRecord(
  subject: Subject,
  { createdAt = new Date().toISOString(), ...record }: SingleRecord,
): Wanted {
  return {
    ...subjectOf(subject),
    slot: '',
    path: null,
    firstLiveAt: createdAt,
    keyTime: createdAt,
    ...record,
  };
}

interface SingleRecord extends Pick<Wanted, 'collection' | 'label' | 'rkey'> {
  record: MappedRecord;
  createdAt?: string;
}
