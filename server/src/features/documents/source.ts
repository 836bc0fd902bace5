import chunk from 'lodash/chunk';
import groupBy from 'lodash/groupBy';
import keyBy from 'lodash/keyBy';
import map from 'lodash/map';
import min from 'lodash/min';
import partition from 'lodash/partition';
import some from 'lodash/some';
import sumBy from 'lodash/sumBy';
import { isStandaloneKey } from '../../../../shared/record-owner';
import type { PublicationSettings } from '../../../../shared/settings/schema';
import { normalizeSiteUrl } from '../../../../shared/site-url';
import type { RemoteRecord, Repo, RepoReader } from '../../atproto/repo';
import { isPaid } from '../../convert/mapping/document';
import type { Entry } from '../../convert/mapping/model';
import { forSending, type Purpose } from '../../core/assets/assets';
import type { Core } from '../../core/core';
import { loadHeldBack } from '../../core/feature';
import { entryOf, isIn, slotOf, type SyncScope } from '../../core/sync/bindings';
import { answerUnsent } from '../../core/sync/leftovers';
import { isBulk, type Task } from '../../core/sync/outbox';
import type { Quota } from '../../core/sync/quota';
import { timeOfKey } from '../../core/sync/record-key';
import { slotKey, type SyncState } from '../../core/sync/records';
import { FULL_BATCH_BYTES, OPERATION_BYTES } from '../../core/sync/request-size';
import type { RepoSearch } from '../../core/sync/search';
import type { Answer, DryRunOptions, EntrySource, Resolution } from '../../core/sync/source';
import { subjectKey, type Subject } from '../../core/sync/subject';
import { createYielder } from '../../core/sync/timing';
import { Adopter, findAdoptablePaths, storeUnmatched, withAdoptedDate } from './adoption';
import { DOCUMENT_SOURCE, documentBindings, type DocumentBinding } from './bindings';
import { BodyFileTable } from './body-file-table';
import { listDocumentHooks } from './hooks';
import { parseOwnEntryId } from './imported-ids';
import { findDocumentsNaming } from './media';
import { listOrphans } from './orphans';
import { followPaths } from './redirects';
import { findOverexposed, holdsWholeText, loadAccess } from './teasers';
import { UnmatchedRecordTable } from './unmatched-record-table';
import {
  buildWantedDocument,
  fingerprintOf,
  loadFileVersions,
  toUnbuilt,
  type DocumentInputs,
  type WantedDocument,
} from './wanted-document';

interface ResolveOptions extends DryRunOptions {
  purpose: Purpose;
  /** Subjects that have not been started by this time, in Unix milliseconds, are postponed. */
  deadline?: number;
  maxBytes?: number;
}

const CONCURRENCY = 4;
/** Images take time. After this long a round sends what is ready, so that newer edits get their turn. */
const ROUND_MS = 2_000;
/** A subject whose conversion takes longer than this is postponed, while that goes on. */
const CONVERSION_WAIT_MS = 1_000;

/** Says which documents an entry should have: one for each of its live locales. */
export class DocumentSource implements EntrySource {
  readonly name = DOCUMENT_SOURCE;

  constructor(private readonly core: Core) {}

  async resolve(tasks: Task[], states: SyncState[], repo: Repo, quota: Quota): Promise<Resolution> {
    const resolution = await this.resolveSubjects(tasks, states, {
      purpose: forSending(tasks, repo, quota),
      deadline: Date.now() + ROUND_MS,
      maxBytes: FULL_BATCH_BYTES,
      waitMs: CONVERSION_WAIT_MS,
      isBulk: tasks.every(isBulk),
      retried: tasks.filter(({ force, runs }) => force || runs.length > 0),
    });
    await this.onAnswered(resolution.answers, states);
    return resolution;
  }

  /** This runs before the records are written, since an app may ask for an image as soon as it sees one. */
  async onAnswered(answers: Answer[], states: SyncState[]): Promise<void> {
    const statesBySlot = keyBy(states, slotKey);
    const all = answers.flatMap(({ wanted = [] }) => wanted);
    await followPaths(
      this.core,
      all.map((now) => ({ now, before: statesBySlot[slotKey(now)] })),
    );

    const answered = answers.filter(({ wanted }) => wanted);
    for (const [publication, own] of Object.entries(groupBy(answered, 'subject.publication'))) {
      const slots = own.flatMap(({ subject: { subject }, wanted = [], kept = [] }) => [
        ...kept.map((slot) => ({ subject, slot })),
        ...wanted.map(({ slot, files, notes }: WantedDocument) => ({
          subject,
          slot,
          files,
          isTeaser: !!notes?.teaserOf,
        })),
      ]);
      const subjects = own.map(({ subject }) => subject.subject);
      await new BodyFileTable(this.core.db).replace(publication, subjects, slots);
    }
  }

