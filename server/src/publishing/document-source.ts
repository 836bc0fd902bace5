import groupBy from 'lodash/groupBy';
import type { PublicationSettings } from '../../../shared/settings/schema';
import { normalizeSiteUrl } from '../../../shared/site-url';
import type { RemoteRecord } from '../network/repo';
import { timeOfKey } from '../sync/record-key';
import type { Answer, Source } from '../sync/source';
import type { States, SyncState } from '../sync/states';
import { subjectKey, type Subject } from '../sync/subject';
import type { Directory } from './directory';
import type { Entries } from './entries';
import { DOCUMENT_SOURCE, entryOf, publicationSubject, type Target } from './targets';
import { slotOf, wantedDocument } from './wanted-document';

interface Dependencies {
  publications: PublicationSettings[];
  targets: () => Target[];
  entries: Entries;
  states: States;
  directory: Directory;
}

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
  async resolve(subjects: Subject[], states: SyncState[]): Promise<Answer[]> {
    const answers: Answer[] = [];
    for (const target of this.deps.targets()) {
      const own = subjects.filter(
        (subject) =>
          subject.publication === target.publication.key &&
          entryOf(subject).contentType === target.mapping.model.uid,
      );
      if (own.length > 0) answers.push(...(await this.resolveIn(target, own, states)));
    }
    return answers;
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

  /** Until there is an AT-URI, previews show the publication's URL, which the lexicon allows. */
  async siteOf(publication: PublicationSettings): Promise<string> {
    return (await this.deps.directory.locateNow(publication))?.uri ?? publication.url;
  }

  private async resolveIn(target: Target, subjects: Subject[], states: SyncState[]) {
    const site = await this.siteOf(target.publication);
    const ids = subjects.map((subject) => entryOf(subject).documentId);
    const live = groupBy(await this.deps.entries.live(target.mapping, ids), 'documentId');
    const known = groupBy(states, subjectKey);

    return subjects.map((subject) => ({
      subject,
      wanted: (live[entryOf(subject).documentId] ?? []).map((entry) => {
        const state = known[subjectKey(subject)]?.find(({ slot }) => slot === slotOf(entry));
        return wantedDocument(entry, target, { site, known: state });
      }),
    }));
  }
}
