import { setImmediate as yieldToRequests } from 'node:timers/promises';
import chunk from 'lodash/chunk';
import groupBy from 'lodash/groupBy';
import min from 'lodash/min';
import type { PublicationSettings } from '../../../shared/settings/schema';
import { normalizeSiteUrl } from '../../../shared/site-url';
import type { RemoteRecord, Repo } from '../network/repo';
import type { MediaLibrary } from '../resources/media-library';
import type { Purpose, Resources } from '../resources/resources';
import { isDirect, type Task } from '../sync/outbox';
import { timeOfKey } from '../sync/record-key';
import type { Answer, Resolution, Source } from '../sync/source';
import type { States, SyncState } from '../sync/states';
import { subjectKey, type Subject } from '../sync/subject';
import type { Directory } from './directory';
import type { Entries } from './entries';
import { DOCUMENT_SOURCE, entryOf, publicationSubject, type Target } from './targets';
import { slotOf, wantedDocument, type Setting } from './wanted-document';

interface Dependencies {
  publications: PublicationSettings[];
  targets: () => Target[];
  entries: Entries;
  states: States;
  directory: Directory;
  resources: Resources;
  library: MediaLibrary;
}

const SIDE_BY_SIDE = 4;
/** Images take time. After this long what is ready is sent, and newer edits get their turn. */
const ROUND_MS = 2_000;

/** An entry's documents: one for each of its live locales. */
export class DocumentSource implements Source {
  readonly name = DOCUMENT_SOURCE;

  constructor(private readonly deps: Dependencies) {}

  /** A document names its publication's record, so that must exist first. */
  async readyFor(publications: string[]): Promise<string[]> {
    const states = await this.deps.states.of(publications.map(publicationSubject));
    return states.filter(({ cid }) => cid).map(({ publication }) => publication);
  }

  /** Entries whose mapping is disabled or gone get no answer, and so keep their records. */
  resolve(tasks: Task[], states: SyncState[], repo: Repo): Promise<Resolution> {
    const purpose = { mode: 'store', repo, refresh: tasks.some(isDirect) } as const;
    return this.answer(tasks, states, purpose, Date.now() + ROUND_MS);
  }

  /** What `resolve` would answer, as far as that is known without the network. */
  async foresee(subjects: Subject[], states: SyncState[]): Promise<Answer[]> {
    return (await this.answer(subjects, states, { mode: 'recall' }, Infinity)).answers;
  }

  async recognizes({ value }: RemoteRecord, state: SyncState): Promise<boolean> {
    const publication = this.deps.publications.find(({ key }) => key === state.publication);
    if (!publication || typeof value.site !== 'string') return false;

    const isOurSite =
      value.site === (await this.siteOf(publication)) ||
      normalizeSiteUrl(value.site) === publication.url;
    // At a key that we never saw our record at, it could be another article of the same site.
    const isSameArticle =
      state.cid !== null ||
      value.path === state.path ||
      (typeof value.publishedAt === 'string' &&
        Date.parse(value.publishedAt) === timeOfKey(state.rkey));
    return isOurSite && isSameArticle;
  }

  async settingFor(publication: PublicationSettings, purpose: Purpose): Promise<Setting> {
    return {
      site: await this.siteOf(publication),
      mediaUrl: this.deps.library.publicUrl,
      materials: await this.deps.resources.materials(publication.account, purpose),
    };
  }

  /** Until there is an AT-URI, previews show the publication's URL, which the lexicon allows. */
  private async siteOf(publication: PublicationSettings): Promise<string> {
    return (await this.deps.directory.locateNow(publication))?.uri ?? publication.url;
  }

  private async answer(
    subjects: Subject[],
    states: SyncState[],
    purpose: Purpose,
    deadline: number,
  ) {
    const answers: Answer[] = [];
    const postponed: Subject[] = [];

    for (const target of this.deps.targets()) {
      const own = subjects.filter(
        (subject) =>
          subject.publication === target.publication.key &&
          entryOf(subject).contentType === target.mapping.model.uid,
      );
      if (own.length === 0) continue;

      const answerFor = await this.load(target, own, states, purpose);
      for (const some of chunk(own, SIDE_BY_SIDE)) {
        if (answers.length > 0 && Date.now() > deadline) postponed.push(...some);
        else answers.push(...(await Promise.all(some.map(answerFor))));
        await yieldToRequests();
      }
    }
    return { answers, postponed };
  }

  private async load(target: Target, subjects: Subject[], states: SyncState[], purpose: Purpose) {
    const setting = await this.settingFor(target.publication, purpose);
    const ids = subjects.map((subject) => entryOf(subject).documentId);
    const live = groupBy(await this.deps.entries.live(target.mapping, ids), 'documentId');
    const known = groupBy(states, subjectKey);

    return async (subject: Subject): Promise<Answer> => {
      const wanted = await Promise.all(
        (live[entryOf(subject).documentId] ?? []).map((entry) => {
          const state = known[subjectKey(subject)]?.find(({ slot }) => slot === slotOf(entry));
          return wantedDocument(entry, target, setting, state);
        }),
      );
      return { subject, wanted, recheckInMs: min(wanted.map(({ retryInMs }) => retryInMs)) };
    };
  }
}