  findOverexposed(subjects: Subject[]): Promise<SyncState[]> {
    return findOverexposed(this.core, subjects);
  }

  findNamingFiles(fileIds: number[]): Promise<Subject[]> {
    return findDocumentsNaming(this.core, fileIds);
  }

  async dryRun(
    subjects: Subject[],
    states: SyncState[],
    options?: DryRunOptions,
  ): Promise<Answer[]> {
    const purpose: Purpose = { mode: 'recall' };
    return (await this.resolveSubjects(subjects, states, { ...options, purpose })).answers;
  }

  async recognizes({ value }: RemoteRecord, state: SyncState): Promise<boolean> {
    // An imported record is ours even if the platform that it came from has edited it since.
    if (parseOwnEntryId(entryOf(state).documentId)?.rkey === state.rkey) return true;
    const publications = await this.core.scopes.publications();
    const publication = publications.find(({ key }) => key === state.publication);
    if (!publication || typeof value.site !== 'string') return false;

    const isOurSite =
      value.site === (await this.findSite(publication)) ||
      normalizeSiteUrl(value.site) === publication.url;
    // A key that never held our record could hold another article of the same site.
    const isSameArticle =
      state.cid !== null ||
      value.path === state.path ||
      (typeof value.publishedAt === 'string' &&
        Date.parse(value.publishedAt) === timeOfKey(state.rkey));
    return isOurSite && isSameArticle;
  }

  ownsScope(key: string): boolean {
    return !isStandaloneKey(key);
  }

  bindings(): DocumentBinding[] {
    return documentBindings(this.core);
  }

  listedScopes(contentType: string): SyncScope[] {
    const { publications, broken } = this.core.settings;
    return publications.filter(
      ({ key, mappings }) =>
        some(mappings, { contentType, enabled: true }) ||
        some(broken, { publication: key, contentType }),
    );
  }

  search(search: RepoSearch): Promise<void> {
    return storeUnmatched(this.core, search);
  }

  countUnmatched(key: string): Promise<number> {
    return new UnmatchedRecordTable(this.core.db).count(key);
  }

  orphans(scope: SyncScope, adopted: Set<string>) {
    return listOrphans(this.core, scope, adopted);
  }

  adoptablePaths(account: string, repo: RepoReader): Promise<string[]> {
    return findAdoptablePaths(this.core, account, repo);
  }

  /** Loads the inputs that all documents of a binding share. */
  async loadInputs(binding: DocumentBinding, purpose: Purpose): Promise<DocumentInputs> {
    const { assets, conversions, settings } = this.core;
    const { publication } = binding;
    const finders = await Promise.all(
      listDocumentHooks(this.core).flatMap(
        (hooks) => hooks.loadPathOwners?.(this.core, publication.key) ?? [],
      ),
    );
    return {
      findPathOwner: async (path) =>
        (await Promise.all(finders.map((find) => find(path)))).find(Boolean),
      fingerprint: fingerprintOf(this.core, binding),
      convert: conversions.run,
      site: await this.findSite(publication),
      mediaUrl: assets.library.publicUrl,
      assets: await assets.resolver(publication.account, purpose),
      findFiles: (urls) => assets.library.findInBody(urls),
      signer: settings.signer,
    };
  }

  /** Until a publication has an AT-URI, previews show its URL as the `site`, which the lexicon allows. */
  private async findSite(publication: PublicationSettings): Promise<string> {
    return (await this.core.scopes.locateNow(publication))?.uri ?? publication.url;
  }

  /** Answers for as many subjects as fit in the time and the bytes, and always for at least one. */
  private async resolveSubjects(subjects: Subject[], states: SyncState[], options: ResolveOptions) {
    const { deadline = Infinity, maxBytes = Infinity, evenIfPurged } = options;
    const adopter = new Adopter(this.core, options.adopted);
    const bindings = options.binding ? [options.binding as DocumentBinding] : this.bindings();
    const { answers, rest } = await answerUnsent(this.core, subjects, states, {
      bindings,
      evenIfPurged,
    });
    const postponed: Subject[] = [];
    const unfinished: Subject[] = [];
    const yieldToEventLoop = createYielder({ canWait: options.isBulk && options.skipsUnchanged });
    let bytesLeft = maxBytes;

    for (const binding of bindings) {
      const isOwn = (subject: Subject) => isIn(binding, subject);
      const own = rest.filter(isOwn);
      if (own.length === 0) continue;

      const buildAnswer = await this.loadEntries(binding, own, states.filter(isOwn), {
        ...options,
        adopter,
      });
      for (const batch of chunk(own, CONCURRENCY)) {
        await yieldToEventLoop();
        const hasBegun = answers.length + unfinished.length > 0;
        if (postponed.length > 0 || (hasBegun && Date.now() > deadline)) {
          postponed.push(...batch);
          continue;
        }
        for (const answer of await Promise.all(batch.map(buildAnswer))) {
          if (options.purpose.mode !== 'recall' && some(answer.wanted, 'isUnbuilt')) {
            unfinished.push(answer.subject);
            continue;
          }
          bytesLeft -= sumBy(
            answer.wanted,
            ({ sizeRange }) => (sizeRange?.bytes ?? 0) + OPERATION_BYTES,
          );
          if (bytesLeft < 0 && answers.length > 0) postponed.push(answer.subject);
          else answers.push(answer);
        }
      }
    }
    return { answers, postponed: [...unfinished, ...postponed] };
  }

  /** Runs the queries for all of a binding's subjects, and resolves to a function that builds the answer for one. */
  private async loadEntries(
    binding: DocumentBinding,
    subjects: Subject[],
    states: SyncState[],
    options: ResolveOptions & { adopter: Adopter },
  ) {
    const { core } = this;
    const { purpose, adopter, evenIfHeld, asIfPublished, skipsUnchanged, retried = [] } = options;
    const { publication, mapping } = binding;
    const sharedInputs = await this.loadInputs(binding, purpose);
    const ids = subjects.map((subject) => entryOf(subject).documentId);
    const entries = await core.entries[asIfPublished ? 'asIfPublished' : 'live'](mapping, ids);
    const getAccess = await loadAccess(core, mapping, entries, states);
    const heldBack = await loadHeldBack(core, subjects);
    const adoptions = await adopter.find(binding, entries, states);
    const extraInputs = await Promise.all(
      listDocumentHooks(core).flatMap(
        (hooks) => hooks.extraInputs?.(core, publication.key, map(subjects, 'subject')) ?? [],
      ),
    );
    const getFileVersions = skipsUnchanged
      ? await loadFileVersions(core, publication.key, map(subjects, 'subject'))
      : undefined;
    const retriedKeys = new Set(retried.map(subjectKey));
    const entriesById = groupBy(entries, 'documentId');
    const statesBySlot = keyBy(states, slotKey);

    return async (subject: Subject): Promise<Answer> => {
      const adopted = adoptions.filter((adoption) => adoption.subject === subject.subject);
      const getState = (entry: Entry) => statesBySlot[slotKey({ ...subject, slot: slotOf(entry) })];
      const isOverexposed = (entry: Entry) =>
        isPaid(mapping, getAccess(entry)) && holdsWholeText(getState(entry));
      const [held, live] = partition(
        entriesById[entryOf(subject).documentId],
        (entry) => !evenIfHeld && heldBack.keeps(subject, entry),
      );
      const wanted = await Promise.all(
        live.map(async (entry) => {
          const slot = slotOf(entry);
          const state = getState(entry);
          const convert = core.conversions.with({
            ...options,
            owner: slotKey({ ...subject, slot }),
          });
          const inputs = extraInputs.reduce(
            (all, getInputs) => ({ ...all, ...getInputs(subject.subject, slot) }),
            { ...sharedInputs, convert, shortenedBy: state?.shortenedBy, access: getAccess(entry) },
          );
          const adoption = adopted.find((item) => item.slot === slot);
          const isRecalled = state && !retriedKeys.has(subjectKey(subject));
          const last = isRecalled ? { state, fileVersions: getFileVersions?.(state) } : undefined;
          const stored = withAdoptedDate(state, adoption);
          if (options.needsNoRecord?.(subject, state)) return toUnbuilt(entry, binding, stored);
          const document = await buildWantedDocument(entry, binding, inputs, stored, last);
          return document.error && isOverexposed(entry)
            ? { ...document, withdraws: true, files: [] }
            : document;
        }),
      );
      return {
        subject,
        wanted,
        // The teaser of a held version may not be sent yet, so a text that has become paid is removed.
        kept: held.filter((entry) => !isOverexposed(entry)).map(slotOf),
        adoptions: adopted,
        recheckInMs: min(map(wanted, 'retryInMs')),
      };
    };
  }
}
